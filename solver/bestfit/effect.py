"""The size of an intervention: a step and a change of slope at a given sample.

Each noise of the family gives a generalised least-squares estimate and its covariance. These are
averaged by the noises' restricted likelihood, and their disagreement is added to the covariance.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from solver.bestfit import kalman, season
from solver.bestfit.bins import RESOLUTION, Bins
from solver.bestfit.noises import NoiseChoice, families
from solver.bestfit.points import Points
from solver.bestfit.sample import Sample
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
    freedom: int

    @property
    def p_value(self) -> float:
        """Of the F test that all sizes are zero."""
        count = len(self.sizes)
        ratio = self.sizes @ np.linalg.solve(self.covariance, self.sizes) / count
        return max(float(special.fdtrc(count, self.freedom, ratio)), 1e-300)

    def ranged(self, amounts: Floats) -> Ranged:
        """The sum of the sizes in these amounts."""
        value, margin = float(self.sizes @ amounts), float(self.margins(amounts[:, None])[0])
        return Ranged(value, value - margin, value + margin)

    def margins(self, amounts: Floats) -> Floats:
        """Half the width of that sum's interval, for each column of amounts."""
        variances = ((self.covariance @ amounts) * amounts).sum(axis=0)
        return special.stdtrit(self.freedom, 0.975) * np.sqrt(np.maximum(variances, 0))


@dataclass(frozen=True, eq=False)
class Effect:
    """An intervention from sample `start` on, in the data's units, with slopes per unit of x.

    `counterfactual` is the trend without it, and `band` half the width of that one's 95% band.
    """

    start: int
    step: Ranged
    slope_change: Ranged
    counterfactual: Floats
    band: Floats
    estimate: Estimate
    scale: float

    @property
    def p_value(self) -> float:
        return self.estimate.p_value

    def gap(self, weights: Floats) -> Ranged:
        """The weighted sum of the trend less the counterfactual."""
        return self.estimate.ranged(self.scale * (self.estimate.columns @ weights))


def estimate(
    sample: Sample, cycles: list[season.Cycle], points: Points, found: bool, choice: NoiseChoice
) -> Estimate:
    """Beside these other points, which have room to move if they were `found`."""
    columns = _columns(sample)
    sample = sample.less(season.joint_season(sample, cycles, points))
    trend, free = sample.trend(points), sample.less_given(0.0)
    points = points.clear_of(sample.given)
    loose = points.loosened() if found else points

    bins = Bins(replace(free, y=sample.y - trend))
    scales = np.abs(columns).max(axis=1)
    seasonal = _seasonal(bins, free, cycles, points, columns)
    rows = np.array([*seasonal, *map(bins.mean_of, columns / scales[:, None]), bins.means])
    likelihoods, factors = _factors(bins, loose, rows, choice)

    diagonal = np.arange(len(rows))  # An effect that nothing determines gets a vast interval.
    factors[:, diagonal, diagonal] += _TINY * (factors[:, diagonal, diagonal] == 0)
    own = factors[:, len(seasonal) : -1, len(seasonal) :]
    inverses = np.linalg.inv(own[..., :-1]) / scales[:, None]
    shifts = (inverses @ own[..., -1:])[..., 0]
    freedom = max(bins.count - 2 - loose.sizes, 1)
    squares = np.maximum(factors[:, -1, -1] ** 2, bins.rounding)
    likelihoods -= np.log(np.abs(np.diagonal(factors, 0, 1, 2)[:, :-1])).sum(axis=1)
    likelihoods -= freedom / 2 * np.log(squares)
    shares = special.softmax(likelihoods)
    off = shifts - shares @ shifts
    within = inverses @ inverses.transpose(0, 2, 1) * (squares / freedom)[:, None, None]
    covariance = np.tensordot(shares, within + off[:, None] * off[..., None], 1)
    # The first noise is white, under which the sizes are exactly those of the trend.
    sizes = _sizes_in(trend, sample) - off[0]
    return Estimate(columns, sizes * (np.abs(sizes) * scales > RESOLUTION), covariance, freedom)


def less_effect(sample: Sample, points: Points, choice: NoiseChoice) -> Sample:
    """For the searches that know of no given point. The sample must have no season."""
    if not len(sample.given):
        return sample
    found = estimate(sample, [], points, False, choice)
    return sample.less_given(found.sizes @ found.columns)


def _columns(sample: Sample) -> Floats:
    since = sample.x - sample.x[sample.given.ends[0]]
    return np.array([since >= 0, np.maximum(since, 0)])[freed(sample.given)]


def freed(given: Points) -> np.ndarray:
    """Whether the level may step, and whether the slope may change."""
    return np.append(given.jumps, given.turns)


def _sizes_in(trend: Floats, sample: Sample) -> Floats:
    around = slice(sample.given.ends[0] - 2, sample.given.ends[0] + 2)
    widths = np.diff(sample.x[around])
    before, across, after = np.diff(trend[around]) / widths
    return np.array([(across - before) * widths[1], after - before])[freed(sample.given)]


def _seasonal(
    bins: Bins, free: Sample, cycles: list[season.Cycle], points: Points, columns: Floats
) -> Floats:
    """The patterns that may be mixed up with the effect, and the slowest: with the noise."""
    if not cycles:
        return np.empty((0, len(bins)))
    patterns = [season.joint_season(replace(free, y=c / c.max()), cycles, points) for c in columns]
    rows = list(map(bins.mean_of, patterns))
    for cycle in cycles:
        harmonics = cycle.basis.T[:_MOST_HARMONICS]
        rows += [bins.mean_of(cycle.heights * harmonic[cycle.rows]) for harmonic in harmonics]
    return linalg.orth(np.transpose(rows) * bins.seen[:, None], 1e-6).T


def _factors(
    bins: Bins, points: Points, columns: Floats, choice: NoiseChoice
) -> tuple[Floats, Floats]:
    """For each noise: its log prior and determinant, and R of the whitened columns' QR."""
    terms, whitened = [], []
    _, rows, shocks = bins.for_filter(points, slice(None))
    for family in families(choice, bins.means):
        trail, each = family.trail(len(bins)), []
        for column in columns:
            kalman.forward(np.ascontiguousarray(column), rows, shocks, family.arrays, trail)
            each.append(trail[bins.seen, -2] / np.sqrt(trail[bins.seen, -1]))
        terms.append(family.log_prior + np.log(trail[bins.seen, -1]).sum(axis=0) / 2)
        whitened.append(np.transpose(each))
    return np.concatenate(terms), np.asarray(np.linalg.qr(np.concatenate(whitened), "r"))
