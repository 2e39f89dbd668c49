"""Starting points for the search: what the filter and the restart find on a ladder of λ."""

import numpy as np

from solver.bestfit.sample import Points, Sample
from solver.bestfit.search import MOST_CELLS
from solver.compiled import Indices
from solver.filter import knotless_lambda, solve, start_from
from solver.inputs import Data
from solver.restart import accepted_points, merge_knots, restart_steps

_RUNG = 10.0
_MOST_RUNGS = 12
_RESTART_UP_TO = 8  # Beyond this many points, pruning is the cheaper cure for false ones.
_CROWDED = 12  # Samples a point, at which the ladder ends.


def ladder(sample: Sample) -> list[Points]:
    """Sets of corners from none to crowded."""
    data, samples = binned(sample.data)
    lam = knotless_lambda(data)
    sets, fit = [Points()], None
    for _ in range(_MOST_RUNGS):
        lam /= _RUNG
        fit = solve(data, lam, start=start_from(fit))
        points, _ = merge_knots(data, fit, 2)
        if len(points) <= _RESTART_UP_TO:
            points = accepted_points(tuple(restart_steps(data, fit, 2)))
        sets.append(Points.corners(samples[points]))
        if len(points) * _CROWDED > len(data) + 3 * _CROWDED:
            break
    return sets


def binned(data: Data) -> tuple[Data, Indices]:
    """Means over at most `MOST_CELLS` bins, and the sample in the middle of each."""
    n = len(data)
    starts = np.arange(0, n, -(-n // MOST_CELLS))
    if len(starts) == n:
        return data, starts
    weights = np.add.reduceat(data.weights, starts)
    x, y = (np.add.reduceat(data.weights * v, starts) / weights for v in (data.x, data.y))
    return Data(y, x, weights), (starts + np.append(starts[1:], n)) // 2
