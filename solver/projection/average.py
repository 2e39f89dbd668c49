"""Predictions of a line plus noise, averaged over the models of the noise.

Each model, with and without a slope, gives a generalised least-squares prediction. These are
weighted by restricted likelihood, which measures how well each predicted the past. Stationary noise
returns to the line. Noise that wanders starts from the latest level, and may bend.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from solver.bestfit.noise.families import NoiseChoice
from solver.binning import Bins
from solver.compiled import EPSILON, Floats, Indices
from solver.inputs import Data
from solver.projection.noises import Runs, covariances, family_of

_SINGLY = 48  # So many samples next to the present stand alone. Bins widen away from it.
_MOST_BINS = 96
_ODDS_OF_SLOPE = 0.6
_NEGLIGIBLE = 1e-3  # A model's posterior probability.

# Real series that wander are less steady than any of the models, so for those:
_SLOPE_LOST = 0.1  # the slope is shrunk by this share,
_SLOPE_ERROR = 0.6  # this share of it is added to its error,
_FORGETTING = 1.5  # the oldest errors count exp(−this) as much as the newest,
_MOST_DEGREES = 5  # and the tails are heavy.
_SHORT = 30  # Samples. A longer past shows more of its own unsteadiness, and needs less added.


class Prediction(NamedTuple):
    """Estimates, and the standard deviations of their errors, independent noise apart."""

    value: Floats
    error: Floats


class ModelAverage:
    """From `past`, with x in spacings, no season, and zero weight for what is left out.

    `noise` may narrow the models to white or AR(1) noise, and `keeps_slope` to those with a slope.
    `least_variance` is a floor under the independent noise at weight 1, as Poisson's is for counts.
    `used_parameters` were fitted to the past beforehand.

    Errors follow Student's t with `degrees_of_freedom`. A new observation of weight w has the
    further variance `variance` / w.
    """

    def __init__(
        self,
        past: Data,
        noise: NoiseChoice = "auto",
        keeps_slope: bool = False,
        least_variance: float = 0.0,
        used_parameters: float = 0.0,
    ) -> None:
        x, n = past.all_x(), len(past)
        starts = n - np.append(_widening(n), n)[:0:-1]
        bins = Bins(starts, past.all_weights())
        seen, runs = bins.weights > 0, Runs.of(x - x[-1], starts)
        self._origin, self._family = x[-1], family_of(noise)
        self._runs = Runs(runs.first[seen], runs.last[seen], runs.size[seen])
        weights, y = bins.weights[seen], bins.means(past.y)[seen]
        typical = float(np.median(weights / self._runs.size))
        self._level, self._unit = float(y[-1]), float(np.ptp(y)) or 1.0
        residuals = self._fit_lines((y - self._level) / self._unit, weights / typical)

        rounding = (8 * EPSILON * (1 + abs(self._level) / self._unit)) ** 2 + 1e-18
        floor = max(rounding, least_variance / typical / self._unit**2) / self._family.independent
        self._shares = self._posterior(residuals, floor, keeps_slope)

        wanders = self._family.wanders
        self._unsteadiness = wanders * min(_SHORT / n, 1) ** (1 / 3)
        left = np.maximum(len(y) - np.array([[1], [2]]) - used_parameters * len(y) / n, 1)
        recency = np.exp(-_FORGETTING * np.outer(wanders, self._runs.middle / self._runs.middle[0]))
        recency /= recency.mean(axis=1, keepdims=True)
        self._scales = np.maximum((recency * residuals**2).sum(axis=2) / left, floor)
        inverse = 1 / left + self._unsteadiness / _MOST_DEGREES
        self.degrees_of_freedom = 1 / float((self._shares * inverse).sum())
        independent = float((self._shares * self._scales * self._family.independent).sum())
        self.variance = independent * typical * self._unit**2 * (1 + used_parameters / n)

    def at(self, x: Floats) -> Prediction:
        """At each of these rising x."""
        grid = np.unique(np.append(_widening(len(x)), len(x) - 1))
        ahead = x[grid] - self._origin
        found = self._predicted(Runs(ahead, ahead, np.ones(len(grid))), np.eye(len(grid)))
        return Prediction(*(np.interp(x, x[grid], part) for part in found))

    def running_error(self, x: Floats, amounts: Floats) -> Floats:
        """The error of the mean from the first x to each, weighted by these positive amounts."""
        starts = _widening(len(x))
        parts = np.triu(np.add.reduceat(amounts, starts)[:, None] * np.ones(len(starts)))
        runs = Runs.of(x - self._origin, starts)
        found = self._predicted(runs, parts / parts.sum(axis=0))
        return np.interp(x - self._origin, runs.last, found.error)

    def _fit_lines(self, y: Floats, weights: Floats) -> Floats:
        """Fit each model. Returns the whitened residuals: without a slope, and with one."""
        family, runs, rows = self._family, self._runs, range(len(y))
        matrices = np.tensordot(family.loadings, covariances(runs, runs, runs.first[0]), 1)
        matrices[:, rows, rows] += family.independent[:, None] / weights
        self._factors: Floats = np.asarray(np.linalg.cholesky(matrices), np.float64)
        columns = np.column_stack((np.ones(len(y)), runs.middle, y))
        whitened = _whitened(self._factors, [columns] * len(matrices))
        ones, slopes, values = np.moveaxis(whitened, 2, 0)
        self._ones_squared = (ones**2).sum(axis=1)
        self._centre = (ones * slopes).sum(axis=1) / self._ones_squared
        self._mean = (ones * values).sum(axis=1) / self._ones_squared
        slopes, values = slopes - self._centre[:, None] * ones, values - self._mean[:, None] * ones
        self._slopes_squared = (slopes**2).sum(axis=1)
        self._slope = (slopes * values).sum(axis=1) / self._slopes_squared
        self._columns = np.stack((ones, slopes, values), axis=2)
        return np.array([values, values - self._slope[:, None] * slopes])

    def _posterior(self, residuals: Floats, floor: Floats, keeps_slope: bool) -> Floats:
        """The probability of each model, without a slope and with one."""
        squares, count = (residuals**2).sum(axis=2), residuals.shape[2] - 1
        scales = np.maximum(squares / count, floor)
        logs = -(count * np.log(scales) + squares / scales + np.log(self._ones_squared)) / 2
        logs -= np.log(np.diagonal(self._factors, 0, 1, 2)).sum(axis=1)
        # The slope's Occam factor, under a prior about as wide as the slope that was found.
        logs[1] += np.log(_ODDS_OF_SLOPE / np.sqrt(4 + 2 * np.maximum(logs[1] - logs[0], 0)))
        logs[0] -= np.inf if keeps_slope else 0
        return special.softmax(logs + self._family.log_priors)

    def _predicted(self, runs: Runs, mixes: Floats) -> Prediction:
        """Of weighted means of the runs, with the weights in the columns of `mixes`."""
        likely = np.flatnonzero(self._shares.sum(axis=0) > _NEGLIGIBLE)
        shares = self._shares[:, likely] / self._shares[:, likely].sum()
        loadings, start = self._family.loadings[likely], self._runs.first[0]
        cross = np.tensordot(loadings, covariances(self._runs, runs, start) @ mixes, 1)
        cross = _whitened(self._factors[likely], cross)
        own = loadings @ (mixes * (covariances(runs, runs, start) @ mixes)).sum(axis=1)
        ones, slopes, values = np.moveaxis(self._columns[likely].mT @ cross, 1, 0)

        distance, slope = runs.middle @ mixes, self._slope[likely, None]
        level = self._mean[likely, None] + values
        leverage = distance - self._centre[likely, None] - slopes
        unsteady = self._unsteadiness[likely, None] * slope * distance
        means = np.array([level, level + slope * leverage - _SLOPE_LOST * unsteady])

        variance = own - (cross**2).sum(axis=1) + (1 - ones) ** 2 / self._ones_squared[likely, None]
        of_slope = leverage**2 / self._slopes_squared[likely, None]
        variances = np.maximum([variance, variance + of_slope], 0) * self._scales[:, likely, None]
        variances[1] += (_SLOPE_ERROR * unsteady) ** 2

        mean, error = (np.tensordot(shares, part, 2) for part in (means, np.sqrt(variances)))
        disagreement = np.tensordot(shares, (means - mean) ** 2, 2)
        return Prediction(
            self._level + self._unit * mean, self._unit * np.sqrt(error**2 + disagreement)
        )


def _whitened(factors: Floats, columns: Floats | list[Floats]) -> Floats:
    pairs = zip(factors, columns, strict=True)
    return np.array([linalg.solve_triangular(*p, lower=True, check_finite=False) for p in pairs])


def _widening(n: int) -> Indices:
    """The starts of bins over n samples: single ones at first, and then ever wider."""
    if n <= _MOST_BINS:
        return np.arange(n)
    wider = np.geomspace(_SINGLY, n, _MOST_BINS - _SINGLY, endpoint=False).astype(np.int64)
    return np.unique(np.append(np.arange(_SINGLY), wider))
