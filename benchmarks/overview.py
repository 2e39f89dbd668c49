"""A file of many series: the first cards, another user's slider, the cores, growth, false finds."""

import io
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.request import Request

import numpy as np
import orjson
import pandas as pd
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.report import duration, figure, table, target
from tests.browser import chromium
from tests.browser.server import LOCAL, ROOT, Server
from tests.browser.tab import Tab, new_profile
from trendtube.analysis.panels.workers import SETTING, process_count

_POINTS = 60
_BENT = 5  # One series in so many has a corner. The others are straight.
_FEW, _MANY, _MOST = 300, 3000, 10_000
_ROUNDS = 5
_DRAG_SECONDS = 6
_SHOWN = {
    "One series": "!document.body.matches('.stale, .overviewing')",
    "First cards": "document.querySelector('[data-series] polyline')",
    "Every card in view": "!document.querySelector('[data-series].blank')",
}
# Opens a link, and gives the seconds until each condition in turn has held for a frame.
_TIMER = """async link => {
    const [started, times] = [performance.now(), []];
    const frame = () => new Promise(requestAnimationFrame);
    window.trendtube.state.open(link);
    for (const holds of [CONDITIONS]) {
        while (document.body.matches(".stale") || !holds()) await frame();
        await frame();
        times.push((performance.now() - started) / 1000);
    }
    return times;
}"""


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        with Server(folder) as server, sync_playwright() as playwright:
            tab = Tab(new_profile(chromium.launch(playwright)), server.url).open()
            _first_cards(server, tab)
            _slider(server, tab)
        _command(Path(folder, "panel.csv"))


def _panel(count: int) -> bytes:
    random, t = np.random.default_rng(0), np.arange(_POINTS)
    lines = ["name,year,v\n"]
    for k in range(count):
        turn = random.uniform(-0.5, 0.5) * (k % _BENT == 0)
        y = 50 + 0.1 * t + turn * np.maximum(t - random.integers(15, 45), 0)
        y += random.normal(size=_POINTS)
        lines += [f"Land {k},{1960 + j},{value:.3f}\n" for j, value in enumerate(y)]
    return "".join(lines).encode()


def _post(server: Server, route: str, body: bytes) -> dict:
    with LOCAL.open(Request(f"{server.url}/api/{route}", body), timeout=120) as reply:
        return orjson.loads(reply.read())


def _uploaded(server: Server, content: bytes) -> str:
    """Each upload is new to the server's caches."""
    return f"source=upload&upload={_post(server, 'uploads', content)['id']}"


def _timed(tab: Tab, link: str, *moments: str) -> list[float]:
    conditions = ", ".join(f"() => {_SHOWN[moment]}" for moment in moments)
    times = tab.page.evaluate(_TIMER.replace("CONDITIONS", conditions), link)
    tab.page.evaluate("window.trendtube.state.home()")
    tab.settle().page.wait_for_timeout(500)  # For the batches that were under way.
    return times


def _first_cards(server: Server, tab: Tab) -> None:
    medians, (one, *many) = {}, _SHOWN
    for count, rounds in ((_FEW, _ROUNDS), (_MOST, 3)):
        content = _panel(count)
        times = [
            _timed(tab, f"{_uploaded(server, content)}&where=name=Land+0&new=1", one)
            + _timed(tab, _uploaded(server, content), *many)
            for _ in range(rounds)
        ]
        medians[count] = np.median(times, axis=0)
    rows = [(f"{count:,}", *map(duration, times)) for count, times in medians.items()]
    table("From the end of an upload to the screen", ("Series", *_SHOWN), rows)
    for count, (single, first, _) in medians.items():
        target(f"first cards of {count:,}, over one series of that file", first / single, most=1.5)


