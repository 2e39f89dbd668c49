"""Puts an intervention back into a fit that was made without its effect.

To first order the errors of that fit and of the effect are independent, so their squares add.
"""

from dataclasses import replace

import numpy as np

from solver.bestfit.backfit.fitted import Fitted
from solver.bestfit.inference.effect import Effect, Estimate, freed
from solver.bestfit.result import Change, Segment, Segmentation
from solver.bestfit.season.term import (
    joint_season,
)
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.compiled import Floats


def with_effect(
    found: Segmentation,
    fitted: Fitted,
    free: StandardizedSeries,
    points: Points,
    estimate: Estimate,
) -> Segmentation:
    """`found` describes the `free` sample, which is less the effect, by these points."""
    intervention, scale, step = (
        fitted.series.intervention,
        fitted.standard.scale,
        fitted.standard.step,
    )
    start, amounts = int(intervention.ends[0]), np.eye(2)[:, freed(intervention)]
    jump, turn = estimate.ranged(scale * amounts[0]), estimate.ranged(scale / step * amounts[1])
    # What the other points and the line take up of an error in the sizes, and what they leave.
    taken = np.array([_trend_of(column, free, fitted, points) for column in estimate.columns])
    left = estimate.columns - taken

    def widened(segment: Segment, first: int, last: int) -> Segment:
        """Its slope is that from sample `first` to sample `last`."""
        factor = scale / step / (free.x[last] - free.x[first])
        rises = estimate.columns[:, last] - estimate.columns[:, first]
        slope = segment.slope + float(factor * estimate.sizes @ rises)
        more = factor * estimate.margins(left[:, [last]] - left[:, [first]])[0]
        margin = float(np.hypot(segment.slope_high - segment.slope, more))
        return Segment(segment.start, segment.end, slope, slope - margin, slope + margin)

    k = int(np.searchsorted(found.change_points, start))
    split = (replace(found.segments[k], end=start), replace(found.segments[k], start=start))
    segments = (*found.segments[:k], *split, *found.segments[k + 1 :])
    change = Change(start, turn.value, jump.value, start, start, estimate.p_value)
    return replace(
        found,
        change_points=np.insert(found.change_points, k, start),
        trend=found.trend + scale * estimate.sizes @ estimate.columns,
        segments=tuple(map(widened, segments, *(points | intervention).pieces(len(free)))),
        changes=(*found.changes[:k], change, *found.changes[k:]),
        band=np.hypot(found.band, scale * estimate.margins(left)),
        average=found.average and widened(found.average, found.average.start, found.average.end),
        effect=Effect(start, jump, turn),
    )


def _trend_of(values: Floats, free: StandardizedSeries, fitted: Fitted, points: Points) -> Floats:
    series = replace(free, y=values)
    return series.minus(joint_season(series, fitted.seasons, points)).trend(points)
