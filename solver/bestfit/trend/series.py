"""The standardized series, on which every part of the model works."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from propcache.api import cached_property

from solver.bestfit.trend.least_squares import fitted_nodes, lines_through
from solver.bestfit.trend.points import Points
from solver.compiled import Floats, Indices
from solver.inputs import Data

_SUDDEN_MOVES = 500
_IGNORED = 1e-9  # The weight of what is left out: nothing, yet a node on it stays determined.


class Replicates(NamedTuple):
    """For each sample that is a mean of rows: their number, and their mean square about it."""

    rows: Indices
    variances: Floats


@dataclass(frozen=True, eq=False)
class StandardizedSeries:
    """Values of about unit size, with their overall line removed. What is left out has weight 0.

    `used_parameters` counts those already spent, as on a season. Every trend has the point of the
    `intervention`, if there is one, beside its own.
    """

    x: Floats
    y: Floats
    weights: Floats
    removed_slope: float
    used_parameters: int = 0
    intervention: Points = field(default_factory=Points)
    replicates: Replicates | None = None

    def __len__(self) -> int:
        return len(self.y)

    @cached_property
    def sqrt_weights(self) -> Floats:
        return np.sqrt(self.weights)

    @cached_property
    def count(self) -> int:
        """The samples that are kept, less the parameters already spent."""
        return int(np.count_nonzero(self.weights)) - self.used_parameters - self.intervention.sizes

    @cached_property
    def pure_error(self) -> tuple[float, int]:
        """The weighted sum of squares among replicates, and its degrees of freedom.

        Rows that only repeat each other exactly are duplicates, and measure no noise.
        """
        if self.replicates is None or not (squares := self.weights @ self.replicates.variances):
            return 0.0, 0
        return float(squares), int((self.replicates.rows - 1) @ (self.weights > 0))

    @cached_property
    def total_squares(self) -> float:
        """The weighted sum of squares about the mean, with the line put back."""
        values = self.y + self.removed_slope * self.x
        return float(self.weights @ (values - np.average(values, weights=self.weights)) ** 2)

    @cached_property
    def data(self) -> Data:
        """With what is left out interpolated, for the solvers that need every weight positive."""
        if self.weights.all():
            return Data(self.y, self.x, self.weights)
        kept, y = self.weights > 0, self.y.copy()
        y[~kept] = np.interp(self.x[~kept], self.x[kept], y[kept])
        return Data(y, self.x, np.where(kept, self.weights, _IGNORED * self.weights.mean()))

    @cached_property
    def sudden_moves(self) -> Indices:
        """The samples from which the series moves farthest to the next, where a step may be."""
        sizes = np.abs(np.diff(self.data.y))
        stride = len(sizes) // (100 * _SUDDEN_MOVES) + 1
        rank = min(_SUDDEN_MOVES // stride + 1, len(sizes[::stride]))
        return np.flatnonzero(sizes > np.partition(sizes[::stride], -rank)[-rank])

    def without(self, left_out: Indices) -> "StandardizedSeries":
        if not len(left_out):
            return self
        weights = self.weights.copy()
        weights[left_out] = 0
        return replace(self, weights=weights)

    def reweighted(self, factors: Floats | None) -> "StandardizedSeries":
        return self if factors is None else replace(self, weights=self.weights * factors)

    def minus(self, values: Floats) -> "StandardizedSeries":
        return replace(self, y=self.y - values) if values.any() else self

    def minus_intervention(self, effect: Floats | float) -> "StandardizedSeries":
        """With the intervention's effect subtracted, and its parameters counted as spent."""
        used = self.used_parameters + self.intervention.sizes
        return replace(self, y=self.y - effect, used_parameters=used, intervention=Points())

    def with_intervention(self, points: Points) -> Points:
        given = self.intervention
        return points.clear_of(given) | given if len(given) else points

    def trend(self, points: Points) -> Floats:
        """The weighted least-squares trend on these points."""
        return self._trend_of(self.data.y, points, -self.removed_slope)

    def detrended(self, values: Floats, points: Points) -> Floats:
        """Other values at these x, less their own trend."""
        trend = self._trend_of(values, points, 0.0)
        return np.subtract(values, trend, out=trend)

    def residuals(self, points: Points) -> Floats:
        """Standardized by the weights, and so zero where left out."""
        return self.sqrt_weights * (self.y - self.trend(points))

    def _trend_of(self, values: Floats, points: Points, flat_slope: float) -> Floats:
        rows, points = Data(values, self.x, self.data.weights), self.with_intervention(points)
        return lines_through(self.x, *fitted_nodes(rows, self.x, points, flat_slope))
