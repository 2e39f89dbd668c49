"""The Hodrick–Prescott filter, which penalises squared changes of slope instead of their sizes."""

import math

import numpy as np

from solver.compiled import Floats
from solver.inputs import Data
from solver.spline import refit


def hp_trend(data: Data, stiffness: float) -> Floats:
    """Minimise Σ w (y − m)² + stiffness · Σ (change of slope)²."""
    from scipy.linalg import solve_banded

    # Trend and multipliers are interleaved in one banded system. Its condition number is the square
    # root of that of the normal equations, which fail from N ≈ 10⁴.
    n, w = len(data), data.all_weights()
    line = refit(data, np.empty(0, np.int64))
    pull = math.sqrt(stiffness) / np.diff(data.all_x())
    bands = np.zeros((7, 2 * n))
    bands[3, ::2], bands[3, 1::2] = w, -1.0
    multipliers = 2 * np.arange(1, n - 1) + 1
    for offset, entries in ((-3, pull[:-1]), (-1, -pull[:-1] - pull[1:]), (1, pull[1:])):
        bands[3 + offset, multipliers] = bands[3 - offset, multipliers + offset] = entries
    right_side = np.zeros(2 * n)
    right_side[::2] = w * (data.y - line)
    return line + solve_banded((3, 3), bands, right_side, check_finite=False)[::2]


def hp_with_equal_error(data: Data, other_trend: Floats) -> Floats:
    """The HP trend that leaves the same residual sum of squares as another trend."""
    from scipy.optimize import brentq

    w = data.all_weights()
    goal = float(w @ (data.y - other_trend) ** 2)

    def excess(log_stiffness: float) -> float:
        return float(w @ (data.y - hp_trend(data, math.exp(log_stiffness))) ** 2) - goal

    unit = math.log(w.mean() * data.median_step() ** 2)
    low, high = unit - 14, unit + 4 * math.log(len(data)) + 7
    if excess(low) >= 0:
        return hp_trend(data, math.exp(low))
    if excess(high) <= 0:
        return hp_trend(data, math.exp(high))
    return hp_trend(data, math.exp(brentq(excess, low, high, xtol=1e-3)))


def dual_of(data: Data, trend: Floats) -> Floats:
    """Any trend's residuals summed twice, as the ℓ1 filter's z is."""
    once = np.cumsum(data.all_weights() * (data.y - trend))[:-1]
    return np.concatenate(([0.0], np.cumsum(once * np.diff(data.all_x()))))
