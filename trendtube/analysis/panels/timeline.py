"""Bins of round width along a panel's x, for the histogram of its change points."""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from solver.compiled import Floats, Indices
from trendtube.series.axis import Axis
from trendtube.series.labels import time_of_day

_MOST_BINS, _BINS_BETWEEN, _MOST_TICKS = 100, 25, 8
_ROUND = (1, 2, 5, 10, 20, 50, 100, 200, 500)
# numpy's units of time, and how many of each make a round stretch.
_CALENDAR = {
    "us": _ROUND,
    "ms": _ROUND,
    "s": (1, 5, 15, 30, 60, 300, 600),
    "m": (1, 5, 15, 30, 60, 180, 360),
    "h": (1, 3, 6, 12, 24, 48, 168),
    "D": (1, 7, 14, 28, 56, 112),
    "M": (1, 3, 6, 12, 24, 60),
    "Y": (*_ROUND, 1000, 2000),
}
_BIN_SIZES = {"s": 4, "m": 4, "h": 4, "D": 2, "M": 2}  # Larger ones serve only for ticks.


@dataclass(frozen=True, eq=False)
class Timeline:
    """Bin k runs from `edges[k]` up to the next edge. `ticks` are the bins to be labelled."""

    edges: Floats
    labels: list[str]
    ticks: list[int]

    def shares(self, x: np.ndarray) -> Floats:
        """The position of each x along the bins, from 0 to 1."""
        return np.interp(_numbers(x), self.edges, np.linspace(0, 1, len(self.edges)))

    def bins(self, x: np.ndarray) -> Indices:
        return np.searchsorted(self.edges[1:-1], _numbers(x), side="right")

    def holds(self, x: np.ndarray) -> bool:
        first, last = _numbers(x[[0, -1]])
        return bool(self.edges[0] <= first and last <= self.edges[-1])


def timeline_of(axis: Axis, between: bool = False) -> Timeline:
    """Corners that may lie `between` samples get bins that are finer than the samples."""
    return _of_dates(axis) if axis.is_dates else _of_numbers(axis, between)


def _of_numbers(axis: Axis, between: bool) -> Timeline:
    low, high = axis.values[[0, -1]].tolist()
    finest = min(0.99 * axis.step, (high - low) / _BINS_BETWEEN if between else math.inf)
    least = max(finest, (high - low) / _MOST_BINS)
    least = max(least, 1.0) if axis.years and high - low > 20 else least
    powers = count(math.floor(math.log10(least)))
    size, power = next((n, k) for k in powers for n in (1, 2, 5) if n * 10.0**k >= least)
    first, last = (math.floor(end / (size * 10.0**power) + 1e-6) for end in (low, high))
    steps = size * np.arange(first, last + 2)
    edges = steps * 10.0**power if power >= 0 else steps / 10.0**-power
    edges[0] = min(edges[0], low)
    comma = "" if axis.years or (low >= 1000 and high < 10_000) else ","
    labels = [f"{edge:{comma}.{max(-power, 0)}f}".replace("-", "−") for edge in edges[:-1]]
    return Timeline(edges, labels, _ticks(steps[:-1], (*_ROUND, 1000)))


def _of_dates(axis: Axis) -> Timeline:
    for unit, sizes in _CALENDAR.items():
        ends = axis.values[[0, -1]].astype(f"datetime64[{unit}]").astype(np.int64)
        for size in sizes[: _BIN_SIZES.get(unit)]:
            first, last = (ends // size).tolist()
            if last - first >= _MOST_BINS:
                continue
            steps = size * np.arange(first, last + 2)
            starts = steps.astype(f"datetime64[{unit}]")
            edges = _numbers(starts)
            if np.diff(edges).max() >= 0.9e6 * axis.step or unit == "Y":
                texts = np.datetime_as_string(starts[:-1]).tolist()
                labels = [text.replace("T", " ") + ":00" * (unit == "h") for text in texts]
                if axis.clock:
                    labels = [time_of_day(label) for label in labels]
                return Timeline(edges, labels, _ticks(steps[:-1] + 1970 * (unit == "Y"), sizes))
    raise AssertionError("No dates span more than the longest stretch a hundred times.")


def _ticks(steps: Indices, spacings: tuple[int, ...]) -> list[int]:
    choices = [np.flatnonzero(steps % spacing == 0) for spacing in spacings]
    return next((c.tolist() for c in choices if 0 < len(c) <= _MOST_TICKS), [0, len(steps) - 1])


def _numbers(x: np.ndarray) -> Floats:
    return x.astype("datetime64[us]").astype(np.float64) if x.dtype.kind == "M" else x
