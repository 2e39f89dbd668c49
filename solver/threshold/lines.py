"""The maximum-likelihood broken line for each of many sets of corners, all at once.

A corner is either fixed, or free to lie anywhere in the gap after a sample. A free one is fitted as
a jump, which keeps the problem linear, and lies where the lines on its two sides cross. If they
cross outside the gap, the best corner of that gap is on one of its two samples (Hudson, 1966).

The coefficients are the level at x = 0, each segment's slope, and each corner's jump.
"""

from dataclasses import dataclass

import numpy as np

from solver.checkpoints import checkpoint
from solver.compiled import Floats
from solver.counts import Counts
from solver.threshold.response import Response, Shape, cumulative_moments

_BATCH = 100_000  # Numbers in one array, so that they stay in the processor's cache.
_MOST_STEPS, _LONGEST_STEP, _SETTLED = 25, 2.0, 1e-7
_MOST_PIVOTS = 100


@dataclass(frozen=True, eq=False)
class Lines:
    """A row for each set of corners. The deviance is infinite where the lines do not join."""

    corners: Floats
    coefficients: Floats
    deviance: Floats


def fit_lines(data: Response, shape: Shape, at: Floats, free: np.ndarray | None = None) -> Lines:
    free = np.zeros(at.shape, bool) if free is None else free
    size = max(_BATCH // max((2 * at.shape[1] + 2) ** 2, len(data) if data.counts else 0), 1)
    parts = [
        _fit_batch(data, shape, at[k : k + size], free[k : k + size])
        for k in range(0, len(at), size)
    ]
    return Lines(*map(np.concatenate, zip(*parts, strict=True)))


def design(corners: Floats, x: Floats) -> Floats:
    """The matrix that takes the coefficients of one broken line to its values at x."""
    bounds = np.concatenate(([0], corners, [1]))
    runs = np.clip(x[:, None], bounds[:-1], bounds[1:]) - bounds[:-1]
    return np.column_stack((np.ones(len(x)), runs, x[:, None] > corners))


def _fit_batch(
    data: Response, shape: Shape, at: Floats, free: np.ndarray
) -> tuple[Floats, Floats, Floats]:
    checkpoint()
    sets, count = at.shape
    starts = np.column_stack((np.zeros(sets), at))
    stops = np.searchsorted(data.x, at, "right")
    cuts = np.column_stack((np.zeros(sets, np.int64), stops, np.full(sets, len(data))))

    # In segment m the line is (intercepts[m] + x · slopes[m]) @ coefficients.
    earlier, slopes = np.tri(count + 1, k=-1), np.eye(count + 1, 2 * count + 2, 1)
    intercepts = np.ones((sets, *slopes.shape))
    intercepts[..., 1 : count + 2] = earlier * np.diff(starts, append=1)[:, None]
    intercepts[..., count + 2 :] = earlier[:, :count]
    intercepts -= starts[..., None] * slopes
    varies = np.column_stack((np.ones((sets, count + 2), bool), free))
    varies[:, 1] &= not shape.flat_first
    varies[:, count + 1] &= not shape.flat_last

    system = _System(intercepts, slopes, varies, shape.direction)
    coefficients, deviance = system.solve(np.diff(data.sums[:, cuts]))
    if data.counts:
        coefficients, deviance = _reweighted(data.x, data.counts, system, cuts, coefficients)

    turns = np.diff(coefficients[:, 1 : count + 2])
    corners = at - coefficients[:, count + 2 :] / np.where(turns == 0, 1e-100, turns)
    joined = (at <= corners) & (corners <= data.x[np.minimum(stops, len(data) - 1)])
    is_valid = joined.all(axis=1) & (corners[:, :-1] <= at[:, 1:]).all(axis=1)
    return corners, coefficients, np.where(is_valid, deviance, np.inf)


@dataclass(frozen=True, eq=False)
class _System:
    intercepts: Floats
    slopes: Floats
    varies: np.ndarray
    direction: int

    def solve(self, moments: Floats) -> tuple[Floats, Floats]:
        """Least squares, and its sum of squares, from the moments of each segment."""
        w, wx, wxx, wy, wxy, wyy = moments[..., None]
        a, b, a_t = self.intercepts, self.slopes, self.intercepts.swapaxes(1, 2)
        normal = a_t @ (w * a + wx * b) + b.T @ (wx * a + wxx * b)
        right = (a_t @ wy + b.T @ wxy)[..., 0]
        solution = _restricted(normal, right, self.varies)
        if self.direction:
            self._pivot(normal, right, solution)
        fitted = (normal @ solution[..., None])[..., 0]
        return solution, wyy.sum(axis=(1, 2)) + (solution * (fitted - 2 * right)).sum(axis=1)

    def _pivot(self, normal: Floats, right: Floats, solution: Floats) -> None:
        """Hold at zero the slopes that would go the wrong way, by Murty's least-index rule."""
        signed, varies = self.varies & self.slopes.any(axis=0), self.varies.copy()
        for _ in range(_MOST_PIVOTS):
            pull = right - (normal @ solution[..., None])[..., 0]
            pulled = self.direction * pull > 1e-12 * normal[:, :1, 0]
            wrong = signed & np.where(varies, self.direction * solution < 0, pulled)
            if not len(rows := np.flatnonzero(wrong.any(axis=1))):
                return
            varies[rows, wrong[rows].argmax(axis=1)] ^= True
            solution[rows] = _restricted(normal[rows], right[rows], varies[rows])


def _restricted(normal: Floats, right: Floats, varies: np.ndarray) -> Floats:
    """The other coefficients are zero. A faint ridge copes with a segment that holds no sample."""
    matrix = normal * (varies[:, None] & varies[..., None])
    diagonal = np.einsum("ijj->ij", matrix)
    diagonal += ~varies + 1e-12 * np.abs(diagonal) + 1e-17 * normal[:, :1, 0]
    return np.linalg.solve(matrix, (right * varies)[..., None])[..., 0] * varies


def _reweighted(
    x: Floats, counts: Counts, system: _System, cuts: np.ndarray, coefficients: Floats
) -> tuple[Floats, Floats]:
    """Newton's method on the likelihood of counts, and their deviance."""

    def values(coefficients: Floats) -> Floats:
        lines = (system.intercepts @ coefficients[..., None], coefficients @ system.slopes.T)
        lengths = np.diff(cuts).clip(0).ravel()
        level, slope = (np.repeat(part.ravel(), lengths).reshape(-1, len(x)) for part in lines)
        return level + slope * x

    logs = values(coefficients)
    for _ in range(_MOST_STEPS):
        working = counts.working(logs, x)
        sums = cumulative_moments(x, working.y, working.weights)
        step = system.solve(np.diff(np.take_along_axis(sums, cuts[None], 2)))[0] - coefficients
        move = values(step)
        # Only a rise can overshoot far: the likelihood is exponential that way.
        share = _LONGEST_STEP / np.maximum(move.max(axis=1, keepdims=True), _LONGEST_STEP)
        coefficients, logs = coefficients + share * step, logs + share * move
        if (working.weights * move**2).sum(axis=1).max() < _SETTLED:
            break
    others = 1 if counts.others is None else np.maximum(counts.others, 1e-9)
    saturated = np.log(np.maximum(counts.events, 1e-9) / others / counts.exposure)
    deviances = counts.deviances(logs.clip(-200, 200)) - counts.deviances(saturated)
    return coefficients, deviances.sum(axis=1)
