"""Which seasons a series has, and how many harmonics each deserves, before there is a trend."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import linalg, ndimage, sparse

from solver.bestfit.noise import ar1
from solver.bestfit.season.rough_trend import main_points, stiff_points
from solver.bestfit.season.spectrum import periodogram
from solver.bestfit.season.term import MOST_HARMONICS, SeasonalTerm, cholesky, joint_season
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.binning import Bins
from solver.compiled import Floats, Indices

_ROWS_A_PERIOD = 3 * MOST_HARMONICS  # A longer period shows no more than its means over bins do.
_SHARP = 5.0  # Standard errors.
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
    series: StandardizedSeries,
    periods: tuple[float, ...],
    optional: bool,
    exact: StandardizedSeries | None = None,
) -> tuple[list[SeasonalTerm], Floats, Points]:
    """The terms, their sum, and the points of a trend too plain to follow any of them.

    An `optional` period is left out unless it pays for its harmonics. If `series` only shows the
    season's shape, its size is that in the `exact` one.
    """
    seasons, season, sized = [], np.zeros(len(series)), np.zeros(len(series))
    points = Points()
    for period in sorted(periods):
        rest, stride = series.minus(season), max(int(period // _ROWS_A_PERIOD), 1)
        rows, middles = _binned(rest, stride)
        if (choice := _choice(rows, period / stride, optional)) is not None:
            count, points = choice
            seasons.append(SeasonalTerm.of(series, period, count))
            points = replace(points, at=middles[points.at])
            season += joint_season(rest, seasons[-1:], points)
            sized += joint_season(exact.minus(sized), seasons[-1:], points) if exact else 0
    return seasons, sized if exact else season, points


def _binned(series: StandardizedSeries, stride: int) -> tuple[StandardizedSeries, Indices]:
    """Means over this much of x, which becomes the unit; and the sample in the middle of each."""
    if stride == 1:
        return series, np.arange(len(series))
    data = series.data
    bins = Bins(np.flatnonzero(np.diff(np.floor(data.x / stride), prepend=-1)), data.weights)
    x, weights = bins.means(data.x), bins.sums(series.weights) / stride
    return StandardizedSeries((x - x[0]) / stride, bins.means(data.y), weights, 0.0), bins.middles


def _choice(series: StandardizedSeries, period: float, optional: bool) -> tuple[int, Points] | None:
    """The count of harmonics, and the points beside which it was chosen."""
    full, stiff = SeasonalTerm.of(series, period), stiff_points(series, period)
    trial = _tried(series, full, stiff)
    if optional and trial.costs.min() > -math.log(len(series)):
        return None
    points, term = stiff, full
    for _ in range(2):  # The fewer the harmonics, the better a corner can be told from them.
        before, points = points, main_points(series, term, stiff)
        if points.key != before.key:
            trial = _tried(series, full, points)
        elif term is not full:
            break
        count = _paying_harmonics(series, full, points, trial)
        term = replace(full, basis=full.basis[:, : 2 * count])
    return count, points


def _tried(series: StandardizedSeries, term: SeasonalTerm, points: Points) -> _Trial:
    n, width = len(series), term.width
    season = joint_season(series, [term], points)
    rest = series.minus(season)
    off = rest.y - rest.trend(points)
    # The weights are those of the shocks, and an outlier breaks the chain.
    sqrt_weights = series.sqrt_weights[1:] * (series.weights[:-1] > 0)
    before, after = sqrt_weights * off[:-1], sqrt_weights * off[1:]
    phi = ar1.unbiased(float(before @ after / (before @ before or 1.0)), len(points) + 2, n)
    values = after - phi * before + sqrt_weights * (season[1:] - phi * season[:-1])
    # Each row takes φ times one sample's phase from the next one's.
    entries = (sqrt_weights[:, None] * (-phi, 1.0)).ravel()
    phases = np.repeat(term.rows.astype(np.int32), 2)[1:-1]
    whitened: Any = sparse.csr_array((entries, phases, np.arange(0, 2 * n, 2, dtype=np.int32)))
    factor = cholesky(term.basis.T @ ((whitened.T @ whitened) @ term.basis))
    gains = linalg.solve_triangular(factor, (values @ whitened) @ term.basis, lower=True) ** 2

    gains /= np.repeat(_excess_power(series.x, after - phi * before, term), 2)[:width]

    sizes, degrees_of_freedom = np.minimum(np.arange(2, width + 2, 2), width), n - len(points) - 2
    left = 1 - np.cumsum(gains)[sizes - 1] / max(values @ values, 1e-20)
    costs = degrees_of_freedom * np.log(np.maximum(left, 1e-11)) + sizes * math.log(n)
    return _Trial(costs, season, series.sqrt_weights * off)


def _excess_power(x: Floats, shocks: Floats, term: SeasonalTerm) -> Floats:
    """For each harmonic, how much stronger the noise is around it than AR(1) noise would be."""
    power, span = periodogram(x, np.append(0, shocks))
    repeats = span / term.period
    around = ndimage.uniform_filter1d(power, max(int(repeats), _NEIGHBOURS) | 1, mode="mirror")
    harmonics = np.arange(1, term.width // 2 + 2) * repeats
    at = np.minimum(np.rint(harmonics).astype(np.int64), len(power) - 1)
    return np.maximum(around[at] / (power.mean() or 1.0), 1)


def _paying_harmonics(
    series: StandardizedSeries, term: SeasonalTerm, points: Points, trial: _Trial
) -> int:
    count, season = int(trial.costs.argmin()) + 1, trial.season
    smooth = replace(term, basis=term.basis[:, : 2 * count])
    # An edge is spread thinly over many harmonics, and without them would pass for changes.
    width = term.width
    degrees_of_freedom = max(len(series) - width - len(points) - 2, 1)
    errors = _errors(series, term, trial.remainder * (len(series) / degrees_of_freedom) ** 0.5)
    dropped = np.abs(season - smooth.fitted(season))[series.weights > 0]
    sharp = dropped > _SHARP * errors[series.weights > 0] * (1 - smooth.width / width) ** 0.5
    return (width + 1) // 2 if sharp.any() else count


def _errors(series: StandardizedSeries, term: SeasonalTerm, remainder: Floats) -> Floats:
    """Of the full season at each sample, generously: one wet day also leaves a spike in it."""
    count = term.width + 1
    phases = np.rint(series.x / term.period % 1 * count).astype(np.int64) % count
    scatter = np.bincount(phases, remainder**2) / np.maximum(np.bincount(phases), 1)
    around = ndimage.uniform_filter1d(scatter, count // 12 | 1, mode="wrap")
    variances = np.maximum(np.maximum(scatter, around), np.mean(remainder**2))
    # Heavy tails reach farther than the 2.81 σ that one Gaussian value in 200 does.
    reach = max(np.quantile(np.abs(remainder), 0.995) / (2.81 * remainder.std() or 1.0), 1)
    return (
        reach * np.sqrt(variances / np.maximum(np.bincount(phases, series.weights), 1e-300))[phases]
    )
