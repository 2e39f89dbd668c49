"""A repeating pattern of known period, as a few harmonics, and the hint of an unknown one."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from solver.bestfit import noise
from solver.bestfit.sample import Points, Sample
from solver.compiled import Floats, Indices

_MOST_HARMONICS = 26
_PHASES = 8192  # Phases are rounded to this grid, so the harmonics are tabulated once.
_CHUNK = 65_536
_MOST_ROUNDS = 200
_FEWEST_CYCLES = 4


@dataclass(frozen=True, eq=False)
class Cycle:
    """`basis` has a row for each distinct phase, and `rows` gives each sample's."""

    period: float
    rows: Indices
    basis: Floats

    def fitted(self, values: Floats, weights: Floats) -> Floats:
        totals = np.bincount(self.rows, weights, len(self.basis))
        sums = np.bincount(self.rows, weights * values, len(self.basis))
        normal = self.basis.T @ (totals[:, None] * self.basis)
        return (self.basis @ np.linalg.lstsq(normal, self.basis.T @ sums)[0])[self.rows]


def first_guess(
    sample: Sample, periods: tuple[float, ...], optional: bool
) -> tuple[list[Cycle], Floats]:
    """The cycles and their sum, beside a trend too stiff to follow any of them.

    An `optional` period is left out unless it pays for its harmonics.
    """
    cycles, season = [], np.zeros(len(sample))
    for period in sorted(periods):
        rest = replace(sample, y=sample.y - season)
        stiff = _stiff_points(sample, period)
        cycle = _paying_harmonics(rest, period, stiff, optional)
        if cycle is not None:
            cycles.append(cycle)
            season += joint_season(rest, [cycle], stiff, rounds=3)
    return cycles, season


def joint_season(
    sample: Sample, cycles: list[Cycle], points: Points, rounds: int = _MOST_ROUNDS
) -> Floats:
    """The seasonal part of the least-squares fit of trend and cycles together, by backfitting."""
    parts = [np.zeros(len(sample)) for _ in cycles]
    season = np.zeros(len(sample))
    for _ in range(rounds if cycles else 0):
        rest = replace(sample, y=sample.y - season)
        residuals, moved = rest.y - rest.trend(points), 0.0
        for part, cycle in zip(parts, cycles, strict=True):
            step = cycle.fitted(residuals, sample.weights)
            part += step
            residuals -= step
            moved = max(moved, float(np.abs(step).max()))
        season = np.sum(parts, axis=0)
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


def _harmonics(x: Floats, period: float) -> Cycle:
    grid = int(period) if period.is_integer() and np.all(x % 1 == 0) else _PHASES
    phases, rows = np.unique(np.rint(x / period % 1 * grid) % grid, return_inverse=True)
    count = max(1, min(_MOST_HARMONICS, int(period / 2), len(x) // 6))
    angles = 2 * np.pi / grid * np.outer(phases, np.arange(1, count + 1))
    basis = np.stack((np.cos(angles), np.sin(angles)), axis=2).reshape(len(phases), -1)
    return Cycle(period, rows, basis[:, :-1] if 2 * count == period else basis)


def _paying_harmonics(sample: Sample, period: float, stiff: Points, optional: bool) -> Cycle | None:
    """The cycle with as many harmonics as Schwarz's criterion allows under AR(1) noise."""
    cycle, n = _harmonics(sample.x, period), len(sample)
    season = joint_season(sample, [cycle], stiff, rounds=3)
    remainder = replace(sample, y=sample.y - season).residuals(stiff)
    phi = noise.ar_coefficient(remainder)
    values = remainder + sample.roots * season
    width = cycle.basis.shape[1]
    normal = np.zeros((width + 1, width + 1))
    for start in range(0, n - 1, _CHUNK):
        part = slice(start, start + _CHUNK + 1)
        columns = np.column_stack(
            (sample.roots[part, None] * cycle.basis[cycle.rows[part]], values[part])
        )
        whitened = columns[1:] - phi * columns[:-1]
        normal += whitened.T @ whitened

    def cost(k: int) -> float:
        side = normal[:k, -1]
        rss = normal[-1, -1] - (side @ np.linalg.lstsq(normal[:k, :k], side)[0] if k else 0)
        freedom = n - len(stiff) - 2
        return freedom * math.log(max(rss, 1e-13 * normal[-1, -1], 1e-20)) + k * math.log(n)

    best = min((min(k, width) for k in range(2, width + 2, 2)), key=cost)
    if optional and cost(best) + math.log(n) > cost(0):
        return None
    return replace(cycle, basis=cycle.basis[:, :best])
