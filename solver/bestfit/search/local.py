"""Local search for the change points that minimise a penalised sum of squares."""

import math
from dataclasses import dataclass

import numpy as np

from solver.bestfit.noise import ar1
from solver.bestfit.search import kernels
from solver.bestfit.trend.penalties import corner_penalty
from solver.bestfit.trend.points import END_SPACING, SPACING, Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.binning import bin_width
from solver.checkpoints import checkpoint
from solver.compiled import Flags, Indices

MOST_CELLS = 4096
_ROUNDING = 1e-12  # The share of Σy² below which a gain is not to be believed.
_DATA_ROUNDING = 1e-14
_MOST_SWEEPS, _MOST_SHUFFLES = 40, 4
_MOST_WORK = 1_000_000  # Cells swept. Late sweeps only nudge a crowd by a sample here and there.
_EXHAUSTIVE, _EXHAUSTIVE_POINTS = 60, 4


def most_points(n: int) -> int:
    return max((n - 1 - 2 * END_SPACING) // SPACING + 1, 0)


@dataclass(frozen=True, eq=False)
class Candidate:
    points: Points
    rss: float

    def total(self, penalty: float) -> float:
        return self.rss + penalty * len(self.points.knots)


class Search:
    """Searches one series under AR(1) noise with coefficient `phi`.

    Long series are searched on a grid, which is exact to the sample only `around` given points.
    If `only_steps` are given, no step may stand elsewhere.
    """

    def __init__(
        self,
        series: StandardizedSeries,
        phi: float,
        around: Points,
        only_steps: Points | None = None,
    ) -> None:
        self.series, self.phi, self._only_steps = series, phi, only_steps
        self.edges = _edges(series, around.at)
        self.cells, self._first, self._total = kernels.whitened_cells(
            series.x, series.y, series.sqrt_weights, phi, self.edges
        )
        self._may_jump = np.ones(len(self.cells), bool)
        if only_steps is not None:
            self._may_jump = np.isin(self.edges[:-1], only_steps.at + (only_steps.spans - 1) // 2)
        self.rounding = _ROUNDING * self._total + _DATA_ROUNDING

    def penalty(self, found: Candidate) -> float:
        """How far a corner must lower the sum of squares, given the noise that this fit leaves."""
        degrees_of_freedom = max(self.series.count - found.points.parameters, 1)
        return max(
            2 * corner_penalty(self.series.count) * found.rss / degrees_of_freedom, self.rounding
        )

    def cost(self, found: Candidate) -> float:
        """−2 log likelihood plus the penalties, which grow as the points use up the data."""
        n, points = self.series.count, found.points
        paid = len(points.knots)
        if 2 * paid >= n - 2:
            return math.inf if paid else 1e300
        penalty = corner_penalty(n) * n * -math.log1p(-2 * paid / n)
        penalty -= 2 * math.lgamma(len(points) + 1)  # Every count is equally likely beforehand.
        return n * math.log(max(found.rss, n * self.rounding)) + penalty

    def unmoved(self, points: Points) -> Candidate:
        shocks = ar1.innovations(self.series.residuals(points), self.phi)
        return Candidate(points, float(np.sum(shocks**2)))

    def relocate(self, points: Points, penalty: float) -> Candidate:
        """Move each point to its optimum between its neighbours, until none moves."""
        return self._sweep(points, penalty, recount=False)

    def polish(self, points: Points, penalty: float) -> Candidate:
        """Relocate, drop, merge and add points while that pays at this penalty."""
        return self._sweep(points, penalty, recount=True)

    def as_steps(self, points: Points, penalty: float) -> Points:
        """Polish with a jump as cheap as a corner, and keep the slope across each."""
        found = self._sweep(points, penalty, recount=True, jump_penalty=1.0).points
        return Points(found.at, found.spans, ~found.jumps)

    def settle(self, points: Points, penalty: float) -> Candidate:
        """Polish until the penalty agrees with the noise that is left."""
        for _ in range(10):
            found = self.polish(points, penalty)
            points, penalty, last = found.points, self.penalty(found), penalty
            if abs(penalty - last) <= 0.01 * last:
                break
        return found

    def neighbours(self, points: Points, penalty: float, more: bool, most: int) -> list[Candidate]:
        """The best few sets with one point more, or fewer, each relocated."""
        at, jumps = self._on_grid(points)
        edits = kernels.recount_by_one(*self._arrays, at, jumps, self._penalties(penalty), more)
        found = []
        for j in np.argsort(-edits[:, 0], kind="stable")[:most]:
            if np.isfinite(edits[j, 0]):
                rest = j + int(edits[j, 1])
                new = edits[j, 2:, None][:, : int(edits[j, 2] >= 0)]
                new_at = np.concatenate((at[:j], new[0].astype(np.int64), at[rest:]))
                new_jumps = np.concatenate((jumps[:j], new[1] > 0, jumps[rest:]))
                found.append(self.relocate(Points.turning(self.edges[new_at], new_jumps), penalty))
        return found

    def drop_and_refit(self, points: Points, k: int, penalty: float) -> Points:
        """The points without the k-th, and its two neighbours moved to make up for it."""
        rest, first = points.without(k), max(k - 1, 0)
        beside = rest[first : k + 1]
        if not len(beside):
            return rest
        firsts, lasts = rest.pieces(len(self.series))
        start, stop = np.searchsorted(self.edges, (firsts[first], lasts[first + len(beside)]))
        at = np.searchsorted(self.edges, beside.at, side="right") - 1 - start
        if not 0 < at[0] <= at[-1] < stop - start - 1 or np.any(np.diff(at) < 2):
            return rest  # Closer than the grid.
        window = (
            self.cells[start:stop],
            self.edges[start : stop + 1],
            np.zeros(stop - start, bool),
        )
        jumps, penalties = beside.jumps, self._penalties(penalty, jump_penalty=0.0)
        for _ in range(_MOST_SHUFFLES):
            at, jumps, _ = kernels.sweep(*window, (0.0, 0.0, 0.0), at, jumps, penalties, False)
        places = np.where(beside.jumps, beside.at, self.edges[start + at])
        trial = rest.without(first, len(beside)) | Points(places, beside.spans, beside.turns)
        return trial if trial.is_spaced else rest

    def exhaustive(self) -> list[Points]:
        """The very best corners for each small count, if the series is short enough to try all."""
        n = len(self.series)
        counts = range(1, min(_EXHAUSTIVE_POINTS, most_points(n)) + 1) if n <= _EXHAUSTIVE else ()
        return [Points.corners(kernels.best_corners(self.cells, self._first, k)) for k in counts]

    def exact(self, found: Candidate, penalty: float, recount: bool = True) -> Candidate:
        """Carry a result from the grid to the very sample."""
        if len(self.edges) == len(self.series):
            return found
        for _ in range(6):
            before = found.points
            found = self.exact_around(before)._sweep(before, penalty, recount)
            if found.points.key == before.key:
                break
        return found

    def exact_around(self, points: Points) -> "Search":
        if len(self.edges) == len(self.series):
            return self
        return Search(self.series, self.phi, points, self._only_steps)

    @property
    def _arrays(self) -> tuple[np.ndarray, Indices, Flags, kernels.Message]:
        return self.cells, self.edges, self._may_jump, self._first

    def _penalties(self, penalty: float, jump_penalty: float = 2.0) -> kernels.Penalties:
        """A jump is two knots. At less, it would now and then stand in for a true corner."""
        penalty = max(penalty, self.rounding)
        return (
            penalty,
            jump_penalty * penalty,
            max(1e-4 * min(penalty, self._total), self.rounding / 100),
        )

    def _sweep(
        self, points: Points, penalty: float, recount: bool, jump_penalty: float = 2.0
    ) -> Candidate:
        at, jumps = self._on_grid(points)
        penalties = self._penalties(penalty, jump_penalty)
        for _ in range(np.clip(_MOST_WORK // len(self.edges), 2, _MOST_SWEEPS)):
            checkpoint()
            before = at.tobytes() + jumps.tobytes()
            at, jumps, gain = kernels.sweep(*self._arrays, at, jumps, penalties, recount)
            if at.tobytes() + jumps.tobytes() == before:
                break
        return Candidate(Points.turning(self.edges[at], jumps), max(self._total - gain, 0.0))

    def _on_grid(self, points: Points) -> tuple[Indices, Flags]:
        """The points as edge numbers, without any that stand too close to the one before."""
        edges, kept, lowest = self.edges, [], END_SPACING
        at = np.searchsorted(edges, points.at, side="right") - 1
        firsts, lasts = edges[at].tolist(), edges[at + points.jumps].tolist()
        for j, (first, last) in enumerate(zip(firsts, lasts, strict=True)):
            if first >= lowest and last < len(self.series) - END_SPACING:
                kept.append(j)
                lowest = last + SPACING
        return at[kept], points.jumps[kept]


def _edges(series: StandardizedSeries, around: Indices) -> Indices:
    n = len(series)
    stride = bin_width(n, MOST_CELLS)
    if stride == 1:
        return np.arange(n)
    chosen = np.zeros(n, bool)
    chosen[::stride] = chosen[:16] = chosen[-16:] = True
    chosen[series.sudden_moves] = chosen[series.sudden_moves + 1] = True
    for at in around:
        chosen[max(at - 2 * stride, 0) : at + 2 * stride] = True
    return np.flatnonzero(chosen)
