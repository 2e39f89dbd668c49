"""What a season adds to the time and the memory of a long fit."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import trendtube as tt
from benchmarks.report import duration, fastest, peak_bytes, table, target

_DAY, _WEEK, _YEAR = 1440, 10_080, 525_960


def _cases() -> Iterator[tuple[str, pd.Series, np.ndarray, dict[str, Any]]]:
    """Each has a series with no season, a season to add to it, and how to ask for that."""

    def plain(index: pd.Index) -> pd.Series:
        n = len(index)
        trend = np.interp(np.arange(n), np.linspace(0, n, 5), (1, 4, 4, 2, 1))
        return pd.Series(trend + np.random.default_rng(0).normal(size=n), index)

    t = np.arange(3 * _YEAR)
    season = np.sin(2 * np.pi * t / _DAY) + (t % _WEEK > 5 * _DAY) + np.cos(2 * np.pi * t / _YEAR)
    minutes = pd.date_range("2020", periods=len(t), freq="min")
    yield "Three years of minutes: day, week and year", plain(minutes), season, {}
    t = np.arange(2_000_000)
    for period in (500, 600_000):
        name, season = f"2,000,000 points, period {period:,}", np.sin(2 * np.pi * t / period)
        yield name, plain(pd.Index(t)), season, {"period": period}


def run() -> None:
    rows, times, peaks = [], [], []
    for name, series, season, asked in _cases():
        seasonal = partial(tt.fit, series + season, **asked)
        without = partial(tt.fit, series, period="none")
        own, other = fastest(seasonal, without, repeats=2)
        times.append(own / other)
        peaks.append(peak_bytes(seasonal) / peak_bytes(without))
        rows.append((name, duration(own), f"{times[-1]:.2f}×", f"{peaks[-1]:.2f}×"))
    headings = ("Series", "Time", "Over that with no season", "Memory, likewise")
    table("The best fit with a season", headings, rows)
    target("time with a season, over that without", max(times), most=2)
    target("memory with a season, over that without", max(peaks), most=1.5)
