"""Fit, drop and add, until the knots are those of the best trend of parabolas."""

import math

import numpy as np

from solver.checkpoints import checkpoint
from solver.compiled import EPSILON, Floats, Indices
from solver.curves import dual_kernels, spline_kernels
from solver.curves.dual_kernels import BLOCK
from solver.curves.spline_kernels import State
from solver.fit import Fit
from solver.inputs import Data

Samples = tuple[Floats, Floats, Floats, Floats]  # x, w, r, and a row for each block
Knots = tuple[Indices, Floats, Floats]  # each piece's last sample, the sign there, and the bend

_SHORTCUTS = ((2, 30), (16, 30))  # `step_back`'s radius and turns, to try before the safe step.
_GROWTH = 1.01
_SEEDS = 0.5  # Times the cube root of λ_max / λ, with which the knots of a curve multiply.
_FEWEST_SEEDS = 16
_USUAL_PASSES = 80
_WIDENING = ((3 / 4, 40), *((1 - 0.5**k, 10) for k in range(3, 13)))  # A share of λ, and passes.
_NEGLIGIBLE = 1e-12  # Of λ: an excess of |z| that is in the last digits.
_PATIENCE = 500
_ACCEPTED_VIOLATION = 1e-5
_NO_WALLS = 1e200
_NO_KNOTS = np.empty(0, np.int64)
_NO_ROWS = np.empty((0, 10))


def fit_curves(data: Data, lam: float, start: tuple[Indices, Floats] | None = None) -> Fit:
    """A knot at t is a change of curvature between t and t + 1.

    `start` holds knots and their sizes, of which only the signs matter.
    """
    x, w, y = data.all_x(), data.all_weights(), data.y
    resolution = 4 * EPSILON * float(max(y.max(), -y.min()))
    if lam == 0:
        return _interpolate(x, y, resolution)
    r, largest = _without_parabola(x, w, y)
    if largest <= resolution:
        return Fit(y.copy(), np.zeros(len(y)), _NO_KNOTS, np.empty(0), lam, 0.0, 0.0)

    scale = math.ldexp(1.0, max(math.frexp(largest)[1], -1000))  # A power of two scales exactly.
    r /= scale
    wall = min(lam / scale, _NO_WALLS)
    state = _optimal_knots(x, w, r, _with_ends(len(y), start), wall)

    ends, signs, rows, basis, a = state
    arcs, dual = spline_kernels.arcs_and_anchors(state, wall), np.empty(len(y))
    dual_kernels.subtract(x, r, ends, rows, arcs)
    squares, violation = dual_kernels.certify(x, w, r, dual, ends, signs, rows, arcs, wall)
    if not (violation <= _ACCEPTED_VIOLATION and math.isfinite(squares)):
        raise ArithmeticError(
            "The fit cannot be made optimal: the values, weights or steps in x span more than "
            "double precision can resolve. Rescale them, or leave extreme ones out."
        )
    penalty = wall * float(spline_kernels.bends_of(basis, a, signs).sum())
    visible, sizes = spline_kernels.visible_knots(basis, a, signs, resolution / scale)
    r *= -scale
    r += y
    dual *= scale
    objective = (squares / 2 + penalty) * scale * scale
    return Fit(r, dual, ends[visible], scale * sizes, lam, objective, violation)


def _with_ends(n: int, start: tuple[Indices, Floats] | None = None) -> Knots:
    knots, sizes = start or (_NO_KNOTS, np.empty(0))
    inner = knots < n - 2  # A fit of a lower order may have knots where a curve cannot.
    signs = np.concatenate(([0.0], np.sign(sizes[inner]), [0.0, 0.0]))
    return np.concatenate(([0], knots[inner], [n - 2, n - 1])), signs, np.zeros(len(signs))


def _knots_of(state: State) -> Knots:
    ends, signs, _, basis, a = state
    return ends, signs, spline_kernels.bends_of(basis, a, signs)


