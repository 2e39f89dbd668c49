"""A set of points as the user gets it: in the data's units, with intervals and evidence."""

import numpy as np

from solver.bestfit import effect, episodes, season, significance
from solver.bestfit.bins import RESOLUTION
from solver.bestfit.fitted import Fitted
from solver.bestfit.intervals import Intervals, intervals, rise_margin
from solver.bestfit.intervention import with_effect
from solver.bestfit.memory import verdict
from solver.bestfit.points import Points
from solver.bestfit.result import Change, Episode, Noise, Segment, Segmentation
from solver.bestfit.sample import Sample
from solver.bestfit.selection import Selection
from solver.bestfit.standard import Standard
from solver.compiled import Floats


def describe(
    fitted: Fitted, points: Points, estimated: bool, span: tuple[int, int]
) -> Segmentation:
    """`estimated` says that the positions came from the data, rather than from the user.

    The average slope is over the `span` of samples.
    """
    selection, noisy = fitted.selection, fitted.sample.times(fitted.spread.weights)
    if not len(noisy.given):
        return _described(fitted, noisy, points, estimated, span)
    # Turns that are only shown were fitted to the noise, and would hide its memory.
    others = selection.judged if points is selection.points else points
    estimate = effect.estimate(noisy, fitted.cycles, others, estimated, selection.judge.choice)
    gaps = estimate.sizes @ estimate.columns
    free = noisy.less_given(gaps)
    found = _described(fitted, free, points, estimated, span, gaps)
    return with_effect(found, fitted, free, points, estimate)


def _described(
    fitted: Fitted,
    noisy: Sample,
    points: Points,
    estimated: bool,
    span: tuple[int, int],
    gaps: Floats | float = 0.0,
) -> Segmentation:
    standard, selection, counts = fitted.standard, fitted.selection, fitted.counts
    pattern = season.joint_season(noisy, fitted.cycles, points)
    if counts is not None and counts.others is None:  # So that the trend is the mean rate.
        pattern -= np.log(np.mean(np.exp(standard.scale * pattern))) / standard.scale
    noisy = noisy.less(pattern)
    rough = selection.shape != "lines"
    weighed = Sample(noisy.x, noisy.y, selection.search.sample.weights, 0.0) if rough else noisy
    bends = _without_overshoot(weighed.trend(points), points)
    same = points.key == selection.judged.key
    noise = selection.noise if same or rough else verdict(selection.judge, points)
    ranges = intervals(noisy, bends, points, noise, selection.judge.choice, estimated, rough)
    overall, p_values = _p_values(selection, points, estimated)

    slopes = _slopes(standard, bends, points)
    changes = _changes(standard, bends, points, slopes, ranges, p_values)
    bounds = [0, *(change.index for change in changes), len(bends) - 1]
    slopes, margins = slopes / standard.step, standard.scale * ranges.slopes / standard.step
    segments = tuple(
        Segment(start, end, slope, slope - margin, slope + margin)
        for start, end, slope, margin in zip(
            bounds, bounds[1:], slopes.tolist(), margins.tolist(), strict=False
        )
    )
    trend, pattern = standard.in_data_units(bends), standard.scale * pattern
    whole = trend + pattern + standard.scale * gaps
    off = fitted.data.y - whole if counts is None else counts.departures(whole)
    outliers, longer = _left_out(fitted.sample.weights == 0, off)
    sigma = standard.scale * ranges.sigma * fitted.spread.typical
    if rough:
        sigma = (
            standard.scale * float(np.mean(fitted.sample.weights * (noisy.y - bends) ** 2)) ** 0.5
        )
    season_grows = any(np.ndim(cycle.heights) for cycle in fitted.cycles)
    hidden_slope, hidden_step = (0, 0) if changes else significance.hidden_sizes(selection.judge)
    kinds = (fitted.spread.kind, fitted.tails.kind, selection.shape)
    return Segmentation(
        change_points=np.array(bounds[1:-1], np.int64),
        trend=trend,
        segments=segments,
        warnings=(),
        changes=changes,
        band=standard.scale * ranges.band,
        season=pattern,
        outliers=outliers,
        sigma=sigma * (sigma > RESOLUTION * standard.scale),
        correlation=ranges.correlation,
        p_value=overall,
        episodes=longer,
        noise=Noise(noise.memory if noise.evident else "none", noise.length, *kinds, season_grows),
        hidden_slope_change=standard.scale * hidden_slope / standard.step,
        hidden_step=standard.scale * hidden_step,
        average=_average(standard, noisy, bends, points, ranges, estimated, span),
    )


