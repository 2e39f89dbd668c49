"""Prints the requirements of `make lowest`: each dependency at its lower bound, and the tools."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]

if __name__ == "__main__":
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for line in project["dependencies"] + project["optional-dependencies"]["parquet"]:
        print(line.replace(">=", "==", 1))
    print('gunicorn; sys_platform != "win32"')
    # The tools are left free to suit those versions. The linters have nothing to do here.
    for name in re.findall(r"^([\w-]+)==", (ROOT / "tests/requirements.txt").read_text(), re.M):
        if name not in ("mypy", "ruff") and not name.endswith("-stubs"):
            print(name)
