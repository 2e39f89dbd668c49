"""Backfitting for counts. The data are working values, as in reweighted least squares."""

from dataclasses import replace

import numpy as np

from solver.bestfit.backfit.backfitter import Backfitter
from solver.bestfit.backfit.fitted import Fitted
from solver.bestfit.backfit.rates import Rates, without_idle
from solver.bestfit.noise.families import NoiseChoice
from solver.bestfit.noise.tails import Tails, find_tails
from solver.bestfit.noise.variance import find_variance
from solver.bestfit.search.selection import Description
from solver.bestfit.season import drift, harmonics
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.bestfit.trend.standardization import standardize
from solver.compiled import Floats
from solver.counts import ENOUGH, Counts
from solver.inputs import Data
from solver.monitor import robust_scale

_SPARSE = 5.0  # Events. Below this, whole numbers alone make the noise look uneven and skewed.
_NEVER_WILD = 3.0  # Standard deviations.
_FEWEST_ROWS = 4
_MOVED = 0.02  # Working values hardly change with a smaller move of the log rate.


class CountBackfitter(Backfitter):
    def __init__(
        self,
        counts: Counts,
        data: Data,
        noise: NoiseChoice,
        keep_outliers: bool,
        intervention: Points,
    ) -> None:
        super().__init__(data, noise, keep_outliers, intervention)
        self._counts, self._logs = counts, counts.pilot
        # The samples of segments with no event, and with them all where no event is expected.
        self._empty = self._idle = np.zeros(len(data), bool)
        # Rows of less than one event are far from normal.
        self._most_rows = max(int(counts.from_each(np.array([0]))[0]), _FEWEST_ROWS)

    @property
    def _rates(self) -> Rates:
        return Rates(self._counts, self._kept, self._variance, self._seasons)

    @property
    def _kept(self) -> StandardizedSeries:
        return without_idle(super()._kept, self._idle)

    def _with_trend(self, settled: Points | None = None) -> Fitted:
        fitted = super()._with_trend(settled)
        points = self._rates.confirmed(fitted.description.points)
        if len(points) < len(fitted.description.points):
            fitted = super()._with_trend(points)
        return replace(fitted, counts=self._counts)

    def _revise(self, description: Description) -> bool:
        before, rates = self._logs, self._rates
        self._logs, self._empty = rates.logs(description.points), rates.empty(description.points)
        self._idle = self._empty | self._counts.unexpected(self._logs)
        self._data = self._counts.working(self._logs, self._data.x)
        self.standard = standardize(self._data, self._left_out)
        moved = np.average((self._logs - before) ** 2, weights=self._kept.weights) > _MOVED**2
        return super()._revise(description) or bool(moved)

    def _guess_season(self, periods: tuple[float, ...], optional: bool) -> None:
        standard, left_out = self.standard, self._left_out
        # Few events among many look wild until there is a season, and can do no harm here.
        exact = standard.series.without(left_out[self._data.weights[left_out] >= ENOUGH])
        exact = replace(exact, intervention=self._intervention)
        data = self._counts.working(self._counts.unseasoned(round(max(periods))), self._data.x)
        weights = (exact.weights > 0) * data.weights / data.weights.mean()
        shape = replace(exact, y=(data.y - standard.line) / standard.scale, weights=weights)
        shape, exact = (series.reweighted(self._variance.weights) for series in (shape, exact))
        guess = harmonics.first_guess(shape, periods, optional, exact)
        # On a log scale the season follows the level already.
        self._seasons, self._season = drift.with_changes(exact, *guess, zero=None)

    def _find_variance(self, trend: Floats) -> None:
        if self._noise == "auto":
            level = self._data.weights
            self._variance = find_variance(self._whole, self._season, level, level >= _SPARSE)

    def _find_tails(self, trend: Floats, points: Points) -> None:
        variances, dense = self._data.weights, self._data.weights >= _SPARSE
        weights, kept, tails = np.ones(len(trend)), self._kept.weights > 0, Tails()
        if self._noise == "auto" and (dense & kept).sum() > 2:
            values, sqrt_weights, _ = self._residuals(trend)
            steps = np.sqrt(variances) * self.standard.scale * points.step_sizes(trend)
            values, steps = sqrt_weights * values, sqrt_weights * steps
            tails = find_tails(values[dense], steps[dense], kept[dense])
        if tails.weights is not None:
            weights[dense] = tails.weights
        if self._empty.any():  # By their variances, it would cost next to nothing to ignore zeros.
            factors = np.maximum(self._counts.secant_weights(self._logs) / variances, 1)
            weights[self._empty] = factors[self._empty]
        self._tails = replace(tails, weights=weights if (weights != 1).any() else None)

    def _residuals(self, trend: Floats) -> tuple[Floats, Floats, float]:
        residuals = self._counts.surprises(self.standard.in_data_units(trend + self._season))
        factors = self._variance.weights
        sqrt_weights = np.ones(len(trend)) if factors is None else np.sqrt(factors)
        # Zeros drag down any quantile of the whole, so sparse and dense counts are sized up apart.
        variances, kept = self._data.weights, self._kept.weights > 0
        few = variances < _SPARSE
        squares = (variances * (self._data.y - self._logs) ** 2)[few & kept & ~self._idle]
        steps = np.diff((sqrt_weights * residuals)[~few & kept])
        of_few = max(np.sqrt(squares.sum() / (len(squares) + 1)), 1) * sqrt_weights.min()
        of_many = robust_scale(np.append(steps, 0)) / 2**0.5
        return residuals, sqrt_weights, _NEVER_WILD * max(of_few, of_many)
