"""The size of an intervention: a step and a change of slope at a given sample.

Each noise of the family gives a generalised least-squares estimate and its covariance. These are
averaged by the noises' restricted likelihood, and their disagreement is added to the covariance.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from solver.bestfit.noise import kalman
from solver.bestfit.noise.binned import ROUNDING, BinnedSeries
from solver.bestfit.noise.families import NoiseChoice, all_families
from solver.bestfit.season.term import (
    SeasonalTerm,
    joint_season,
)
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.compiled import Floats

_TINY = 1e-12
_MOST_HARMONICS = 12  # Columns of each season that are refitted under each noise.


class Ranged(NamedTuple):
    """An estimate and its 95% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Estimate:
    """`columns` has a row for the step or the change of slope, or for both, with these `sizes`."""

    columns: Floats
    sizes: Floats
    covariance: Floats
    degrees_of_freedom: int

    @property
    def p_value(self) -> float:
        """Of the F test that all sizes are zero."""
        count = len(self.sizes)
        ratio = self.sizes @ np.linalg.solve(self.covariance, self.sizes) / count
        return max(float(special.fdtrc(count, self.degrees_of_freedom, ratio)), 1e-300)

    def ranged(self, amounts: Floats) -> Ranged:
        """The sum of the sizes in these amounts."""
        value, margin = float(self.sizes @ amounts), float(self.margins(amounts[:, None])[0])
        return Ranged(value, value - margin, value + margin)

    def margins(self, amounts: Floats) -> Floats:
        """Half the width of that sum's interval, for each column of amounts."""
        variances = ((self.covariance @ amounts) * amounts).sum(axis=0)
        return special.stdtrit(self.degrees_of_freedom, 0.975) * np.sqrt(np.maximum(variances, 0))


@dataclass(frozen=True, eq=False)
class Effect:
    """An intervention from sample `start` on, in the data's units, with slopes per unit of x."""

    start: int
    step: Ranged
    slope_change: Ranged


def estimate(
    series: StandardizedSeries,
    seasons: list[SeasonalTerm],
    points: Points,
    found: bool,
    choice: NoiseChoice,
) -> Estimate:
    """Beside these other points, which have room to move if they were `found`."""
    columns = _columns(series)
    series = series.minus(joint_season(series, seasons, points))
    trend, free = series.trend(points), series.minus_intervention(0.0)
    points = points.clear_of(series.intervention)
    loose = points.loosened() if found else points

    binned = BinnedSeries(replace(free, y=series.y - trend))
    scales = np.abs(columns).max(axis=1)
    seasonal = _seasonal(binned, free, seasons, points, columns)
    rows = np.array([*seasonal, *map(binned.bins.means, columns / scales[:, None]), binned.means])
    likelihoods, factors = _factors(binned, loose, rows, choice)

    diagonal = np.arange(len(rows))  # An effect that nothing determines gets a vast interval.
    factors[:, diagonal, diagonal] += _TINY * (factors[:, diagonal, diagonal] == 0)
    own = factors[:, len(seasonal) : -1, len(seasonal) :]
    inverses = np.linalg.inv(own[..., :-1]) / scales[:, None]
    shifts = (inverses @ own[..., -1:])[..., 0]
    degrees_of_freedom = max(binned.count - 2 - loose.sizes, 1)
    squares = np.maximum(factors[:, -1, -1] ** 2, binned.rounding)
    likelihoods -= np.log(np.abs(np.diagonal(factors, 0, 1, 2)[:, :-1])).sum(axis=1)
    likelihoods -= degrees_of_freedom / 2 * np.log(squares)
    shares = special.softmax(likelihoods)
    off = shifts - shares @ shifts
    within = inverses @ inverses.transpose(0, 2, 1) * (squares / degrees_of_freedom)[:, None, None]
    covariance = np.tensordot(shares, within + off[:, None] * off[..., None], 1)
    # The first noise is white, under which the sizes are exactly those of the trend.
    sizes = _sizes_in(trend, series) - off[0]
    return Estimate(
        columns, sizes * (np.abs(sizes) * scales > ROUNDING), covariance, degrees_of_freedom
    )


def minus_effect(
    series: StandardizedSeries, points: Points, choice: NoiseChoice
) -> StandardizedSeries:
    """For the searches that know of no given point. The sample must have no season."""
    if not len(series.intervention):
        return series
    found = estimate(series, [], points, False, choice)
    return series.minus_intervention(found.sizes @ found.columns)


def _columns(series: StandardizedSeries) -> Floats:
    since = series.x - series.x[series.intervention.ends[0]]
    return np.array([since >= 0, np.maximum(since, 0)])[freed(series.intervention)]


def freed(intervention: Points) -> np.ndarray:
    """Whether the level may step, and whether the slope may change."""
    return np.append(intervention.jumps, intervention.turns)


def _sizes_in(trend: Floats, series: StandardizedSeries) -> Floats:
    around = slice(series.intervention.ends[0] - 2, series.intervention.ends[0] + 2)
    widths = np.diff(series.x[around])
    before, across, after = np.diff(trend[around]) / widths
    return np.array([(across - before) * widths[1], after - before])[freed(series.intervention)]


def _seasonal(
    binned: BinnedSeries,
    free: StandardizedSeries,
    seasons: list[SeasonalTerm],
    points: Points,
    columns: Floats,
) -> Floats:
    """The patterns that may be mixed up with the effect, and the slowest: with the noise."""
    if not seasons:
        return np.empty((0, len(binned)))
    patterns = [joint_season(replace(free, y=c / c.max()), seasons, points) for c in columns]
    rows = list(map(binned.bins.means, patterns))
    for term in seasons:
        harmonics = term.basis.T[:_MOST_HARMONICS]
        rows += [binned.bins.means(term.heights * harmonic[term.rows]) for harmonic in harmonics]
    return linalg.orth(np.transpose(rows) * binned.seen[:, None], 1e-6).T


def _factors(
    binned: BinnedSeries, points: Points, columns: Floats, choice: NoiseChoice
) -> tuple[Floats, Floats]:
    """For each noise: its log prior and determinant, and R of the whitened columns' QR."""
    terms, whitened = [], []
    _, rows, shocks = binned.for_filter(points, slice(None))
    for family in all_families(choice, binned.means):
        history, each = family.empty_history(len(binned)), []
        for column in columns:
            kalman.forward(np.ascontiguousarray(column), rows, shocks, family.arrays, history)
            each.append(history[binned.seen, -2] / np.sqrt(history[binned.seen, -1]))
        terms.append(family.log_prior + np.log(history[binned.seen, -1]).sum(axis=0) / 2)
        whitened.append(np.transpose(each))
    return np.concatenate(terms), np.asarray(np.linalg.qr(np.concatenate(whitened), "r"))
