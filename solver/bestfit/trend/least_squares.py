"""The least-squares trend on given points, as its heights at the nodes: the knots and the ends."""

import numpy as np
from scipy.linalg import solve_banded
from scipy.linalg.lapack import dptsv

from solver.bestfit.trend.points import WIDEST_STEP, Points
from solver.checkpoints import checkpoint
from solver.compiled import Floats, Indices, kernel
from solver.inputs import Data
from solver.spline import with_ends

_BANDWIDTH = WIDEST_STEP + 2


def fitted_nodes(
    rows: Data, x: Floats, points: Points, flat_slope: float = 0.0
) -> tuple[Floats, Floats]:
    """The place and height of each node of the trend that fits `rows`; `points` index `x`.

    A flat segment gets `flat_slope`, which is not zero if a line was removed from the data.
    """
    checkpoint()
    nodes = with_ends(points.knots, len(x))
    places = x[nodes]
    bands, sides = _normal_equations(rows.x, rows.y, rows.weights, places)
    if points.turns.all() and not points.flat.any():
        return places, dptsv(bands[1], bands[0, 1:], sides)[2]
    # Each constraint sets one piece's slope: to that of the piece before a level shift, or flat.
    pieces = np.searchsorted(nodes, np.append(0, points.ends))
    tied = np.append(False, ~points.turns)
    bound = np.flatnonzero(tied | points.flat if len(points.flat) else tied)
    leaders = np.where(tied[bound], pieces[bound - 1], -1)
    return places, _constrained(bands, sides, np.diff(places), pieces[bound], leaders, flat_slope)


def _constrained(
    bands: Floats, sides: Floats, widths: Floats, pieces: Indices, leaders: Indices, slope: float
) -> Floats:
    """The solution in which each of the pieces has its leader's slope, or `slope` if that is −1.

    Each Lagrange multiplier stands among the nodes that it binds, so that the system stays banded.
    """
    nodes, led = np.arange(len(sides)), leaders >= 0
    at, multipliers = nodes + np.searchsorted(pieces, nodes, "right"), pieces + np.arange(len(led))
    matrix, right = np.zeros((2 * _BANDWIDTH + 1, at[-1] + 1)), np.zeros(at[-1] + 1)

    def put(rows: Indices, columns: Indices, values: Floats) -> None:
        matrix[_BANDWIDTH + rows - columns, columns] = values
        matrix[_BANDWIDTH + columns - rows, rows] = values

    put(at, at, bands[1])
    put(at[:-1], at[1:], bands[0, 1:])
    for rows, which, sign in ((multipliers, pieces, 1), (multipliers[led], leaders[led], -1)):
        put(rows, at[which], -sign / widths[which])
        put(rows, at[which + 1], sign / widths[which])
    right[at], right[multipliers[~led]] = sides, slope
    return solve_banded((_BANDWIDTH, _BANDWIDTH), matrix, right, check_finite=False)[at]


@kernel
def _normal_equations(x: Floats, y: Floats, w: Floats, places: Floats) -> tuple[Floats, Floats]:
    """In the hat basis, as the upper bands of a tridiagonal matrix. x need not be sorted."""
    bands, sides = np.zeros((2, len(places))), np.zeros(len(places))
    i = k = 0
    while i < len(x):
        while k > 0 and x[i] < places[k]:
            k -= 1
        while k < len(places) - 2 and x[i] > places[k + 1]:
            k += 1
        first, last = places[k], places[k + 1]
        lefts = cross = rights = at_left = at_right = 0.0
        while True:  # A run of samples in one piece is summed in registers.
            right = (x[i] - first) / (last - first)
            left = 1 - right
            lefts += w[i] * left * left
            cross += w[i] * left * right
            rights += w[i] * right * right
            at_left += w[i] * left * y[i]
            at_right += w[i] * right * y[i]
            i += 1
            if i == len(x) or not first <= x[i] <= last:
                break
        bands[1, k] += lefts
        bands[0, k + 1] += cross
        bands[1, k + 1] += rights
        sides[k] += at_left
        sides[k + 1] += at_right
    bands[1] *= 1 + 1e-15  # Keeps a matrix that is singular but for rounding positive.
    return bands, sides


@kernel
def lines_through(x: Floats, places: Floats, heights: Floats) -> Floats:
    """As `np.interp`, but faster for rising x that include the places."""
    trend, i = np.empty(len(x)), 0
    for k in range(len(places) - 1):
        slope = (heights[k + 1] - heights[k]) / (places[k + 1] - places[k])
        while x[i] < places[k + 1]:
            trend[i] = slope * (x[i] - places[k]) + heights[k]
            i += 1
    trend[i:] = heights[-1]
    return trend
