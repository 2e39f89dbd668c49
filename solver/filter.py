"""The public entry to ℓ1 trend filtering, for each order."""

import math

from numpy.typing import ArrayLike

from solver.checkpoints import checkpoint
from solver.compiled import Floats, Indices
from solver.curves.active_set import fit_curves
from solver.fit import Fit
from solver.inputs import Data, check_order, checked_data, checked_lambda
from solver.lines.active_set import fit_lines
from solver.steps.total_variation import fit_steps


def trend_filter(
    y: ArrayLike,
    lam: float,
    *,
    x: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    order: int = 1,
    start: Fit | None = None,
) -> Fit:
    """Minimise ½ Σ wᵢ (yᵢ − mᵢ)² + λ Σ |change of slope of m at i| over the trend m.

    The problem is that of Kim, Koh, Boyd and Gorinevsky, "ℓ1 trend filtering" (2009).

    Args:
        y: At least 3 finite values.
        lam: λ, zero or more.
        x: Strictly increasing positions; 0..N−1 by default.
        weights: Positive weights; ones by default.
        order: 1 penalises changes of slope, 0 changes of level and 2 changes of curvature.
        start: An earlier fit of the same data. It saves time and does not change the answer.

    Raises:
        ValueError: An argument is unusable; the message says which, where and what to do.
        ArithmeticError: The problem could not be solved accurately.
    """
    data, lam = checked_data(y, x, weights), checked_lambda(lam)
    check_order(order, (0, 1, 2))
    if start is None:
        return solve(data, lam, order)
    if not isinstance(start, Fit) or len(start.trend) != len(data):
        raise ValueError(f"start is not a fit of {len(data)} samples. Pass a Fit of the same data.")
    return solve(data, lam, order, start_from(start))


def lambda_max(
    y: ArrayLike, *, x: ArrayLike | None = None, weights: ArrayLike | None = None, order: int = 1
) -> float:
    """The smallest λ at which the trend has no knot."""
    check_order(order, (0, 1, 2))
    return knotless_lambda(checked_data(y, x, weights), order)


def knotless_lambda(data: Data, order: int = 1) -> float:
    dual = solve(data, math.inf, order).dual
    # A wide gap in x magnifies the rounding of z, which would leave a knot at exactly this λ.
    return float(max(dual.max(), -dual.min())) * (1 + 1e-11 if len(data.x) else 1)


def start_from(fit: Fit | None) -> tuple[Indices, Floats] | None:
    """All that a warm start needs of a fit."""
    return None if fit is None else (fit.knots, fit.sizes)


def solve(
    data: Data, lam: float, order: int = 1, start: tuple[Indices, Floats] | None = None
) -> Fit:
    """`trend_filter` on checked data. `start` holds knots and their sizes."""
    checkpoint()
    if order == 1:
        return fit_lines(data, lam, start)
    return fit_steps(data, lam) if order == 0 else fit_curves(data, lam, start)
