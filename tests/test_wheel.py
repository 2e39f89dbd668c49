"""The wheel, installed read-only in an environment of its own, away from the checkout."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.browser.server import ROOT, Server

SOURCES = ("solver", "trendtube", "components", "assets")
SCRIPT = """
import json, sys
import trendtube as tt
from solver import jit, trend_filter

assert tt.__file__.startswith(sys.prefix)
result = tt.fit("kink.csv")
assert "<table" in result._repr_html_()
tt.explore("kink.csv").stop()
with jit.eagerly():  # The smallest kernel, to see where it is kept.
    trend_filter([1.0, 2.0, 4.0], 1, order=0)
print(json.dumps(result.to_dict()))
"""


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", "--quiet", *map(str, arguments)], check=True)


@pytest.fixture
def installed(tmp_path, monkeypatch):
    for name in ("PYTHONPATH", "NUMBA_CACHE_DIR"):
        monkeypatch.delenv(name, raising=False)
    source, home = tmp_path / "source", tmp_path / "environment"
    for name in SOURCES:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("app.py", "cli.py", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    pip("wheel", "--no-index", "--no-deps", "--no-build-isolation", "-w", tmp_path, source)
    shutil.rmtree(source)
    venv.create(home, symlinks=True)
    [wheel] = tmp_path.glob("*.whl")
    pip(
        "--python", home / "bin/python", "install", "--no-index", "--no-deps", "--no-compile", wheel
    )
    [packages] = home.glob("lib/*/site-packages")
    # Only the libraries are borrowed: a path added this way does not bring its editable installs.
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    # Root ignores permissions, so a file stands where each cache folder would go.
    for folder in [packages, *(path for path in packages.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()
    return home


def test_the_page_the_command_and_the_library_work(installed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    before = sorted(installed.rglob("*"))
    Path("kink.csv").write_text("".join(f"{x},{abs(x - 12)}\n" for x in range(30)))
    command = (installed / "bin/trendtube", "--port", "{port}")
    with Server(tmp_path, command, tmp_path, NUMBA_DISABLE_JIT="1") as server:
        assets = set(re.findall(r'"/(assets/[^"?]+)', server.get("/").decode()))
        assert assets == {path.relative_to(ROOT).as_posix() for path in ROOT.glob("assets/**/*.*")}
        assert all(server.get(f"/{name}") == (ROOT / name).read_bytes() for name in assets)
        assert b"Nile" in server.get("/export/report.html?source=example&example=nile")
    for script in ("analysis.py", "app.py"):  # Both stand beside the one that runs.
        Path(script).write_text(SCRIPT)
    answered = subprocess.check_output([installed / "bin/python", "app.py"])
    assert json.loads(answered.splitlines()[-1])["change_points"][0]["x"] == 12
    assert list(tmp_path.glob("cache/**/*.nbc"))
    assert list(installed.glob("lib/*/site-packages/trendtube/py.typed"))
    assert sorted(installed.rglob("*")) == before
