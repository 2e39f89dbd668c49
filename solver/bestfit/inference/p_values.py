"""The test: could chance have made these points? It labels them, and never removes one.

Evidence is weighed under the whole family of noise models, random walks included. A Bayes factor,
summed over the places where a change could be, becomes a p-value by a table from simulation.
"""

import math
from itertools import pairwise

import numpy as np
from propcache.api import cached_property
from scipy import special

from solver.bestfit.inference.bayes_factors import QUANTILES, SIZES
from solver.bestfit.noise.binned import BinnedSeries, rows_for
from solver.bestfit.noise.families import NoiseChoice, all_families
from solver.bestfit.noise.likelihood import MarginalLikelihood
from solver.bestfit.search.edits import improved
from solver.bestfit.search.selection import Description
from solver.bestfit.trend.penalties import Penalties
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.compiled import Floats

CLEAR = 0.05
_CURVE_PRIOR = 0.2  # Of a gradual bend, against one change point.
_BEYOND_DOUBT = 8.0  # Past this log Bayes factor, summing over places only adds zeros to a p-value.
_FEWEST = 5  # With fewer values, any bend leaves next to nothing to measure the noise by.
_SMALLEST = 1e-300
_DETECTABLE = 4.0  # Standard errors: a change of this size is called clear four times in five.


def calibrated(log_bayes_factor: float, observations: int) -> float:
    """The p-value. Beyond the table, it changes in inverse proportion to the Bayes factor.

    It is at most 1 / BF, by Markov's inequality. The table's far tail is set by the few draws that
    no noise model explains, and would hold every strong change near p = 0.01.
    """
    if math.isnan(log_bayes_factor):
        return 1.0
    size = math.log(max(observations, 1))
    factors = [np.interp(size, np.log(SIZES), row) for row in QUANTILES.values()]
    inside = float(np.clip(log_bayes_factor, factors[0], factors[-1]))
    log_p = np.interp(inside, factors, np.log(list(QUANTILES))) + inside - log_bayes_factor
    return max(math.exp(min(log_p, -log_bayes_factor, 0)), _SMALLEST)


class ChangeTest:
    def __init__(
        self,
        series: StandardizedSeries,
        noise: NoiseChoice,
        description: Description,
        most_rows: int,
    ) -> None:
        binned = BinnedSeries(series, min(rows_for(description.points), most_rows))
        penalties = Penalties(binned.count, binned.observations, as_joinpoint=noise == "white")
        families = all_families(noise, binned.means)
        self.likelihood = MarginalLikelihood(binned, families, penalties, heavy_shocks=True)
        self._penalty = description.penalty
        self._description, self._last = description, len(series) - 1

    @cached_property
    def supported(self) -> Points:
        """The points with the most evidence when any of the noise models may be the true one."""
        description = self._description
        start = max(
            (description.points, *description.candidates.sets), key=self.likelihood.evidence
        )
        return improved(self.likelihood, start, description.candidates)

    @cached_property
    def log_bayes_factor(self) -> float:
        """Of any change, against one straight line."""
        likelihood = self.likelihood
        line = likelihood.evidence(Points())
        best = likelihood.evidence(self.supported) if len(self.supported) else -math.inf
        if best - line < _BEYOND_DOUBT:
            curve = likelihood.curve_evidence() + math.log(_CURVE_PRIOR)
            best = max(best, np.logaddexp(likelihood.scan(Points(), 0, self._last).evidence, curve))
        return best - line

    @cached_property
    def p_value(self) -> float:
        """Of any change, against one straight line."""
        too_few = self.likelihood.binned.observations < _FEWEST
        return 1.0 if too_few else self.calibrated(self.log_bayes_factor)

    def log_bayes_factors(self, points: Points) -> Floats:
        """For each point: of a change nearer to it than to any other, against none there."""
        middles = (points.at[1:] + points.ends[:-1]) // 2
        bounds = [0, *middles.tolist(), self._last] if len(points) else []
        # No point is surer than that there is any change at all.
        factors = np.minimum(
            [self._between(*ends) for ends in pairwise(bounds)], self.log_bayes_factor
        )
        if len(points) and len(self.supported) <= 1:  # All the evidence is for one change.
            factors[factors.argmax()] = self.log_bayes_factor
        return factors

    def calibrated(self, log_bayes_factor: float) -> float:
        return calibrated(log_bayes_factor, self.likelihood.binned.observations)

    def f_test(self, points: Points, without: Points) -> float:
        """For points that were given: the F test under each model, averaged as it is likely."""
        likelihood, tested = self.likelihood, points.sizes - without.sizes
        left = likelihood.degrees_of_freedom - points.sizes
        if left[0] < 1:
            return 1.0
        left = np.maximum(left, 1)
        gained = np.maximum(likelihood.squares(without) / likelihood.squares(points) - 1, 0)
        p_values = special.fdtrc(tested, left, gained * left / tested)
        return max(float(likelihood.posterior(points) @ p_values), _SMALLEST)

    def detectable_sizes(self) -> tuple[float, float]:
        """The change of slope and the step that could go unnoticed, even where they show best."""
        slope, step = self.likelihood.scan(Points(), 0, self._last, Points()).errors
        return _DETECTABLE * slope, _DETECTABLE * step

    def _between(self, first: int, last: int) -> float:
        supported, description = self.supported, self._description
        k, stop = np.searchsorted(supported.at, (first, last), "right").tolist()
        rest = supported.without(k, stop - k)
        likelihood = self.likelihood
        if stop - k <= 1:
            likelihood = likelihood.near(supported, k)
        without, with_it = likelihood.evidence(rest), -math.inf
        if stop > k:
            with_it = likelihood.evidence(supported)
        if stop - k == 1:  # Its neighbours may move to make up for it.
            moved = description.search.drop_and_refit(supported, k, self._penalty)
            without = max(without, likelihood.evidence(moved))
        if with_it - without < _BEYOND_DOUBT:
            with_it = max(with_it, likelihood.scan(rest, first, last, supported).evidence)
        return with_it - without
