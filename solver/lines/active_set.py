"""Order 1, solved exactly on the knots. docs/method.md derives each step."""

import math

import numpy as np

from solver.compiled import EPSILON, Floats, Indices
from solver.fit import Fit
from solver.inputs import Data
from solver.lines import knot_kernels, sample_kernels
from solver.lines.knot_kernels import State

_FEW_KNOTS = 48  # Up to here the safe step is cheap.
_RADII = (2, 16)  # Shortcuts to try before the safe step, which is quadratic in the knots.
_NEGLIGIBLE = 1e-12  # Of λ: an excess of |z| that is in the last digits.
_PATIENCE = 500
_ACCEPTED_VIOLATION = 1e-5
_NO_WALLS = 1e200
_NO_KNOTS = np.empty(0, np.int64)


def fit_lines(data: Data, lam: float, start: tuple[Indices, Floats] | None = None) -> Fit:
    """`start` holds knots and their sizes, of which only the signs matter."""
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
    knots, sizes = start or (_NO_KNOTS, np.empty(0))
    inner = knots < len(y) - 1  # A fit of order 0 may have a knot on the last sample.
    nodes = np.concatenate(([0], knots[inner], [len(y) - 1]))
    signs = np.concatenate(([0.0], np.sign(sizes[inner]), [0.0]))
    nodes, signs, values, moments = _optimal_knots(data, r, blocks, nodes, signs, wall)

    dual = np.empty(len(y))
    squares, violation = sample_kernels.expand(
        x, w, y, r, dual, nodes, signs, values, moments, wall, scale
    )
    if not (violation <= _ACCEPTED_VIOLATION and math.isfinite(squares)):
        raise ArithmeticError(
            "The fit cannot be made optimal: the values, weights or steps in x span more than "
            "double precision can resolve. Rescale them, or leave extreme ones out."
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
        del state  # With a knot on every sample, each set of these takes 70 bytes a point.
        state, improved = _descend(nodes, signs, values, moments, excess, lam)
        negligible = excess.max() < _NEGLIGIBLE * lam
        del nodes, signs, values, moments, excess
        passes += 1
        if not improved or negligible or passes > _PATIENCE:
            leniency *= 4  # Only rounding is left to chase, and on ties it would cycle.


def _descend(
    nodes: Indices, signs: Floats, values: Floats, moments: Floats, excess: Floats, lam: float
) -> tuple[State, bool]:
    """Refit with the new knots. Return the next state and whether the objective fell."""
    for radius in (*_RADII, len(nodes)) if len(nodes) > _FEW_KNOTS else (len(nodes),):
        state = knot_kernels.step_back(nodes, signs, values, moments, excess, lam, radius)
        if knot_kernels.improvement(nodes, values, moments, excess, state) > 0:
            return state, True
    return state, False


def _interpolate(data: Data) -> Fit:
    """At λ = 0 the trend is the data."""
    x, y = data.all_x(), data.y
    knots = knot_kernels.visible_knots(x, y, 4 * EPSILON * float(np.abs(y).max()))
    nodes = np.concatenate(([0], knots, [len(y) - 1]))
    changes = np.diff(np.diff(y[nodes]) / np.diff(x[nodes]))
    return Fit(y.copy(), np.zeros(len(y)), knots, changes, 0.0, 0.0, 0.0)
