"""The best fit with a given number of change points."""

from collections.abc import Iterator

import numpy as np

from solver.bestfit.search.local import Candidate, Search, most_points
from solver.bestfit.search.selection import Description
from solver.bestfit.trend.points import END_SPACING, SPACING, Points

_TRIALS = 3
_MOST_SWAPS = 10
_THOROUGH_UP_TO = 30
_SCATTERED_SAMPLES = 2000  # Short series have many local optima, and restarts cost little there.


def fits_by_count(description: Description, low: int, high: int) -> dict[int, Candidate]:
    """The best set found for each count from `low` to `high`, in the description's own terms."""
    search, penalty = description.search, description.penalty
    best: dict[int, Candidate] = {}

    def offer(found: Candidate) -> bool:
        count = len(found.points)
        better = (
            count not in best or found.total(penalty) < best[count].total(penalty) - 1e-6 * penalty
        )
        if better:
            best[count] = found
        return better

    def walk(found: Candidate, goal: int) -> bool:
        improved = offer(found)
        while len(found.points) != goal:
            step = _best_step(search, best[len(found.points)].points, penalty, goal)
            if step is None:
                break
            improved |= offer(found := step)
        return improved

    chosen = search.relocate(description.points, penalty)
    offer(chosen)
    if high <= len(chosen.points) + _THOROUGH_UP_TO:
        walk(chosen, low)
        walk(chosen, high)
    if high <= _THOROUGH_UP_TO:
        walk(search.relocate(Points(), penalty), high)
    # Points that only pay in pairs are found by coming down from more of them.
    top = min(high + 3, most_points(len(search.series)))
    for count in {high, top}:
        offer(search.relocate(_evenly(len(search.series), count), penalty))
    for points in (*search.exhaustive(), *_scattered(len(search.series), high)):
        offer(search.relocate(points, penalty))
    for _ in range(_MOST_SWAPS):
        bottom = min(best, key=lambda count: abs(count - max(low - 2, 0)))
        improved = walk(best[bottom], top)
        if not (walk(best[max(best)], max(low - 2, 0)) or improved):
            break
    return {count: best[count] for count in sorted(best) if low <= count <= high}


def with_count(description: Description, count: int) -> Points:
    search = description.search
    if count == len(description.points):
        return description.points
    found = fits_by_count(description, count, count).get(count)
    if found is None:  # More points than the grid of a long series can hold.
        points = _evenly(len(search.series), count)
        search = Search(search.series, search.phi, points)
        return search.relocate(points, description.penalty).points
    return search.exact(found, description.penalty, recount=False).points


def _best_step(search: Search, points: Points, penalty: float, goal: int) -> Candidate | None:
    trials = search.neighbours(points, penalty, goal > len(points), _TRIALS)
    moved = [trial for trial in trials if len(trial.points) != len(points)]
    return min(moved, key=lambda trial: trial.total(penalty), default=None)


def _evenly(n: int, count: int) -> Points:
    margin = max(END_SPACING, (n - 1) // (count + 1) - SPACING)
    at = np.floor(np.linspace(margin, n - 1 - margin, count) + 1e-9)
    return Points.corners(at.astype(np.int64))


def _scattered(n: int, count: int) -> Iterator[Points]:
    random, slack = np.random.RandomState(0), n - 1 - 2 * END_SPACING
    slack -= SPACING * (count - 1)
    for _ in range(_SCATTERED_SAMPLES // max(n, 40) if count else 0):
        shifts = np.sort(random.randint(0, slack + 1, count))
        yield Points.corners(END_SPACING + SPACING * np.arange(count) + shifts)
