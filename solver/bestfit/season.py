"""A repeating pattern of known period, as a few harmonics, and the hint of an unknown one."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, ndimage, sparse

from solver.bestfit import noise
from solver.bestfit.sample import Points, Sample
from solver.bestfit.search import Search
from solver.compiled import Floats, Indices

_MOST_HARMONICS = 183  # Enough for any shape on the days of a year.
_PHASES = 8192  # Phases are rounded to this grid, so the harmonics are tabulated once.
_MOST_ROUNDS = 200
_FEWEST_CYCLES = 4
_OUTLINE_POINTS = 8
_SHARP = 5.0  # Standard errors.


@dataclass(frozen=True, eq=False)
class Cycle:
    """`basis` has a row for each distinct phase, and `rows` gives each sample's."""

    period: float
    rows: Indices
    basis: Floats
    weights: Floats

    def fitted(self, values: Floats) -> Floats:
        sums = np.bincount(self.rows, self.weights * values, len(self.basis))
        return (self.basis @ linalg.cho_solve((self._factor, True), sums @ self.basis))[self.rows]

    @cached_property
    def _factor(self) -> Floats:
        totals = np.bincount(self.rows, self.weights, len(self.basis))
        return _cholesky(self.basis.T @ (totals[:, None] * self.basis))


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
        season += joint_season(rest, cycles[-1:], outline, rounds=3)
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


def _costs(sample: Sample, cycle: Cycle, points: Points) -> tuple[Floats, Floats, float]:
    """Schwarz's criterion under AR(1) noise for each count of harmonics, less that for none.

    With it come the season of all harmonics, and the variance that they leave.
    """
    n, width = len(sample), cycle.basis.shape[1]
    season = joint_season(sample, [cycle], points, rounds=3)
    remainder = sample.less(season).residuals(points)
    phi = noise.ar_coefficient(remainder)
    chained = np.flatnonzero(sample.weights[1:] * sample.weights[:-1])  # Outliers break the chain.
    values = noise.innovations(remainder + sample.roots * season, phi)[chained + 1]
    phases: Any = sparse.csr_array((sample.roots, cycle.rows, np.arange(n + 1)))
    whitened = phases[chained + 1] - phi * phases[chained]
    factor = _cholesky(cycle.basis.T @ ((whitened.T @ whitened) @ cycle.basis))
    gains = linalg.solve_triangular(factor, (values @ whitened) @ cycle.basis, lower=True) ** 2

    sizes, freedom = np.minimum(np.arange(2, width + 2, 2), width), n - len(points) - 2
    left = 1 - np.cumsum(gains)[sizes - 1] / max(values @ values, 1e-20)
    costs = freedom * np.log(np.maximum(left, 1e-11)) + sizes * math.log(n)
    return costs, season, float(remainder @ remainder) / max(freedom - width, 1)


def _paying_harmonics(sample: Sample, cycle: Cycle, points: Points) -> Cycle:
    costs, season, variance = _costs(sample, cycle, points)
    smooth = replace(cycle, basis=cycle.basis[:, : 2 * costs.argmin() + 2])
    # An edge is spread thinly over many harmonics, and without them would pass for changes.
    spare = cycle.basis.shape[1] - smooth.basis.shape[1]
    dropped = np.abs(season - smooth.fitted(season)).max()
    return cycle if dropped > _SHARP * math.sqrt(variance * spare / len(sample)) else smooth


def _cholesky(normal: Floats) -> Floats:
    """With a ridge, since gaps in x may leave some harmonics undetermined."""
    ridge = 1e-12 * float(np.trace(normal)) + 1e-300
    return linalg.cholesky(normal + ridge * np.eye(len(normal)), lower=True)
