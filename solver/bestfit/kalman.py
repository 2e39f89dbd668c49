"""Generalised least squares on a set of points, under a whole family of noises in one pass.

The state is the trend's level, its slope, and then the noise's own state. A point is a shock of
all but infinite variance to the level or the slope, so the cost does not grow with their number.
The noises lie along the last axis of every array, where the loops vectorise.
"""

import numpy as np

from solver.bestfit.kernels import Flags
from solver.compiled import Floats, Indices, kernel

_VAGUE = 1e7

# For each row: the distance in x and in noise steps from the last, its variance, and if it is seen.
Rows = tuple[Floats, Indices, Floats, Flags]
Noises = tuple[Floats, Floats, Floats, Floats]  # ar, ma, fast and start, as in a Family


@kernel
def _advance(values: Floats, ar: Floats, scratch: Floats) -> None:
    """One step of the noise's recursion, on the first axis of (state, anything, noise)."""
    size, count = ar.shape
    for b in range(values.shape[1]):
        for j in range(count):
            scratch[j] = values[2, b, j]
        for a in range(size - 1):
            for j in range(count):
                values[2 + a, b, j] = ar[a, j] * scratch[j] + values[3 + a, b, j]
        for j in range(count):
            values[1 + size, b, j] = ar[size - 1, j] * scratch[j]


@kernel
def _advance_columns(
    cover: Floats, ar: Floats, ma: Floats, variance: float, scratch: Floats
) -> None:
    size, count = ar.shape
    for b in range(size + 2):
        for j in range(count):
            scratch[j] = cover[b, 2, j]
        for a in range(size - 1):
            for j in range(count):
                cover[b, 2 + a, j] = ar[a, j] * scratch[j] + cover[b, 3 + a, j]
        for j in range(count):
            cover[b, 1 + size, j] = ar[size - 1, j] * scratch[j]
    for a in range(size):
        for b in range(size):
            for j in range(count):
                cover[2 + a, 2 + b, j] += variance * ma[a, j] * ma[b, j]


@kernel
def forward(y: Floats, rows: Rows, shocks: Flags, noises: Noises, trail: Floats) -> Floats:
    """Each noise's residual sum of squares. `shocks` frees the level or slope entering a row.

    A `trail` with room is filled, for each row, with the gain, the surprise and its variance.
    """
    widths, steps, variances, seen = rows
    ar, ma, fast, start = noises
    m, count = len(ar) + 2, len(fast)
    cover = np.zeros((m, m + 1, count))  # The state's covariance, and beside it its mean.
    cover[2:, 2:m] = start * variances[0]
    pull, scratch, rss = np.empty((m + 1, count)), np.empty(count), np.zeros(count)
    for t in range(len(y)):
        if t:
            width = widths[t]
            for b in range(m + 1):
                for j in range(count):
                    cover[0, b, j] += width * cover[1, b, j]
            for a in range(m):
                for j in range(count):
                    cover[a, 0, j] += width * cover[a, 1, j]
            for _ in range(steps[t]):
                _advance(cover, ar, scratch)
                _advance_columns(cover, ar, ma, variances[t], scratch)
        if shocks[0, t]:
            cover[0, 0] += _VAGUE * variances[t]
        if shocks[1, t]:
            cover[1, 1] += _VAGUE * variances[t] / widths[min(t + 1, len(y) - 1)] ** 2 / 100
        if not seen[t]:
            continue
        for b in range(m + 1):
            for j in range(count):
                pull[b, j] = cover[0, b, j] + cover[2, b, j]
        for j in range(count):
            scratch[j] = 1 / (pull[0, j] + pull[2, j] + fast[j] * variances[t])
            pull[m, j] -= y[t]
            rss[j] += pull[m, j] * pull[m, j] * scratch[j]
        for a in range(m):
            for b in range(m + 1):
                for j in range(count):
                    cover[a, b, j] -= pull[a, j] * pull[b, j] * scratch[j]
        if len(trail):
            for b in range(m + 1):
                for j in range(count):
                    trail[t, b, j] = pull[b, j] * scratch[j]
            for j in range(count):
                trail[t, m + 1, j] = scratch[j]
    return rss


