"""The trend and the season of counts by quasi-likelihood, on given points."""

from dataclasses import dataclass, replace

import numpy as np

from solver.bestfit.noise.variance import VarianceProfile
from solver.bestfit.season.term import (
    SeasonalTerm,
    joint_season,
)
from solver.bestfit.trend.penalties import corner_penalty
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.compiled import Floats
from solver.counts import ENOUGH, Counts
from solver.inputs import Data
from solver.spline import with_ends

_FEWEST = 10
_MOST_DOUBTED = 12


@dataclass(frozen=True, eq=False)
class Rates:
    """`series` gives x, what is left out, and any intervention."""

    counts: Counts
    series: StandardizedSeries
    variance: VarianceProfile
    seasons: list[SeasonalTerm]

    def logs(self, points: Points) -> Floats:
        series = self.series
        nodes = with_ends(series.with_intervention(points).knots, len(series))
        return self._fitted(self.counts.topped_up(series.x, nodes, series.weights > 0), points)

    def empty(self, points: Points) -> np.ndarray:
        """The samples of each piece of the trend that has no event."""
        starts = np.append(0, self.series.with_intervention(points).at + 1)
        return np.repeat(
            self.counts.from_each(starts) == 0, np.diff(starts, append=len(self.series))
        )

    def confirmed(self, points: Points) -> Points:
        """Without points beside few events, unless the likelihood itself asks for them.

        Working values are a poor guide there, and may show a turn in a stretch of zeros.
        """
        every = self.series.with_intervention(points)
        few = self.counts.from_each(np.append(0, every.at + 1)) < ENOUGH
        doubted = np.intersect1d(every.at[few[:-1] | few[1:]], points.at)
        if not 0 < len(doubted) <= _MOST_DOUBTED:
            return points
        deviance = self._deviance(points)
        losses = [self._deviance(points[points.at != at]) - deviance for at in doubted]
        if min(losses) >= 2 * corner_penalty(len(self.series)):
            return points
        return self.confirmed(points[points.at != doubted[np.argmin(losses)]])

    def _deviance(self, points: Points) -> float:
        deviances = self.counts.deviances(self._fitted(self.counts, points))
        return float(deviances[self.series.weights > 0].sum())

    def _fitted(self, counts: Counts, points: Points) -> Floats:
        kept = self.series.weights > 0

        def least_squares(data: Data) -> Floats:
            series = replace(self.series, y=data.y, weights=kept * data.weights, removed_slope=0.0)
            series = series.reweighted(self.variance.drawn)
            pattern = joint_season(series, self.seasons, points)
            return pattern + series.minus(pattern).trend(points)

        return counts.fitted(self.series.x, least_squares)


def without_idle(series: StandardizedSeries, idle: np.ndarray) -> StandardizedSeries:
    """Zeros where no event is expected say nothing of the noise, so all but a few do not count."""
    spare = max(series.count - _FEWEST, 0)
    return replace(series, used_parameters=series.used_parameters + min(int(idle.sum()), spare))
