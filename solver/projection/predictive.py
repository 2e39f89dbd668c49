"""The distribution of new observations, or of their totals, in the data's units."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import optimize, special

from solver.compiled import Floats

Scale = Literal["plain", "log", "counts"]

_FARTHEST = 1e9  # Standard errors.
_LARGEST_LOG = 346  # Of 1e150: a product of two such values is still finite.


@dataclass(frozen=True, eq=False)
class Predictive:
    """About each `value`, with the standard `error` of its prediction and the noise's `variance`.

    Both are relative on the log `scale`. For counts the error is relative, and the variance is a
    multiple of Poisson's.
    """

    scale: Scale
    value: Floats
    error: Floats
    variance: Floats
    degrees_of_freedom: float

    @property
    def multiplier(self) -> float:
        """The standard errors from the middle of a 95% interval to its end."""
        return float(special.stdtrit(self.degrees_of_freedom, 0.975))

    def interval(self) -> tuple[Floats, Floats]:
        low, high = self._limit(-self.multiplier), self._limit(self.multiplier)
        return np.maximum(low, -np.inf if self.scale == "plain" else 0), high

    def p_value_of_last(self, observed: float) -> float:
        """Two-sided. It is under 0.05 just when `observed` is outside the last interval."""
        last = replace(
            self, value=self.value[-1:], error=self.error[-1:], variance=self.variance[-1:]
        )
        side = np.sign(observed - last.value[0])

        def beyond(errors: float) -> float:
            return float(side * (last._limit(side * errors)[0] - observed))

        errors = optimize.brentq(beyond, 0, _FARTHEST) if beyond(_FARTHEST) >= 0 else _FARTHEST
        return max(2 * float(special.stdtr(self.degrees_of_freedom, -errors)), 1e-300)

    def _limit(self, errors: float) -> Floats:
        value = self.value
        if self.scale == "counts":
            # The two sources of error add in squares, each taken on the scale where it is normal.
            of_rate = value * (bounded_exp(errors * self.error) - 1)
            root = np.maximum(np.sqrt(value) + errors * np.sqrt(self.variance) / 2, 0)
            return value + np.sign(errors) * np.hypot(of_rate, root**2 - value)
        margin = errors * np.sqrt(self.error**2 + self.variance)
        return value * bounded_exp(margin) if self.scale == "log" else value + margin


def bounded_exp(logs: Floats) -> Floats:
    return np.exp(np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG))
