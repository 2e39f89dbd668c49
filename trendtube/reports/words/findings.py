"""The finding: what the trend did, in one sentence."""

import numpy as np

from trendtube.analysis import forms
from trendtube.analysis.pieces import percent
from trendtube.analysis.result import Result
from trendtube.analysis.slope_units import time_unit
from trendtube.reports.formats import number, spoken
from trendtube.reports.words.telling import places

_TOLD_IN_FULL = 4  # segments
_UNPLACED = 0.8  # An interval over this share of the data says nothing of where.


def finding(result: Result) -> str:
    tell = {forms.CURVES: _of_curves, forms.SHARED_LINES: _of_columns}
    return tell.get(result.problem.form, _of_segments)(result)


def _of_curves(result: Result) -> str:
    if not (count := len(result.points)):
        return "One parabola fits."
    return f"The curvature changes {_times(count)}, at {places(result.problem, result.points)}."


def _of_columns(result: Result) -> str:
    where = f"at {places(result.problem, result.points)}" if len(result.points) else "nowhere"
    return f"The {len(result.problem.companions) + 1} columns change trend together {where}."


def _of_segments(result: Result) -> str:
    count = len(result.points)
    if count == 0:
        return f"No change of {_subject(result)}: {_motion(result, 0)} throughout."
    if count >= _TOLD_IN_FULL:
        return _digest(result)
    sentence = _motion(result, 0)
    for j in range(count):
        jump = f"{_jump(result, j)} and " if result.spoken_pieces.jumps[j] else ""
        sentence += f" until {_place(result, j)}, then {jump}{_motion(result, j + 1)}"
    return f"{sentence[0].upper()}{sentence[1:]}."


def _subject(result: Result) -> str:
    return "trend" if result.spoken_pieces.levels is None else "level"


def _rate(result: Result, slope: float) -> str:
    """The size of a slope with its unit, as in "0.7% a year"."""
    unit = result.spoken_pieces.unit
    if unit == time_unit(unit):
        return f"{_amount(result, slope)} {'an' if unit == 'hour' else 'a'} {unit}"
    named = unit in ("sample", "row", result.problem.series.axis.given_unit)
    return f"{_amount(result, slope)} per {unit if named else f'unit of {unit}'}"


def _amount(result: Result, change: float) -> str:
    if not result.problem.log:
        return spoken(abs(change))
    size = abs(float(percent(np.array(change))))
    if change < 0 and size > 99.5:  # Nothing positive falls by all of itself.
        return "over 99%"
    return f"{number(size, 1 if 0.3 <= size < 0.95 else 2)}%"


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def _motion(result: Result, j: int) -> str:
    pieces, problem = result.spoken_pieces, result.problem
    if pieces.levels is not None:
        return f"held at {number(float(problem.in_data_units(pieces.levels[j])), 4)}"
    slope = float(pieces.slopes[j])
    ends_in_a_jump = j < len(pieces.jumps) and bool(pieces.jumps[j])
    moved = abs(
        result.trend[pieces.bounds[j + 1] - ends_in_a_jump] - result.trend[pieces.bounds[j]]
    )
    if not slope:
        return "stayed level"
    verb = "rose" if slope > 0 else "fell"
    gentle = abs(slope) < 0.1 * np.abs(pieces.slopes).max()
    if pieces.slope_ranges is None:
        return (
            "stayed about level"
            if gentle and moved < result.method.sigma / 5
            else f"{verb} {_rate(result, slope)}"
        )
    if np.prod(np.sign(pieces.slope_ranges[j])) >= 0:
        return f"{verb} {_rate(result, slope)}"
    # An interval that spans zero may still be a steep slope that is poorly known.
    return (
        "stayed about level"
        if gentle or moved < result.method.sigma
        else f"{verb} perhaps {_rate(result, slope)}"
    )


def _jump(result: Result, j: int) -> str:
    size = float(result.spoken_pieces.jumps[j])
    return f"jumped {'up' if size > 0 else 'down'} by {_amount(result, size)}"


def _place(result: Result, j: int) -> str:
    axis, ranges = result.problem.series.axis, result.spoken_pieces.position_ranges
    if ranges is None or ranges[j, 0] == ranges[j, 1]:
        return axis.label(result.points[j])
    if np.ptp(ranges[j]) > _UNPLACED * len(axis):
        return f"perhaps {axis.label(result.points[j])}"
    return "{} ({} to {})".format(*axis.rough_labels(result.points[j], *ranges[j]))


def _digest(result: Result) -> str:
    pieces, count = result.spoken_pieces, len(result.points)
    what = _subject(result)
    jumps = int(np.count_nonzero(pieces.jumps))
    if jumps:
        j = int(np.abs(pieces.jumps).argmax())
        main = f"at {_place(result, j)} it {_jump(result, j)}"
        main += f", the largest of {jumps:,} jumps" if jumps > 1 else ""
    else:
        j = int(np.abs(np.diff(pieces.slopes)).argmax())
        before, after = _motion(result, j), _motion(result, j + 1)
        main = f"most sharply at {_place(result, j)}, where it {before} before and {after} after"
    last = result.problem.series.axis.label(result.points[-1])
    ending = f"; from {last} on it {_motion(result, count)}" if jumps or j < count - 1 else ""
    return f"The {what} changes {_times(count)}{':' if jumps else ','} {main}{ending}."