def _without_parabola(x: Floats, w: Floats, y: Floats) -> tuple[Floats, float]:
    """y less its least-squares parabola, and the largest of what is left."""
    r = y - y[len(y) // 2]
    for _ in range(2):  # The second round takes out the rounding of the first.
        state = _refit((x, w, r, _NO_ROWS), _with_ends(len(y)), 0.0)
        arcs = spline_kernels.arcs_and_anchors(state, 0.0)
        largest = dual_kernels.subtract(x, r, state[0], state[2], arcs)
    return r, largest


def _refit(samples: Samples, knots: Knots, lam: float, radius: int = 0) -> State:
    """The trend on these knots, less those that bend the wrong way. It overwrites `knots`."""
    ends, signs, bends = knots
    rows = spline_kernels.summarise(*samples, BLOCK, ends, _NO_KNOTS, _NO_ROWS)
    return spline_kernels.step_back(ends, signs, rows, bends, lam, radius, 0)


def _optimal_knots(x: Floats, w: Floats, r: Floats, start: Knots, lam: float) -> State:
    block_ends = np.arange(BLOCK - 1, len(r) - 1, BLOCK)
    blocks = spline_kernels.summarise(x, w, r, _NO_ROWS, BLOCK, block_ends, _NO_KNOTS, _NO_ROWS)
    samples, bounds = (x, w, r, blocks), dual_kernels.block_bounds(x, r, blocks)
    state = _refit(samples, start, lam)
    if not state[1].any():
        state = _seeded(samples, bounds, state, lam)
    state, done = _improve(samples, bounds, state, lam, _USUAL_PASSES)
    if not done:
        # A regular wave in z that just fills the tube gets its knots one crest after another.
        # A narrower tube gives them all at once, and they last if it is widened gently.
        for share, passes in (*_WIDENING, (1.0, math.inf)):
            state = _refit(samples, _knots_of(state), share * lam, radius=2)
            state, _ = _improve(samples, bounds, state, share * lam, passes)
    return state


def _seeded(samples: Samples, bounds: Floats, parabola: State, lam: float) -> State:
    """A pass at most trebles the knots, so far below λ_max it pays to start from even ones."""
    n, excess = len(samples[0]), _violators(samples, bounds, parabola, lam, 1.0)[3]
    depth = float(excess.max()) / max(lam, 1 / _NO_WALLS)
    count = int(min(_SEEDS * math.cbrt(depth), 4 * math.sqrt(n), n / 16))
    if count < _FEWEST_SEEDS:
        return parabola
    knots = np.linspace(0, n, count, endpoint=False, dtype=np.int64)[1:]
    ends, signs, bends = _with_ends(n, (knots, np.ones(len(knots))))
    rows = spline_kernels.summarise(*samples, BLOCK, ends, _NO_KNOTS, _NO_ROWS)
    return spline_kernels.step_back(ends, signs, rows, bends, lam, *_SHORTCUTS[0])


def _violators(
    samples: Samples, bounds: Floats, state: State, lam: float, leniency: float
) -> tuple[Indices, Floats, Floats, Floats]:
    ends, signs, bends = _knots_of(state)
    arcs = spline_kernels.arcs_and_anchors(state, lam)
    return dual_kernels.add_violators(
        *samples, bounds, ends, signs, state[2], arcs, bends, lam, leniency
    )


def _improve(
    samples: Samples, bounds: Floats, state: State, lam: float, most: float
) -> tuple[State, bool]:
    """Add knots where z leaves the tube and drop those that bend the wrong way, until none does.

    Also return whether that took fewer than `most` passes.
    """
    leniency, passes, record = 1.0, 0, 0
    while passes < most:
        checkpoint()
        old_ends, old_rows = state[0], state[2]
        ends, signs, bends, excess = _violators(samples, bounds, state, lam, leniency)
        if len(ends) == len(old_ends):
            return state, True
        rows = spline_kernels.summarise(*samples, BLOCK, ends, old_ends, old_rows)
        record = max(record, len(old_ends))
        state, improved = _descend(state, (ends, signs, bends), rows, excess, lam, record)
        passes += 1
        if not improved or excess.max() < _NEGLIGIBLE * lam or passes > _PATIENCE:
            leniency *= 4  # Only rounding is left to chase, and on ties it would cycle.
    return state, False


def _descend(
    before: State, knots: Knots, rows: Floats, excess: Floats, lam: float, record: int
) -> tuple[State, bool]:
    """Refit with the new knots. Return the next state and whether that was progress.

    Progress is a lower objective, or clearly more pieces than the `record` so far, which is cheaper
    to see and cannot be part of a cycle either.
    """
    ends, signs, bends = knots
    for radius, turns in (*_SHORTCUTS, (len(ends), 0)):
        copies = ends.copy(), signs.copy(), rows.copy(), bends.copy()
        state = spline_kernels.step_back(*copies, lam, radius, turns)
        if len(state[0]) > _GROWTH * record:
            return state, True
        if spline_kernels.improvement(before, state, ends, signs, rows, excess, lam) > 0:
            return state, True
    return state, False


def _interpolate(x: Floats, y: Floats, resolution: float) -> Fit:
    """At λ = 0 the trend is the data: each sample is a piece, and its own coefficient."""
    basis = spline_kernels.basis_on(np.column_stack((x, x)))
    signs = np.sign(spline_kernels.bends_of(basis, y, np.ones(len(y))))
    knots, sizes = spline_kernels.visible_knots(basis, y, signs, resolution)
    return Fit(y.copy(), np.zeros(len(y)), knots, sizes, 0.0, 0.0, 0.0)
