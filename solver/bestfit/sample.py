"""The series as the search sees it, and a set of change points on it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from solver.bestfit.kernels import Flags
from solver.compiled import Floats, Indices
from solver.inputs import Data
from solver.spline import refit, with_ends

_IGNORED = 1e-9  # An outlier's weight in a refit: nothing, yet a node on it stays determined.


@dataclass(frozen=True, eq=False)
class Points:
    """A corner stands on sample `at`; a jump lies between `at` and the next sample."""

    at: Indices = field(default_factory=lambda: np.empty(0, np.int64))
    jumps: Flags = field(default_factory=lambda: np.empty(0, bool))

    @classmethod
    def corners(cls, at: Indices) -> "Points":
        return cls(at, np.zeros(len(at), bool))

    def __len__(self) -> int:
        return len(self.at)

    @property
    def key(self) -> bytes:
        return self.at.tobytes() + self.jumps.tobytes()

    @property
    def knots(self) -> Indices:
        return np.sort(np.concatenate((self.at, self.at[self.jumps] + 1)))

    @property
    def parameters(self) -> int:
        """The line's two, then a position and a slope for each point, and a level for a jump."""
        return 2 + 2 * len(self) + int(self.jumps.sum())

    def lengths(self, n: int) -> Indices:
        return np.diff(with_ends(self.at, n))


@dataclass(frozen=True, eq=False)
class Sample:
    """Values of about unit size, with no overall line. An outlier has weight zero.

    `tilt` is the slope of the line that was taken out, and `spent` counts the parameters already
    used up by a season.
    """

    x: Floats
    y: Floats
    weights: Floats
    tilt: float
    spent: int = 0

    def __len__(self) -> int:
        return len(self.y)

    @cached_property
    def roots(self) -> Floats:
        return np.sqrt(self.weights)

    @cached_property
    def count(self) -> int:
        """How many independent values there are."""
        return int(np.count_nonzero(self.weights)) - self.spent

    @cached_property
    def spread(self) -> float:
        """The weighted sum of squares about the mean, with the line put back."""
        values = self.y + self.tilt * self.x
        return float(self.weights @ (values - np.average(values, weights=self.weights)) ** 2)

    @cached_property
    def data(self) -> Data:
        return Data(self.y, self.x, np.maximum(self.weights, _IGNORED * self.weights.mean()))

    def without(self, outliers: Indices) -> "Sample":
        weights = self.weights.copy()
        weights[outliers] = 0
        return replace(self, weights=weights)

    def less(self, season: Floats) -> "Sample":
        return replace(self, y=self.y - season) if season.any() else self

    def trend(self, points: Points) -> Floats:
        return refit(self.data, points.knots)

    def residuals(self, points: Points) -> Floats:
        """Standardised by the weights, and so zero at outliers."""
        return self.roots * (self.y - self.trend(points))
