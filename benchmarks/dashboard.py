"""Paints per second during a mouse drag, against a bare Dash page; and the size of a frame."""

import math
import statistics
import sys
import tempfile
import time
from urllib.request import Request

import numpy as np
import orjson
from playwright.sync_api import sync_playwright

from benchmarks.report import figure, table, target
from tests.browser import chromium
from tests.browser.server import LOCAL, Server
from tests.browser.tab import Tab, new_profile

_SECONDS = 4
_ROUNDS = 3
_BARE = (sys.executable, "-m", "benchmarks.bare_page", "{port}")
# No λ is the preset's, so the guide is on show.
# By case: the link, the middle of the drag along the slider, and the least ratio asked for.
_CASES = {
    "N = 10,000": ("n=10000&lam=120000&method=plain", 0.6, 0.8),
    "N = 10,000, restart": ("n=10000&lam=120000&method=restart", 0.6, 0.8),
    "N = 10,000, thousands of knots": ("n=10000&lam=3&method=plain", 0.11, None),
    "N = 1,000,000": ("n=1000000&lam=2e7&method=plain", 0.5, 0.5),
    "N = 1,000,000, best fit": ("n=1000000&lam=2e7&method=best", 0.5, 0.5),
}
# A paint is a frame of the screen in which a line has changed, however that came about.
_WATCH = """() => {
    const lines = () => [...document.querySelectorAll("#trend-figure path.js-line")]
        .map(line => line.getAttribute("d")).join();
    let last = lines();
    const watching = window.paints !== undefined;
    window.paints = 0;
    const look = () => {
        const now = lines();
        window.paints += now !== last;
        last = now;
        requestAnimationFrame(look);
    };
    if (!watching) look();
}"""


def run() -> None:
    ratios, rows = {}, []
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as ours,
        Server(folder, _BARE) as bare,
        sync_playwright() as playwright,
    ):
        profile = new_profile(chromium.launch(playwright))
        for name, (link, middle, _) in _CASES.items():
            rounds = [
                (
                    _paints_a_second(Tab(profile, ours.url).open(f"/?{link}"), middle),
                    _paints_a_second(Tab(profile, bare.url).open(), 0.5),
                )
                for _ in range(_ROUNDS)
            ]
            rate, yardstick = map(statistics.median, zip(*rounds, strict=True))
            ratios[name] = rate / yardstick
            rows.append((name, figure(rate), figure(yardstick), f"{rate / yardstick:.2f}×"))
        largest = max(
            _frame_bytes(ours, f"{data}&method=restart&lam={10**power}")
            for data in ("n=10000", "n=1000000", "n=10000&hp=1&residuals=1", _dated_upload(ours))
            for power in range(11)
        )
    table("Paints a second during a drag", ("Case", "Trendtube", "Bare page", "Ratio"), rows)
    for name, (_, _, least) in _CASES.items():
        if least:
            target(f"paints against the bare page, {name}", ratios[name], least=least)
    target("largest frame of a drag in kB, before compression", largest / 1000, most=50)


def _paints_a_second(tab: Tab, middle: float) -> float:
    move = tab.grab("#lambda-slider")
    tab.page.evaluate(_WATCH)
    started = time.perf_counter()
    while (elapsed := time.perf_counter() - started) < _SECONDS:
        move(middle + 0.1 * math.sin(3 * elapsed))
    rate = tab.paints / (time.perf_counter() - started)
    tab.page.close()
    return rate


def _dated_upload(server: Server) -> str:
    """Dates, and values far from zero, both need double precision."""
    hours = np.datetime64("2000-01-01T00:00") + 60 * np.arange(50_000)
    values = 1e6 + np.random.default_rng(0).standard_normal(len(hours))
    text = "time,v\n" + "".join(f"{t},{v}\n" for t, v in zip(hours, values, strict=True))
    with LOCAL.open(Request(f"{server.url}/api/uploads", text.encode())) as reply:
        return f"source=upload&upload={orjson.loads(reply.read())['id']}"


def _frame_bytes(server: Server, link: str) -> int:
    body = orjson.dumps({"link": link, "width": 1920})
    with LOCAL.open(Request(f"{server.url}/api/frame", body)) as reply:
        content = reply.read()
    if b'"figure"' not in content:
        raise RuntimeError(f"No frame for {link}: {content[:300]!r}")
    return len(content)
