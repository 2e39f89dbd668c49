"""Signs that a change point should not be trusted: a stair-case, or a λ that noise can reach."""

import numpy as np

from solver.compiled import Floats, Indices
from solver.filter import knotless_lambda
from solver.fit import Fit
from solver.inputs import Data
from solver.spline import with_ends

# By order: pure noise takes |z| past this times σ n^(order + 0.5) in one draw of twenty.
_NOISE_REACH = (1.36, 0.15, 0.0135)
# By order, in radians over the whole series. With these, the same holds for a random walk.
_SLOW_WAVE = (4.6, 6.5, 8.7)
_HUGGING = 0.75
_MAD_TO_SIGMA = 1.4826


def robust_scale(values: Floats) -> float:
    """The standard deviation of values centred on zero, undisturbed by a few wild ones."""
    sizes = np.abs(values)
    median, upper = np.quantile(sizes, [0.5, 0.9])
    if median <= 1e-9 * upper:  # Mostly ties, as in counts, where the median says nothing.
        return float(np.sqrt(np.mean(sizes**2)))
    return _MAD_TO_SIGMA * float(median)


def noise_sigma(data: Data) -> float:
    """σ at unit weight."""
    return robust_scale(off_chord(data))


def off_chord(data: Data) -> Floats:
    """How far each inner sample lies off the chord of its neighbours, scaled to the noise's σ."""
    x, y, weights = data.all_x(), data.y, data.all_weights()
    if weights.min() == weights.max() and np.ptp(np.diff(x)) == 0:  # The usual case, and quicker.
        return np.diff(y, 2) / (-2 * np.sqrt(1.5 / weights[0]))
    variances = 1 / weights
    share = (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    off = (y[1:-1] - y[:-2]) - share * (y[2:] - y[:-2])
    variance = variances[1:-1] + (1 - share) ** 2 * variances[:-2] + share**2 * variances[2:]
    return off / np.sqrt(variance)


def noise_level(data: Data, sigma: float, order: int = 1, correlation: float = 0.0) -> float:
    """The λ below which noise alone bends a straight line in more than one draw of twenty.

    z is mostly the noise's slow waves, so AR(1) noise counts by its power at their frequency.
    """
    swing = 4 * correlation * np.sin(_SLOW_WAVE[order] / len(data) / 2) ** 2
    sigma *= np.sqrt((1 - correlation**2) / ((1 - correlation) ** 2 + swing))
    span = data.x[-1] - data.x[0] if len(data.x) else len(data) - 1
    total_weight = data.weights.sum() if len(data.weights) else len(data)
    return float(_NOISE_REACH[order] * sigma * span**order * np.sqrt(total_weight))


def staircase_points(fit: Fit, points: Indices, signs: Floats) -> Indices:
    """The points that lie between two of their own sign while z hugs that wall."""
    if len(points) < 3 or fit.lam == 0:
        return points[:0]
    lowest = np.minimum.reduceat(fit.dual, points)[:-1]
    highest = np.maximum.reduceat(fit.dual, points)[:-1]
    clearance = np.where(signs[:-1] > 0, lowest, -highest)
    hugs = (signs[:-1] == signs[1:]) & (clearance >= _HUGGING * fit.lam)
    return points[1:-1][hugs[:-1] & hugs[1:]]


def noise_could_explain(
    data: Data,
    points: Indices,
    sigma: float,
    known: Indices,
    order: int = 1,
    correlation: float = 0.0,
) -> bool:
    """Whether some point, `known` ones apart, bends the data no more than noise could."""
    nodes = with_ends(np.setdiff1d(points, known), len(data))
    windows = (
        data.window(first, last + order - 1) for first, last in zip(nodes, nodes[2:], strict=False)
    )
    return any(
        knotless_lambda(window, order) < noise_level(window, sigma, order, correlation)
        for window in windows
    )
