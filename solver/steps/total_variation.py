"""Order 0, total-variation denoising, in linear time by Johnson's dynamic programme (2013)."""

import numpy as np

from solver.compiled import EPSILON, Floats, Indices, kernel
from solver.fit import Fit
from solver.inputs import Data

_TIE = 1e-11  # Steps under this share of the data's range are rounding on a tie.


def fit_steps(data: Data, lam: float) -> Fit:
    y, w = data.y, data.all_weights()
    centre = float(np.median(y[:: len(y) // 99 + 1]))
    r = y - centre
    knots, signs = np.empty(0, np.int64), np.empty(0)
    rounding = _TIE * np.ptp(r) + 2 * EPSILON * abs(centre)
    flat = np.cumsum(w * (np.average(r, weights=w) - r))
    if lam < np.abs(flat).max() * (1 - _TIE):
        rises = np.diff(_denoise(r, w, lam) if lam else r)
        knots = np.flatnonzero(np.abs(rises) > rounding) + 1
        signs = np.sign(rises[knots - 1])
    # Given the knots and their signs, each level has a closed form with no carried rounding.
    walls = np.concatenate(([0.0], lam * signs, [0.0]))
    trend = levels(r, w, knots, np.diff(walls))
    dual = np.concatenate(([0.0], np.cumsum(w * (trend - r))[:-1]))
    sizes = trend[knots] - trend[knots - 1]
    objective = float(w @ (r - trend) ** 2 / 2 + walls[1:-1] @ sizes)
    real = sizes * signs > rounding  # Very uneven weights can make a step of a tie.
    resolvable = max(lam, 1e-6 * float(np.ptp(r) * w.max())) or 1.0
    violation = max(float(np.abs(dual).max()) - lam, 0.0) / resolvable
    return Fit(trend + centre, dual, knots[real], sizes[real], lam, objective, violation)


def levels(y: Floats, w: Floats, knots: Indices, pulls: Floats | float = 0.0) -> Floats:
    """Each sample's segment mean, shifted by the segment's pull over its weight."""
    starts = np.concatenate(([0], knots))
    means = (np.add.reduceat(w * y, starts) + pulls) / np.add.reduceat(w, starts)
    return np.repeat(means, np.diff(starts, append=len(y)))


@kernel
def _denoise(y: Floats, w: Floats, lam: float) -> Floats:
    """The best cost so far has a piecewise linear derivative in the last level.

    Its breakpoints sit in a deque. Each sample clips the derivative to ±λ, which removes
    breakpoints from both ends and adds two, and then adds its own straight line.
    """
    n = len(y)
    place, slope_step, level_step = np.empty(2 * n), np.empty(2 * n), np.empty(2 * n)
    lowest, highest = np.empty(n), np.empty(n)
    head, tail, wall = n, n - 1, 0.0
    for i in range(n):
        goal = -lam if i < n - 1 else 0.0
        slope, level = w[i], -w[i] * y[i] - wall
        while head <= tail and slope * place[head] + level < goal:
            slope, level, head = slope + slope_step[head], level + level_step[head], head + 1
        lowest[i] = (goal - level) / slope
        if i == n - 1:
            break
        left_slope, left_level = slope, level
        slope, level = w[i], -w[i] * y[i] + wall
        while head <= tail and slope * place[tail] + level > lam:
            slope, level, tail = slope - slope_step[tail], level - level_step[tail], tail - 1
        highest[i] = (lam - level) / slope
        head, tail, wall = head - 1, tail + 1, lam
        place[head], slope_step[head], level_step[head] = lowest[i], left_slope, left_level + lam
        place[tail], slope_step[tail], level_step[tail] = highest[i], -slope, lam - level
    for i in range(n - 2, -1, -1):
        lowest[i] = min(max(lowest[i + 1], lowest[i]), highest[i])
    return lowest
