"""Thresholds in made-up trials: whether intervals and p-values hold, and what a fit costs."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import trendtube as tt
from benchmarks.report import duration, table, target

_DRAWS, _ROWS = 400, 1000
_DOSES = (5, 6, 8, 12)
_KINDS = {"Free slopes": {}, "Flat last": {"flat": "last"}, "Rising": {"direction": "rising"}}


def run() -> None:
    _coverage()
    _false_corners()
    _cost()


def _trial(doses: int, seed: int, bends: bool) -> tuple[pd.DataFrame, float]:
    """Doses from 0 to 100, even or not, with 3 to 6 replicates, and σ of 5% to 20% of the rise."""
    random = np.random.default_rng([doses, seed, bends])
    x = 100 * np.linspace(0, 1, doses) ** random.choice([1, 1.5])
    x, corner = np.repeat(x, random.integers(3, 7)), random.uniform(30, 70)
    trend = np.minimum(x / corner, 1) if bends else random.choice([0, 0.3, 1]) * x / 100
    y = trend + random.normal(0, random.uniform(0.05, 0.2), len(x))
    return pd.DataFrame({"dose": x, "y": y}), corner


def _corners(data: pd.DataFrame, **options: object) -> pd.DataFrame:
    """λ is given only to spare the search for it."""
    return tt.fit(data, x="dose", y="y", method="best", lam=1, **options).changes


def _rates(title: str, happens: Callable[[int, int, dict], bool]) -> list[float]:
    rates = {
        doses: [
            float(np.mean([happens(doses, seed, kind) for seed in range(_DRAWS)]))
            for kind in _KINDS.values()
        ]
        for doses in _DOSES
    }
    rows = [(doses, *(f"{rate:.1%}" for rate in row)) for doses, row in rates.items()]
    table(f"{title}, {_DRAWS} draws", ("Doses", *_KINDS), rows)
    return [rate for row in rates.values() for rate in row]


def _coverage() -> None:
    def covers(doses: int, seed: int, kind: dict) -> bool:
        data, corner = _trial(doses, seed, True)
        found = _corners(data, changes=1, **kind)
        return bool(((found.x_low <= corner) & (corner <= found.x_high)).any())

    rates = _rates("95% intervals that hold the true corner", covers)
    target("least coverage of a threshold", min(rates), least=0.9)
    target("greatest coverage of a threshold", max(rates), most=0.99)


def _false_corners() -> None:
    def is_clear(doses: int, seed: int, kind: dict) -> bool:
        found = _corners(_trial(doses, seed, False)[0], **kind)
        return bool((found.p_value < 0.05).any())

    rates = _rates("Straight lines that get a clear corner", is_clear)
    target("most clear corners on a straight line", max(rates), most=0.07)


def _cost() -> None:
    random, rows, ratios = np.random.default_rng(0), [], []
    for name, x in (
        ("All distinct", random.uniform(0, 100, _ROWS)),
        ("10 doses", np.repeat(np.linspace(0, 100, 10), _ROWS // 10)),
    ):
        data = pd.DataFrame({"dose": x, "y": np.minimum(x, 42) + random.normal(0, 5, _ROWS)})
        for changes in (1, None):
            fit = partial(tt.fit, data, x="dose", y="y", changes=changes)
            times = [
                [_cpu(partial(fit, corners=c)) for c in ("anywhere", "auto", "samples")]
                for _ in range(7)
            ]
            *ours, theirs = np.min(times, axis=0)
            ratios.append(max(ours) / theirs)
            count = "1, given" if changes else "chosen"
            rows.append((name, count, duration(max(ours)), duration(theirs), f"{ratios[-1]:.2f}×"))
    headings = ("x", "Corners", "Anywhere", "On samples", "Ratio")
    table(f"Processor time for one corner in {_ROWS:,} rows", headings, rows)
    target("a threshold, over the best fit on samples", max(ratios), most=1)


def _cpu(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started
