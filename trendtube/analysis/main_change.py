"""Which change matters most, and lasts."""

import numpy as np

from solver.compiled import Floats, Indices
from trendtube.analysis.methods.method import Method

_GRID = 2000
_NEAR, _FAR = _GRID // 25, _GRID // 5  # To count, a change must show both near it and far from it.
_AS_GREAT = 0.6


def main_change(method: Method) -> int:
    """The number of the weightiest change point, among the clear ones if there are any.

    Of close ones that weigh about the same, the first is taken: a fall, rather than its end.
    """
    x, clear = method.problem.data.all_x(), method.pieces.clear
    grid = np.linspace(x[0], x[-1], _GRID)
    trend = np.interp(grid, x, method.trend)
    trend = (trend - trend.mean()) / (np.ptp(trend) or 1.0)
    at = np.searchsorted(grid, x[method.points])
    weights = np.cbrt(_break(trend, at, _NEAR) * _break(trend, at, _FAR) ** 2)
    weights = np.where(clear | (not clear.any()), weights, -1)
    close = np.abs(at - at[weights.argmax()]) <= 2 * _NEAR
    return int(np.argmax(close & (weights >= _AS_GREAT * weights.max())))


def _break(y: Floats, at: Indices, reach: int) -> Floats:
    """How much better two lines describe the trend around each point than one does."""
    first, stop = np.maximum(at - reach, 0), np.minimum(at + reach, len(y))
    apart = _explained(y, first, at) + _explained(y, at, stop)
    return np.maximum(apart - _explained(y, first, stop), 0)


def _explained(y: Floats, first: Indices, stop: Indices) -> Floats:
    """The sum of squares of the line that fits each stretch."""
    sums, moments = (np.append(0, np.cumsum(values)) for values in (y, np.arange(len(y)) * y))
    n, total = np.maximum(stop - first, 1), sums[stop] - sums[first]
    moment = moments[stop] - moments[first] - (first + stop - 1) / 2 * total
    return total**2 / n + moment**2 / np.maximum(n * (n**2 - 1) / 12, 0.5)
