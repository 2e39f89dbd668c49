"""The main change: the one with the largest lasting effect on the trend."""

import numpy as np
from scipy import ndimage

from solver.compiled import Floats, Indices
from trendtube.analysis.methods.method import Method

_GRID = 2000
_REACH = _GRID // 5
_BRIEF = _GRID // 8 | 1  # A running median this wide removes what returns in half of it.
_AS_GREAT = 0.5


def main_change(method: Method) -> int:
    """The index of the main change point, among the significant ones if there are any.

    A point scores the sum of squares that is saved by fitting two lines around it in place of one,
    after a running median has removed brief departures. The score is capped at what its own change
    of slope and jump could explain. Of close points with similar scores the first wins: the start
    of a fall, rather than its end.
    """
    x, pieces = method.problem.data.all_x(), method.pieces
    if pieces.between is not None and pieces.p_values is not None:
        return int(pieces.p_values.argmin())  # A segment may hold no sample to measure it by.
    x, height = (x - x[0]) * ((_GRID - 1) / (x[-1] - x[0])), np.ptp(method.trend) or 1.0
    trend = (method.trend - method.trend[0]) / height
    at = np.clip(np.ceil(x[method.points]), 1, _GRID - 1).astype(np.int64)
    first, stop = np.maximum(at - _REACH, 0), np.minimum(at + _REACH, _GRID)
    even = ndimage.median_filter(np.interp(np.arange(_GRID), x, trend), _BRIEF, mode="nearest")
    lasting = _explained(even, first, at) + _explained(even, at, stop)
    lasting -= _explained(even, first, stop)

    middles = (pieces.bounds[:-1] + pieces.bounds[1:] - 1) // 2
    turns = np.diff((trend[middles + 1] - trend[middles]) / (x[middles + 1] - x[middles]))
    lengths = np.minimum(np.diff(x[pieces.bounds]), _REACH)
    moved = np.abs(turns) * np.minimum(lengths[:-1], lengths[1:]) + np.abs(pieces.jumps) / height
    weights = np.clip(lasting, 0, moved**2 * _REACH / 8)  # What a step of that size would weigh.

    weights = np.where(pieces.clear | (not pieces.clear.any()), weights, -1)
    close = np.abs(at - at[weights.argmax()]) <= _REACH / 2
    return int(np.argmax(close & (weights >= _AS_GREAT * weights.max())))


def _explained(y: Floats, first: Indices, stop: Indices) -> Floats:
    """The explained sum of squares of a least-squares line on each stretch."""
    sums, datetimes = (np.append(0, np.cumsum(values)) for values in (y, np.arange(len(y)) * y))
    n, total = stop - first, sums[stop] - sums[first]
    instant = datetimes[stop] - datetimes[first] - (first + stop - 1) / 2 * total
    return total**2 / n + instant**2 / np.maximum(n * (n**2 - 1) / 12, 0.5)
