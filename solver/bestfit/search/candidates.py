"""Sets of points worth weighing, from the ℓ1 filter and from least squares at rising penalties."""

import math
from collections.abc import Iterator

import numpy as np
from propcache.api import cached_property

from solver.bestfit.noise import ar1
from solver.bestfit.noise.families import CORRELATION_TIME, NoiseChoice
from solver.bestfit.noise.tails import thinned
from solver.bestfit.search.local import MOST_CELLS, Candidate, Search
from solver.bestfit.search.resolution import lines_are_exact
from solver.bestfit.season.spectrum import is_cycle
from solver.bestfit.trend.penalties import corner_penalty
from solver.bestfit.trend.points import SPACING, Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.binning import Bins
from solver.compiled import Floats
from solver.filter import knotless_lambda, solve, start_from
from solver.inputs import Data
from solver.monitor import noise_sigma, robust_scale
from solver.restart import accepted_points, merge_knots, restart_steps
from solver.spline import with_ends

CROWD = 30  # More points than this are slow to work on one by one.
_RUNG, _MOST_RUNGS = 10.0, 12  # The ratio of one λ to the next, and their number.
_RESTART_UP_TO = 8  # Beyond this many points, pruning is the cheaper cure for false ones.
_DENSEST = 12  # Samples a point, at which the ladder of λ ends.
_MOST_ESCAPES, _MOST_ALTERNATIONS = 5, 8
_SHORT = 100
_FEWEST_SWINGS, _UNEVEN = 6, 0.18  # The latter is their coefficient of variation.
_BRIEF = 10  # Segments of this many correlation times tell lines from noise.
_MARKUP = 4.0  # The ratio of one penalty to the next.


