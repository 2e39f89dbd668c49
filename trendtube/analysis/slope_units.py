"""The unit of time that slopes are given in, which may differ between the page and exports."""

from dataclasses import replace

import numpy as np

from trendtube.analysis.pieces import Pieces
from trendtube.analysis.problem import Problem
from trendtube.series.axis import SECONDS_IN

_YEAR = SECONDS_IN["year"]
_SECONDS = SECONDS_IN | {"quarter": _YEAR / 4, "decade": 10 * _YEAR, "century": 100 * _YEAR}
_SHORT = {"s": "second", "sec": "second", "min": "minute", "h": "hour", "hr": "hour", "yr": "year"}
# How many of a unit the data must span before a person would speak in it.
_SUITS_FROM = {
    "minute": 5, "hour": 4, "day": 4, "week": 8, "month": 6, "year": 3, "decade": 6,
    "century": 10,
}  # fmt: skip
_STEEPEST = 3.0  # Of the logarithm. Past twentyfold or −95%, a percentage is hard to picture.


def time_unit(name: str) -> str | None:
    """The unit of time that a unit of x stands for, if any."""
    name = name.casefold()
    return next((n for n in (_SHORT.get(name), name, name[:-1]) if n in _SECONDS), None)


def for_display(problem: Problem, pieces: Pieces, per: str | None) -> Pieces:
    """Convert slopes to the unit `per`, or by default to the one that suits the span."""
    if (own := time_unit(pieces.unit)) is None or pieces.levels is not None:
        return pieces
    unit = _suited(problem, pieces, own) if per in (None, "auto") else per
    if unit is None or unit == own:
        return pieces
    factor = _SECONDS[unit] / _SECONDS[own]
    return replace(
        pieces,
        unit=unit,
        slopes=factor * pieces.slopes,
        average=factor * pieces.average,
        effect_slope_change=factor * pieces.effect_slope_change,
        slope_ranges=None if pieces.slope_ranges is None else factor * pieces.slope_ranges,
        other_slopes=tuple(factor * slopes for slopes in pieces.other_slopes),
        hidden=pieces.hidden and (factor * pieces.hidden[0], pieces.hidden[1]),
    )


def for_export(problem: Problem, pieces: Pieces, per: str | None) -> Pieces:
    """Convert slopes only if a unit was asked for, as scripts rely on the default."""
    return pieces if per is None else for_display(problem, pieces, per)


def unit_within(problem: Problem, unit: str, length: float) -> tuple[str, float]:
    """The longest unit, up to `unit`, that is shorter than `length` of those, and its size in them.

    Its name is empty if that would be finer than the spacing of the data.
    """
    own, axis = time_unit(unit) or unit, problem.series.axis
    finest = _SECONDS[time_unit(axis.unit) or own]
    finest = min(finest, axis.step * (1 if axis.is_dates else finest))
    shorter = [name for name, seconds in _SECONDS.items() if seconds >= 0.9 * finest]
    shorter = [name for name in shorter if name != "quarter" or "month" not in shorter]
    sizes = {name: _SECONDS[name] / _SECONDS[own] for name in (own, *shorter)}
    fitting = [name for name, size in sizes.items() if size <= 1 and 1.001 * size < length]
    name = max(fitting, key=sizes.__getitem__, default="")
    return name, sizes.get(name, 1.0)


def _suited(problem: Problem, pieces: Pieces, own: str) -> str:
    axis = problem.series.axis
    finest = time_unit(axis.unit) or own
    span = problem.data.x_at(pieces.bounds[-1:])[0] * axis.step
    span *= 1 if axis.is_dates else _SECONDS[finest]
    suited = [unit for unit, least in _SUITS_FROM.items() if span >= least * _SECONDS[unit]]
    if problem.log:  # Growth is quoted by the year, however long the record.
        steepest = max(np.abs(slopes).max() for slopes in (pieces.slopes, *pieces.other_slopes))
        suited = [
            unit
            for unit in suited
            if _SECONDS[unit] <= _YEAR and steepest * _SECONDS[unit] / _SECONDS[own] < _STEEPEST
        ]
    return max([finest, *suited], key=_SECONDS.__getitem__)
