"""A repeating pattern of known period, as a few harmonics, and the hint of an unknown one."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from propcache.api import cached_property
from scipy import fft, linalg, ndimage, sparse

from solver.bestfit import autoregression
from solver.bestfit.points import Points
from solver.bestfit.sample import Sample
from solver.bestfit.search import Search
from solver.compiled import Floats, Indices

_MOST_HARMONICS = 183  # Enough for any shape on the days of a year.
_PHASES = 8192  # Phases are rounded to this grid, so the harmonics are tabulated once.
_MOST_ROUNDS, _GUESS_WORK = 200, 5000
_FEWEST_CYCLES = 4
_OUTLINE_POINTS = 8
_NEIGHBOURS = 13
_SHARP = 5.0  # Standard errors.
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

    def fitted(self, values: Floats) -> Floats:
        """The pattern, when fitted beside a constant. Uneven weights tie the two together."""
        values = values - values @ self.weights / self.weights.sum()
        sums = np.bincount(self.rows, self.heights * self.weights * values, len(self.basis))
        pattern = self.basis @ linalg.cho_solve((self._factor, True), sums @ self.basis)
        return self.heights * pattern[self.rows]

    @cached_property
    def _factor(self) -> Floats:
        totals = np.bincount(self.rows, self.heights**2 * self.weights, len(self.basis))
        sums = np.bincount(self.rows, self.heights * self.weights, len(self.basis)) @ self.basis
        normal = self.basis.T @ (totals[:, None] * self.basis)
        return _cholesky(normal - np.outer(sums, sums) * ((1 - 1e-9) / self.weights.sum()))


def parameters(cycles: list[Cycle]) -> int:
    return sum(cycle.basis.shape[1] for cycle in cycles)


def first_guess(
    sample: Sample, periods: tuple[float, ...], optional: bool
) -> tuple[list[Cycle], Floats]:
    """The cycles and their sum, beside a trend too plain to follow any of them.

    An `optional` period is left out unless it pays for its harmonics.
    """
    cycles, season = [], np.zeros(len(sample))
    for period in sorted(periods):
        rest, full = sample.less(season), _harmonics(sample, period)
        stiff = _stiff_points(rest, period)
        if optional and _costs(rest, full, stiff)[0].min() > -math.log(len(sample)):
            continue
        outline = _outline(rest, full, stiff)
        cycles.append(_paying_harmonics(rest, full, outline))
        # In a short series, what a few rounds leave of the season would be taken for a trend.
        season += joint_season(rest, cycles[-1:], outline, max(3, _GUESS_WORK // len(sample)))
    return cycles, season


def joint_season(
    sample: Sample, cycles: list[Cycle], points: Points, rounds: int = _MOST_ROUNDS
) -> Floats:
    """The seasonal part of the least-squares fit of trend and cycles together, by backfitting."""
    weights, season = sample.weights, np.zeros(len(sample))
    cycles = [c if c.weights is weights else replace(c, weights=weights) for c in cycles]
    for _ in range(rounds if cycles else 0):
        rest = sample.less(season)
        residuals, moved = rest.y - rest.trend(points), 0.0
        for cycle in cycles:
            step = cycle.fitted(residuals)
            season += step
            residuals -= step
            moved = max(moved, float(np.abs(step).max()))
        if moved <= 1e-6 * float(residuals.std()) + 1e-13:
            break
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


def left_in(sample: Sample, cycles: list[Cycle]) -> Floats:
    """The season that is still to be seen under these weights.

    Weights against heavy tails make a series follow its usual value, and the season of that need
    not be the mean's: rain is usually none, all year.
    """
    rest, season = sample.y - level_of(sample, cycles), np.zeros(len(sample))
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
    return share > max(0.5, _SHARP * float(rest.std() / np.linalg.norm(swing)))


def _stiff_points(sample: Sample, period: float) -> Points:
    x = sample.x
    pieces = min(int((x[-1] - x[0]) / (2 * period)), len(x) // 8)
    at = np.searchsorted(x, np.linspace(x[0], x[-1], max(pieces, 1) + 1)[1:-1])
    return Points.corners(np.unique(at[(at > 0) & (at < len(x) - 1)]))


def _outline(sample: Sample, cycle: Cycle, stiff: Points) -> Points:
    """The main corners, if the stiff ones are few and fit worse.

    Over a few cycles, the season would take up a corner that the trend lacks.
    """
    if len(stiff) >= _OUTLINE_POINTS:
        return stiff
    sample = replace(sample, spent=cycle.basis.shape[1])

    def beside(points: Points) -> Search:
        return Search(sample.less(joint_season(sample, [cycle], points, rounds=5)), 0.0, points)

    trials = []
    for points in (stiff, Points()):
        search = beside(points)
        found = search.unmoved(points)
        trials.append((search.cost(found), points))
    while len(points) < _OUTLINE_POINTS:
        price = search.price(found)
        more = search.neighbours(points, price, True, 1)
        if not more or len(more[0].points) <= len(points):
            break
        found = more[0]
        for _ in range(3):
            search = beside(found.points)
            found = search.relocate(found.points, price)
        points = found.points
        trials.append((search.cost(found), points))
        if len(trials) > 3 and min(trials[-1][0], trials[-2][0]) > trials[-3][0]:
            break
    return min(trials, key=lambda trial: trial[0])[1]


def _harmonics(sample: Sample, period: float) -> Cycle:
    x = sample.x
    grid = int(period) if period.is_integer() and np.all(x % 1 == 0) else _PHASES
    phases, rows = np.unique(np.rint(x / period % 1 * grid) % grid, return_inverse=True)
    count = max(1, min(_MOST_HARMONICS, int(period / 2), len(x) // 6))
    angles = 2 * np.pi / grid * np.outer(phases, np.arange(1, count + 1))
    basis = np.stack((np.cos(angles), np.sin(angles)), axis=2).reshape(len(phases), -1)
    return Cycle(period, rows, basis[:, :-1] if 2 * count == period else basis, sample.weights)


def _costs(sample: Sample, cycle: Cycle, points: Points) -> tuple[Floats, Floats, Floats]:
    """Schwarz's criterion for each count of harmonics, less that for none.

    With it come the season of all harmonics, and the residuals that they leave.
    """
    n, width = len(sample), cycle.basis.shape[1]
    season = joint_season(sample, [cycle], points, rounds=3)
    rest = sample.less(season)
    off = rest.y - rest.trend(points)
    # The weights are those of the shocks, and an outlier breaks the chain.
    roots = sample.roots[1:] * (sample.weights[:-1] > 0)
    before, after = roots * off[:-1], roots * off[1:]
    phi = autoregression.unbiased(
        float(before @ after / (before @ before or 1.0)), len(points) + 2, n
    )
    values = after - phi * before + roots * (season[1:] - phi * season[:-1])
    phases: Any = sparse.csr_array((np.ones(n), cycle.rows, np.arange(n + 1)))
    whitened = sparse.diags_array(roots) @ (phases[1:] - phi * phases[:-1])
    factor = _cholesky(cycle.basis.T @ ((whitened.T @ whitened) @ cycle.basis))
    gains = linalg.solve_triangular(factor, (values @ whitened) @ cycle.basis, lower=True) ** 2

    gains /= np.repeat(_excess_power(sample.x, after - phi * before, cycle), 2)[:width]

    sizes, freedom = np.minimum(np.arange(2, width + 2, 2), width), n - len(points) - 2
    left = 1 - np.cumsum(gains)[sizes - 1] / max(values @ values, 1e-20)
    costs = freedom * np.log(np.maximum(left, 1e-11)) + sizes * math.log(n)
    return costs, season, sample.roots * off


def _excess_power(x: Floats, shocks: Floats, cycle: Cycle) -> Floats:
    """For each harmonic, how much stronger the noise is around it than AR(1) noise would be."""
    cells = min(int(x[-1]) + 1, 4 * len(x))
    on_grid = np.rint(x * (cells - 1) / x[-1]).astype(np.int64)
    even = np.bincount(on_grid[1:], shocks)
    size = fft.next_fast_len(cells, real=True)
    power, repeats = np.abs(fft.rfft(even, size)) ** 2, x[-1] / cycle.period
    around = ndimage.uniform_filter1d(power, max(int(repeats), _NEIGHBOURS) | 1, mode="mirror")
    harmonics = np.arange(1, cycle.basis.shape[1] // 2 + 2) * repeats * size / cells
    at = np.minimum(np.rint(harmonics).astype(np.int64), len(power) - 1)
    return np.maximum(around[at] / (power.mean() or 1.0), 1)


def _paying_harmonics(sample: Sample, cycle: Cycle, points: Points) -> Cycle:
    costs, season, remainder = _costs(sample, cycle, points)
    smooth = replace(cycle, basis=cycle.basis[:, : 2 * costs.argmin() + 2])
    # An edge is spread thinly over many harmonics, and without them would pass for changes.
    width = cycle.basis.shape[1]
    freedom = max(len(sample) - width - len(points) - 2, 1)
    errors = _errors(sample, cycle, remainder * (len(sample) / freedom) ** 0.5)
    dropped = np.abs(season - smooth.fitted(season))[sample.weights > 0]
    sharp = (
        dropped > _SHARP * errors[sample.weights > 0] * (1 - smooth.basis.shape[1] / width) ** 0.5
    )
    return cycle if sharp.any() else smooth


def _errors(sample: Sample, cycle: Cycle, remainder: Floats) -> Floats:
    """Of the full season at each sample, generously: one wet day also leaves a spike in it."""
    count = cycle.basis.shape[1] + 1
    phases = np.rint(sample.x / cycle.period % 1 * count).astype(np.int64) % count
    scatter = np.bincount(phases, remainder**2) / np.maximum(np.bincount(phases), 1)
    around = ndimage.uniform_filter1d(scatter, count // 12 | 1, mode="wrap")
    variances = np.maximum(np.maximum(scatter, around), np.mean(remainder**2))
    # Heavy tails reach farther than the 2.81 σ that one Gaussian value in 200 does.
    reach = max(np.quantile(np.abs(remainder), 0.995) / (2.81 * remainder.std() or 1.0), 1)
    return (
        reach * np.sqrt(variances / np.maximum(np.bincount(phases, sample.weights), 1e-300))[phases]
    )


def _cholesky(normal: Floats) -> Floats:
    """With a ridge, since gaps in x may leave some harmonics undetermined."""
    ridge = 1e-12 * float(np.trace(normal)) + 1e-300
    return linalg.cholesky(normal + ridge * np.eye(len(normal)), lower=True)
