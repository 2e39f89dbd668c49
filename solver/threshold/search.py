"""The best places for a given number of corners, with no starting value.

A corner is in a slot: 2i is sample i, and 2i + 1 the gap after it. Each set of slots has one best
fit, so to try them all is to find the global optimum.
"""

from dataclasses import dataclass
from itertools import combinations, product
from math import comb

import numpy as np

from solver.checkpoints import checkpoint
from solver.compiled import Floats, Indices
from solver.threshold.lines import Lines, fit_lines
from solver.threshold.response import Response, Shape

_FIRST_SETS = 1000  # Tried at the start of a local search.
_MOST_SETS = 30_000  # Of three corners or more: up to here, all are tried.
_MOST_PAIRED = 2000  # Samples, for the global optimum of two corners.
_MOST_COUNTED = 2_000_000  # Sets times samples: counts have no running sums to go by.
_FEW_SLOTS = 128


@dataclass(frozen=True, eq=False)
class Found:
    slots: Indices
    corners: Floats
    deviance: float


def spread(first: int, last: int, most: int) -> Indices:
    """The whole numbers in this range, or if they are more than `most`, so many evenly spread."""
    return np.unique(np.linspace(first, last, min(most, last - first + 1)).round().astype(np.int64))


@dataclass(frozen=True, eq=False)
class Search:
    data: Response
    shape: Shape

    def best(self, count: int, near: Found) -> Found:
        """The global optimum where that is affordable, and otherwise `near`, a local one."""
        slots, n = self._slots, len(self.data)
        sets = comb(len(slots), count)
        if sets <= _FIRST_SETS:
            return near
        if self.data.counts or count > 2:
            if sets * n > _MOST_COUNTED if self.data.counts else sets > _MOST_SETS:
                return near
            return self.among(np.array(list(combinations(slots, count))), near)
        if count == 2 and n > _MOST_PAIRED:
            return near
        gaps = self._promising(count, near.deviance - self.data.rounding)
        within = np.array(list(product(range(1 + self.shape.anywhere), repeat=count)))
        return self.among((2 * gaps[:, None] + within).reshape(-1, count), near)

    def local(self, count: int, fewer: Found | None = None) -> Found:
        """From the best of a coarse grid, or of `fewer` with one more, move a corner at a time."""
        slots = self._slots
        if comb(len(slots), count) <= _FIRST_SETS:
            return self.among(np.array(list(combinations(slots, count)), np.int64))
        samples = slots[slots % 2 == 0]
        size = max(m for m in range(count, _FEW_SLOTS) if comb(m, count) <= _FIRST_SETS)
        grid = samples[spread(0, len(samples) - 1, size)]
        found = self.among(np.array(list(combinations(grid, count))))
        if fewer is not None and count > 1:
            found = self.among(self.moves(np.append(fewer.slots, slots[0]), count - 1), found)
        while True:
            sets = np.concatenate([self.moves(found.slots, j) for j in range(count)])
            if (moved := self.among(sets, found)) is found:
                return found
            found = moved

    def moves(self, slots: Indices, j: int) -> Indices:
        """The sets with corner j elsewhere: everywhere, or densely nearby and thinly far off."""
        options = self._slots
        if len(options) > _FEW_SLOTS:
            steps = np.unique(np.geomspace(1, len(options), 24).astype(np.int64))
            near = np.searchsorted(options, slots[j]) + np.concatenate((-steps, [0], steps))
            options = options[np.unique(near.clip(0, len(options) - 1))]
        # The others may not stay within their gaps, so they are also tried on samples.
        sets = np.repeat(np.unique([slots, slots & ~1], axis=0), len(options), axis=0)
        sets[:, j] = np.resize(options, len(sets))
        return np.sort(sets, axis=1)

    def among(self, sets: Indices, rival: Found | None = None) -> Found:
        """The best of these sets. A rival stays unless it is beaten by more than rounding."""
        sets = sets[self._is_identified(sets)]
        if rival and not len(sets):
            return rival
        lines = self.fit(sets)
        k = int(lines.deviance.argmin())
        if rival and rival.deviance <= lines.deviance[k] + self.data.rounding:
            return rival
        return Found(sets[k], lines.corners[k], float(lines.deviance[k]))

    def fit(self, sets: Indices) -> Lines:
        return fit_lines(self.data, self.shape, self.data.x[sets // 2], sets % 2 == 1)

    @property
    def _slots(self) -> Indices:
        """A flat side may shrink to nothing, which leaves a line that does not level off."""
        first, last = 2 * (not self.shape.flat_first), 2 * (not self.shape.flat_last)
        return np.arange(first, 2 * len(self.data) - 1 - last, 2 - self.shape.anywhere)

    def _is_identified(self, sets: Indices) -> np.ndarray:
        """A slope needs two samples, which may be those at its ends."""
        first, last = self._slots[[0, -1]]
        apart = sets[:, 1:] // 2 > (sets[:, :-1] + 1) // 2
        return apart.all(axis=1) & ((first <= sets) & (sets <= last)).all(axis=1)

    def _promising(self, count: int, limit: float) -> Indices:
        """The samples after which separate lines beat `limit`, as joined ones then might."""
        sums = self.data.sums
        before, after = _misfit(sums[:, 1:]), _misfit(sums[:, -1:] - sums[:, 1:])
        if count == 1:
            return np.flatnonzero(before + after < limit)[:, None]
        pairs = [np.empty((0, 2), np.int64)]
        for i in np.flatnonzero(before < limit):
            checkpoint()
            between = _misfit(sums[:, i + 2 :] - sums[:, i + 1, None])
            later = i + 1 + np.flatnonzero(before[i] + between + after[i + 1 :] < limit)
            pairs.append(np.column_stack((np.full(len(later), i), later)))
        return np.concatenate(pairs)


def _misfit(moments: Floats) -> Floats:
    """The sum of squares about a line. Zero, a lower bound, where rounding hides its slope."""
    w, wx, wxx, wy, wxy, wyy = moments
    with np.errstate(all="ignore"):
        width = wxx - wx**2 / w
        left = wyy - wy**2 / w - (wxy - wx * wy / w) ** 2 / width
    return np.where(width > 1e-9 * wxx, left, 0.0)
