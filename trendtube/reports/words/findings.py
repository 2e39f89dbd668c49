"""What the trend did, in words."""

import math

import numpy as np

from solver.bestfit.inference.p_values import CLEAR
from trendtube.analysis import forms
from trendtube.analysis.main_change import main_change
from trendtube.analysis.result import Result
from trendtube.reports.formats import number
from trendtube.reports.words.amounts import amount, place, rate, signed_range, signed_rate, when
from trendtube.reports.words.narrator import places, position_labels
from trendtube.series.labels import label_at

_TOLD_IN_FULL = 4  # segments
_ANY_STEP = math.log(100)
_EXACT = 1e-5  # Of the range of the data.


def story(result: Result) -> str:
    tell = {forms.CURVES: _of_curves, forms.SHARED_LINES: _of_columns}
    return tell.get(result.problem.form, _of_segments)(result)


def average_line(result: Result) -> str:
    """Only where it was asked for, or tells more than the slope of one line of real data."""
    pieces, settings = result.display_pieces, result.settings
    telling = (
        len(result.points) and settings.source != "generate" and pieces.slope_ranges is not None
    )
    if settings.average is None and not telling:
        return ""
    first, last = (label_at(result.problem.series.axis, end) for end in pieces.span)
    slope, *ends = pieces.average.tolist()
    interval = f" ({signed_range(result, *ends)})" if ends else ""
    return f"On average from {first} to {last}: {signed_rate(result, slope)}{interval}."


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
        return _of_one_line(result)
    main = main_change(result.method)
    if count >= _TOLD_IN_FULL or (main and count > 2):  # Of two, neither can be left out.
        return _digest(result, main)
    sentence = motion(result, 0)
    for j in range(count):
        jump = f"{_jump(result, j)} and " if result.display_pieces.jumps[j] else ""
        sentence += f" until {place(result, j)}, then {jump}{motion(result, j + 1)}"
    return f"{sentence[0].upper()}{sentence[1:]}."


def _of_one_line(result: Result) -> str:
    moved, p_value = motion(result, 0), result.method.p_value
    if p_value is not None and p_value < CLEAR:
        return f"Taken as one line, it {moved}."
    sentence = f"No change of {_subject(result)}: {moved} throughout."
    slope, step = result.display_pieces.hidden or (0, 0)
    # Exact data hides nothing, and a handful of values could hide anything.
    if not _EXACT * np.ptp(result.problem.data.y) < step < math.inf or not result.method.sigma:
        return sentence
    if result.problem.log and step > _ANY_STEP:
        return f"{sentence} The noise could hide almost any change."
    return (
        f"{sentence} The noise could hide a change of slope of {rate(result, slope)}, or a step "
        f"of {amount(result, step)}."
    )


def _subject(result: Result) -> str:
    return "trend" if result.display_pieces.levels is None else "level"


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def motion(result: Result, j: int) -> str:
    pieces, problem = result.display_pieces, result.problem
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
    if pieces.slope_ranges is None:
        gentle = abs(slope) < 0.1 * np.abs(pieces.slopes).max()
        return (
            "stayed about level"
            if gentle and moved < result.method.sigma / 5
            else f"{verb} {rate(result, slope)}"
        )
    if np.prod(np.sign(pieces.slope_ranges[j])) >= 0:
        return f"{verb} {rate(result, slope)}"
    # An interval that spans zero may still be a steep slope that is poorly known.
    return (
        "stayed about level"
        if moved < max(result.method.sigma, 0.1 * np.ptp(result.trend))
        else f"{verb} perhaps {rate(result, slope)}"
    )


def _jump(result: Result, j: int) -> str:
    size = float(result.display_pieces.jumps[j])
    return f"jumped {'up' if size > 0 else 'down'} by {amount(result, size)}"


def _digest(result: Result, main: int) -> str:
    last = len(result.points) - 1
    after, until = motion(result, main + 1), "after"
    if main < last:
        until = f"until {position_labels(result.method, main + 1)[0]}"
    what = f"{motion(result, main)} before, and {after} {until}"
    if result.display_pieces.jumps[main]:
        what = f"{_jump(result, main)}, and {after} {until}"
    sentence = f"Of {last + 1:,} changes, the main one came {when(result, main)}: it {what}."
    if main == last:
        return sentence
    since = "then" if main + 1 == last else position_labels(result.method, last)[0]
    return f"{sentence} From {since} on it {motion(result, last + 1)}."
