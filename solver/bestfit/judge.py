"""Weighs sets of points by their restricted likelihood, averaged over the family of noises."""

import math
from copy import copy
from dataclasses import dataclass

import numpy as np
from propcache.api import cached_property

from solver.bestfit import kalman, kernels
from solver.bestfit.bins import Bins
from solver.bestfit.noises import NoiseChoice, families
from solver.bestfit.points import Points
from solver.compiled import Floats
from solver.spline import with_ends

# What a scan tries at each row: a corner, a level shift and a jump that turns, as (span, turns).
_KINDS = ((0, True), (1, False), (1, True))
_KIND_PRIORS = np.array([0.55, 0.38, 0.07])
_NEGLIGIBLE = 12.0  # A noise whose log evidence is this far below the best adds nothing to a sum.
_ROOM = 5
_STEP_DOUBT, _IN_TRANSIT = 4.0, 2.0
_MARGIN = 16
_ROUNDING = 1e-20
_NO_TRAIL = np.empty((0, 0, 0))


def log_sum(values: Floats) -> float:
    """log Σ exp, without scipy's overhead on short arrays."""
    top = float(values.max(initial=-math.inf))
    return top + math.log(np.exp(values - top).sum()) if math.isfinite(top) else top


@dataclass(frozen=True, eq=False)
class Scan:
    """One more point in a stretch: the log evidence summed over its places, and the best one.

    `errors` are the standard errors of a change of slope and of a step, where a change of slope
    shows best: with even weights, in the middle.
    """

    evidence: float
    best: Points
    errors: tuple[float, float] = (math.inf, math.inf)


