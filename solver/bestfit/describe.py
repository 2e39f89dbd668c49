"""A set of points as the user gets it: in the data's units, with intervals and evidence."""

from dataclasses import dataclass

import numpy as np

from solver.bestfit import episodes, season, significance
from solver.bestfit.bins import RESOLUTION
from solver.bestfit.intervals import Intervals, intervals
from solver.bestfit.memory import verdict
from solver.bestfit.points import Points
from solver.bestfit.result import Change, Episode, Noise, Segment, Segmentation
from solver.bestfit.sample import Sample
from solver.bestfit.selection import Selection
from solver.bestfit.spread import Spread
from solver.bestfit.standard import Standard
from solver.bestfit.tails import Tails
from solver.compiled import Floats
from solver.inputs import Data


@dataclass(frozen=True, eq=False)
class Fitted:
    """The settled parts. `sample` has the user's weights and its season in."""

    data: Data
    standard: Standard
    sample: Sample
    cycles: list[season.Cycle]
    spread: Spread
    tails: Tails
    selection: Selection


def describe(
    fitted: Fitted, points: Points, estimated: bool, warnings: tuple[str, ...]
) -> Segmentation:
    """`estimated` says that the positions came from the data, rather than from the user."""
    standard, selection = fitted.standard, fitted.selection
    noisy = fitted.sample.times(fitted.spread.weights)
    pattern = season.joint_season(noisy, fitted.cycles, points)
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
    off = fitted.data.y - trend - pattern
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
        warnings=warnings,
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
    )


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
