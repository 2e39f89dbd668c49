"""The least-squares steps: a series cut into a given number of level stretches."""

import numpy as np

from solver.compiled import Floats, Indices, kernel, lanes


@kernel
def partitions(y: Floats, w: Floats, most: int, shortest: int) -> tuple[Floats, Indices]:
    """For each count of steps up to `most`: the residual sum of squares, and where each step lands.

    Exact, by dynamic programming in O(most × N²). No stretch has fewer than `shortest` samples.
    """
    n = len(y)
    mass, sums, trials = np.zeros(n + 1), np.zeros(n + 1), np.empty(n + 1)
    mass[1:], sums[1:] = np.cumsum(w), np.cumsum(w * y)
    gains, cuts = np.full((most + 1, n + 1), -np.inf), np.zeros((most + 1, n + 1), np.int64)
    gains[0, shortest:] = sums[shortest:] * sums[shortest:] / mass[shortest:]
    for count in range(1, most + 1):
        for stop in range((count + 1) * shortest, n + 1):
            first, beyond = count * shortest, stop - shortest + 1
            for start in lanes(first, beyond):
                total, weight = sums[stop] - sums[start], mass[stop] - mass[start]
                # A weight that is lost in the running sum would give 0 / 0.
                trials[start] = np.fmax(gains[count - 1, start] + total * total / weight, -np.inf)
            best = first + trials[first:beyond].argmax()
            gains[count, stop], cuts[count, stop] = trials[best], best
    steps = np.zeros((most + 1, most), np.int64)
    for count in range(1, most + 1):
        stop = n
        for k in range(count, 0, -1):
            steps[count, k - 1] = stop = cuts[k, stop]
    return np.cumsum(w * y * y)[-1] - gains[:, n], steps