def _slider(server: Server, tab: Tab) -> None:
    def drag() -> list[float]:
        waits, end = [], time.monotonic() + _DRAG_SECONDS
        while time.monotonic() < end:
            link, started = f"method=restart&lam={1e5 + 100 * len(waits)}", time.perf_counter()
            _post(server, "frame", orjson.dumps({"link": link}))["figure"]
            waits.append(time.perf_counter() - started)
            time.sleep(0.03)
        return waits

    waits = {"Alone": drag()}
    tab.page.evaluate("link => window.trendtube.state.open(link)", _uploaded(server, _panel(_MANY)))
    tab["[data-series] polyline"].first.wait_for()
    waits["Beside an overview"] = drag()
    tab["#overview[data-run=going]"].wait_for(timeout=1000)
    rows = [(name, *map(duration, np.quantile(w, (0.5, 0.95)))) for name, w in waits.items()]
    table("A frame of another user's drag", ("", "Median", "95%"), rows)
    alone, beside = map(statistics.median, waits.values())
    target("a frame beside an overview, over one alone", beside / alone, most=3)


@dataclass(frozen=True)
class _Run:
    seconds: float
    peak_bytes: int  # Of all its processes together.
    output: bytes


def _fit(path: Path, count: int, processes: int) -> _Run:
    path.write_bytes(_panel(count))
    command = [sys.executable, "-m", "cli", "fit", str(path), "--by=name", "--format=summary"]
    environment, peak = os.environ | {SETTING: str(processes)}, 0
    with tempfile.TemporaryFile() as out:
        started = time.perf_counter()
        fit = psutil.Popen(command, cwd=ROOT, env=environment, stdout=out, stderr=subprocess.PIPE)
        while fit.poll() is None:
            with suppress(psutil.Error):  # Seldom, or it takes a share of the cores.
                peak = max(peak, sum(one.memory_info().rss for one in (fit, *fit.children())))
                fit.wait(0.5)
        seconds = time.perf_counter() - started
        if fit.returncode:
            raise RuntimeError(fit.stderr.read().decode())
        out.seek(0)
        return _Run(seconds, peak, out.read())


def _command(path: Path) -> None:
    cores = process_count({})
    cases = ((3, 1), (_FEW, 1), (_MANY, 1), (_MANY, cores))
    start, few, many, spread = runs = [_fit(path, *case) for case in cases]
    rows = [
        (f"{count:,}", processes, duration(one.seconds), figure(one.peak_bytes / 1e6))
        for (count, processes), one in zip(cases, runs, strict=True)
    ]
    headings = ("Series", "Processes", "Time", "Peak memory, MB")
    table(f"trendtube fit --by, on series of {_POINTS} points", headings, rows)
    if cores > 1:
        target(f"speed on {cores} cores, over one", many.seconds / spread.seconds, least=1.6)
    lines = zip(many.output.splitlines(), spread.output.splitlines(), strict=True)
    target("rows that differ between those two", sum(a != b for a, b in lines), most=0)
    # One short run is at the mercy of a slow spell.
    short = statistics.mean([few.seconds, *(_fit(path, _FEW, 1).seconds for _ in range(2))])
    growth = (many.seconds - start.seconds) / (short - start.seconds)
    target("time of ten times the series, less the start", growth, most=12)
    target("memory of ten times the series", many.peak_bytes / few.peak_bytes, most=1.25)

    found = pd.read_csv(io.BytesIO(many.output))
    straight = found.index % _BENT != 0
    rules = {"p < 0.05": found["p_value"] < 0.05, "Clear": found["clear"] == 1}
    rows = [(name, called.sum(), (called & straight).sum()) for name, called in rules.items()]
    title = f"{_MANY:,} series, of which {straight.sum():,} are straight"
    table(title, ("Rule", "Series called", "Straight ones among them"), rows)
    target("percent of the clear that are straight", 100 * straight[rules["Clear"]].mean(), most=5)
    # Calling nothing clear would meet that target too.
    target("percent of the bent that are clear", 100 * rules["Clear"][~straight].mean(), least=10)
