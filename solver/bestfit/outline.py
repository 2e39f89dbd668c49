"""A rough trend to stand beside a season, while the season's shape is still unknown."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import linalg, sparse

from solver.bestfit.kernels import END_SPACING, SPACING
from solver.bestfit.points import Points
from solver.bestfit.sample import Sample
from solver.bestfit.search import Found, Search
from solver.bestfit.season import Cycle, cholesky, joint_season
from solver.compiled import Floats

_MOST_POINTS = 8
_PLACES = 128
_MOST_SHUFFLES = 6
_SPANNED = 1e-9  # Of a column's squares. With less left, the others already do its work.


def stiff_points(sample: Sample, period: float) -> Points:
    """Too far apart to follow the season."""
    x = sample.x
    pieces = min(int((x[-1] - x[0]) / (2 * period)), len(x) // 8)
    at = np.searchsorted(x, np.linspace(x[0], x[-1], max(pieces, 1) + 1)[1:-1])
    return Points.corners(np.unique(at[(at > 0) & (at < len(x) - 1)]))


def outline(sample: Sample, cycle: Cycle, stiff: Points) -> Points:
    """The main points, if the stiff ones are few and fit worse.

    Over a few cycles the season would take up a corner that the trend lacks, and then hide it from
    the search. So each place is tried with the season free to follow.
    """
    if len(stiff) >= _MOST_POINTS:
        return stiff
    sample = replace(sample, spent=cycle.basis.shape[1])

    def cost(points: Points) -> float:
        rest = sample.less(joint_season(sample, [cycle], points))
        return judge.cost(Found(points, float(np.sum(rest.residuals(points) ** 2))))

    judge, trials = Search(sample, 0.0, Points()), []
    for points in (stiff, Points()):
        trials.append((cost(points), points))
    for points in _growing(sample, cycle):
        trials.append((cost(points), points))
        if len(trials) > 3 and min(trials[-1][0], trials[-2][0]) > trials[-3][0]:
            break
    return min(trials, key=lambda trial: trial[0])[1]


def _growing(sample: Sample, cycle: Cycle) -> Iterator[Points]:
    """The best corners and level shifts on a grid, one more each time."""
    n = len(sample)
    places = np.arange(END_SPACING, n - END_SPACING - 1, -(-n // _PLACES))
    at, spans = np.tile(places, 2), np.repeat([0, 1], len(places))
    products = _products(sample, cycle, sample.x[places])
    floors = _SPANNED * np.diagonal(products)[:-1].max(initial=0)

    def best_beside(others: list[int]) -> list[int]:
        own = products[others]
        taken = np.linalg.solve(own[:, others], own)
        left = np.diagonal(products)[:-1] - (own * taken).sum(axis=0)[:-1]
        scores = products[-1, :-1] - own[:, -1] @ taken[:, :-1]
        free = (left > floors) & (np.abs(at[:, None] - at[others]) > SPACING).all(axis=1)
        gains = scores[free] ** 2 / left[free]
        return [int(np.flatnonzero(free)[gains.argmax()])] if free.any() else []

    chosen: list[int] = []
    while len(chosen) < _MOST_POINTS and (more := best_beside(chosen)):
        chosen += more
        for _ in range(_MOST_SHUFFLES):
            before = set(chosen)
            for _ in before:
                chosen = chosen[1:] + (best_beside(chosen[1:]) or chosen[:1])
            if set(chosen) == before:
                break
        yield Points() | Points(at[chosen], spans[chosen], spans[chosen] == 0)


def _products(sample: Sample, cycle: Cycle, places: Floats) -> Floats:
    """Among a corner at each place, a shift at each, and the data: all less line and season."""
    x, weights = sample.x / sample.x[-1], sample.weights
    since = x[:, None] - places / sample.x[-1]
    columns = np.column_stack((np.ones(len(x)), x, np.maximum(since, 0), since > 0, sample.y))
    by_phase = sparse.csr_array((weights, cycle.rows, np.arange(len(x) + 1))).T
    totals = np.bincount(cycle.rows, weights)[:, None]
    factor = cholesky(cycle.basis.T @ (totals * cycle.basis))
    seasonal = linalg.solve_triangular(factor, cycle.basis.T @ (by_phase @ columns), lower=True)
    products = columns.T @ (weights[:, None] * columns) - seasonal.T @ seasonal
    return products[2:, 2:] - products[2:, :2] @ np.linalg.pinv(products[:2, :2]) @ products[:2, 2:]
