"""A fine zigzag or a flight of steps: as cheap to call noise, yet each point is plain to see."""

import numpy as np

from solver.bestfit import autoregression
from solver.bestfit.memory import is_cycle
from solver.bestfit.points import Points
from solver.bestfit.proposals import Proposals
from solver.bestfit.sample import Sample
from solver.bestfit.turns import bends
from solver.spline import with_ends

_MANY = 6  # Fewer points are no zigzag.
_UNEVEN = 0.18  # The spread of a loose cycle's swings, against their mean.


def find_zigzag(proposals: Proposals) -> Points | None:
    """Many points, if they leave noise of little memory and would stand at a far higher price.

    Points that were fitted to a drift thin out as the price rises.
    """
    sample, search, points = proposals.sample, proposals.search, proposals.white.points
    if len(points) < _MANY:
        return None
    if not autoregression.looks_white(sample.residuals(points), points):
        search, points = proposals.under_ar
        memory = (1 + search.phi) / (1 - search.phi)
        # Corners in such noise may as well trace a cycle, but no cycle makes sudden steps.
        if 2 * points.jumps.sum() < max(len(points), 2 * _MANY):
            return None
        if np.median(points.lengths(len(sample))) < _MANY * memory:
            return None
    if _is_loose_cycle(sample, points):
        return None
    markup = 1.5 + 15 / len(points)  # A few points may all stand by luck, so more is asked of them.
    standing = search.polish(points, markup * search.price(search.unmoved(points))).points
    return points if len(standing) >= 0.9 * len(points) and not bends(sample, points) else None


def _is_loose_cycle(sample: Sample, points: Points) -> bool:
    """Whether the corners trace a cycle whose swings differ, as those of a true zigzag do not."""
    trend = sample.trend(points)
    heights = trend[with_ends(points.at, len(trend))]
    rises = np.diff(heights)
    swings = np.abs(np.diff(heights[1:-1][rises[1:] * rises[:-1] < 0]))
    if points.jumps.mean() > 0.5 or len(swings) < _MANY:
        return False
    return swings.std() > _UNEVEN * swings.mean() and is_cycle(sample.x, trend)
