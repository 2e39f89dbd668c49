"""The filter's relatives that go through CVXPY: curves, and columns that share their knots."""

import warnings
from typing import Any

import numpy as np

from solver.compiled import Floats, Indices
from solver.fit import Fit
from solver.inputs import Data

_ACCEPTED_VIOLATION = 1e-3
_TOUCHING = 1e-4
_VISIBLE = 1e-4  # Of the largest change: below this a knot is the solver's own residue.


def fit_curves(data: Data, lam: float) -> Fit:
    """Order 2: a trend of parabolas. A knot at t is a change of curvature between t and t + 1."""
    fit = _fit(data.all_x(), data.all_weights(), data.y[:, None], lam, order=2)
    trend, dual, sizes = fit.trend[:, 0], fit.dual[:, 0], fit.sizes[:, 0]
    return Fit(trend, dual, fit.knots, sizes, lam, fit.objective, fit.violation)


def fit_together(data: Data, columns: Floats, lam: float) -> Fit:
    """Order 1 with the sum of norms as penalty. `columns` and the fit's arrays are N by columns."""
    return _fit(data.all_x(), data.all_weights(), columns, lam, order=1)


def solve_quietly(problem: Any, **settings: float) -> str:
    """Solve with Clarabel and return the status, which says all that a warning would."""
    import cvxpy as cp

    try:
        with warnings.catch_warnings(action="ignore"):
            problem.solve(solver=cp.CLARABEL, **settings)
    except cp.SolverError:
        return "failed"
    return str(problem.status)


def _fit(x: Floats, w: Floats, y: Floats, lam: float, order: int) -> Fit:
    # On x from 0 to 1, weights that sum to 1 and residuals of size 1, the problem is well scaled.
    span, mass = x[-1] - x[0], w.sum()
    u, shares = (x - x[0]) / span, w / mass
    powers = np.vander(u - 0.5, order + 1)
    roots = np.sqrt(shares)[:, None]
    polynomial = powers @ np.linalg.lstsq(roots * powers, roots * (y - y[0]))[0] + y[0]
    rest = y - polynomial
    rest *= np.abs(rest).max() > 1e-14 * np.abs(y).max()
    scale = float(rest.std()) or 1.0
    rest, unit = rest / scale, scale * mass * span**order
    wall = lam / unit

    if wall >= np.linalg.norm(_dual(u, shares, rest, order), axis=1).max() * (1 - 1e-12):
        bends, changes = np.zeros_like(rest), np.zeros((len(u) - order - 1, y.shape[1]))
    elif wall == 0:
        bends, changes = rest, np.diff(_derivative(u, rest, order), axis=0)
    else:
        bends, changes = _minimise(u, shares, rest, wall, order)
    dual = _dual(u, shares, rest - bends, order)
    reach, lengths = np.linalg.norm(dual, axis=1), np.linalg.norm(changes, axis=1)
    violation = max(reach.max() / wall - 1, 0.0) if wall else 0.0
    if violation > _ACCEPTED_VIOLATION:
        raise _inaccurate(f"z leaves the tube by {violation:.1%}")
    touching = reach[1 : len(changes) + 1] >= (1 - _TOUCHING - violation) * wall
    kept: Indices = np.flatnonzero(touching & (lengths > _VISIBLE * lengths.max(initial=0) + 1e-9))
    penalty = wall * lengths.sum() if lengths.any() else 0.0
    objective = (shares @ ((rest - bends) ** 2).sum(axis=1) / 2 + penalty) * scale**2 * mass
    sizes = changes[kept] * scale / span**order
    trend = polynomial + scale * bends
    return Fit(trend, unit * dual, kept + 1, sizes, lam, float(objective), float(violation))


def _widths(u: Floats, k: int) -> Floats:
    """The spacing under the k-th difference, so that order 2 is exact for a parabola."""
    return ((u[k:] - u[:-k]) / k)[:, None]


def _derivative(u: Floats, values: Floats, order: int) -> Floats:
    for k in range(1, order + 1):
        values = np.diff(values, axis=0) / _widths(u, k)
    return values


def _dual(u: Floats, shares: Floats, residuals: Floats, order: int) -> Floats:
    """The residuals summed order + 1 times, signed so that z = +λ at a rise."""
    z = -np.cumsum(shares[:, None] * residuals, axis=0)[:-1]
    for k in range(1, order + 1):
        z = -np.cumsum(z * _widths(u, k), axis=0)[:-1]
    return np.pad(z, ((1, order), (0, 0)))


def _minimise(
    u: Floats, shares: Floats, y: Floats, lam: float, order: int
) -> tuple[Floats, Floats]:
    """Each derivative is a variable: one high difference would be too ill-conditioned."""
    import cvxpy as cp

    n, columns = y.shape
    chain = [cp.Variable((n - k, columns)) for k in range(order + 1)]
    links = [
        n * cp.diff(chain[k - 1], axis=0) == cp.multiply(n * _widths(u, k), chain[k])
        for k in range(1, order + 1)
    ]
    changes = cp.diff(chain[-1], axis=0)
    penalty = cp.norm1(changes) if columns == 1 else cp.sum(cp.norm(changes, 2, axis=1))
    misfit = cp.sum_squares(cp.multiply(np.sqrt(n * shares)[:, None], y - chain[0]))
    problem = cp.Problem(cp.Minimize(misfit / 2 + n * lam * penalty), links)
    status = solve_quietly(problem, tol_gap_abs=1e-9, tol_gap_rel=1e-9)
    if status != "optimal":
        raise _inaccurate(f'its status is "{status}"')
    return chain[0].value, changes.value


def _inaccurate(reason: str) -> ArithmeticError:
    return ArithmeticError(
        f"CVXPY did not solve this accurately: {reason}. Try another λ, or fewer points."
    )
