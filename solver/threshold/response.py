"""What is fitted: the mean response at each distinct x, and the shape that its trend must have."""

from dataclasses import dataclass

import numpy as np
from propcache.api import cached_property

from solver.compiled import Floats, Indices
from solver.counts import Counts

_ROUNDING = 1e-12  # Of the total sum of squares.


@dataclass(frozen=True)
class Shape:
    """`direction` is 1 if no segment may fall, and −1 if none may rise."""

    flat_first: bool = False
    flat_last: bool = False
    direction: int = 0
    anywhere: bool = True  # Otherwise corners lie on samples.

    @property
    def flats(self) -> int:
        """The number of flat sides, each of which needs a corner."""
        return self.flat_first + self.flat_last

    def parameters(self, corners: int, given: bool = False) -> int:
        return 2 + corners * (1 if given else 2) - self.flats


@dataclass(frozen=True, eq=False)
class Response:
    """The means `y` of `rows` observations, whose sum of squares about them is `scatter`.

    x runs from 0 to 1 and y is standardised, so that cumulative sums keep their precision.
    With `counts`, y and the weights are only where reweighted least squares starts.
    """

    x: Floats
    y: Floats
    weights: Floats
    scatter: float
    rows: int
    counts: Counts | None = None
    offset: float = 0.0
    scale: float = 1.0

    def __len__(self) -> int:
        return len(self.x)

    @cached_property
    def sums(self) -> Floats:
        return cumulative_moments(self.x, self.y, self.weights)

    @cached_property
    def rounding(self) -> float:
        """A difference of deviance that means nothing."""
        return _ROUNDING * float(self.weights @ self.y**2) or _ROUNDING

    def needs(self, parameters: int) -> int:
        """How many distinct x it takes to estimate these parameters, and the noise."""
        return parameters + (self.rows == len(self))


def pooled(x: Floats, samples: Indices, y: Floats, weights: Floats) -> Response:
    """From rows, each of which was measured at one of the `samples` of x."""
    weights = weights / weights.mean()
    offset, scale = float(np.average(y - y[0], weights=weights) + y[0]), float(np.ptp(y)) or 1.0
    y, totals = (y - offset) / scale, np.bincount(samples, weights).astype(np.float64)
    means = np.bincount(samples, weights * y) / totals
    scatter = float(weights @ (y - means[samples]) ** 2)
    rows = len(y) if scatter > _ROUNDING**2 else len(x)  # Mere copies say nothing of the noise.
    return Response(x, means, totals, scatter, rows, None, offset, scale)


def counted(x: Floats, counts: Counts) -> Response:
    start = counts.working(counts.pilot, x)
    return Response(x, start.y, start.weights, 0.0, len(x), counts)


def cumulative_moments(x: Floats, y: Floats, weights: Floats) -> Floats:
    """The running sums of w, wx, wx², wy, wxy and wy² along the last axis, starting from zero."""
    wx, wy = weights * x, weights * y
    sums = np.zeros((6, *y.shape[:-1], len(x) + 1))
    for row, terms in zip(sums, (weights, wx, wx * x, wy, wy * x, wy * y), strict=True):
        np.cumsum(terms, axis=-1, out=row[..., 1:])
    return sums
