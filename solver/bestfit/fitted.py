"""The settled parts of the model, and the working values of counts about any set of points."""

from dataclasses import dataclass, replace

from solver.bestfit import season
from solver.bestfit.effect import less_effect
from solver.bestfit.points import Points
from solver.bestfit.rates import Rates, less_idle
from solver.bestfit.sample import Sample
from solver.bestfit.search import Search
from solver.bestfit.selection import Selection
from solver.bestfit.spread import Spread
from solver.bestfit.standard import Standard
from solver.bestfit.tails import Tails
from solver.counts import Counts
from solver.inputs import Data


@dataclass(frozen=True, eq=False)
class Fitted:
    """`sample` has the user's weights and its season in."""

    data: Data
    standard: Standard
    sample: Sample
    cycles: list[season.Cycle]
    spread: Spread
    tails: Tails
    selection: Selection
    counts: Counts | None = None

    def about(self, points: Points) -> "Fitted":
        """With the working values of counts taken about their fit on these points."""
        if self.counts is None:
            return self
        standard = self.standard
        rates = Rates(self.counts, self.sample, self.spread, self.cycles)
        logs = rates.logs(points)
        idle = rates.empty(points) | self.counts.unexpected(logs)
        data = self.counts.working(logs, self.data.x)
        sample = replace(
            self.sample,
            y=(data.y - standard.line) / standard.scale,
            weights=(self.sample.weights > 0) * data.weights / data.weights.mean(),
            spent=season.parameters(self.cycles),
        )
        return replace(self, data=data, sample=less_idle(sample, idle))

    def search_beside(self, points: Points) -> Search:
        """On what is left of the sample by the season and the intervention, at these points."""
        sample = self.sample.times(self.spread.weights)
        sample = sample.less(season.joint_season(sample, self.cycles, points))
        sample = less_effect(sample, points, self.selection.judge.choice)
        return Search(sample, self.selection.search.phi, points)
