"""How fine a description should be.

Where the series truly is straight lines in short-lived noise, every corner counts, however slight.
Otherwise more lines always fit better, and nothing too small to see in a plot is worth a point.
"""

import numpy as np
from scipy import special

from solver.bestfit.noise import ar1
from solver.bestfit.noise.binned import ROUNDING
from solver.bestfit.noise.tails import thinned
from solver.bestfit.search.local import Candidate, Search
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.compiled import Flags, Floats

_VISIBLE = 0.014  # Of the series' range.
_MAGNIFICATION = 8  # The range of a steep series counts as at most this many about its line.
_LACK_OF_FIT = 0.001  # The level of the test.


def visible_size(plotted: StandardizedSeries, kept: Flags) -> float:
    """`plotted` has its season in. Bursts that are left out widen the range up to threefold."""
    values = plotted.y + plotted.removed_slope * plotted.x
    height, about_line = float(np.ptp(values[kept])), float(np.ptp(plotted.y[kept]))
    # All but the most extreme thousandth, so that a few stray values change nothing.
    some = np.sort(thinned(values))
    low, high = some[len(some) // 1000 + 2], some[-3 - len(some) // 1000]
    widening = float(np.clip((high - low) / (height or 1.0), 1, 3))
    return _VISIBLE * widening * min(height, _MAGNIFICATION * about_line)


def lines_are_exact(search: Search, points: Points) -> bool:
    """Whether the search's best points leave just its noise, and stand well clear of that.

    Points that only trace slower noise thin out as the penalty rises. A few may all stand by luck,
    so more is asked of them.
    """
    series, phi = search.series, search.phi
    residuals = series.residuals(points)
    if residuals @ residuals < ROUNDING**2 * len(series):
        return True
    shocks = ar1.innovations(residuals, phi)
    if not ar1.looks_white(shocks, points) or _segments_bend(series, points, residuals, phi):
        return False
    penalty = search.penalty(Candidate(points, float(shocks @ shocks)))
    raised = (1.5 + 15 / max(len(points), 1)) * penalty
    return len(search.exact_around(points).polish(points, raised).points) >= 0.9 * len(points)


def _segments_bend(
    series: StandardizedSeries, points: Points, residuals: Floats, phi: float
) -> bool:
    """An F test for lack of fit: does a parabola in each segment gain more than noise would?"""
    x, (firsts, lasts) = series.x, points.pieces(len(series))
    left = series.count - points.parameters - len(firsts)
    if left < 1:
        return True
    lengths = np.diff(firsts, append=len(series))
    along = x - np.repeat((x[lasts] + x[firsts]) / 2, lengths)
    along /= np.repeat((x[lasts] - x[firsts]) / 2, lengths)
    parabolas = series.sqrt_weights * (np.minimum(along**2, 1) - 1 / 3)
    products, squares = (np.add.reduceat(parabolas * v, firsts) for v in (residuals, parabolas))
    gained = float(np.sum(products**2 / np.maximum(squares, 1e-300)))
    ratio = gained / len(firsts) / (max(float(residuals @ residuals) - gained, 1e-300) / left)
    return bool(special.fdtrc(len(firsts), left, ratio * (1 - phi) / (1 + phi)) < _LACK_OF_FIT)
