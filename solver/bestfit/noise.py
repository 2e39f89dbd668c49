"""What residuals say about the noise."""

import math

import numpy as np
from scipy import special

from solver.bestfit.sample import Points
from solver.compiled import Floats

_CLEARLY = 3.1  # Standard normal deviates: one false alarm in a thousand.
_RARELY = 1e-3


def lag_one(residuals: Floats) -> float:
    squares = residuals @ residuals
    return float(residuals[1:] @ residuals[:-1] / squares) if squares else 0.0


def ar_coefficient(residuals: Floats) -> float:
    """The least-squares AR(1) coefficient, kept stationary and not negative."""
    squares = residuals[:-1] @ residuals[:-1]
    phi = residuals[1:] @ residuals[:-1] / squares if squares else 0.0
    return float(np.clip(phi, 0, 1 - 1 / len(residuals)))


def unbiased_coefficient(residuals: Floats, parameters: int) -> float:
    """As `ar_coefficient`, with the correlation put back that fitting a trend takes out."""
    phi, n = ar_coefficient(residuals), len(residuals)
    return min(phi + (parameters * (1 + phi) + 2 * phi) / n, 1 - 1 / n)


def innovations(residuals: Floats, phi: float) -> Floats:
    first = math.sqrt(1 - phi * phi) * residuals[0]
    return np.concatenate(([first], residuals[1:] - phi * residuals[:-1]))


def looks_white(residuals: Floats, points: Points) -> bool:
    """No more lag-one correlation than white noise keeps once these points are fitted."""
    n = len(residuals)
    expected = -(len(points.knots) + 2) / n
    return (lag_one(residuals) - expected) * math.sqrt(n) < _CLEARLY


def looks_even(values: Floats) -> bool:
    """Whether the noise keeps its size, rather than having calm and wild stretches."""
    sizes = np.abs(values)
    return looks_uncorrelated(sizes - sizes.mean())


def looks_uncorrelated(values: Floats) -> bool:
    """Ljung and Box's test."""
    n, squares = len(values), values @ values
    lags = range(1, max(min(n // 5, 24), 1) + 1)
    if not squares:
        return True
    statistic = n * (n + 2) * sum((values[k:] @ values[:-k] / squares) ** 2 / (n - k) for k in lags)
    return bool(special.chdtrc(len(lags), statistic) > _RARELY)
