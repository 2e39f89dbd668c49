"""What the trend did, in words: where it is going now, and then how it came there."""

import math
from typing import Literal

import numpy as np

from solver.bestfit.inference.p_values import CLEAR
from trendtube.analysis import forms
from trendtube.analysis.methods.threshold import Threshold
from trendtube.analysis.result import Result
from trendtube.reports.formats import in_words
from trendtube.reports.words.amounts import amount, levels, rate, signed_rate
from trendtube.reports.words.positions import at, bound_label, during, place, places, since
from trendtube.reports.words.threshold import threshold_story
from trendtube.series.labels import label_at

Course = Literal["level", "about level", "rising", "falling", "unclear"]

_TOLD_IN_FULL = 2  # Changes.
_UNSEEN = 0.03  # Of the trend's range: a movement too small to see in the figure.
_ANY_STEP = math.log(100)
_EXACT = 1e-5  # Of the range of the data.


def story(result: Result) -> str:
    if isinstance(result.method, Threshold):
        return threshold_story(result)
    tell = {forms.CURVES: _of_curves, forms.SHARED_LINES: _of_columns}
    return tell.get(result.problem.form, _of_segments)(result)


def average_line(result: Result) -> str:
    """Only where it was asked for, or tells more than the slope of one line of real data."""
    pieces, settings = result.display_pieces, result.settings
    telling = (
        len(result.points) and settings.source != "generate" and pieces.slope_ranges is not None
    )
    if settings.average is None and (not telling or isinstance(result.method, Threshold)):
        return ""
    first, last = (label_at(result.problem.series.axis, end) for end in pieces.span)
    return f"On average from {first} to {last}: {signed_rate(result, *pieces.average.tolist())}."


def course(result: Result, k: int) -> Course:
    """The way that segment k goes. It is "unclear" if it moves far, yet its slope may be zero."""
    pieces, sigma = result.display_pieces, result.method.sigma
    if not (slope := pieces.slopes[k]):
        return "level"
    moved, height = np.ptp(pieces.heights[k]), np.ptp(pieces.heights)
    is_gentle = abs(slope) < 0.1 * np.abs(pieces.slopes).max()
    if moved < _UNSEEN * height and (is_gentle or moved < sigma):
        return "about level"
    if pieces.slope_ranges is not None and np.prod(np.sign(pieces.slope_ranges[k])) < 0:
        return "about level" if moved < max(sigma, 0.1 * height) else "unclear"
    return "rising" if slope > 0 else "falling"


def _of_curves(result: Result) -> str:
    if not (count := len(result.points)):
        return "One parabola fits."
    times = {1: "once", 2: "twice"}.get(count, f"{count:,} times")
    return f"The curvature changes {times}, at {places(result.problem, result.points)}."


def _of_columns(result: Result) -> str:
    where = f"at {places(result.problem, result.points)}" if len(result.points) else "nowhere"
    return f"The {len(result.problem.companions) + 1} columns change trend together {where}."


def _of_segments(result: Result) -> str:
    if not (count := len(result.points)):
        return _of_one_line(result)
    if result.display_pieces.jumps[-1]:
        now = f"{_jump(result, count - 1)}, and has been {_going(result, count, 'since')}"
    else:
        now = _going(result, count, since(result.method, count - 1))
    past = _all_before(result) if count <= _TOLD_IN_FULL else _main_movement(result)
    return f"{now[0].upper()}{now[1:]}. {past}".rstrip()


def _of_one_line(result: Result) -> str:
    going, p_value = _going(result, 0, "throughout"), result.method.p_value
    if p_value is not None and p_value < CLEAR:
        return f"Taken as one line, it is {going}."
    subject = "level" if result.problem.form.has_levels else "trend"
    return f"No change of {subject}: {going}. {_hidden_change(result)}".rstrip()


def _hidden_change(result: Result) -> str:
    slope, step = result.display_pieces.hidden or (0, 0)
    # Exact data hides nothing, and a handful of values could hide anything.
    if not _EXACT * np.ptp(result.problem.data.y) < step < math.inf or not result.method.sigma:
        return ""
    if result.problem.log and step > _ANY_STEP:
        return "The noise could hide almost any change."
    return (
        f"The noise could hide a change of slope of {rate(result, slope)}, or a step of "
        f"{amount(result, step)}."
    )


