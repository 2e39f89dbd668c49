"""Local search for the change points that minimise a penalised sum of squares."""

import math
from dataclasses import dataclass

import numpy as np

from solver.bestfit import autoregression, kernels
from solver.bestfit.kernels import Flags, Prices
from solver.bestfit.points import Points
from solver.bestfit.sample import Sample
from solver.checkpoints import checkpoint
from solver.compiled import Indices

MOST_CELLS = 4096
_ROUNDING = 1e-12  # The share of Σy² below which a gain is not to be believed.
_DATA_ROUNDING = 1e-14
_MOST_SWEEPS, _MOST_SHUFFLES = 40, 4
_MOST_WORK = 1_000_000  # Cells swept. Late sweeps only nudge a crowd by a sample here and there.
_EXHAUSTIVE, _EXHAUSTIVE_POINTS = 60, 4


def most_points(n: int) -> int:
    return max((n - 1 - 2 * kernels.END_SPACING) // kernels.SPACING + 1, 0)


def evidence_needed(n: int) -> float:
    """The price of a corner in units of σ²: Schwarz's for position and slope, plus a margin."""
    return 2 * math.log(n) + 4


@dataclass(frozen=True, eq=False)
class Found:
    points: Points
    rss: float

    def total(self, price: float) -> float:
        return self.rss + price * len(self.points.knots)


class Search:
    """Searches one sample under AR(1) noise with coefficient `phi`.

    Long series are searched on a grid, which is exact to the sample only `around` given points.
    """

    def __init__(
        self, sample: Sample, phi: float, around: Points, may_jump: Flags | None = None
    ) -> None:
        self.sample, self.phi, self._jump_mask = sample, phi, may_jump
        self.edges = _edges(len(sample), around.at)
        self.cells, self._first, self._total = kernels.whitened_cells(
            sample.x, sample.y, sample.roots, phi, self.edges
        )
        self._may_jump = np.ones(len(sample), bool) if may_jump is None else may_jump
        self._may_jump = self._may_jump[self.edges[:-1]]
        self.rounding = _ROUNDING * self._total + _DATA_ROUNDING

    def price(self, found: Found) -> float:
        """What a corner must gain, given the noise that this fit leaves."""
        freedom = max(self.sample.count - found.points.parameters, 1)
        return max(evidence_needed(self.sample.count) * found.rss / freedom, self.rounding)

    def cost(self, found: Found) -> float:
        """−2 log likelihood plus the prices, which grow as the points use up the sample."""
        n, points = self.sample.count, found.points
        paid = len(points.knots)
        if 2 * paid >= n - 2:
            return math.inf if paid else 1e300
        penalty = evidence_needed(n) * n / 2 * -math.log1p(-2 * paid / n)
        penalty -= 2 * math.lgamma(len(points) + 1)  # Every count is equally likely beforehand.
        return n * math.log(max(found.rss, n * self.rounding)) + penalty

    def unmoved(self, points: Points) -> Found:
        shocks = autoregression.innovations(self.sample.residuals(points), self.phi)
        return Found(points, float(np.sum(shocks**2)))

    def relocate(self, points: Points, price: float) -> Found:
        """Move each point to its optimum between its neighbours, until none moves."""
        return self._sweep(points, price, recount=False)

    def polish(self, points: Points, price: float) -> Found:
        """Relocate, drop, merge and add points while that pays at this price."""
        return self._sweep(points, price, recount=True)

    def as_steps(self, points: Points, price: float) -> Points:
        """Polish with a jump as cheap as a corner, and keep the slope across each."""
        found = self._sweep(points, price, recount=True, jump_price=1.0).points
        return Points(found.at, found.spans, ~found.jumps)

    def settle(self, points: Points, price: float) -> Found:
        """Polish until the price agrees with the noise that is left."""
        for _ in range(10):
            found = self.polish(points, price)
            points, price, last = found.points, self.price(found), price
            if abs(price - last) <= 0.01 * last:
                break
        return found

    def neighbours(self, points: Points, price: float, more: bool, most: int) -> list[Found]:
        """The best few sets with one point more, or fewer, each relocated."""
        at, jumps = self._on_grid(points)
        edits = kernels.recount_by_one(*self._arrays, at, jumps, self._prices(price), more)
        found = []
        for j in np.argsort(-edits[:, 0], kind="stable")[:most]:
            if np.isfinite(edits[j, 0]):
                rest = j + int(edits[j, 1])
                new = edits[j, 2:, None][:, : int(edits[j, 2] >= 0)]
                new_at = np.concatenate((at[:j], new[0].astype(np.int64), at[rest:]))
                new_jumps = np.concatenate((jumps[:j], new[1] > 0, jumps[rest:]))
                found.append(self.relocate(Points.turning(self.edges[new_at], new_jumps), price))
        return found

    def closing_ranks(self, points: Points, k: int, price: float) -> Points:
        """The points without the k-th, and its two neighbours moved to make up for it."""
        rest, first = points.without(k), max(k - 1, 0)
        beside = rest[first : k + 1]
        if not len(beside):
            return rest
        firsts, lasts = rest.pieces(len(self.sample))
        start, stop = np.searchsorted(self.edges, (firsts[first], lasts[first + len(beside)]))
        at = np.searchsorted(self.edges, beside.at, side="right") - 1 - start
        if not 0 < at[0] <= at[-1] < stop - start - 1 or np.any(np.diff(at) < 2):
            return rest  # Closer than the grid.
        window = (
            self.cells[start:stop],
            self.edges[start : stop + 1],
            np.zeros(stop - start, bool),
        )
        jumps, prices = beside.jumps, self._prices(price, jump_price=0.0)
        for _ in range(_MOST_SHUFFLES):
            at, jumps, _ = kernels.sweep(*window, (0.0, 0.0, 0.0), at, jumps, prices, False)
        places = np.where(beside.jumps, beside.at, self.edges[start + at])
        trial = rest.without(first, len(beside)) | Points(places, beside.spans, beside.turns)
        return trial if trial.is_spaced else rest

    def exhaustive(self) -> list[Points]:
        """The very best corners for each small count, if the series is short enough to try all."""
        n = len(self.sample)
        counts = range(1, min(_EXHAUSTIVE_POINTS, most_points(n)) + 1) if n <= _EXHAUSTIVE else ()
        return [Points.corners(kernels.best_corners(self.cells, self._first, k)) for k in counts]

    def exact(self, found: Found, price: float, recount: bool = True) -> Found:
        """Carry a result from the grid to the very sample."""
        if len(self.edges) == len(self.sample):
            return found
        for _ in range(6):
            before = found.points
            found = self.exact_around(before)._sweep(before, price, recount)
            if found.points.key == before.key:
                break
        return found

    def exact_around(self, points: Points) -> "Search":
        if len(self.edges) == len(self.sample):
            return self
        return Search(self.sample, self.phi, points, self._jump_mask)

    @property
    def _arrays(self) -> tuple[np.ndarray, Indices, Flags, kernels.Message]:
        return self.cells, self.edges, self._may_jump, self._first

    def _prices(self, price: float, jump_price: float = 2.0) -> Prices:
        """A jump is two knots. At less, it would now and then stand in for a true corner."""
        price = max(price, self.rounding)
        return price, jump_price * price, max(1e-4 * min(price, self._total), self.rounding / 100)

    def _sweep(self, points: Points, price: float, recount: bool, jump_price: float = 2.0) -> Found:
        at, jumps = self._on_grid(points)
        prices = self._prices(price, jump_price)
        for _ in range(np.clip(_MOST_WORK // len(self.edges), 2, _MOST_SWEEPS)):
            checkpoint()
            before = at.tobytes() + jumps.tobytes()
            at, jumps, gain = kernels.sweep(*self._arrays, at, jumps, prices, recount)
            if at.tobytes() + jumps.tobytes() == before:
                break
        return Found(Points.turning(self.edges[at], jumps), max(self._total - gain, 0.0))

    def _on_grid(self, points: Points) -> tuple[Indices, Flags]:
        """The points as edge numbers, without any that stand too close to the one before."""
        edges, kept, lowest = self.edges, [], kernels.END_SPACING
        at = np.searchsorted(edges, points.at, side="right") - 1
        firsts, lasts = edges[at].tolist(), edges[at + points.jumps].tolist()
        for j, (first, last) in enumerate(zip(firsts, lasts, strict=True)):
            if first >= lowest and last < len(self.sample) - kernels.END_SPACING:
                kept.append(j)
                lowest = last + kernels.SPACING
        return at[kept], points.jumps[kept]


def _edges(n: int, around: Indices) -> Indices:
    stride = -(-n // MOST_CELLS)
    if stride == 1:
        return np.arange(n)
    chosen = np.zeros(n, bool)
    chosen[::stride] = chosen[:16] = chosen[-16:] = True
    for at in around:
        chosen[max(at - 2 * stride, 0) : at + 2 * stride] = True
    return np.flatnonzero(chosen)
