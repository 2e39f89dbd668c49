"""The optimum in extended precision, proven optimal, as the truth that errors are measured from."""

import numpy as np

from solver import Fit
from solver.compiled import Floats

_SLACK = 1e-7


def certified_trend(y: Floats, fit: Fit) -> Floats:
    """Take only the knots and their signs from `fit`, solve again, and check every condition."""
    data, lam, signs = y.astype(np.longdouble), fit.lam, np.sign(fit.sizes)
    nodes = np.concatenate(([0], fit.knots, [len(y) - 1]))
    starts, widths = nodes[:-1], np.diff(nodes).astype(np.longdouble)
    segment = np.searchsorted(fit.knots, np.arange(len(y)), side="right")
    right = (np.arange(len(y)) - starts[segment]) / widths[segment]
    left = 1 - right

    def at_nodes(for_left: np.ndarray, for_right: np.ndarray) -> np.ndarray:
        sums = np.add.reduceat(for_left, starts), np.add.reduceat(for_right, starts)
        return np.pad(sums[0], (0, 1)) + np.pad(sums[1], (1, 0))

    wall_slopes = lam * np.diff(np.pad(signs, 1)) / widths
    side = at_nodes(left * data, right * data) - np.diff(np.pad(wall_slopes, 1))
    values = _tridiagonal(at_nodes(left**2, right**2), np.add.reduceat(left * right, starts), side)
    trend = left * values[segment] + right * values[segment + 1]

    dual = np.cumsum(np.cumsum(data - trend))  # dual[t] is z at t + 1.
    breaches = (
        np.abs(dual).max() - lam,
        np.abs(dual[-2:]).max(),
        np.abs(dual[fit.knots - 1] - lam * signs).max(initial=0),
    )
    if max(breaches) > _SLACK * lam or (signs * np.diff(np.diff(values) / widths) < 0).any():
        raise ArithmeticError(f"These knots are not optimal: {breaches}")
    return trend.astype(np.float64)


def _tridiagonal(diagonal: np.ndarray, beside: np.ndarray, side: np.ndarray) -> np.ndarray:
    """By hand, because LAPACK has no extended precision."""
    for k, value in enumerate(beside):
        side[k + 1] -= value / diagonal[k] * side[k]
        diagonal[k + 1] -= value**2 / diagonal[k]
    side[-1] /= diagonal[-1]
    for k in reversed(range(len(beside))):
        side[k] = (side[k] - beside[k] * side[k + 1]) / diagonal[k]
    return side
