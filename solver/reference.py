"""The filter's problem stated in CVXPY: slow, but independent of the knot-based solver."""

import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from solver.compiled import Floats
from solver.conic import solve_quietly
from solver.inputs import checked_data, checked_lambda


@dataclass(frozen=True, eq=False)
class Reference:
    trend: Floats
    objective: float
    status: str
    seconds: float


def cvxpy_filter(
    y: ArrayLike,
    lam: float,
    *,
    x: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    order: int = 1,
) -> Reference:
    """Solve with Clarabel. The time covers stating and solving the problem, but not the import."""
    import cvxpy as cp

    data, lam = checked_data(y, x, weights), checked_lambda(lam)
    started = time.perf_counter()
    n, w = len(data), data.all_weights()
    positions, bends = data.all_x(), _differences(n)
    for k in range(1, order + 1):
        widths = (positions[k:] - positions[:-k]) / k
        bends = _differences(n - k) @ sparse.diags_array(1 / widths) @ bends
    # Clarabel's tolerances are absolute, so it is given data of about unit size.
    centre, scale = data.y.mean(), data.y.std() or 1.0
    m = cp.Variable(n)
    misfit = cp.sum_squares(cp.multiply(np.sqrt(w), (data.y - centre) / scale - m))
    problem = cp.Problem(cp.Minimize(misfit / 2 + lam / scale * cp.norm1(bends @ m)))
    status = solve_quietly(problem)
    seconds = time.perf_counter() - started
    if m.value is None:
        return Reference(np.full(n, np.nan), np.nan, status, seconds)
    trend = centre + scale * m.value
    objective = w @ (data.y - trend) ** 2 / 2 + lam * scale * np.abs(bends @ m.value).sum()
    return Reference(trend, float(objective), status, seconds)


def _differences(n: int) -> sparse.csr_array:
    return sparse.csr_array(sparse.eye_array(n - 1, n, k=1) - sparse.eye_array(n - 1, n))
