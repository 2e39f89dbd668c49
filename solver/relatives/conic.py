"""The filter posed for CVXPY: for columns that share their knots, and for a second opinion."""

import contextlib
import warnings
from dataclasses import dataclass

import numpy as np

from solver.compiled import Floats, Indices
from solver.fit import Fit
from solver.inputs import Data

_TOLERANCE = 1e-12  # More than Clarabel always reaches, so the conditions judge, not its status.
_ACCEPTED_VIOLATION = 1e-3
_TOUCHING = 1e-4
_VISIBLE = 1e-4  # Of the largest change: below this a knot is the solver's own residue.


@dataclass(frozen=True, eq=False)
class Solution:
    """Arrays have a column for each of y's, and hold NaN if Clarabel gave no answer.

    `changes` and `dual` have a row for each sample that can be a knot, from sample 1 on.
    """

    trend: Floats
    changes: Floats
    dual: Floats
    objective: float
    status: str


def fit_together(data: Data, columns: Floats, lam: float) -> Fit:
    """Order 1 with the sum of norms as penalty. `columns` and the fit's arrays are N by columns."""
    x, w = data.all_x(), data.all_weights()
    line = _polynomial(x, w, columns, 1)
    rest = columns - line
    rest *= np.abs(rest).max() > 1e-14 * np.abs(columns).max()
    dual = _summed_twice(x, w, rest)
    if lam >= _lengths(dual).max() * (1 - 1e-12):
        objective = float(w @ (rest**2).sum(axis=1) / 2)
        return Fit(line, dual, np.empty(0, np.int64), rest[:0], lam, objective, 0.0)
    if lam == 0:
        changes = np.diff(np.diff(rest, axis=0) / np.diff(x)[:, None], axis=0)
        knots = _visible(changes)
        return Fit(columns.copy(), np.zeros_like(rest), knots, changes[knots - 1], 0.0, 0.0, 0.0)

    found = minimise(x, w, rest, lam, 1, tol_gap_abs=_TOLERANCE, tol_gap_rel=_TOLERANCE)
    touching = np.flatnonzero(_lengths(found.dual) >= (1 - _TOUCHING) * lam) + 1
    dual, breach = _anchored(x, _summed_twice(x, w, rest - found.trend), found.dual, touching)
    gap = lam * _lengths(found.changes).sum() - (found.changes * dual[1:-1]).sum()
    violation = float(np.max([breach / lam, _lengths(dual).max() / lam - 1, gap / found.objective]))
    if not violation <= _ACCEPTED_VIOLATION:
        raise ArithmeticError(
            f'CVXPY did not solve this accurately: its status is "{found.status}". '
            "Try another λ, or fewer points."
        )
    knots = np.intersect1d(touching, _visible(found.changes))
    sizes = found.changes[knots - 1]
    return Fit(line + found.trend, dual, knots, sizes, lam, found.objective, violation)


def minimise(
    x: Floats, w: Floats, y: Floats, lam: float, order: int, **settings: float
) -> Solution:
    """Penalise the Euclidean norm of the columns' changes. `settings` are Clarabel's.

    Each derivative is a variable, as one high difference is too ill-conditioned at a large λ.
    """
    import cvxpy as cp

    n, columns = y.shape
    base, mass, step = _polynomial(x, w, y, order), w.mean(), np.ptp(x) / (n - 1)
    if n == order + 1:
        return Solution(base, y[:0], y[:0], 0.0, cp.OPTIMAL)
    scale = float(np.sqrt(np.average((y - base) ** 2, axis=0, weights=w).sum())) or 1.0
    lam = min(lam, n * mass * scale * np.ptp(x) ** order)  # z cannot reach further than this.
    # In a unit of x over which the residuals add up to λ, the derivatives are all of one size.
    unit = step * np.clip((lam / (scale * mass * step**order)) ** (1 / (order + 1)), 1, n)
    wall = lam / (scale * mass * unit**order)

    chain = [cp.Variable((n - k, columns)) for k in range(order + 1)]
    links = [
        cp.diff(chain[k - 1], axis=0) == cp.multiply((x[k:] - x[:-k])[:, None] / k / unit, chain[k])
        for k in range(1, order + 1)
    ]
    misfit = cp.multiply(np.sqrt(w / mass)[:, None], (y - base) / scale - chain[0])
    changes, costs = cp.diff(chain[-1], axis=0), cp.Variable(n - order - 1)
    cones = cp.SOC(costs, wall * changes, axis=1)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(misfit) / 2 + cp.sum(costs)), [*links, cones])
    # The status says all that a warning or an error would.
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(cp.SolverError):
        problem.solve(solver=cp.CLARABEL, **settings)
    if costs.value is None:
        nothing = np.full(changes.shape, np.nan)
        return Solution(y * np.nan, nothing, nothing, np.nan, problem.status or "failed")
    objective = (misfit.value**2).sum() / 2 + wall * _lengths(changes.value).sum()
    return Solution(
        base + scale * chain[0].value,
        scale / unit**order * changes.value,
        -lam * np.reshape(cones.dual_value[1], changes.shape),
        float(objective * mass * scale**2),
        problem.status,
    )


def _polynomial(x: Floats, w: Floats, y: Floats, order: int) -> Floats:
    """The least-squares polynomial of each column, which is the trend from λ_max on."""
    powers, sqrt_weights = np.vander((x - x[0]) / np.ptp(x) - 0.5, order + 1), np.sqrt(w)[:, None]
    return powers @ np.linalg.lstsq(sqrt_weights * powers, sqrt_weights * (y - y[0]))[0] + y[0]


def _lengths(rows: Floats) -> Floats:
    return np.linalg.norm(rows, axis=1)


def _visible(changes: Floats) -> Indices:
    return np.flatnonzero(_lengths(changes) > _VISIBLE * _lengths(changes).max()) + 1


def _summed_twice(x: Floats, w: Floats, residuals: Floats) -> Floats:
    slopes = np.cumsum(w[:, None] * residuals, axis=0)[:-1]
    return np.pad(np.cumsum(slopes * np.diff(x)[:, None], axis=0), ((1, 0), (0, 0)))


def _anchored(x: Floats, summed: Floats, dual: Floats, anchors: Indices) -> tuple[Floats, float]:
    """z from the residuals, pinned to Clarabel's at `anchors` so that errors do not build up.

    Also return the largest kink that the pinning leaves, which an optimal trend would not need.
    """
    nodes = np.concatenate(([0], anchors, [len(x) - 1]))
    drift = summed[nodes] - np.pad(dual[anchors - 1], ((1, 1), (0, 0)))
    widths = np.diff(x[nodes])
    kinks = _lengths(np.diff(np.diff(drift, axis=0) / widths[:, None], axis=0))
    breach = (kinks * np.minimum(widths[:-1], widths[1:])).max(initial=0)
    return summed - np.column_stack([np.interp(x, x[nodes], one) for one in drift.T]), float(breach)
