"""Finds Chromium for the browser tests and the benchmarks. Run as a module, it installs one."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

# The shell is the same engine without the browser around it, and takes a fifth less processor time.
_NAMES = (
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
)
# A test's page is gone before optimised code, or a thread that collects garbage, would pay.
FOR_SHORT_VISITS = (
    "--disable-gpu",
    "--js-flags=--max-opt=1 --single-threaded --no-flush-bytecode --min-semi-space-size=64",
)


def find(playwright):
    if setting := os.environ.get("TRENDTUBE_CHROMIUM"):
        if not shutil.which(setting):
            raise RuntimeError(f"TRENDTUBE_CHROMIUM is {setting}, which is not a program.")
        return shutil.which(setting)
    return next(
        filter(None, map(shutil.which, (*_NAMES, playwright.chromium.executable_path))), None
    )


def launch(playwright, flags=()):
    path = find(playwright)
    if path is None:
        raise RuntimeError("No Chromium found. Run `make browser`, or set TRENDTUBE_CHROMIUM.")
    return playwright.chromium.launch(executable_path=path, args=["--disable-quic", *flags])


def _install():
    if Path("/etc/debian_version").exists() and os.geteuid() == 0:
        environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        install = "install -y --no-install-recommends chromium-headless-shell fonts-dejavu-core"
        for command in ("update", install):
            subprocess.run(["apt-get", "-qq", *command.split()], env=environment, check=False)
    if not any(map(shutil.which, _NAMES)):
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    with sync_playwright() as driver:
        if find(driver) is None:
            _install()