class Candidates:
    """Searches under independent noise, and under AR(1) noise up to `highest_phi`."""

    def __init__(self, series: StandardizedSeries, noise: NoiseChoice) -> None:
        longest = {"white": 0, "ar1": len(series), "auto": CORRELATION_TIME * len(series)}[noise]
        self.series, self.highest_phi = series, math.exp(-1 / longest) if longest else 0.0
        self.search = Search(series, 0.0, Points())
        self.ladder = _ladder(series)
        self._standing: dict[bytes, bool] = {}

    @cached_property
    def sets(self) -> list[Points]:
        """From no points to all that independent noise would allow."""
        return list({points.key: points for points in self._sets()}.values())

    @cached_property
    def white(self) -> Candidate:
        """The best set if the noise is independent."""
        series, search = self.series, self.search
        if len(series) <= _SHORT:  # Here a few exact jumps are enough to pass for noise.
            exact = search.polish(self.ladder[-1], 1e3 * search.rounding)
            roomy = exact.points.lengths(len(series)).min() >= SPACING
            if roomy and exact.rss <= search.rounding and 2 * len(exact.points.knots) < len(series):
                return exact
        penalty = 2 * corner_penalty(series.count) * self._sigma**2
        best = finest = search.settle(self.ladder[-1], penalty)
        if len(finest.points) <= CROWD or self._leaves_white_noise(finest):
            settled = [*(search.settle(points, penalty) for points in self.ladder[:-1]), finest]
            best = min(settled, key=search.cost)
            if not self._leaves_white_noise(best):
                # Many sharp corners pass for one large noise, but for its autocorrelation.
                best = min(settled, key=lambda found: found.total(penalty))
            best = self._escape(best)
        if not len(self.worth_placing(best.points)):
            return best
        best = search.exact(best, search.penalty(best))
        return search.exact(best, search.penalty(best))  # Exact corners may leave far less noise.

    @cached_property
    def cycle_swings(self) -> Floats:
        """If the finest set traces a cycle, the heights from each peak or trough to the next."""
        points, x = self.white.points, self.series.x
        if len(points) < _FEWEST_SWINGS or points.jumps.mean() > 0.5:
            return np.empty(0)
        heights = self.series.trend(points)[nodes := with_ends(points.at, len(x))]
        grid = np.linspace(0, x[-1], 8 * len(nodes))
        traced, rises = np.interp(grid, x[nodes], heights), np.diff(heights)
        # Its slopes show a cycle that a change of trend would drown in the heights.
        if not (is_cycle(grid, traced) or is_cycle(grid, np.gradient(traced))):
            return np.empty(0)
        swings = np.abs(np.diff(heights[1:-1][rises[1:] * rises[:-1] < 0]))
        return swings if len(swings) >= _FEWEST_SWINGS else np.empty(0)

    @cached_property
    def exact(self) -> Points | None:
        """The points, if the series is straight lines in noise that is far briefer than they are.

        A cycle whose swings differ is a random one, however well lines may trace it.
        """
        if len(swings := self.cycle_swings) and swings.std() > _UNEVEN * swings.mean():
            return None
        if lines_are_exact(self.search, self.white.points):
            return self.white.points
        points, search = self._fine_under_ar1
        usual = np.median(points.lengths(len(self.series)))
        is_brief = search.phi < self.highest_phi**2 and _BRIEF / (1 - search.phi) < usual
        return points if len(points) and is_brief and lines_are_exact(search, points) else None

    def worth_placing(self, points: Points) -> Points:
        """The points, or none if they are a crowd that only traces slow noise in a long series.

        Placing those to the sample would take long. Such a crowd leaves more than the fast noise,
        or thins out at a higher penalty.
        """
        if len(points) <= CROWD or len(self.series) <= MOST_CELLS:
            return points
        if points.key not in self._standing:
            self._standing[points.key] = self._stands(points)
        return points if self._standing[points.key] else Points()

    def _stands(self, points: Points) -> bool:
        if robust_scale(thinned(self.series.residuals(points))) > 2 * self._sigma:
            return False
        raised = _MARKUP * self.search.penalty(self.search.unmoved(points))
        return len(self.search.polish(points, raised).points) >= 0.6 * len(points)

    def _sets(self) -> Iterator[Points]:
        yield Points()
        yield from self.search.exhaustive()
        yield self.white.points
        if len(fine := self.worth_placing(self.white.points)):
            yield self.search.exact_around(fine).as_steps(fine, self.search.penalty(self.white))
        if self.highest_phi:
            yield from self._coarser
            for points, search in (self._under_ar1(Points()), self._fine_under_ar1):
                yield points
                yield search.as_steps(points, search.penalty(search.unmoved(points)))

    @cached_property
    def _coarser(self) -> list[Points]:
        """The sets under independent noise as the penalty rises, down to no points."""
        sets, penalty = [self.white.points], self.search.penalty(self.white)
        search = self.search.exact_around(self.worth_placing(sets[0]))
        while len(sets[-1]):
            penalty *= _MARKUP
            sets.append(search.polish(sets[-1], penalty).points)
        return sets

    @cached_property
    def _fine_under_ar1(self) -> tuple[Points, Search]:
        fine = (points for points in self._coarser if len(self.worth_placing(points)))
        return self._under_ar1(next(fine, Points()))

    @cached_property
    def _sigma(self) -> float:
        return noise_sigma(self.series.data)

    def _leaves_white_noise(self, found: Candidate) -> bool:
        return ar1.looks_white(self.series.residuals(found.points), found.points)

    def _escape(self, best: Candidate) -> Candidate:
        """Try a point more or fewer with the others free to follow, which single moves miss."""
        search = self.search
        for _ in range(_MOST_ESCAPES):
            penalty = search.penalty(best)
            fewer = [
                search.polish(trial.points, penalty)
                for trial in search.neighbours(best.points, penalty, False, 2)
            ]
            more = [
                search.polish(trial.points, search.penalty(trial))
                for trial in search.neighbours(best.points, penalty, True, 2)
            ]
            trials = fewer + [trial for trial in more if search.cost(trial) < search.cost(best)]
            better = min(trials, key=lambda trial: trial.total(penalty), default=best)
            if better.total(penalty) > best.total(penalty) - 1e-3 * penalty:
                break
            best = better
        return best

    def _under_ar1(self, points: Points) -> tuple[Points, Search]:
        """Alternate between the AR(1) noise that the points leave, and the points under it."""
        is_fine = len(points) > CROWD
        for _ in range(_MOST_ALTERNATIONS):
            residuals = self.series.residuals(points)
            phi = min(ar1.unbiased_coefficient(residuals, points.parameters), self.highest_phi)
            search, shocks = Search(self.series, phi, points), ar1.innovations(residuals, phi)
            penalty = search.penalty(Candidate(points, float(shocks @ shocks)))
            before, found = points, search.polish(points, penalty)
            if len(found.points) > CROWD and not is_fine and len(self.series) > MOST_CELLS:
                return found.points, search
            points = search.exact(found, penalty).points
            if len(points) == len(before):
                break
        return points, search.exact_around(points)


def _ladder(series: StandardizedSeries) -> list[Points]:
    """What the filter and the restart find as λ falls: sets of corners from none to crowded."""
    bins = Bins.at_most(MOST_CELLS, series.data.weights)
    data = Data(bins.means(series.data.y), bins.means(series.x), bins.weights)
    lam = knotless_lambda(data)
    sets, fit = [Points()], None
    for _ in range(_MOST_RUNGS):
        lam /= _RUNG
        fit = solve(data, lam, start=start_from(fit))
        points, _ = merge_knots(data, fit, 2)
        if len(points) <= _RESTART_UP_TO:
            points = accepted_points(tuple(restart_steps(data, fit, 2)))
        sets.append(Points.corners(bins.middles[points]))
        if len(points) * _DENSEST > len(data) + 3 * _DENSEST:
            break
    return sets
