"""Which seasons a series has, and how many harmonics each deserves, before there is a trend."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import fft, linalg, ndimage, sparse

from solver.bestfit import autoregression
from solver.bestfit.outline import outline, stiff_points
from solver.bestfit.points import Points
from solver.bestfit.sample import Sample
from solver.bestfit.season import MOST_HARMONICS, SHARP, Cycle, cholesky, joint_season
from solver.compiled import Floats, Indices

_ROWS_A_PERIOD = 3 * MOST_HARMONICS  # A longer period shows no more than its means over bins do.
_NEIGHBOURS = 13


@dataclass(frozen=True, eq=False)
class _Trial:
    """`costs` are Schwarz's criterion for each count of harmonics, less that for none.

    With them come the `season` of all harmonics, and the `remainder` that it leaves.
    """

    costs: Floats
    season: Floats
    remainder: Floats


def first_guess(
    sample: Sample, periods: tuple[float, ...], optional: bool, exact: Sample | None = None
) -> tuple[list[Cycle], Floats]:
    """The cycles and their sum, beside a trend too plain to follow any of them.

    An `optional` period is left out unless it pays for its harmonics. If `sample` only shows the
    season's shape, its size is that in the `exact` one.
    """
    cycles, season, sized = [], np.zeros(len(sample)), np.zeros(len(sample))
    for period in sorted(periods):
        rest, stride = sample.less(season), max(int(period // _ROWS_A_PERIOD), 1)
        rows, middles = _binned(rest, stride)
        if (choice := _choice(rows, period / stride, optional)) is not None:
            count, points = choice
            cycles.append(Cycle.of(sample, period, count))
            points = replace(points, at=middles[points.at])
            season += joint_season(rest, cycles[-1:], points)
            sized += joint_season(exact.less(sized), cycles[-1:], points) if exact else 0
    return cycles, sized if exact else season


def _binned(sample: Sample, stride: int) -> tuple[Sample, Indices]:
    """Means over this much of x, which becomes the unit; and the sample in the middle of each."""
    if stride == 1:
        return sample, np.arange(len(sample))
    data = sample.data
    starts = np.flatnonzero(np.diff(np.floor(data.x / stride), prepend=-1))
    masses = np.add.reduceat(data.weights, starts)
    x, y = (np.add.reduceat(data.weights * part, starts) / masses for part in (data.x, data.y))
    rows = Sample((x - x[0]) / stride, y, np.add.reduceat(sample.weights, starts) / stride, 0.0)
    return rows, (starts + np.append(starts[1:], len(sample))) // 2


def _choice(sample: Sample, period: float, optional: bool) -> tuple[int, Points] | None:
    """The count of harmonics, and the points beside which it was chosen."""
    full, stiff = Cycle.of(sample, period), stiff_points(sample, period)
    trial = _tried(sample, full, stiff)
    if optional and trial.costs.min() > -math.log(len(sample)):
        return None
    points, cycle = stiff, full
    for _ in range(2):  # The fewer the harmonics, the better a corner can be told from them.
        before, points = points, outline(sample, cycle, stiff)
        if points.key != before.key:
            trial = _tried(sample, full, points)
        elif cycle is not full:
            break
        count = _paying_harmonics(sample, full, points, trial)
        cycle = replace(full, basis=full.basis[:, : 2 * count])
    return count, points


def _tried(sample: Sample, cycle: Cycle, points: Points) -> _Trial:
    n, width = len(sample), cycle.basis.shape[1]
    season = joint_season(sample, [cycle], points)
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
    factor = cholesky(cycle.basis.T @ ((whitened.T @ whitened) @ cycle.basis))
    gains = linalg.solve_triangular(factor, (values @ whitened) @ cycle.basis, lower=True) ** 2

    gains /= np.repeat(_excess_power(sample.x, after - phi * before, cycle), 2)[:width]

    sizes, freedom = np.minimum(np.arange(2, width + 2, 2), width), n - len(points) - 2
    left = 1 - np.cumsum(gains)[sizes - 1] / max(values @ values, 1e-20)
    costs = freedom * np.log(np.maximum(left, 1e-11)) + sizes * math.log(n)
    return _Trial(costs, season, sample.roots * off)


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


def _paying_harmonics(sample: Sample, cycle: Cycle, points: Points, trial: _Trial) -> int:
    count, season = int(trial.costs.argmin()) + 1, trial.season
    smooth = replace(cycle, basis=cycle.basis[:, : 2 * count])
    # An edge is spread thinly over many harmonics, and without them would pass for changes.
    width = cycle.basis.shape[1]
    freedom = max(len(sample) - width - len(points) - 2, 1)
    errors = _errors(sample, cycle, trial.remainder * (len(sample) / freedom) ** 0.5)
    dropped = np.abs(season - smooth.fitted(season))[sample.weights > 0]
    sharp = (
        dropped > SHARP * errors[sample.weights > 0] * (1 - smooth.basis.shape[1] / width) ** 0.5
    )
    return (width + 1) // 2 if sharp.any() else count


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
