"""What would be installed on machines that the tests cannot run on, and what they are told."""

import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

import trendtube as tt
from tests.browser.server import ROOT
from trendtube.analysis.comparisons.cvxpy_check import why_no_check
from trendtube.platforms import SUPPORTED, verdict

PINS = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
RANGES = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]


def chosen(lines, system, machine, minor):
    place = {"sys_platform": system, "platform_machine": machine, "python_version": f"3.{minor}"}
    wanted = [Requirement(line) for line in lines if not line.startswith("#")]
    wanted = [one for one in wanted if one.marker is None or one.marker.evaluate(place)]
    by_name = {one.name.lower(): one.specifier for one in wanted}
    assert len(by_name) == len(wanted)
    return by_name


@pytest.mark.parametrize(
    ("system", "machine", "minor", "numba", "numpy", "has_cvxpy"),
    [
        ("linux", "x86_64", 11, "0.68", "2.4", True),
        ("darwin", "arm64", 14, "0.68", "2.4", True),
        ("darwin", "x86_64", 13, "0.62", "2.3", True),
        ("win32", "AMD64", 13, "0.68", "2.4", True),
        ("win32", "ARM64", 13, "0.68", "2.4", False),
        ("linux", "aarch64", 15, "0.68", "2.5", False),
    ],
)
def test_pins_ranges_and_words_agree(system, machine, minor, numba, numpy, has_cvxpy):
    pins, ranges = (chosen(lines, system, machine, minor) for lines in (PINS, RANGES))
    versions = {name: str(pin).removeprefix("==") for name, pin in pins.items()}
    assert [name for name, allowed in ranges.items() if versions[name] not in allowed] == []
    assert [versions[name].rpartition(".")[0] for name in ("numba", "numpy")] == [numba, numpy]
    may_go_on, said = verdict(system, machine, (3, minor))
    assert may_go_on
    assert ("cvxpy" in pins) == ("cvxpy" in ranges) == (said == SUPPORTED) == has_cvxpy


@pytest.mark.parametrize(
    ("system", "machine", "minor", "may_go_on", "said"),
    [
        ("linux", "x86_64", 10, False, "make run PYTHON="),
        ("darwin", "x86_64", 14, False, "on Intel Macs 3.11 to 3.13"),
        ("win32", "ARM64", 11, False, "on Windows on ARM 3.12 to 3.14"),
        ("linux", "x86_64", 16, True, "may fail"),
        ("linux", "armv7l", 12, True, "may fail"),
    ],
)
def test_other_machines_are_told_what_is_supported(system, machine, minor, may_go_on, said):
    found, text = verdict(system, machine, (3, minor))
    assert (found, said in text) == (may_go_on, True)


def test_what_needs_cvxpy_says_so_where_there_is_none(monkeypatch, uploaded):
    monkeypatch.setitem(sys.modules, "cvxpy", None)
    text = "t,a,b\n" + "".join(f"{t},{abs(t - 5)},{t * t}\n" for t in range(12))
    assert "CVXPY is not installed" in why_no_check(uploaded(text).problem)
    with pytest.raises(tt.InputError, match="CVXPY is not installed"):
        uploaded(text, y="a", together=("b",))


def test_it_says_so_before_anything_is_installed():
    command = [sys.executable, "-S", ROOT / "trendtube/platforms.py"]
    assert subprocess.check_output(command, text=True).startswith(SUPPORTED)
