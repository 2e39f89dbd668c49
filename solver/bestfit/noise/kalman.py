"""Generalised least squares on a set of points, under a whole family of noise models in one pass.

The state is the trend's level, its slope, and then the noise's own state. A point is a shock of
all but infinite variance to the level or the slope, so the cost does not grow with their number.
The models lie along the last axis of every array, where the loops vectorise.
"""

import numpy as np

from solver.compiled import Flags, Floats, Indices, kernel, lanes

_VAGUE = 1e7
WIDEST_RATIO = 1e13  # Between two variances. Rounding in the larger would swamp a finer one.

# For each row: the distance in x and in noise steps from the last, its variance, and if it is seen.
Rows = tuple[Floats, Indices, Floats, Flags]
Noises = tuple[Floats, Floats, Floats, Floats]  # ar, ma, fast and start, as in a Family


@kernel
def _advance(values: Floats, ar: Floats, scratch: Floats) -> None:
    """One step of the noise's recursion, on the first axis of (state, anything, noise)."""
    size, count = ar.shape
    for b in range(values.shape[1]):
        for j in lanes(count):
            scratch[j] = values[2, b, j]
        for a in range(size - 1):
            for j in lanes(count):
                values[2 + a, b, j] = ar[a, j] * scratch[j] + values[3 + a, b, j]
        for j in lanes(count):
            values[1 + size, b, j] = ar[size - 1, j] * scratch[j]


@kernel
def _advance_columns(
    covariance: Floats, ar: Floats, ma: Floats, variance: float, scratch: Floats
) -> None:
    size, count = ar.shape
    for b in range(size + 2):
        for j in lanes(count):
            scratch[j] = covariance[b, 2, j]
        for a in range(size - 1):
            for j in lanes(count):
                covariance[b, 2 + a, j] = ar[a, j] * scratch[j] + covariance[b, 3 + a, j]
        for j in lanes(count):
            covariance[b, 1 + size, j] = ar[size - 1, j] * scratch[j]
    for a in range(size):
        for b in range(size):
            for j in lanes(count):
                covariance[2 + a, 2 + b, j] += variance * ma[a, j] * ma[b, j]


@kernel
def forward(y: Floats, rows: Rows, shocks: Flags, noises: Noises, history: Floats) -> Floats:
    """Each model's residual sum of squares. `shocks` frees the level or slope entering a row.

    A `history` with room is filled, for each row, with the gain, the innovation over its
    variance, and the inverse of that variance.
    """
    widths, steps, variances, seen = rows
    ar, ma, fast, start = noises
    m, count = len(ar) + 2, len(fast)
    covariance = np.zeros((m, m + 1, count))  # The state's covariance, and beside it its mean.
    covariance[2:, 2:m] = start * variances[0]
    cross, scratch, rss = np.empty((m + 1, count)), np.empty(count), np.zeros(count)
    vaguest = WIDEST_RATIO * variances.min()
    for t in range(len(y)):
        if t:
            width = widths[t]
            for b in lanes(m + 1):
                for j in lanes(count):
                    covariance[0, b, j] += width * covariance[1, b, j]
            for a in lanes(m):
                for j in lanes(count):
                    covariance[a, 0, j] += width * covariance[a, 1, j]
            for _ in range(steps[t]):
                _advance(covariance, ar, scratch)
                _advance_columns(covariance, ar, ma, variances[t], scratch)
        if shocks[0, t]:
            covariance[0, 0] += min(_VAGUE * variances[t], vaguest)
        if shocks[1, t]:
            ahead = widths[min(t + 1, len(y) - 1)]
            covariance[1, 1] += min(_VAGUE * variances[t], vaguest) / (ahead * ahead) / 100
        if not seen[t]:
            continue
        for b in lanes(m + 1):
            for j in lanes(count):
                cross[b, j] = covariance[0, b, j] + covariance[2, b, j]
        for j in lanes(count):
            scratch[j] = 1 / (cross[0, j] + cross[2, j] + fast[j] * variances[t])
            cross[m, j] -= y[t]
            rss[j] += cross[m, j] * cross[m, j] * scratch[j]
        for a in range(m):
            for b in lanes(m + 1):
                for j in lanes(count):
                    covariance[a, b, j] -= cross[a, j] * cross[b, j] * scratch[j]
        if len(history):
            for b in lanes(m + 1):
                for j in lanes(count):
                    history[t, b, j] = cross[b, j] * scratch[j]
            for j in lanes(count):
                history[t, m + 1, j] = scratch[j]
    return rss


