"""The parts of the model as backfitting has left them."""

from dataclasses import dataclass, replace

from solver.bestfit.backfit.rates import Rates, without_idle
from solver.bestfit.inference.effect import minus_effect
from solver.bestfit.noise.families import NoiseChoice
from solver.bestfit.noise.tails import Tails
from solver.bestfit.noise.variance import VarianceProfile
from solver.bestfit.search.local import Search
from solver.bestfit.search.selection import Description
from solver.bestfit.season.term import SeasonalTerm, joint_season, parameters
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.bestfit.trend.standardization import Standardization
from solver.counts import Counts
from solver.inputs import Data


@dataclass(frozen=True, eq=False)
class Fitted:
    """`series` has the user's weights, and its season still in.

    `tested` is without its season, and has the weights for unequal variance and heavy tails. The
    Kalman filter reads it in `most_rows` bins or fewer.
    """

    data: Data
    standard: Standardization
    series: StandardizedSeries
    tested: StandardizedSeries
    seasons: list[SeasonalTerm]
    variance: VarianceProfile
    tails: Tails
    noise: NoiseChoice
    most_rows: int
    description: Description
    counts: Counts | None = None

    def about(self, points: Points) -> "Fitted":
        """With the working values of counts taken about their fit on these points."""
        if self.counts is None:
            return self
        standard = self.standard
        rates = Rates(self.counts, self.series, self.variance, self.seasons)
        logs = rates.logs(points)
        idle = rates.empty(points) | self.counts.unexpected(logs)
        data = self.counts.working(logs, self.data.x)
        series = replace(
            self.series,
            y=(data.y - standard.line) / standard.scale,
            weights=(self.series.weights > 0) * data.weights / data.weights.mean(),
            used_parameters=parameters(self.seasons),
        )
        return replace(self, data=data, series=without_idle(series, idle))

    def search_beside(self, points: Points) -> Search:
        """On what the season and the intervention leave of the series, at these points."""
        series = self.series.reweighted(self.variance.drawn)
        series = series.minus(joint_season(series, self.seasons, points))
        return Search(minus_effect(series, points, self.noise), self.description.search.phi, points)
