"""A baseline: the primal-dual interior-point method of Kim, Koh, Boyd and Gorinevsky (2009).

It solves the dual, min ½‖y − Dᵀz‖² with |z| ≤ λ, where D takes second differences. Each Newton step
is one pentadiagonal solve.
"""

import numpy as np
from scipy import linalg

from solver.compiled import Floats

_MOST_STEPS = 60
_RELATIVE_GAP = 1e-8


def interior_point(y: Floats, lam: float) -> Floats:
    m = len(y) - 2
    z, prices = np.zeros(m), np.ones((2, m))  # A row of multipliers for each wall.
    sides = np.array([[1.0], [-1.0]])
    barrier, length = 1e-10, 0.0

    def residual(z: Floats, prices: Floats) -> float:
        stationarity = prices[0] - prices[1] - np.diff(_trend(y, z), 2)
        centring = prices * (lam - sides * z) - 1 / barrier
        return float(np.hypot(np.linalg.norm(stationarity), np.linalg.norm(centring)))

    for step in range(_MOST_STEPS):
        trend = _trend(y, z)
        bends, room = np.diff(trend, 2), lam - sides * z
        gap = min(lam * np.abs(bends).sum() - z @ bends, _gap_by_prices(prices, room, bends))
        if gap <= _RELATIVE_GAP * np.sum((y - trend) ** 2) / 2:
            break
        if length >= 0.2 or not step:
            barrier = max(4 * m / gap, 1.2 * barrier)
        pull = (sides / room).sum(axis=0) / barrier
        dz = _solve_newton((prices / room).sum(axis=0), bends - pull)
        dprices = (1 / barrier + prices * sides * dz) / room - prices
        falling = dprices < 0
        length = min(1.0, 0.99 * np.min(-prices[falling] / dprices[falling], initial=np.inf))
        before = residual(z, prices)
        for _ in range(20):
            trial = z + length * dz, prices + length * dprices
            if np.abs(trial[0]).max() < lam and residual(*trial) <= (1 - length / 100) * before:
                z, prices = trial
                break
            length /= 2
        else:
            break  # Rounding has spoilt the Newton direction.
    return _trend(y, z)


def _trend(y: Floats, z: Floats) -> Floats:
    return y - np.diff(np.pad(z, 2), 2)


def _gap_by_prices(prices: Floats, room: Floats, bends: Floats) -> float:
    """The duality gap at the trend that the multipliers imply, the tighter one early on."""
    mismatch = bends - prices[0] + prices[1]
    return float(np.sum(prices * room) + mismatch @ _solve_newton(0 * bends, mismatch) / 2)


def _solve_newton(diagonal: Floats, side: Floats) -> Floats:
    """Solve (DDᵀ + diag) u = side."""
    bands = np.empty((5, len(side)))
    bands[[0, 4]], bands[[1, 3]], bands[2] = 1, -4, 6 + diagonal
    try:
        return linalg.solveh_banded(bands[2:], side, lower=True, check_finite=False)
    except linalg.LinAlgError:  # With a condition number near N⁴, Cholesky can break down.
        return linalg.solve_banded((2, 2), bands, side, check_finite=False)
