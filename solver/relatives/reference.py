"""The filter solved by CVXPY: slow, but independent of the solvers that work on the knots."""

import importlib
import time
from dataclasses import dataclass

from numpy.typing import ArrayLike

from solver.compiled import Floats
from solver.inputs import checked_data, checked_lambda
from solver.relatives import conic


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
    importlib.import_module("cvxpy")
    data, lam = checked_data(y, x, weights), checked_lambda(lam)
    started = time.perf_counter()
    found = conic.minimise(data.all_x(), data.all_weights(), data.y[:, None], lam, order)
    seconds = time.perf_counter() - started
    return Reference(found.trend[:, 0], found.objective, found.status, seconds)
