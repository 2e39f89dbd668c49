"""A repeating pattern of known period, as a few harmonics, and the hint of an unknown one."""

import math
from dataclasses import dataclass, replace

import numpy as np
from propcache.api import cached_property
from scipy import linalg, ndimage

from solver.bestfit.points import Points
from solver.bestfit.sample import Sample
from solver.compiled import Floats, Indices, kernel

MOST_HARMONICS = 183  # Enough for any shape on the days of a year.
_A_FEW_CYCLES = 18  # With fewer, season and trend can stand in for each other.
SHARP = 5.0  # Standard errors.
_PHASES = 10_080  # Phases are rounded to this grid at most, so the harmonics are tabulated once.
_MOST_ROUNDS = 60
_SETTLED, _ROUNDING = 1e-9, 1e-26  # Shares of the residual squares, and of the data's.
_FEWEST_CYCLES = 4
_MATERIAL = 1.5  # The least ratio of levels over which a season's growth matters.


@dataclass(frozen=True, eq=False)
class Cycle:
    """`basis` has a row for each distinct phase, and `rows` gives each sample's.

    `heights` scale the pattern at each sample, if it follows the level.
    """

    period: float
    rows: Indices
    basis: Floats
    weights: Floats
    heights: Floats | float = 1.0

    @classmethod
    def of(cls, sample: Sample, period: float, most: int = MOST_HARMONICS) -> "Cycle":
        """With as many harmonics as the period and the sample can hold, up to `most`."""
        x = sample.x
        whole = period.is_integer() and period < _PHASES and np.array_equal(x, np.rint(x))
        grid = int(period) if whole else _PHASES
        places = np.rint(x * (grid / period)).astype(np.int64) % grid
        seen = np.bincount(places, minlength=grid) > 0
        count = max(1, min(most, int(period / 2), len(x) // 6))
        turns = np.exp(2j * np.pi / grid * np.arange(grid))
        basis = turns[np.outer(np.flatnonzero(seen), np.arange(1, count + 1)) % grid].view(float)
        rows = (np.cumsum(seen) - 1)[places]
        return cls(period, rows, basis[:, :-1] if 2 * count == period else basis, sample.weights)

    def fitted(self, values: Floats) -> Floats:
        """The pattern, when fitted beside a constant. Uneven weights tie the two together."""
        values = values - values @ self.weights / self.weights.sum()
        return self.pattern(self.solved(self.sums(values)))

    def sums(self, values: Floats) -> Floats:
        """The weighted sum of the values times each harmonic."""
        return _by_phase(self.rows, self._raised_weights, values, len(self.basis)) @ self.basis

    def solved(self, sums: Floats) -> Floats:
        return linalg.cho_solve((self._factor, True), sums, check_finite=False)

    def pattern(self, sizes: Floats) -> Floats:
        pattern = (self.basis @ sizes).take(self.rows)
        return self.heights * pattern if np.ndim(self.heights) else pattern

    @cached_property
    def _raised_weights(self) -> Floats:
        return self.heights * self.weights if np.ndim(self.heights) else self.weights

    @cached_property
    def _factor(self) -> Floats:
        totals = np.bincount(self.rows, self.heights * self._raised_weights, len(self.basis))
        sums = np.bincount(self.rows, self._raised_weights, len(self.basis)) @ self.basis
        rooted = np.sqrt(totals)[:, None] * self.basis
        normal = rooted.T @ rooted - np.outer(sums, sums) * ((1 - 1e-9) / self.weights.sum())
        return cholesky(normal)


def parameters(cycles: list[Cycle]) -> int:
    return sum(cycle.basis.shape[1] for cycle in cycles)


def joint_season(sample: Sample, cycles: list[Cycle], points: Points) -> Floats:
    """The seasonal part of the least-squares fit of trend and cycles together.

    By conjugate gradients, with each cycle's own fit as the preconditioner. Over a few cycles
    trend and season are much alike, and fitting them in turn would take hundreds of rounds.
    """
    weights, season = sample.weights, np.zeros(len(sample))
    if not cycles:
        return season
    cycles = [c if c.weights is weights else replace(c, weights=weights) for c in cycles]
    residuals = sample.off_trend(sample.data.y, points)
    squares, floor = _squares(weights, residuals), _ROUNDING * _squares(weights, sample.data.y)
    directions, before = [np.zeros(cycle.basis.shape[1]) for cycle in cycles], math.inf
    for _ in range(_MOST_ROUNDS):
        sums = [cycle.sums(residuals) for cycle in cycles]
        sizes = [cycle.solved(part) for cycle, part in zip(cycles, sums, strict=True)]
        promise = float(np.concatenate(sums) @ np.concatenate(sizes))
        if promise <= _SETTLED * squares + floor:
            break
        directions = [a + promise / before * b for a, b in zip(sizes, directions, strict=True)]
        step, *others = map(Cycle.pattern, cycles, directions)
        step = sum(others, step)
        free = sample.off_trend(step, points)
        length = promise / max(_squares(weights, free), _SETTLED * promise)
        squares, before = _advance(season, step, residuals, free, length, weights), promise
    return season


def worst_of_phase(cycles: list[Cycle], samples: Indices, sizes: Floats) -> Indices:
    """Those of the samples that are at least half as large as any other at the same phase."""
    kept = np.ones(len(samples), bool)
    for cycle in cycles:
        largest = np.zeros(len(cycle.basis))
        np.maximum.at(largest, cycle.rows[samples], sizes)
        kept &= 2 * sizes >= largest[cycle.rows[samples]]
    return samples[kept]


def strong_cycle(x: Floats, values: Floats) -> float | None:
    """The period, in x, of the slowest sharp peak in the spectrum, if there is one."""
    n = len(values)
    if n < 12 * _FEWEST_CYCLES:
        return None
    even = np.interp(np.linspace(x[0], x[-1], n), x, values)
    steps = np.diff(even)  # Differences flatten the spectrum of a trend.
    size = 1 << (len(steps) - 1).bit_length()
    power = np.abs(np.fft.rfft((steps - steps.mean()) * np.hanning(len(steps)), size)) ** 2
    floor = ndimage.median_filter(power, 41, mode="mirror") + 1e-6 * power.max()
    lowest = math.ceil(2 * _FEWEST_CYCLES * size / n)
    sharp = np.flatnonzero(power[lowest:] > 4 * math.log(20 * n) * floor[lowest:])
    if not len(sharp):
        return None
    around = np.arange(lowest + sharp[0] - 2, min(lowest + sharp[0] + 6, len(power)))
    frequency = around @ power[around] / power[around].sum()
    return float(size / frequency * (x[-1] - x[0]) / (n - 1))


def level_of(sample: Sample, cycles: list[Cycle]) -> Floats:
    """The running mean over the longest period, which owes nothing to any choice of points."""
    data, width = sample.data, min(round(max(cycle.period for cycle in cycles)), len(sample))
    total, mass = ndimage.uniform_filter1d(
        [data.weights * data.y, data.weights], width, mode="nearest"
    )
    return total / np.maximum(mass, data.weights.min())


def left_in(sample: Sample, cycles: list[Cycle], fitted_with: Floats) -> Floats:
    """The season that is still to be seen under these weights, rather than those `fitted_with`.

    Weights against heavy tails make a series follow its usual value, and the season of that need
    not be the mean's: rain is usually none, all year.
    """
    rest, season = sample.y - level_of(sample, cycles), np.zeros(len(sample))
    for cycle in cycles:
        # The running mean rounds off each corner, which over a few cycles looks seasonal.
        if sample.x[-1] < _A_FEW_CYCLES * cycle.period:
            rest -= replace(cycle, weights=fitted_with).fitted(rest)
    for cycle in cycles:
        season += replace(cycle, weights=sample.weights).fitted(rest - season)
    return season


def follows_level(season: Floats, residuals: Floats, trend: Floats) -> bool:
    """Whether the season's height is nearer to a share of the level than to a constant."""
    if trend.min() <= 0 or trend.max() < _MATERIAL * trend.min() or not season.any():
        return False
    # In differences, where the noise has little memory.
    swing, rest = np.diff(season * (trend / trend.mean() - 1)), np.diff(residuals)
    share = float(swing @ rest / (swing @ swing))
    return share > max(0.5, SHARP * float(rest.std() / np.linalg.norm(swing)))


def cholesky(normal: Floats) -> Floats:
    """With a ridge, since gaps in x may leave some harmonics undetermined."""
    ridge = 1e-12 * float(np.trace(normal)) + 1e-300
    return linalg.cholesky(normal + ridge * np.eye(len(normal)), lower=True)


@kernel
def _by_phase(rows: Indices, weights: Floats, values: Floats, phases: int) -> Floats:
    sums = np.zeros(phases)
    for i in range(len(rows)):
        sums[rows[i]] += weights[i] * values[i]
    return sums


@kernel
def _squares(weights: Floats, values: Floats) -> float:
    total = 0.0
    for i in range(len(values)):
        total += weights[i] * values[i] ** 2
    return total


@kernel
def _advance(
    season: Floats, step: Floats, residuals: Floats, free: Floats, length: float, weights: Floats
) -> float:
    """Move the season and the residuals, and return their new sum of squares."""
    for i in range(len(season)):
        season[i] += length * step[i]
        residuals[i] -= length * free[i]
    return _squares(weights, residuals)