class Judge:
    """All evidence is a logarithm, up to one constant for the series."""

    def __init__(self, bins: Bins, choice: NoiseChoice) -> None:
        self.bins, self.choice = bins, choice
        self.families = families(choice, bins.means)
        self.members = [noise for family in self.families for noise in family.members]
        self.freedom = max(bins.count - 2, 1)
        self._window, self._elsewhere = slice(0, len(bins)), np.zeros(len(self.members))
        self._squares: dict[bytes, Floats] = {}
        self._evidence: dict[bytes, float] = {}
        self._scans: dict[tuple[bytes, int, int], Scan] = {}
        self._near: dict[tuple[bytes, int], Judge] = {}
        # With memory, the case for a step rests on a shock or two, and real shocks have tails.
        halves = self.semivariances()
        self._step_doubt = _STEP_DOUBT * np.clip(
            1 - halves[1] / halves[max(len(bins) // 4, 1)], 0, 1
        )
        self._baseline = self._line_terms()
        self._prices = _prices(max(bins.count, 3), choice == "white")

    def near(self, points: Points, k: int) -> "Judge":
        """A judge of edits around point k, which reads only the rows that they can affect."""
        rows = with_ends(points.at, len(self.bins.sample)) // self.bins.stride
        first = max(rows[max(k - 1, 0)] - _MARGIN, 0)
        stop = min(rows[min(k + 4, len(rows) - 1)] + _MARGIN, len(self.bins))
        if stop - first > 0.7 * len(self.bins):
            return self
        if (points.key, k) not in self._near:
            local = self._near[points.key, k] = copy(self)
            local._squares, local._evidence, local._scans = {}, {}, {}
            local._window = slice(first, stop)
            local._elsewhere = np.maximum(self.squares(points) - local.squares(points), 0)
            local._squares = {points.key: self.squares(points)}
        return self._near[points.key, k]

    def evidence(self, points: Points) -> float:
        if len(points) and points.parameters >= self.bins.count:
            return -math.inf
        if points.key not in self._evidence:
            self._evidence[points.key] = log_sum(self._weighed(points)) - self.price(points)
        return self._evidence[points.key]

    def likelihoods(self, points: Points) -> Floats:
        """With each noise's prior, and σ and the line integrated out."""
        return self._baseline - self.freedom / 2 * np.log(self.squares(points))

    def _weighed(self, points: Points) -> Floats:
        return self.likelihoods(points) - np.count_nonzero(points.spans) * self._step_doubt

    def price(self, points: Points) -> float:
        """Of not knowing the points' places and sizes. It grows as they use up the sample."""
        steps, turns = np.count_nonzero(points.spans), np.count_nonzero(points.turns)
        counts = (len(points) - steps, len(points) - turns, steps + turns - len(points))
        total = np.dot(counts, self._prices) + _IN_TRANSIT * (points.spans.sum() - steps)
        total += math.log(math.comb(len(points), int(steps)))  # Which of them are the steps.
        crowding = max(points.parameters / 2 - 1 - self.freedom // _ROOM, 0)
        return total + crowding * self._prices[0]

    def posterior(self, points: Points) -> Floats:
        """The probability of each noise, given these points."""
        weighed = self.likelihoods(points)
        return np.exp(weighed - log_sum(weighed))

    def is_white(self, points: Points) -> bool:
        """Whether, given these points, independent noise is likelier than all the others."""
        return bool(self.posterior(points)[0] > 0.5)

    def squares(self, points: Points) -> Floats:
        """The generalised residual sum of squares under each noise."""
        if points.key not in self._squares:
            seen = self.bins.for_filter(points, self._window)
            squares = [kalman.forward(*seen, family.arrays, _NO_TRAIL) for family in self.families]
            total = np.concatenate(squares) + self._elsewhere
            self._squares[points.key] = np.maximum(total, self._floor)
        return self._squares[points.key]

    def scan(self, points: Points, after: int, before: int, guide: Points | None = None) -> Scan:
        """Try one more point between two samples, under the noises that `guide` leaves likely."""
        key = (points.key, after, before)
        if key not in self._scans:
            self._scans[key] = self._scan(points, after, before, guide)
        return self._scans[key]

    def _scan(self, points: Points, after: int, before: int, guide: Points | None) -> Scan:
        bins = self.bins
        first, stop = bins.row_of(after) + 1, bins.row_of(before)
        allowed = bins.free_rows(points)[:, first:stop]
        if not allowed.any():
            return Scan(-math.inf, Points())
        likely = np.ones(len(self.members), bool)
        if guide is not None:
            weighed = self.likelihoods(guide)
            likely = weighed > weighed.max() - _NEGLIGIBLE
        squares, scores = self._scores(points, likely, first, stop)
        share = _explained(_gains(scores), squares, self._floor[likely])
        ratios = -self.freedom / 2 * np.log1p(-share * allowed[..., None])
        standing = self._baseline[likely] - self.freedom / 2 * np.log(squares)
        standing -= self.price(points) + np.count_nonzero(points.spans) * self._step_doubt[likely]

        heights = standing + ratios
        heights[1:] -= self._step_doubt[likely]
        top = float(heights.max())
        odds = np.where(allowed[..., None], np.exp(np.maximum(heights - top, -200)), 0)
        occam = _occam(ratios)
        occam[2] **= 2
        summed = top + math.log((odds * occam).sum(axis=(1, 2)) @ _KIND_PRIORS / len(bins))
        totals = odds.sum(axis=2) * np.exp(-self._prices)[:, None]
        kind, row = np.unravel_index(totals.argmax(), totals.shape)
        best = bins.point(first + int(row), *_KINDS[kind])

        shares = np.exp(standing - log_sum(standing)) * squares / self.freedom
        information = np.maximum(scores[[4, 2], (scores[4] @ shares).argmax()], 1e-300)
        slope_error, step_error = np.sqrt((1 / information) @ shares).tolist()
        return Scan(summed, best, (slope_error, step_error))

    def curve(self) -> float:
        """The evidence for one gradual bend through the whole series."""
        residuals, rows, shocks = self.bins.for_filter(Points(), self._window)
        bend = np.interp(self.bins.x, self.bins.x[[0, -1]], (-1, 1)) ** 2 * (residuals.std() or 1.0)
        alone, together = (
            np.concatenate(
                [kalman.forward(y, rows, shocks, f.arrays, _NO_TRAIL) for f in self.families]
            )
            for y in (bend, bend + residuals)
        )
        squares = self.squares(Points())
        gains = (together - alone - squares) ** 2 / (4 * np.maximum(alone, _ROUNDING))
        ratios = -self.freedom / 2 * np.log1p(-_explained(gains, squares, self._floor))
        return log_sum(self.likelihoods(Points()) + ratios + np.log(_occam(ratios)))

    def semivariances(self) -> Floats:
        """Half the variance of a difference, for each lag in rows and each noise."""
        return np.hstack([kalman.semivariances(f.arrays, len(self.bins)) for f in self.families])

    def _scores(
        self, points: Points, likely: kernels.Flags, first: int, stop: int
    ) -> tuple[Floats, Floats]:
        squares, scores, offset = [], [], 0
        residuals, rows, shocks = self.bins.for_filter(points, self._window)
        first, stop = first - self._window.start, stop - self._window.start
        for whole in self.families:
            family = whole.part(np.flatnonzero(likely[offset : offset + len(whole)]))
            offset += len(whole)
            if len(family):
                trail = family.trail(len(residuals))
                squares.append(kalman.forward(residuals, rows, shocks, family.arrays, trail))
                scores.append(kalman.backward(rows, family.ar, trail, first, stop))
        total = np.concatenate(squares) + self._elsewhere[likely]
        return np.maximum(total, self._floor[likely]), np.concatenate(scores, axis=2)

    @cached_property
    def _floor(self) -> Floats:
        """Below rounding no noise can be told from another, and the simplest stands."""
        white = np.array([noise.memory == "none" for noise in self.members])
        return self.bins.rounding * np.where(white, 1, 1e3)

    def _line_terms(self) -> Floats:
        """Each noise's prior and determinant, which no point changes."""
        bins, parts = self.bins, []
        for family in self.families:
            trail = family.trail(len(bins))
            kalman.forward(*bins.for_filter(Points(), self._window), family.arrays, trail)
            parts.append(family.log_prior + np.log(trail[bins.seen, -1]).sum(axis=0) / 2)
        return np.concatenate(parts)


def _prices(n: int, asserted: bool) -> Floats:
    """Of a corner, a shift and a jump that turns: Schwarz's for a place and a size, and a margin.

    Who asserts independent noise has Joinpoint's model in mind: its price of 3 log N for a corner
    where that is lower, and steps only where they are plain.
    """
    corner, shift = math.log(n) + 2, math.log(n + 50) + 2.5
    if asserted:
        return np.array([min(corner, 1.5 * math.log(n) * (n - 2) / n), shift + 4, shift + 11])
    return np.array([corner, shift, shift + 3])


def _explained(gains: Floats, squares: Floats, floor: Floats) -> Floats:
    """The share of the squares that is gained, without any that is rounding."""
    return np.clip(gains / squares, 0, 1 - np.maximum(floor / squares, 1e-12))


def _occam(ratios: Floats) -> Floats:
    """A size's prior is flat in its logarithm, which divides the odds by its t statistic."""
    return 0.6 / np.sqrt(4 + 2 * ratios)


def _gains(scores: Floats) -> Floats:
    """How far each kind of point would lower the sum of squares."""
    level, slope, of_level, cross, of_slope = scores
    of_level, of_slope = np.maximum(of_level, _ROUNDING), np.maximum(of_slope, _ROUNDING)
    corner = slope**2 / of_slope
    left = np.maximum(of_level - cross**2 / of_slope, 1e-6 * of_level)
    jump = corner + (level - cross / of_slope * slope) ** 2 / left
    return np.array([corner, level**2 / of_level, jump])
