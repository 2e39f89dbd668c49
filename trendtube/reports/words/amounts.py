"""Levels, changes and rates as a sentence says them."""

import math
from collections.abc import Callable

import numpy as np

from solver.compiled import Floats
from trendtube.analysis import slope_units
from trendtube.analysis.pieces import percent
from trendtube.analysis.result import Result
from trendtube.reports.formats import number, spoken
from trendtube.reports.words.positions import x_name

_VAST = 1_000_000  # Percent.
_RESOLUTION = 30  # A level is given to about this fraction of the data's range.
_MOST_DIGITS = 10
_DUST = 1e-5  # Of the range: what a solver may leave of a zero.

Writer = Callable[[float, int], str]  # From a value and its significant digits.


def levels(result: Result, *heights: float, write: Writer = spoken) -> list[str]:
    """Heights of the trend in the data's units, with enough digits to tell them apart."""
    problem = result.problem
    values, spread = problem.in_data_units(np.array(heights)), problem.data_range
    if not problem.log:  # Far under the noise, a level is zero.
        values[np.abs(values) < max(result.method.sigma / 10, _DUST * spread)] = 0
    spread = spread or float(np.abs(values - problem.series.y[0]).max())
    spread = min(spread, _RESOLUTION * float(np.ptp(values)) or spread)
    return [write(value, digits_for(value, spread)) for value in values.tolist()]


def is_dust(size: float, values: Floats) -> bool:
    """Whether a size is only what rounding leaves in arithmetic on these values."""
    return bool(abs(size) <= _DUST * (np.ptp(values) or np.abs(values).max() or 1.0))


def digits_for(value: float, spread: float) -> int:
    """The significant digits that place a value within this spread."""
    if not value or not spread:
        return _MOST_DIGITS
    last_place = math.floor(math.log10(spread / _RESOLUTION))
    return min(max(math.floor(math.log10(abs(value))) - last_place + 1, 2), _MOST_DIGITS)


def amount(result: Result, change: float) -> str:
    if not result.problem.log:
        return spoken(abs(change))
    size = abs(float(percent(np.array(change))))
    if change < 0 and size > 99.5:  # Nothing positive falls by all of itself.
        return "over 99%"
    if size > _VAST:
        return f"over {_VAST:,}%"
    return f"{number(size, 1 if 0.3 <= size < 0.95 else 2)}%"


def signed(result: Result, change: float) -> str:
    _, over, size = amount(result, change).rpartition("over ")
    sign = {1: "+", -1: "−", 0: ""}[int(np.sign(change))]
    return f"{over if change > 0 else ''}{sign}{size}"


def signed_range(result: Result, low: float, high: float) -> str:
    return f"{signed(result, low)} to {signed(result, high)}"


def rate_unit(result: Result, length: float = math.inf) -> tuple[str, float]:
    """Words for a unit that is shorter than `length`, and its size. Both are in the page's unit.

    The words are empty if the spacing of the data leaves no such unit.
    """
    problem, unit = result.problem, result.display_pieces.unit
    if slope_units.time_unit(unit):
        shorter, size = slope_units.unit_within(problem, unit, length)
        return shorter and f"{'an' if shorter == 'hour' else 'a'} {shorter}", size
    axis = problem.series.axis
    span = len(axis) - 1 if unit == "row" else float(np.ptp(axis.values))
    size = 10.0 ** math.floor(math.log10(min(span / 5, 0.999 * length)))
    if unit not in ("sample", "row"):
        return f"for each {'unit' if size == 1 else number(size)} of {x_name(axis)}", size
    if size <= 1:
        return f"per {unit}" * (length > 1.001), 1.0
    return f"for each {number(size)} {unit}s", size


def rate(result: Result, slope: float, length: float = math.inf) -> str:
    """The size of a slope that lasts for `length`, as in "0.7% a year". Empty if too brief."""
    per, size = rate_unit(result, length)
    return per and f"{amount(result, size * slope)} {per}"


def signed_rate(result: Result, slope: float, *interval: float) -> str:
    """As in "+2 a year (+1 to +3)"."""
    per, size = rate_unit(result)
    ends = f" ({signed_range(result, *(size * end for end in interval))})" if interval else ""
    return f"{signed(result, size * slope)} {per}{ends}"
