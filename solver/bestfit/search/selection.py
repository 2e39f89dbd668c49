"""The descriptive rule: which change points are drawn.

They are the set with the most evidence under noise whose autocorrelation dies out within a small
share of the series. So whatever is slower than that is trend, by definition. Whether chance could
have made it is a second question, which `inference/` answers.
"""

import math
from dataclasses import dataclass, replace

from solver.bestfit.inference.effect import minus_effect
from solver.bestfit.noise import ar1
from solver.bestfit.noise.binned import BinnedSeries, rows_for
from solver.bestfit.noise.families import CORRELATION_TIME, NoiseChoice, all_families, dying_out
from solver.bestfit.noise.likelihood import MarginalLikelihood
from solver.bestfit.search.candidates import Candidates
from solver.bestfit.search.edits import improved, to_the_sample
from solver.bestfit.search.local import Search
from solver.bestfit.search.outline import outline, wanders
from solver.bestfit.search.resolution import visible_size
from solver.bestfit.trend.penalties import Penalties
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import StandardizedSeries

_CLOSE_RIVAL = 6.0  # In log likelihood.


@dataclass(frozen=True, eq=False)
class Description:
    """The chosen points, the other sets that were tried, and a search that goes on from them.

    `resolution` is the size of a misfit that was too small to matter: 0 if the lines fit exactly.
    """

    points: Points
    candidates: Candidates
    search: Search
    resolution: float

    @property
    def penalty(self) -> float:
        """Of a corner, in the search's sum of squares."""
        return self.search.penalty(self.search.unmoved(self.points))


def describe(
    series: StandardizedSeries,
    plotted: StandardizedSeries,
    noise: NoiseChoice,
    settled: Points | None,
    most_rows: int,
) -> Description:
    """Choose the points, unless they are `settled`, from `most_rows` bin means or fewer.

    `series` is without its season, and has robust weights. `plotted` is as the user sees it.
    """
    start = _without_intervention(series, noise) if settled is None else settled
    candidates = Candidates(minus_effect(series, start, noise), noise)
    kept, resolution = series.weights > 0, 0.0
    if noise == "auto" and candidates.exact is None:
        resolution = visible_size(plotted, kept)
    has_cycle = resolution > 0 and len(candidates.cycle_swings) > 0
    rows = rows_for(candidates.worth_placing(candidates.white.points))
    likelihood = _likelihood(
        BinnedSeries(series, min(rows, most_rows)), noise, resolution, has_cycle
    )
    may_wander = resolution > 0 and not has_cycle and settled is None
    points = (
        _most_evident(likelihood, candidates, start, may_wander) if settled is None else settled
    )

    free = minus_effect(series, points, noise)
    phi = 0.0 if likelihood.is_white(points) else ar1.ar_coefficient(free.residuals(points))
    search = Search(free, min(phi, candidates.highest_phi), points)
    if likelihood.binned.stride > 1:
        points = to_the_sample(likelihood, search, points)
    if may_wander and wanders(likelihood, points):
        free = replace(free, weights=plotted.weights * kept)
        points = outline(free, points, candidates.ladder, resolution)
        search = Search(free, 0.0, points)
    points = points.moved_off(series.intervention, len(series))
    return Description(points, candidates, search, resolution)


def _likelihood(
    binned: BinnedSeries, noise: NoiseChoice, resolution: float = 0.0, has_cycle: bool = False
) -> MarginalLikelihood:
    families = all_families(noise, binned.means)
    if noise == "auto":
        families = dying_out(families, CORRELATION_TIME * binned.duration, has_cycle)
    penalties = Penalties(
        binned.count, binned.observations, as_joinpoint=noise == "white", inexact=resolution > 0
    )
    return MarginalLikelihood(binned, families, penalties, resolution)


def _most_evident(
    likelihood: MarginalLikelihood, candidates: Candidates, start: Points, may_wander: bool
) -> Points:
    finest = len(candidates.exact or ())
    # K points that fit exactly divide the series into K parts, so each is paid for at that scale:
    # otherwise a fine zigzag would be cheaper to call noise. The edits charge in full again.
    refund = 2 * math.lgamma(finest + 1)

    def score(points: Points) -> float:
        return likelihood.evidence(points) + refund * (len(points) >= 0.9 * finest)

    best = max((start, *candidates.sets), key=score)
    if may_wander and wanders(likelihood, best):
        return best  # It is only the start of an outline.
    # Edits add one point at a time, and so would miss points that only pay together.
    rival = max((points for points in candidates.sets if len(points) > 1), key=score, default=best)
    starts = (best, rival) if 0 < score(best) - score(rival) < _CLOSE_RIVAL else (best,)
    return max((improved(likelihood, s, candidates) for s in starts), key=likelihood.evidence)


def _without_intervention(series: StandardizedSeries, noise: NoiseChoice) -> Points:
    """Change points found without the intervention, used as the start for estimating it."""
    if not len(series.intervention):
        return Points()
    sets = Candidates(series.minus_intervention(0.0), noise).sets
    likelihood = _likelihood(BinnedSeries(series), noise)
    return max((points.clear_of(series.intervention) for points in sets), key=likelihood.evidence)
