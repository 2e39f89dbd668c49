"""The best fit with a given number of change points."""

from collections.abc import Iterator

import numpy as np

from solver.bestfit import kernels
from solver.bestfit.points import Points
from solver.bestfit.search import Found, Search, most_points
from solver.bestfit.selection import Selection

_TRIALS = 3
_MOST_SWAPS = 10
_THOROUGH_UP_TO = 30
_SCATTERED_SAMPLES = 2000  # Short series have many local optima, and restarts cost little there.


def fits_by_count(selection: Selection, low: int, high: int) -> dict[int, Found]:
    """The best set found for each count from `low` to `high`, in the selection's own terms."""
    search, price = selection.search, selection.price
    best: dict[int, Found] = {}

    def offer(found: Found) -> bool:
        count = len(found.points)
        better = count not in best or found.total(price) < best[count].total(price) - 1e-6 * price
        if better:
            best[count] = found
        return better

    def walk(found: Found, goal: int) -> bool:
        improved = offer(found)
        while len(found.points) != goal:
            step = _best_step(search, best[len(found.points)].points, price, goal)
            if step is None:
                break
            improved |= offer(found := step)
        return improved

    chosen = search.relocate(selection.points, price)
    offer(chosen)
    if high <= len(chosen.points) + _THOROUGH_UP_TO:
        walk(chosen, low)
        walk(chosen, high)
    if high <= _THOROUGH_UP_TO:
        walk(search.relocate(Points(), price), high)
    # Points that only pay in pairs are found by coming down from more of them.
    top = min(high + 3, most_points(len(search.sample)))
    for count in {high, top}:
        offer(search.relocate(_evenly(len(search.sample), count), price))
    for points in (*search.exhaustive(), *_scattered(len(search.sample), high)):
        offer(search.relocate(points, price))
    for _ in range(_MOST_SWAPS):
        bottom = min(best, key=lambda count: abs(count - max(low - 2, 0)))
        improved = walk(best[bottom], top)
        if not (walk(best[max(best)], max(low - 2, 0)) or improved):
            break
    return {count: best[count] for count in sorted(best) if low <= count <= high}


def with_count(selection: Selection, count: int) -> Points:
    search = selection.search
    if count == len(selection.points):
        return selection.points
    found = fits_by_count(selection, count, count).get(count)
    if found is None:  # More points than the grid of a long series can hold.
        points = _evenly(len(search.sample), count)
        search = Search(search.sample, search.phi, points)
        return search.relocate(points, selection.price).points
    return search.exact(found, selection.price, recount=False).points


def _best_step(search: Search, points: Points, price: float, goal: int) -> Found | None:
    trials = search.neighbours(points, price, goal > len(points), _TRIALS)
    moved = [trial for trial in trials if len(trial.points) != len(points)]
    return min(moved, key=lambda trial: trial.total(price), default=None)


def _evenly(n: int, count: int) -> Points:
    margin = max(kernels.END_SPACING, (n - 1) // (count + 1) - kernels.SPACING)
    at = np.floor(np.linspace(margin, n - 1 - margin, count) + 1e-9)
    return Points.corners(at.astype(np.int64))


def _scattered(n: int, count: int) -> Iterator[Points]:
    random, slack = np.random.RandomState(0), n - 1 - 2 * kernels.END_SPACING
    slack -= kernels.SPACING * (count - 1)
    for _ in range(_SCATTERED_SAMPLES // max(n, 40) if count else 0):
        shifts = np.sort(random.randint(0, slack + 1, count))
        yield Points.corners(kernels.END_SPACING + kernels.SPACING * np.arange(count) + shifts)
