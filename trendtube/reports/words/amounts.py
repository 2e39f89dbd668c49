"""Sizes, slopes and places as a sentence says them."""

import numpy as np

from trendtube.analysis.pieces import percent
from trendtube.analysis.result import Result
from trendtube.analysis.slope_units import time_unit
from trendtube.reports.formats import number, spoken
from trendtube.reports.words.narrator import position_labels

_VAST = 1_000_000  # Percent.
_UNPLACED = 0.8  # An interval over this share of the data says nothing of where.


def rate(result: Result, slope: float) -> str:
    """The size of a slope with its unit, as in "0.7% a year"."""
    return f"{amount(result, slope)} {_per(result)}"


def _per(result: Result) -> str:
    unit = result.display_pieces.unit
    if unit == time_unit(unit):
        return f"{'an' if unit == 'hour' else 'a'} {unit}"
    named = unit in ("sample", "row", result.problem.series.axis.given_unit)
    return f"per {unit if named else f'unit of {unit}'}"


def amount(result: Result, change: float) -> str:
    if not result.problem.log:
        return spoken(abs(change))
    size = abs(float(percent(np.array(change))))
    if change < 0 and size > 99.5:  # Nothing positive falls by all of itself.
        return "over 99%"
    if size > _VAST:
        return f"over {_VAST:,}%"
    return f"{number(size, 1 if 0.3 <= size < 0.95 else 2)}%"


def place(result: Result, j: int) -> str:
    label, low, high = position_labels(result.method, j)
    ranges = result.display_pieces.position_ranges
    if ranges is not None and np.ptp(ranges[j]) > _UNPLACED * len(result.trend):
        return f"perhaps {label}"
    return label if low == high else f"{label} ({low} to {high})"


def when(result: Result, j: int) -> str:
    axis, label = result.problem.series.axis, position_labels(result.method, j)[0]
    if ":" in label or not (axis.is_dates or axis.years):
        return f"at {place(result, j)}"
    return f"{'on' if label.count('-') == 2 else 'in'} {place(result, j)}"


def signed(result: Result, change: float) -> str:
    _, over, size = amount(result, change).rpartition("over ")
    sign = {1: "+", -1: "−", 0: ""}[int(np.sign(change))]
    return f"{over if change > 0 else ''}{sign}{size}"


def signed_range(result: Result, low: float, high: float) -> str:
    return f"{signed(result, low)} to {signed(result, high)}"


def signed_rate(result: Result, slope: float) -> str:
    return f"{signed(result, slope)} {_per(result)}"
