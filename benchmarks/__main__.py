"""`python -m benchmarks [NAME…]` runs the named benchmarks, or all. A missed target exits 1."""

import importlib
import os
import platform
import sys

from benchmarks import report
from trendtube.warm_up import warm_up

NAMES = (
    "start",
    "speed",
    "scaling",
    "curves",
    "tuning",
    "recovery",
    "accuracy",
    "calibration",
    "description",
    "counts",
    "thresholds",
    "projection",
    "seasons",
    "reader",
    "overview",
    "dashboard",
    "sharing",
    "load",
)


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        print(f"There is no benchmark {min(unknown)}. Pick from: {' '.join(NAMES)}.")
        return 2
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    warm_up()
    for name in names or NAMES:
        print(f"\n## {name}", flush=True)
        importlib.import_module(f"benchmarks.{name}").run()
    print(f"\nMissed: {'; '.join(report.missed)}." if report.missed else "\nEvery target is met.")
    return int(bool(report.missed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
