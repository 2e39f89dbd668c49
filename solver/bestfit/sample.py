"""The series as the search sees it, and its least-squares trend on given points."""

from dataclasses import dataclass, field, replace

import numpy as np
from propcache.api import cached_property
from scipy.linalg import solve_banded
from scipy.linalg.lapack import dptsv

from solver.bestfit.points import WIDEST_STEP, Points
from solver.checkpoints import checkpoint
from solver.compiled import Floats, Indices, kernel
from solver.inputs import Data
from solver.spline import with_ends

_TIE_REACH = WIDEST_STEP + 1
_IGNORED = 1e-9  # The weight of what is left out: nothing, yet a node on it stays determined.


@dataclass(frozen=True, eq=False)
class Sample:
    """Values of about unit size, with no overall line. What is left out has weight zero.

    `tilt` is the slope of the line that was taken out, and `spent` counts the parameters already
    used up by a season. Every trend has the `given` point, an intervention, beside its own.
    """

    x: Floats
    y: Floats
    weights: Floats
    tilt: float
    spent: int = 0
    given: Points = field(default_factory=Points)

    def __len__(self) -> int:
        return len(self.y)

    @cached_property
    def roots(self) -> Floats:
        return np.sqrt(self.weights)

    @cached_property
    def count(self) -> int:
        """How many independent values there are."""
        return int(np.count_nonzero(self.weights)) - self.spent - self.given.sizes

    @cached_property
    def variation(self) -> float:
        """The weighted sum of squares about the mean, with the line put back."""
        values = self.y + self.tilt * self.x
        return float(self.weights @ (values - np.average(values, weights=self.weights)) ** 2)

    @cached_property
    def data(self) -> Data:
        """With what is left out bridged, for the solvers that need every weight positive."""
        if self.weights.all():
            return Data(self.y, self.x, self.weights)
        kept, y = self.weights > 0, self.y.copy()
        y[~kept] = np.interp(self.x[~kept], self.x[kept], y[kept])
        return Data(y, self.x, np.where(kept, self.weights, _IGNORED * self.weights.mean()))

    def without(self, left_out: Indices) -> "Sample":
        if not len(left_out):
            return self
        weights = self.weights.copy()
        weights[left_out] = 0
        return replace(self, weights=weights)

    def times(self, factors: Floats | None) -> "Sample":
        """With its weights multiplied by these, if any."""
        return self if factors is None else replace(self, weights=self.weights * factors)

    def less(self, season: Floats) -> "Sample":
        return replace(self, y=self.y - season) if season.any() else self

    def less_given(self, effect: Floats | float) -> "Sample":
        """With the given point's effect taken out, and its parameters spent."""
        return replace(self, y=self.y - effect, spent=self.spent + self.given.sizes, given=Points())

    def with_given(self, points: Points) -> Points:
        return points.clear_of(self.given) | self.given if len(self.given) else points

    def trend(self, points: Points) -> Floats:
        return self._trend_of(self.data.y, points)

    def off_trend(self, values: Floats, points: Points) -> Floats:
        """Other values at these x, less their own trend."""
        trend = self._trend_of(values, points)
        return np.subtract(values, trend, out=trend)

    def residuals(self, points: Points) -> Floats:
        """Standardised by the weights, and so zero where left out."""
        return self.roots * (self.y - self.trend(points))

    def _trend_of(self, values: Floats, points: Points) -> Floats:
        rows = Data(values, self.x, self.data.weights)
        return _lines_through(self.x, *fitted_nodes(rows, self.x, self.with_given(points)))


def fitted_nodes(rows: Data, x: Floats, points: Points) -> tuple[Floats, Floats]:
    """The place and height of each node of the trend that fits `rows`; `points` index `x`."""
    checkpoint()
    nodes = with_ends(points.knots, len(x))
    places = x[nodes]
    bands, sides = _normal_equations(rows.x, rows.y, rows.weights, places)
    shifts = np.flatnonzero(~points.turns)
    if not len(shifts):
        return places, dptsv(bands[1], bands[0, 1:], sides)[2]
    before = np.searchsorted(nodes, points.at[shifts]) - 1
    after = np.searchsorted(nodes, points.ends[shifts])
    return places, _with_ties(bands, sides, np.diff(places), before, after)


def _with_ties(
    bands: Floats, sides: Floats, widths: Floats, before: Indices, after: Indices
) -> Floats:
    """The solution in which each piece `before` has the slope of the piece `after`.

    Each tie's multiplier stands among the nodes that it ties, so that the system stays banded.
    """
    nodes = np.arange(len(sides))
    at, ties = nodes + np.searchsorted(after, nodes, "right"), after + np.arange(len(after))
    matrix, right = np.zeros((2 * _TIE_REACH + 1, at[-1] + 1)), np.zeros(at[-1] + 1)

    def put(rows: Indices, columns: Indices, values: Floats) -> None:
        matrix[_TIE_REACH + rows - columns, columns] = values
        matrix[_TIE_REACH + columns - rows, rows] = values

    put(at, at, bands[1])
    put(at[:-1], at[1:], bands[0, 1:])
    for pieces, sign in ((before, 1), (after, -1)):
        put(ties, at[pieces], -sign / widths[pieces])
        put(ties, at[pieces + 1], sign / widths[pieces])
    right[at] = sides
    return solve_banded((_TIE_REACH, _TIE_REACH), matrix, right, check_finite=False)[at]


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
def _lines_through(x: Floats, places: Floats, heights: Floats) -> Floats:
    """As `np.interp`, but faster for rising x that include the places."""
    trend, i = np.empty(len(x)), 0
    for k in range(len(places) - 1):
        slope = (heights[k + 1] - heights[k]) / (places[k + 1] - places[k])
        while x[i] < places[k + 1]:
            trend[i] = slope * (x[i] - places[k]) + heights[k]
            i += 1
    trend[i:] = heights[-1]
    return trend
