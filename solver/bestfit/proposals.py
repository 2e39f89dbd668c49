"""Sets of points worth judging, from the λ ladder and the search under white and AR(1) noise."""

from collections.abc import Iterator

import numpy as np
from propcache.api import cached_property

from solver.bestfit import autoregression, kernels
from solver.bestfit.points import Points
from solver.bestfit.sample import Sample
from solver.bestfit.search import MOST_CELLS, Found, Search, evidence_needed
from solver.bestfit.tails import thinned
from solver.compiled import Indices
from solver.filter import knotless_lambda, solve, start_from
from solver.inputs import Data
from solver.monitor import noise_sigma, robust_scale
from solver.restart import accepted_points, merge_knots, restart_steps

_RUNG = 10.0
_MOST_RUNGS = 12
_RESTART_UP_TO = 8  # Beyond this many points, pruning is the cheaper cure for false ones.
_CROWDED = 12  # Samples a point, at which the ladder ends.
_CROWD = 30
_MOST_ESCAPES = 5
_SHORT = 100
_MARKUP = 4.0


class Proposals:
    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self.search = Search(sample, 0.0, Points())
        self.ladder = _ladder(sample)

    def sets(self, correlated: bool) -> Iterator[Points]:
        """From no points to all that white noise would allow."""
        yield Points()
        yield from self.search.exhaustive()
        points, price = self.white.points, self.search.price(self.white)
        search = self.search.exact_around(self._worth_placing(points))
        yield points
        yield search.as_steps(points, price)
        while correlated and len(points):
            price *= _MARKUP
            points = search.polish(points, price).points
            yield points
        for search, points in (self._under_ar(Points()), self.under_ar) if correlated else ():
            yield points
            price = search.price(search.unmoved(points))
            search = search.exact_around(self._worth_placing(points, search.phi))
            yield search.as_steps(points, price)

    @cached_property
    def under_ar(self) -> tuple[Search, Points]:
        """The search under AR(1) noise, and its best set coming down from the white one."""
        return self._under_ar(self.white.points)

    @cached_property
    def white(self) -> Found:
        """The best set if the noise is independent."""
        sample, search = self.sample, self.search
        if len(sample) <= _SHORT:  # Here a few exact jumps are enough to pass for noise.
            exact = search.polish(self.ladder[-1], 1e3 * search.rounding)
            roomy = exact.points.lengths(len(sample)).min() >= kernels.SPACING
            if roomy and exact.rss <= search.rounding and 2 * len(exact.points.knots) < len(sample):
                return exact
        price = evidence_needed(sample.count) * self._sigma**2
        ranked = sorted((search.settle(points, price) for points in self.ladder), key=search.cost)
        best = ranked[0]
        if not autoregression.looks_white(sample.residuals(best.points), best.points):
            # Many sharp corners pass for one large noise, which only its correlation gives away.
            best = min(ranked, key=lambda found: found.total(price))
        best = self._escape(best)
        if not len(self._worth_placing(best.points)):
            return best
        best = search.exact(best, search.price(best))
        return search.exact(best, search.price(best))  # Exact corners may leave far less noise.

    def _worth_placing(self, points: Points, phi: float = 0.0) -> Points:
        """No points, if they are a crowd that only traces a drift: placing those takes long.

        Such a crowd leaves more than the noise, or thins out at a higher price.
        """
        if len(points) <= _CROWD or len(self.sample) <= MOST_CELLS:
            return points
        if robust_scale(thinned(self.sample.residuals(points))) > 2 * self._sigma:
            return Points()
        search = Search(self.sample, phi, Points()) if phi else self.search
        standing = search.polish(points, _MARKUP * search.price(search.unmoved(points))).points
        return points if len(standing) >= 0.9 * len(points) else Points()

    @cached_property
    def _sigma(self) -> float:
        return noise_sigma(self.sample.data)

    def _escape(self, best: Found) -> Found:
        """Try a point more or fewer with the others free to follow, which single moves miss."""
        search = self.search
        for _ in range(_MOST_ESCAPES):
            price = search.price(best)
            fewer = [
                search.polish(trial.points, price)
                for trial in search.neighbours(best.points, price, False, 2)
            ]
            more = [
                search.polish(trial.points, search.price(trial))
                for trial in search.neighbours(best.points, price, True, 2)
            ]
            trials = fewer + [trial for trial in more if search.cost(trial) < search.cost(best)]
            better = min(trials, key=lambda trial: trial.total(price), default=best)
            if better.total(price) > best.total(price) - 1e-3 * price:
                break
            best = better
        return best

    def _under_ar(self, points: Points) -> tuple[Search, Points]:
        """Alternate between the AR(1) noise that the points leave, and the points under it."""
        for _ in range(8):
            residuals = self.sample.residuals(points)
            phi = autoregression.unbiased_coefficient(residuals, points.parameters)
            search = Search(self.sample, phi, self._worth_placing(points, phi))
            shocks = autoregression.innovations(residuals, phi)
            price = search.price(Found(points, float(shocks @ shocks)))
            before, found = points, search.polish(points, price)
            placing = len(self._worth_placing(found.points, phi))
            points = (search.exact(found, price) if placing else found).points
            if len(points) == len(before):
                break
        return search, points


def binned(data: Data) -> tuple[Data, Indices]:
    """Means over at most `MOST_CELLS` bins, and the sample in the middle of each."""
    n = len(data)
    starts = np.arange(0, n, -(-n // MOST_CELLS))
    if len(starts) == n:
        return data, starts
    weights = np.add.reduceat(data.weights, starts)
    x, y = (np.add.reduceat(data.weights * v, starts) / weights for v in (data.x, data.y))
    return Data(y, x, weights), (starts + np.append(starts[1:], n)) // 2


def _ladder(sample: Sample) -> list[Points]:
    """What the filter and the restart find as λ falls: sets of corners from none to crowded."""
    data, samples = binned(sample.data)
    lam = knotless_lambda(data)
    sets, fit = [Points()], None
    for _ in range(_MOST_RUNGS):
        lam /= _RUNG
        fit = solve(data, lam, start=start_from(fit))
        points, _ = merge_knots(data, fit, 2)
        if len(points) <= _RESTART_UP_TO:
            points = accepted_points(tuple(restart_steps(data, fit, 2)))
        sets.append(Points.corners(samples[points]))
        if len(points) * _CROWDED > len(data) + 3 * _CROWDED:
            break
    return sets
