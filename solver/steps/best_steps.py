"""The best K steps: the level stretches that leave the least squared error."""

from dataclasses import replace

import numpy as np

from solver.binning import Bins
from solver.checkpoints import checkpoint
from solver.compiled import Floats, Indices
from solver.filter import knotless_lambda, solve
from solver.inputs import Data
from solver.partition import partitions

_MOST_CELLS = 2000
_RUNG, _MOST_RUNGS = 1.5, 100
_MOST_SWEEPS = 20


def best_steps(data: Data, low: int, high: int) -> dict[int, tuple[Indices, float]]:
    """For each count: the first sample after each step, and the share of the variance left.

    Exact up to `_MOST_CELLS` samples. In a longer series the steps are chosen among candidates, and
    then each moves to its best sample.
    """
    w = data.all_weights() / data.all_weights().mean()
    y = data.y - np.average(data.y, weights=w)
    y = y / (np.abs(y).max() or 1.0)
    mass, sums = (np.append(0, np.cumsum(values)) for values in (w, w * y))
    starts = _candidates(replace(data, y=y))
    bins = Bins(starts, w)
    _, cuts = partitions(bins.means(y), bins.weights, high, 1)

    found, total = {}, float(w @ y**2)
    for count in range(low, high + 1):
        bounds = np.concatenate(([0], starts[cuts[count, :count]], [len(y)]))
        if len(starts) < len(y):
            _relocate(bounds, mass, sums)
        explained = np.sum(np.diff(sums[bounds]) ** 2 / np.diff(mass[bounds]))
        found[count] = bounds[1:-1], max(1 - float(explained) / total, 0.0) if total else 0.0
    return found


def _candidates(data: Data) -> Indices:
    """Where a stretch may begin: on a grid, and where the filter steps at a small λ."""
    n = len(data)
    if n <= _MOST_CELLS:
        return np.arange(n)
    lam, knots = knotless_lambda(data, 0), np.empty(0, np.int64)
    for _ in range(_MOST_RUNGS):
        lam /= _RUNG
        more = solve(data, lam, 0).knots
        if len(more) > _MOST_CELLS:
            break
        knots = more
    grid = np.linspace(0, n, _MOST_CELLS // 2 + 1, endpoint=False).astype(np.int64)
    return np.union1d(grid, knots)


def _relocate(bounds: Indices, mass: Floats, sums: Floats) -> None:
    for _ in range(_MOST_SWEEPS):
        checkpoint()
        before = bounds.copy()
        for k in range(1, len(bounds) - 1):
            first, stop = bounds[k - 1], bounds[k + 1]
            inner = slice(first + 1, stop)
            gains = sum(
                (sums[inner] - sums[e]) ** 2 / np.abs(mass[inner] - mass[e]) for e in (first, stop)
            )
            bounds[k] = first + 1 + np.argmax(gains)
        if np.array_equal(before, bounds):
            return
