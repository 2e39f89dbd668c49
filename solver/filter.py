"""ℓ1 trend filtering, solved exactly on the knots. docs/method.md derives each step."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver import knot_kernels, sample_kernels
from solver.compiled import EPSILON, Floats, Indices
from solver.inputs import Data, check_order, checked_data, checked_lambda
from solver.knot_kernels import State

_FEW_KNOTS = 48  # Up to here the safe step is cheap, and it needs fewer passes.
_PATIENCE = 500
_ACCEPTED_VIOLATION = 1e-5
_NO_WALLS = 1e200
_NO_KNOTS = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Fit:
    """The solution at one λ.

    Attributes:
        trend: The fitted value at each sample.
        dual: z at each sample. It stays within ±lam and touches a wall at each knot.
        knots: The 0-based samples at which the slope changes.
        slope_changes: The change of slope at each knot.
        lam: The λ that was solved for.
        objective: The minimum reached.
        violation: The largest breach of the optimality conditions, as a share of λ.
    """

    trend: Floats
    dual: Floats
    knots: Indices
    slope_changes: Floats
    lam: float
    objective: float
    violation: float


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
        order: The degree of the pieces, which is 1.
        start: An earlier fit of the same data. It saves time and does not change the answer.

    Raises:
        ValueError: An argument is unusable; the message says which, where and what to do.
        ArithmeticError: Double precision cannot resolve the problem.
    """
    data, lam = checked_data(y, x, weights), checked_lambda(lam)
    check_order(order)
    if start is None:
        return solve(data, lam)
    if not isinstance(start, Fit) or len(start.trend) != len(data):
        raise ValueError(f"start is not a fit of {len(data)} samples. Pass a Fit of the same data.")
    return solve(data, lam, start.knots, start.slope_changes)


def lambda_max(
    y: ArrayLike, *, x: ArrayLike | None = None, weights: ArrayLike | None = None, order: int = 1
) -> float:
    """The smallest λ at which the trend is one straight line."""
    check_order(order)
    return line_dual_peak(checked_data(y, x, weights))


def line_dual_peak(data: Data) -> float:
    dual = solve(data, math.inf).dual
    return float(max(dual.max(), -dual.min()))


def solve(data: Data, lam: float, knots: Indices = _NO_KNOTS, bends: Floats | None = None) -> Fit:
    """`trend_filter` on checked data, starting from the given knots and slope changes."""
    x, w, y = data.x, data.weights, data.y
    if lam == 0:
        return _interpolate(data)
    r = np.empty(len(y))
    largest, size = sample_kernels.remove_line(x, w, y, r)
    resolution = 4 * EPSILON * size
    if largest <= resolution:
        return Fit(y.copy(), np.zeros(len(y)), _NO_KNOTS, np.empty(0), lam, 0.0, 0.0)

    scale = math.ldexp(1.0, max(math.frexp(largest)[1], -1000))  # A power of two scales exactly.
    wall = min(lam / scale, _NO_WALLS)
    blocks = sample_kernels.scale_and_summarise(x, w, r, 1 / scale)
    nodes, signs = np.empty(len(knots) + 2, np.int64), np.zeros(len(knots) + 2)
    nodes[0], nodes[1:-1], nodes[-1] = 0, knots, len(y) - 1
    if bends is not None:
        signs[1:-1] = np.sign(bends)
    nodes, signs, values, moments = _optimal_knots(data, r, blocks, nodes, signs, wall)

    dual = np.empty(len(y))
    squares, violation = sample_kernels.expand(
        x, w, y, r, dual, nodes, signs, values, moments, wall, scale
    )
    if not (violation <= _ACCEPTED_VIOLATION and math.isfinite(squares)):
        raise ArithmeticError(
            f"The fit misses optimality by {violation:.1e} of λ: the values, weights or steps in x "
            "span more than double precision can resolve. Rescale them, or leave extreme ones out."
        )
    changes = knot_kernels.slope_changes(moments, values)
    objective = (squares / 2 + wall * float(np.abs(changes).sum())) * scale * scale
    visible = knot_kernels.visible_knots(data.x_at(nodes), values, resolution / scale)
    return Fit(r, dual, nodes[visible], scale * changes[visible], lam, objective, violation)


def _optimal_knots(
    data: Data, r: Floats, blocks: Floats, nodes: Indices, signs: Floats, lam: float
) -> State:
    """Add knots where z leaves the tube and drop those that bend the wrong way, until none does."""
    samples = (data.x, data.weights, r, blocks)
    moments = sample_kernels.segment_moments(*samples, nodes, _NO_KNOTS, np.empty((0, 6)))
    state = knot_kernels.drop_all_offenders(nodes, signs, moments, lam)
    leniency, passes = 1.0, 0
    while True:
        nodes, signs, values, excess = sample_kernels.add_violators(*samples, *state, lam, leniency)
        if len(nodes) == len(state[0]):
            return state
        moments = sample_kernels.segment_moments(*samples, nodes, state[0], state[3])
        state, improved = _descend(nodes, signs, values, moments, excess, lam)
        passes += 1
        if not improved or passes > _PATIENCE:
            leniency *= 4  # Only rounding is left to chase, and on ties it would cycle.


def _descend(
    nodes: Indices, signs: Floats, values: Floats, moments: Floats, excess: Floats, lam: float
) -> tuple[State, bool]:
    """Refit with the new knots. Return the next state and whether the objective fell."""
    if len(nodes) > _FEW_KNOTS:
        state = knot_kernels.drop_all_offenders(nodes.copy(), signs.copy(), moments.copy(), lam)
        if knot_kernels.improvement(nodes, values, moments, excess, state) > 0:
            return state, True
    state = knot_kernels.step_back_safely(
        nodes.copy(), signs.copy(), values, moments.copy(), excess, lam
    )
    return state, knot_kernels.improvement(nodes, values, moments, excess, state) > 0


def _interpolate(data: Data) -> Fit:
    """At λ = 0 the trend is the data."""
    x, y = data.all_x(), data.y
    knots = knot_kernels.visible_knots(x, y, 4 * EPSILON * float(np.abs(y).max()))
    nodes = np.concatenate(([0], knots, [len(y) - 1]))
    changes = np.diff(np.diff(y[nodes]) / np.diff(x[nodes]))
    return Fit(y.copy(), np.zeros(len(y)), knots, changes, 0.0, 0.0, 0.0)