def _average(
    standard: Standard,
    noisy: Sample,
    bends: Floats,
    points: Points,
    ranges: Intervals,
    estimated: bool,
    span: tuple[int, int],
) -> Segment:
    first, last = span
    width, unit = noisy.x[last] - noisy.x[first], standard.scale / standard.step
    rise = bends[last] - bends[first] + standard.sample.tilt * width
    slope = float(unit * rise / width) * (abs(rise) >= RESOLUTION)
    margin = float(unit * rise_margin(noisy, points, ranges, estimated, span) / width)
    return Segment(first, last, float(slope), float(slope - margin), float(slope + margin))


def _without_overshoot(trend: Floats, points: Points) -> Floats:
    """The samples that a step passes through are free, but the trend stays between its levels."""
    wide = points[points.spans > 1]
    for at, end in zip(wide.at, wide.ends, strict=True):
        trend[at:end] = np.clip(trend[at:end], *sorted(trend[[at, end]]))
    return trend


def _p_values(selection: Selection, points: Points, estimated: bool) -> tuple[float, list[float]]:
    judge = selection.judge
    if not estimated:
        tests = [significance.given(judge, points, points.without(k)) for k in range(len(points))]
        return significance.given(judge, points, Points()), tests
    if len(points) == 1 and len(selection.judged) <= 1:
        return selection.p_value, [selection.p_value]
    each = np.ones(len(points))
    if selection.shape == "lines":
        each = np.array(significance.each_found(judge, points, selection.search, selection.price))
    if selection.shape != "lines" or points.key == selection.points.key != selection.judged.key:
        each = np.minimum(each, significance.each_turn(judge, points, selection.judged))
    # No point is surer than that there is any change at all.
    return selection.p_value, np.maximum(each, selection.p_value).tolist()


def _slopes(standard: Standard, bends: Floats, points: Points) -> Floats:
    x, (firsts, lasts) = standard.sample.x, points.pieces(len(bends))
    widths = x[lasts] - x[firsts]
    rises = standard.sample.tilt * widths + bends[lasts] - bends[firsts]
    # Lines that a level shift joins have one slope, to the last digit.
    groups = np.concatenate(([0], np.cumsum(points.turns)))
    rise, width = (np.bincount(groups, values)[groups] for values in (rises, widths))
    return standard.scale * np.where(np.abs(rise) < RESOLUTION, 0, rise / width)


def _changes(
    standard: Standard,
    bends: Floats,
    points: Points,
    slopes: Floats,
    ranges: Intervals,
    p_values: list[float],
) -> tuple[Change, ...]:
    x, changes = standard.sample.x, []
    for j, (at, end) in enumerate(zip(points.at.tolist(), points.ends.tolist(), strict=True)):
        low, high = int(ranges.earliest[j]), int(ranges.latest[j])
        index, jump = at, 0.0
        if end > at:
            width = x[end] - x[at]
            rises = standard.scale * (
                standard.sample.tilt * (x[at : end + 1] - x[at]) + bends[at : end + 1] - bends[at]
            )
            rise, before, after = rises[-1], slopes[j] * width, slopes[j + 1] * width
            high = max(high + 1, end)
            if min(before, after) <= rise <= max(before, after):
                # The two lines meet on the way, so it is a corner that falls between samples.
                index = at + round((end - at) * (rise - after) / ((before - after) or 1.0))
            else:
                jump, low = float(rise - (before + after) / 2), low + 1
                index = at + max(int(np.argmax(np.abs(rises) >= abs(rise) / 2)), 1)
        turn = float(slopes[j + 1] - slopes[j]) / standard.step if points.turns[j] else 0.0
        changes.append(Change(index, turn, jump, low, high, p_values[j]))
    return tuple(changes)


def _left_out(flags: np.ndarray, off: Floats) -> tuple[np.ndarray, tuple[Episode, ...]]:
    """The outliers, and the episodes."""
    outliers, longer = flags.copy(), []
    for first, stop in episodes.runs(flags).tolist():
        if stop - first > episodes.LONGEST_OUTLIER:
            outliers[first:stop] = False
            longer.append(Episode(first, stop - 1, float(off[first:stop].mean())))
    return np.flatnonzero(outliers), tuple(longer)
