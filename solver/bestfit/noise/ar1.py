"""AR(1) noise, the one kind of autocorrelation that the least-squares search can allow for."""

import math

import numpy as np

from solver.bestfit.trend.points import Points
from solver.compiled import Floats

_CLEARLY = 3.1  # Standard normal deviates: one false alarm in a thousand.


def lag_one(residuals: Floats) -> float:
    squares = residuals @ residuals
    return float(residuals[1:] @ residuals[:-1] / squares) if squares else 0.0


def ar_coefficient(residuals: Floats) -> float:
    """The least-squares AR(1) coefficient, kept stationary and not negative."""
    squares = residuals[:-1] @ residuals[:-1]
    phi = residuals[1:] @ residuals[:-1] / squares if squares else 0.0
    return float(np.clip(phi, 0, 1 - 1 / len(residuals)))


def unbiased_coefficient(residuals: Floats, parameters: int) -> float:
    return unbiased(ar_coefficient(residuals), parameters, len(residuals))


def unbiased(phi: float, parameters: int, n: int) -> float:
    """With the correlation put back that fitting a trend takes out."""
    phi = max(phi, 0.0)
    return min(phi + (parameters * (1 + phi) + 2 * phi) / n, 1 - 1 / n)


def innovations(residuals: Floats, phi: float) -> Floats:
    shocks = np.empty(len(residuals))
    shocks[0] = math.sqrt(1 - phi * phi) * residuals[0]
    np.multiply(residuals[:-1], -phi, out=shocks[1:])
    shocks[1:] += residuals[1:]
    return shocks


def looks_white(residuals: Floats, points: Points) -> bool:
    """No more lag-one correlation than white noise keeps once these points are fitted."""
    n = len(residuals)
    expected = -(len(points.knots) + 2) / n
    return (lag_one(residuals) - expected) * math.sqrt(n) < _CLEARLY