def _going(result: Result, k: int, when: str) -> str:
    """Segment k as the present, as in "rising since 2010, by 3 a year, to 80"."""
    pieces, way = result.display_pieces, course(result, k)
    follows_jump = k and pieces.jumps[k - 1]  # Which has given the level at the start.
    if "level" in way:
        is_told = follows_jump and way == "level"
        return f"{way} {when}" + f", near {_mean_level(result, k)}" * (not is_told)
    start, end = levels(result, *pieces.heights[k])
    span = f"to {end}" if follows_jump else f"from {start} to {end}"
    if way == "unclear":
        return f"drifting {'up' if pieces.slopes[k] > 0 else 'down'} {when}, {span}"
    return f"{way} {when}{_at_rate(result, k)}, {span}"


def _mean_level(result: Result, k: int) -> str:
    return levels(result, result.display_pieces.heights[k].mean())[0]


def _jump(result: Result, j: int) -> str:
    pieces, axis = result.display_pieces, result.problem.series.axis
    start, end = levels(result, *pieces.around(j))
    verb = "jumped" if pieces.jumps[j] > 0 else "dropped"
    return f"{verb} from {start} to {end} {at(axis, bound_label(result.method, j + 1))}"


def _went(result: Result, k: int, continues: bool = False) -> str:
    """Segment k as the past, as in "rose from 20 to 50". If it `continues`, its start is told."""
    pieces = result.display_pieces
    if "level" in course(result, k):
        return f"stayed near {_mean_level(result, k)}"
    start, end = levels(result, *pieces.heights[k])
    verb = "rose" if pieces.slopes[k] > 0 else "fell"
    if not continues:
        return f"{verb} from {start} to {end}"
    if not pieces.jumps[k - 1] and course(result, k - 1) == course(result, k):
        verb += " faster" if pieces.slopes[k] / pieces.slopes[k - 1] > 1 else " more slowly"
    return f"{verb} to {end}"


def _all_before(result: Result) -> str:
    """All that came before the last of one or two changes."""
    pieces, axis = result.display_pieces, result.problem.series.axis
    first, is_level = _went(result, 0), "level" in course(result, 0)
    if len(result.points) == 1:
        is_told = pieces.jumps[0] and is_level
        return "" if is_told else f"Before that it {first}{_at_rate(result, 0)}."
    second = _went(result, 1, continues=True)
    if not pieces.jumps[0]:
        turn = f"{'until' if is_level else 'by'} {place(axis, bound_label(result.method, 1))}"
        return f"Before that it {first} {turn}, then {second}."
    clauses = [first] * (not is_level) + [_jump(result, 0)]
    clauses += [second] * ("level" not in course(result, 1))
    return f"Before that it {in_words(clauses)}."


def _at_rate(result: Result, k: int) -> str:
    pieces = result.display_pieces
    if course(result, k) not in ("rising", "falling"):
        return ""
    by = rate(result, pieces.slopes[k], pieces.duration(k))
    return by and f", by {by}"


def _main_movement(result: Result) -> str:
    """The jump or the segment, other than the present one, that departs most from the usual slope.

    In a series that mostly grows, that is a recession rather than the longest run of growth.
    """
    pieces, method = result.display_pieces, result.method
    lengths, moves = np.diff(result.problem.data.x_at(pieces.bounds)), np.diff(pieces.heights)[:, 0]
    usual = np.quantile(moves / lengths, 0.5, weights=lengths, method="inverted_cdf")
    departures = np.minimum(np.abs(moves - usual * lengths), np.abs(moves))[:-1]
    jumps = np.abs(pieces.jumps[:-1])
    if jumps.max() > departures.max():
        j = int(jumps.argmax())
        start, end = levels(result, *pieces.around(j))
        noun = "jump" if pieces.jumps[j] > 0 else "drop"
        when = at(result.problem.series.axis, bound_label(method, j + 1))
    else:
        k = int(departures.argmax())
        start, end = levels(result, *pieces.heights[k])
        noun, when = "rise" if moves[k] > 0 else "fall", during(method, k)
        if pieces.heights[k].max() == pieces.heights.max() and (k or moves[k] > 0):
            start, end = (
                (start, f"a peak of {end}") if moves[k] > 0 else (f"a peak of {start}", end)
            )
    return f"The main earlier movement was a {noun} from {start} to {end} {when}."
