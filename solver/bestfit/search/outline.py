"""The outline of a long series that wanders: its main turns, by least squares.

A random walk stays autocorrelated about any few lines, and a likelihood with strong autocorrelation
attends to its sudden moves more than to its course. So there the series counts as the means of a
fixed number of stretches, taken as independent.
"""

import math

import numpy as np
from scipy import ndimage

from solver.bestfit.noise.families import CORRELATION_TIME
from solver.bestfit.noise.likelihood import MarginalLikelihood
from solver.bestfit.search.local import Candidate, Search
from solver.bestfit.trend.penalties import corner_penalty
from solver.bestfit.trend.points import END_SPACING, Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.binning import Bins

_SHORTEST = 150  # Samples. In fewer, the noise that is allowed is close to independent anyway.
_STRETCHES = 200
_STILL_CORRELATED = 0.1
_LEAST_SHARE = 0.003  # Of the variance, that a turn must explain,
_OF_THE_REST = 0.25  # or in a steep series, of what one line leaves.
_SUDDEN, _AROUND = 8.0, 41  # Times the root mean square of this many moves.
_PLAIN = 5.0  # Times the resolution.
_MOST_ROUNDS = 8
_GRID = 500


def wanders(likelihood: MarginalLikelihood, points: Points) -> bool:
    """Whether these points leave something as slow as the slowest noise that is allowed.

    Short-lived noise can look so too. With fewer than two points, more is asked: that the
    residuals' autocorrelation is above 1/e at twice the longest correlation time.
    """
    binned = likelihood.binned
    if len(binned.series) < _SHORTEST:
        return False
    lag = min(round(CORRELATION_TIME * binned.duration), len(binned) - 1)
    fitted = likelihood.posterior(points) @ (
        1 - likelihood.semivariogram[lag] / likelihood.variances
    )
    grid = np.linspace(binned.x[0], binned.x[-1], _GRID)
    left, lag = np.interp(grid, binned.x, binned.residuals(points)), round(CORRELATION_TIME * _GRID)
    lag, least = (lag, _STILL_CORRELATED) if len(points) > 1 else (2 * lag, 1 / math.e)
    return bool(fitted > _STILL_CORRELATED and left[lag:] @ left[:-lag] > least * (left @ left))


def outline(
    series: StandardizedSeries, points: Points, starts: list[Points], resolution: float
) -> Points:
    """The sudden steps, and the main turns of the rest."""
    covered = np.gradient(series.x)  # Neighbours repeat each other, so time counts and not rows.
    series = series.reweighted(covered / covered.mean())
    steps = _sudden_steps(series, resolution)
    turns = _main_turns(series.minus(np.cumsum(steps.step_sizes(series.data.y))), points, starts)
    for k in range(len(steps)):
        turns = turns.clear_of(steps[k : k + 1]) | steps[k : k + 1]
    return turns


def _sudden_steps(series: StandardizedSeries, resolution: float) -> Points:
    """Moves that are plain to see, and many times the size of those around them."""
    squares = np.diff(series.data.y) ** 2
    around = (_AROUND * ndimage.uniform_filter1d(squares, _AROUND) - squares) / (_AROUND - 1)
    sudden = squares > np.maximum(_SUDDEN**2 * around, (_PLAIN * resolution) ** 2)
    at = END_SPACING + np.flatnonzero(sudden[END_SPACING:-END_SPACING])
    return Points.turning(at, np.ones(len(at), bool))


def _main_turns(series: StandardizedSeries, points: Points, starts: list[Points]) -> Points:
    """The steps among `points` may stay. Any other would only be a cheap way to turn twice."""
    steps, bins = points[points.jumps], Bins.at_most(_STRETCHES, series.data.weights)
    search = Search(series, 0.0, steps, only_steps=steps)
    own = search.unmoved(points)
    within = own.rss - float(bins.weights @ bins.means(series.data.y - series.trend(points)) ** 2)
    share = 2 * corner_penalty(_STRETCHES) / _STRETCHES
    least = min(_LEAST_SHARE * series.total_squares, _OF_THE_REST * search.unmoved(Points()).rss)

    def penalty(found: Candidate) -> float:
        """A share of the squares that the stretches' means leave, and the least that shows."""
        return share * max(found.rss - within, 0) + least

    def settled(start: Points) -> Candidate:
        found = Candidate(start, own.rss)
        for _ in range(_MOST_ROUNDS):
            start, found = found.points, search.polish(found.points, penalty(found))
            if found.points.key == start.key:
                break
        return found

    trials = map(settled, (points, *starts))
    best = min(trials, key=lambda found: math.log(penalty(found)) + share * len(found.points.knots))
    return search.exact(best, penalty(best), recount=False).points