@kernel
def _retreat(held: Floats, ar: Floats, scratch: Floats) -> None:
    """The transpose of the noise's recursion, on both sides of the information."""
    size, count = ar.shape
    for b in range(size + 3):
        scratch[:] = 0.0
        for a in range(size - 1, -1, -1):
            for j in range(count):
                scratch[j] += ar[a, j] * held[2 + a, b, j]
            for j in range(count):
                held[2 + a, b, j] = held[1 + a, b, j] if a else scratch[j]
    for b in range(size + 2):
        scratch[:] = 0.0
        for a in range(size - 1, -1, -1):
            for j in range(count):
                scratch[j] += ar[a, j] * held[b, 2 + a, j]
            for j in range(count):
                held[b, 2 + a, j] = held[b, 1 + a, j] if a else scratch[j]


@kernel
def _absorb(held: Floats, row: Floats, pull: Floats, scratch: Floats) -> None:
    """Take one row's observation into the information and the score beside it."""
    m, count = len(held), held.shape[2]
    pull[:] = 0.0
    for a in range(m):
        for b in range(m + 1):
            for j in range(count):
                pull[b, j] += row[a, j] * held[a, b, j]
    for j in range(count):
        scratch[j] = row[m + 1, j]
        pull[m, j] += row[m, j]
    for a in range(m):
        for j in range(count):
            scratch[j] += row[a, j] * pull[a, j]
    for a in (0, 2):
        for b in range(m + 1):
            for j in range(count):
                held[a, b, j] -= pull[b, j]
        for b in range(m):
            for j in range(count):
                held[b, a, j] -= pull[b, j]
        for b in (0, 2):
            for j in range(count):
                held[a, b, j] += scratch[j]


@kernel
def backward(rows: Rows, ar: Floats, trail: Floats, first: int, stop: int) -> Floats:
    """For a shock entering each row from `first` to `stop`, by de Jong and Penzer's smoother.

    Gives the scores of level and slope, then their information: level, cross, slope.
    """
    widths, steps, _, seen = rows
    m, count = len(ar) + 2, ar.shape[1]
    held = np.zeros((m, m + 1, count))
    pull, scratch = np.empty((m + 1, count)), np.empty(count)
    found = np.empty((5, stop - first, count))
    for t in range(len(seen) - 1, first - 1, -1):
        if seen[t]:
            _absorb(held, trail[t], pull, scratch)
        if t < stop:
            for j in range(count):
                found[0, t - first, j], found[1, t - first, j] = held[0, m, j], held[1, m, j]
                found[2, t - first, j], found[3, t - first, j] = held[0, 0, j], held[0, 1, j]
                found[4, t - first, j] = held[1, 1, j]
        for _ in range(steps[t]):
            _retreat(held, ar, scratch)
        for b in range(m + 1):
            for j in range(count):
                held[1, b, j] += widths[t] * held[0, b, j]
        for a in range(m):
            for j in range(count):
                held[a, 1, j] += widths[t] * held[a, 0, j]
    return found


@kernel
def semivariances(noises: Noises, lags: int) -> Floats:
    """Half the variance of the difference between two samples, at each lag from 0."""
    ar, _, fast, start = noises
    carried, scratch = np.zeros((len(ar) + 2, 1, len(fast))), np.empty(len(fast))
    carried[2:, 0] = start[:, 0]
    halves = np.zeros((lags, len(fast)))
    for lag in range(1, lags):
        _advance(carried, ar, scratch)
        for j in range(len(fast)):
            halves[lag, j] = start[0, 0, j] - carried[2, 0, j] + fast[j]
    return halves
