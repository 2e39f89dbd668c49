"""The restart refinement of Rojas and Wahlberg, which removes stair-case change points."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from solver.compiled import Floats, Indices
from solver.filter import solve
from solver.fit import Fit
from solver.inputs import Data, check_order, checked_count, checked_data, checked_lambda
from solver.spline import refit


@dataclass(frozen=True, eq=False)
class Step:
    """One run of the filter. All indices count from the start of the whole series.

    Attributes:
        window: The first and the last sample that the filter saw.
        change_points: What it found there.
        accepted: The first and the last of those.
        vanished: Points that the previous step found in this window and this step did not.
    """

    window: tuple[int, int]
    change_points: Indices
    accepted: Indices
    vanished: Indices
    _data: Data = field(repr=False)
    _lam: float = field(repr=False)
    _order: int = field(repr=False)

    @property
    def fit(self) -> Fit:
        """The window's fit, whose arrays and knots count from the start of the window.

        It is solved again on each access: keeping every step's arrays would take N² memory.
        """
        return solve(self._data.window(*self.window), self._lam, self._order)


@dataclass(frozen=True, eq=False)
class Refinement:
    """The accepted `change_points`, the least-squares `trend` through them, and all `steps`."""

    change_points: Indices
    trend: Floats
    steps: tuple[Step, ...]


def refine(
    y: ArrayLike,
    lam: float,
    *,
    x: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    order: int = 1,
    gap: int | None = None,
) -> Refinement:
    """Filter, accept the first and last change points, and filter again between them.

    See Rojas and Wahlberg, "How to monitor and mitigate stair-casing in l1 trend filtering".
    Neighbouring knots of one sign within `gap` samples (2% of N by default) count as one change
    point. The other arguments are those of `trend_filter`, with order 0 or 1.
    """
    data, lam = checked_data(y, x, weights), checked_lambda(lam)
    check_order(order, (0, 1))
    gap = default_gap(len(data)) if gap is None else checked_count("gap", gap)
    # The steps solve again later, so they must not see the caller's later edits.
    data = Data(data.y.copy(), data.x.copy(), data.weights.copy())
    steps = tuple(restart_steps(data, solve(data, lam, order), gap, order))
    points = accepted_points(steps)
    return Refinement(points, refit(data, points, order), steps)


def default_gap(n: int) -> int:
    return max(1, round(0.02 * n))


def accepted_points(steps: tuple[Step, ...]) -> Indices:
    return np.sort(np.concatenate([step.accepted for step in steps]))


def restart_steps(data: Data, fit: Fit, gap: int, order: int = 1) -> Iterator[Step]:
    """The steps that follow from `fit`, the filter's solution on all of `data`."""
    first, last = 0, len(data) - 1
    waiting, waiting_signs = np.empty(0, np.int64), np.empty(0)
    while True:
        points, signs = merge_knots(data.window(first, last), fit, gap)
        points += first
        vanished = _unmatched(waiting, waiting_signs, points, signs)
        accepted = points[[0, -1]] if len(points) > 2 else points
        yield Step((first, last), points, accepted, vanished, data, fit.lam, order)
        if len(points) < 2 or points[-1] - points[0] < 2:
            return
        waiting, waiting_signs = points[1:-1], signs[1:-1]
        knots = fit.knots + first
        # A corner belongs to both of its segments, but a step only to the later one.
        first, last = int(points[0]), int(points[-1]) - (order == 0)
        inside = (knots > first) & (knots < last)
        window = data.window(first, last)
        fit = solve(window, fit.lam, order, (knots[inside] - first, fit.sizes[inside]))


def merge_knots(data: Data, fit: Fit, gap: int) -> tuple[Indices, Floats]:
    """Merge runs of close knots of one sign at their weighted mean. Return points and signs."""
    knots, signs = fit.knots, np.sign(fit.sizes)
    if len(knots) < 2:
        return knots.copy(), signs
    begins = np.ones(len(knots), bool)
    begins[1:] = (knots[1:] - knots[:-1] > gap) | (signs[1:] != signs[:-1])
    starts = np.flatnonzero(begins)
    sizes = np.abs(fit.sizes)
    at = data.x_at(knots)
    centres = np.add.reduceat(sizes * (at - at[0]), starts) / np.add.reduceat(sizes, starts) + at[0]
    points = nearest(data.x, centres) if len(data.x) else np.rint(centres).astype(np.int64)
    return points, signs[starts]


def nearest(ascending: Floats | Indices, targets: Floats | Indices) -> Indices:
    """The index of the entry closest to each target."""
    after = np.minimum(np.searchsorted(ascending, targets), len(ascending) - 1)
    before = np.maximum(after - 1, 0)
    closer = targets - ascending[before] < ascending[after] - targets
    return np.where(closer, before, after).astype(np.int64)


def _unmatched(old: Indices, old_signs: Floats, new: Indices, new_signs: Floats) -> Indices:
    """The old points left over when each new point claims the nearest old one of its sign."""
    claimed = np.zeros(len(old), bool)
    for sign in (-1, 1):
        alike = np.flatnonzero(old_signs == sign)
        if len(alike):
            claimed[alike[nearest(old[alike], new[new_signs == sign])]] = True
    return old[~claimed]
