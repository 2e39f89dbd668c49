"""Says whether Trendtube's libraries can be installed here. `make run` runs it before anything is.

It must run by itself, on any Python 3.
"""

import platform
import sys

SUPPORTED = (
    "Trendtube supports 64-bit Python 3.11 to 3.15 on Linux, macOS and Windows; "
    "on Intel Macs 3.11 to 3.13, and on Windows on ARM 3.12 to 3.14."
)
_INTEL_MAC, _WINDOWS_ON_ARM = ("darwin", "x86_64"), ("win32", "ARM64")


def verdict(system: str, machine: str, version: "tuple[int, int]") -> "tuple[bool, str]":
    """Whether to go on, and what to say. A later Python may well have its wheels by now."""
    place = (system, machine)
    oldest, newest = ((3, 12), (3, 14)) if place == _WINDOWS_ON_ARM else ((3, 11), (3, 15))
    if version < oldest or (place == _INTEL_MAC and version > (3, 13)):
        return False, SUPPORTED + " Name such a Python, as in: make run PYTHON=python3.13"
    said = [SUPPORTED]
    if version > newest or machine.lower() not in ("x86_64", "amd64", "arm64", "aarch64"):
        said.append("This is none of those, so the installation may fail.")
    if version >= (3, 15) or place == _WINDOWS_ON_ARM:
        said.append("CVXPY has no wheels here, so shared change points and its check are left out.")
    if version >= (3, 15) and system == "linux":
        said.append("With this Python it needs glibc 2.39 or later.")
    return True, " ".join(said)


if __name__ == "__main__":
    may_go_on, text = verdict(sys.platform, platform.machine(), sys.version_info[:2])
    print(text)
    sys.exit(not may_go_on)
