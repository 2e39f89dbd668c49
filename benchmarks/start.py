"""The wait for a first answer, with nothing compiled and later: from the command, and the page."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks.report import duration, fastest, figure, table, target
from tests.browser import chromium
from tests.browser.server import ROOT, Server
from tests.browser.tab import Tab, new_profile

_UNIT = "import pandas, numba, scipy.linalg"
_NILE = str(ROOT / "trendtube/examples/data/nile.csv")
_AS_INSTALLED = {"PYTHONDONTWRITEBYTECODE": ""}  # pip leaves bytecode beside what it installs.


def _python(*arguments: str, **settings: str) -> None:
    environment = os.environ | _AS_INSTALLED | {"OPENBLAS_NUM_THREADS": "1"} | settings
    subprocess.run(
        [sys.executable, *arguments], cwd=ROOT, env=environment, capture_output=True, check=True
    )


def _command(folder: str) -> None:
    fit = partial(_python, "-m", "cli", "fit", _NILE)
    caches: list[str] = []

    def first() -> None:
        caches.append(tempfile.mkdtemp(dir=folder))
        fit(NUMBA_CACHE_DIR=caches[-1])

    cases = {
        "The first fit, with an empty cache": (first, 7),
        "The fit after that": (lambda: fit(NUMBA_CACHE_DIR=caches[-1]), 2.5),
        "A fit with everything compiled": (fit, 2.5),
    }
    unit, *times = fastest(partial(_python, "-c", _UNIT), *(work for work, _ in cases.values()))
    rows = [(name, duration(t), figure(t / unit)) for name, t in zip(cases, times, strict=True)]
    table(f"The Nile, in units of `{_UNIT}` ({duration(unit)})", ("Run", "Time", "Units"), rows)
    for (name, (_, most)), seconds in zip(cases.items(), times, strict=True):
        target(f"{name}, in units", seconds / unit, most=most)


def _first_figure(browser: Browser, folder: str, **settings: str) -> float:
    """Seconds from starting the server until a new browser profile shows the opening view."""
    with new_profile(browser) as profile:
        server = Server(folder, **_AS_INSTALLED, **settings)
        tab, started = Tab(profile, server.url), time.perf_counter()
        with server:
            tab.open()
            return time.perf_counter() - started


def _page(folder: str) -> None:
    usual, first = [], []
    with sync_playwright() as playwright:
        browser = chromium.launch(playwright)
        for k in range(3):
            usual.append(_first_figure(browser, folder))
            first.append(_first_figure(browser, folder, NUMBA_CACHE_DIR=str(Path(folder, str(k)))))
    rows = [("Everything compiled", duration(min(usual))), ("Empty", duration(min(first)))]
    table("From starting the server to the page's first figure", ("Cache", "Time"), rows)
    target("The first figure with an empty cache, in usual waits", min(first) / min(usual), most=3)


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        _command(folder)
        _page(folder)