@kernel
def _retreat(information: Floats, ar: Floats, scratch: Floats) -> None:
    """The transpose of the noise's recursion, on both sides of the information."""
    size, count = ar.shape
    for b in range(size + 3):
        scratch[:] = 0.0
        for a in range(size - 1, -1, -1):
            for j in lanes(count):
                scratch[j] += ar[a, j] * information[2 + a, b, j]
            for j in lanes(count):
                information[2 + a, b, j] = information[1 + a, b, j] if a else scratch[j]
    for b in range(size + 2):
        scratch[:] = 0.0
        for a in range(size - 1, -1, -1):
            for j in lanes(count):
                scratch[j] += ar[a, j] * information[b, 2 + a, j]
            for j in lanes(count):
                information[b, 2 + a, j] = information[b, 1 + a, j] if a else scratch[j]


@kernel
def _absorb(information: Floats, row: Floats, cross: Floats, scratch: Floats) -> None:
    """Take one row's observation into the information and the score beside it."""
    m, count = len(information), information.shape[2]
    cross[:] = 0.0
    for a in range(m):
        for b in lanes(m + 1):
            for j in lanes(count):
                cross[b, j] += row[a, j] * information[a, b, j]
    for j in lanes(count):
        scratch[j] = row[m + 1, j]
        cross[m, j] += row[m, j]
    for a in range(m):
        for j in lanes(count):
            scratch[j] += row[a, j] * cross[a, j]
    for a in (0, 2):
        for b in lanes(m + 1):
            for j in lanes(count):
                information[a, b, j] -= cross[b, j]
        for b in lanes(m):
            for j in lanes(count):
                information[b, a, j] -= cross[b, j]
        for b in (0, 2):
            for j in lanes(count):
                information[a, b, j] += scratch[j]


@kernel
def backward(rows: Rows, ar: Floats, history: Floats, first: int, stop: int) -> Floats:
    """For a shock entering each row from `first` to `stop`, by de Jong and Penzer's smoother.

    Gives the scores of level and slope, then their information: level, cross, slope.
    """
    widths, steps, _, seen = rows
    m, count = len(ar) + 2, ar.shape[1]
    information = np.zeros((m, m + 1, count))
    cross, scratch = np.empty((m + 1, count)), np.empty(count)
    found = np.empty((5, stop - first, count))
    for t in range(len(seen) - 1, first - 1, -1):
        if seen[t]:
            _absorb(information, history[t], cross, scratch)
        if t < stop:
            for j in lanes(count):
                found[0, t - first, j], found[1, t - first, j] = (
                    information[0, m, j],
                    information[1, m, j],
                )
                found[2, t - first, j], found[3, t - first, j] = (
                    information[0, 0, j],
                    information[0, 1, j],
                )
                found[4, t - first, j] = information[1, 1, j]
        for _ in range(steps[t]):
            _retreat(information, ar, scratch)
        for b in lanes(m + 1):
            for j in lanes(count):
                information[1, b, j] += widths[t] * information[0, b, j]
        for a in lanes(m):
            for j in lanes(count):
                information[a, 1, j] += widths[t] * information[a, 0, j]
    return found


@kernel
def semivariogram(noises: Noises, lags: int) -> Floats:
    """Half the variance of the difference between two samples, at each lag from 0."""
    ar, _, fast, start = noises
    carried, scratch = np.zeros((len(ar) + 2, 1, len(fast))), np.empty(len(fast))
    carried[2:, 0] = start[:, 0]
    halves = np.zeros((lags, len(fast)))
    for lag in range(1, lags):
        _advance(carried, ar, scratch)
        for j in lanes(len(fast)):
            halves[lag, j] = start[0, 0, j] - carried[2, 0, j] + fast[j]
    return halves
