"""A rough trend to stand beside a season, while the season's shape is still unknown."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import linalg, sparse

from solver.bestfit.search.local import Search
from solver.bestfit.season.term import SeasonalTerm, cholesky, joint_season
from solver.bestfit.trend.points import END_SPACING, SPACING, Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.compiled import Floats, Indices

_MOST_POINTS = 8
_PLACES = 128
_MOST_SHUFFLES = 6
_SPANNED = 1e-9  # Of a column's squares. With less left, the others already do its work.


def stiff_points(series: StandardizedSeries, period: float) -> Points:
    """Too far apart to follow the season."""
    x = series.x
    pieces = min(int((x[-1] - x[0]) / (2 * period)), len(x) // 8)
    at = np.searchsorted(x, np.linspace(x[0], x[-1], max(pieces, 1) + 1)[1:-1])
    return Points.corners(np.unique(at[(at > 0) & (at < len(x) - 1)]))


def main_points(series: StandardizedSeries, term: SeasonalTerm, stiff: Points) -> Points:
    """The main points, if the stiff ones are few and fit worse.

    Over a few cycles the season would take up a corner that the trend lacks, and then hide it from
    the search. So each place is tried with the season free to follow.
    """
    if len(stiff) >= _MOST_POINTS:
        return stiff
    series = replace(series, used_parameters=term.width)

    def beside(points: Points) -> Search:
        return Search(series.minus(joint_season(series, [term], points)), 0.0, points)

    def cost(points: Points) -> float:
        search = beside(points)
        return search.cost(search.unmoved(points))

    trials = [(cost(points), points) for points in (stiff, Points())]
    for breaks in _growing(series, term):
        search = beside(breaks)
        points = search.relocate(breaks, search.penalty(search.unmoved(breaks))).points
        trials.append((cost(points), points))
        if len(trials) > 3 and min(trials[-1][0], trials[-2][0]) > trials[-3][0]:
            break
    return min(trials, key=lambda trial: trial[0])[1]


def _growing(series: StandardizedSeries, term: SeasonalTerm) -> Iterator[Points]:
    """The best places on a grid at which to break the line, one more each time.

    A break may both step and turn, so it also fits a corner that lies between two places.
    """
    n = len(series)
    at = np.arange(END_SPACING, n - END_SPACING - 1, -(-n // _PLACES))
    products = _products(series, term, series.x[at])
    turns, steps = np.arange(2 * len(at)).reshape(2, -1)
    floor = _SPANNED * np.diagonal(products)[:-1].max(initial=0)

    def best_beside(others: list[int]) -> list[int]:
        own = products[np.concatenate((turns[others], steps[others]))]
        taken = np.linalg.solve(own[:, np.concatenate((turns[others], steps[others]))], own)

        def left(rows: Indices | list[int], columns: Indices) -> Floats:
            return products[rows, columns] - (own[:, rows] * taken[:, columns]).sum(axis=0)

        of_turn, cross = np.maximum(left(turns, turns), floor), left(turns, steps)
        of_step = left(steps, steps) - cross**2 / of_turn
        free = (np.abs(at[:, None] - at[others]) > SPACING).all(axis=1)
        free &= (of_turn > floor) & (of_step > floor)
        turn, step = left([-1], turns), left([-1], steps)
        gains = turn**2 / of_turn + (step - cross / of_turn * turn) ** 2 / np.maximum(
            of_step, floor
        )
        return [int(np.flatnonzero(free)[gains[free].argmax()])] if free.any() else []

    chosen: list[int] = []
    while len(chosen) < _MOST_POINTS and (more := best_beside(chosen)):
        chosen += more
        for _ in range(_MOST_SHUFFLES):
            before = set(chosen)
            for _ in before:
                chosen = chosen[1:] + (best_beside(chosen[1:]) or chosen[:1])
            if set(chosen) == before:
                break
        yield Points.corners(np.sort(at[chosen])).loosened()


def _products(series: StandardizedSeries, term: SeasonalTerm, places: Floats) -> Floats:
    """Among a corner at each place, a shift at each, and the data: all less line and season."""
    x, weights = series.x / series.x[-1], series.weights
    since = x[:, None] - places / series.x[-1]
    columns = np.column_stack((np.ones(len(x)), x, np.maximum(since, 0), since > 0, series.y))
    by_phase = sparse.csr_array((weights, term.rows, np.arange(len(x) + 1))).T
    totals = np.bincount(term.rows, weights)[:, None]
    factor = cholesky(term.basis.T @ (totals * term.basis))
    seasonal = linalg.solve_triangular(factor, term.basis.T @ (by_phase @ columns), lower=True)
    products = columns.T @ (weights[:, None] * columns) - seasonal.T @ seasonal
    return products[2:, 2:] - products[2:, :2] @ np.linalg.pinv(products[:2, :2]) @ products[:2, 2:]
