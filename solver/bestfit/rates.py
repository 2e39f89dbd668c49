"""The trend and the season of counts by quasi-likelihood, on given points."""

from dataclasses import dataclass, replace

import numpy as np

from solver.bestfit import season
from solver.bestfit.points import Points
from solver.bestfit.sample import Sample
from solver.bestfit.search import evidence_needed
from solver.bestfit.spread import Spread
from solver.compiled import Floats
from solver.counts import ENOUGH, Counts
from solver.inputs import Data
from solver.spline import with_ends

_FEWEST = 10
_MOST_DOUBTED = 12


@dataclass(frozen=True, eq=False)
class Rates:
    """`sample` gives x, what is left out, and any intervention."""

    counts: Counts
    sample: Sample
    spread: Spread
    cycles: list[season.Cycle]

    def logs(self, points: Points) -> Floats:
        sample = self.sample
        nodes = with_ends(sample.with_given(points).knots, len(sample))
        return self._fitted(self.counts.topped_up(sample.x, nodes, sample.weights > 0), points)

    def empty(self, points: Points) -> np.ndarray:
        """The samples of each piece of the trend that has no event."""
        starts = np.append(0, self.sample.with_given(points).at + 1)
        return np.repeat(
            self.counts.from_each(starts) == 0, np.diff(starts, append=len(self.sample))
        )

    def supported(self, points: Points) -> Points:
        """Without points beside few events, unless the likelihood itself asks for them.

        Working values are a poor guide there, and may show a turn in a stretch of zeros.
        """
        every = self.sample.with_given(points)
        few = self.counts.from_each(np.append(0, every.at + 1)) < ENOUGH
        doubted = np.intersect1d(every.at[few[:-1] | few[1:]], points.at)
        if not 0 < len(doubted) <= _MOST_DOUBTED:
            return points
        deviance = self._deviance(points)
        losses = [self._deviance(points[points.at != at]) - deviance for at in doubted]
        if min(losses) >= evidence_needed(len(self.sample)):
            return points
        return self.supported(points[points.at != doubted[np.argmin(losses)]])

    def _deviance(self, points: Points) -> float:
        deviances = self.counts.deviances(self._fitted(self.counts, points))
        return float(deviances[self.sample.weights > 0].sum())

    def _fitted(self, counts: Counts, points: Points) -> Floats:
        kept = self.sample.weights > 0

        def least_squares(data: Data) -> Floats:
            sample = replace(self.sample, y=data.y, weights=kept * data.weights)
            sample = sample.times(self.spread.weights)
            pattern = season.joint_season(sample, self.cycles, points)
            return pattern + sample.less(pattern).trend(points)

        return counts.fitted(self.sample.x, least_squares)


def less_idle(sample: Sample, idle: np.ndarray) -> Sample:
    """Zeros where there is nothing else say nothing of the noise's size. A few samples remain."""
    spare = max(sample.count - _FEWEST, 0)
    return replace(sample, spent=sample.spent + min(int(idle.sum()), spare))
