"""y = trend + season + outliers and episodes + noise, by backfitting."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from solver.bestfit.backfit.fitted import Fitted
from solver.bestfit.noise import episodes
from solver.bestfit.noise.binned import MOST_ROWS
from solver.bestfit.noise.families import NoiseChoice
from solver.bestfit.noise.tails import Tails, find_tails, thinned
from solver.bestfit.noise.variance import VarianceProfile, find_variance
from solver.bestfit.search.selection import Description, describe
from solver.bestfit.season import drift, harmonics
from solver.bestfit.season.term import SeasonalTerm, joint_season, parameters, season_left_in
from solver.bestfit.trend.points import SPACING, WIDEST_STEP, Points
from solver.bestfit.trend.series import Replicates, StandardizedSeries
from solver.bestfit.trend.standardization import Standardization, standardize
from solver.binning import bin_width
from solver.compiled import Floats, Indices
from solver.inputs import Data
from solver.monitor import robust_scale

MOST_ROUNDS = 3
_VERY_LONG = 100  # Samples in each row of the Kalman filter.
_LOWEST_LEVEL = 0.01  # Of the highest.
_SWAY = 0.01  # Of a usual step. An outlier that moves the season less leaves its guess alone.
_NONE = np.empty(0, np.int64)


class Backfitter:
    """Holds the latest estimate of every part but the trend."""

    def __init__(
        self,
        data: Data,
        noise: NoiseChoice,
        keep_outliers: bool,
        intervention: Points,
        replicates: Replicates | None = None,
    ) -> None:
        self._data, self._noise, self._keep_outliers = data, noise, keep_outliers
        self._intervention, self._replicates = intervention, replicates
        self._unit, self._most_rows = episodes.counting_unit(data.y), len(data)
        self.standard: Standardization = standardize(data, _NONE, replicates)
        self._left_out, self._traced = _NONE, np.zeros(len(data), bool)
        self._seasons: list[SeasonalTerm] = []
        self._season, self._variance, self._tails = np.zeros(len(data)), VarianceProfile(), Tails()

    def fit(self, periods: tuple[float, ...], optional: bool) -> Fitted:
        """`periods` are in units of x. An `optional` one is left out unless the data shows it."""
        self._guess(tuple(round(period / self.standard.step, 9) for period in periods), optional)
        stride = bin_width(len(self._data), MOST_ROWS)
        confirmed: Points | None = None  # The points against which the parts no longer change.
        for round_number in range(MOST_ROUNDS):
            fitted = self._with_trend()
            points = fitted.description.points
            if confirmed is not None and _are_alike(points, confirmed, stride):
                return fitted
            changed = self._revise(fitted.description)
            # In a very long series some outlier always comes or goes, and moves nothing.
            confirmed = points if not changed or stride > _VERY_LONG else None
            # A season's first guess owed nothing to the points, so they are chosen again beside it.
            if not changed and (round_number or not self._seasons):
                return fitted
        # A series full of events never settles. The last points stand, but for those in an episode.
        inside = ndimage.binary_dilation(self._traced, iterations=WIDEST_STEP)[points.at]
        return self._with_trend(points[~inside])

    @property
    def _kept(self) -> StandardizedSeries:
        """With the user's weights, and without what is left out."""
        return replace(self._whole.without(self._left_out), intervention=self._intervention)

    @property
    def _whole(self) -> StandardizedSeries:
        return replace(self.standard.series, used_parameters=parameters(self._seasons))

    def _guess(self, periods: tuple[float, ...], optional: bool) -> None:
        """From the data alone. Outliers come first, as they would sway all the rest."""
        flat = np.zeros(len(self._data))
        for _ in range(3):  # A fill value hides all lesser outliers.
            scale = self.standard.scale
            self._find_tails(flat, Points())
            self._leave_out(self._departures(flat))
            if self.standard.scale > scale / 100:
                break
        self._find_variance(flat)
        settled = False
        if periods:
            self._guess_season(periods, optional)
        if self._seasons:
            before = self._variance.kind
            self._find_tails(flat, Points())
            # An outlier spoils the guess at its phase, and the others there look wild too.
            suspects = self._departures(flat)
            off = np.abs(self.standard.series.y - self._season)[suspects]
            sway = off.max(initial=0) * parameters(self._seasons) / len(flat)
            sways = sway > _SWAY * robust_scale(thinned(np.diff(self.standard.series.y)))
            worst = _worst_of_phase(self._seasons, suspects, off)
            if self._leave_out(worst) and sways:
                self._guess_season(periods, optional)
            self._find_variance(flat)
            settled = before == self._variance.kind and len(worst) == len(suspects) and not sways
        if self._variance.weights is not None or (self._seasons and not settled):
            self._find_tails(flat, Points())
        is_regular = self._variance.weights is None and self._tails.weights is None
        if not is_regular or (self._seasons and not settled):
            self._leave_out(self._departures(flat))

    def _with_trend(self, settled: Points | None = None) -> Fitted:
        drawn = self._robust(self._variance.drawn)
        return Fitted(
            data=self._data,
            standard=self.standard,
            series=self._kept,
            tested=drawn
            if self._variance.weights is None
            else self._robust(self._variance.weights),
            seasons=self._seasons,
            variance=self._variance,
            tails=self._tails,
            noise=self._noise,
            most_rows=self._most_rows,
            description=describe(
                drawn, self.standard.series, self._noise, settled, self._most_rows
            ),
        )

    def _revise(self, description: Description) -> bool:
        """Estimate each part again beside this trend. Says whether any has changed."""
        points, before = description.points, self._state
        series = self._kept.reweighted(self._variance.drawn)
        self._season = joint_season(series, self._seasons, points)
        robust = series.minus(self._season).reweighted(self._tails.weights)
        trend = robust.trend(points)
        self._find_variance(trend)
        self._variance = self._variance.beside(self._kept, robust.y - trend, description.resolution)
        self._find_tails(trend, points)
        # Near an end, a point would hide the very values that it was fitted to.
        n, margin = len(trend), 2 * episodes.longest(len(trend))
        inner = points[(points.at > margin) & (points.ends < n - margin)]
        if self._tails.weights is not None and len(inner) < len(points):
            self._find_tails(robust.trend(inner), inner)
        if not self._keep_outliers:
            self._traced |= episodes.brief(episodes.traced(points, trend, series.x), series.x)
        # Corners that only approximate a curve would leave a spike at each.
        departures = self._departures(trend * (not description.resolution))
        self._leave_out(np.union1d(departures, np.flatnonzero(self._traced)))
        return before != self._state

    @property
    def _state(self) -> tuple[object, ...]:
        variance = self._variance
        return variance.kind, variance.drawn is None, self._tails.kind, self._left_out.tobytes()

    def _robust(self, weights: Floats | None) -> StandardizedSeries:
        """Without its season, with these weights and with those against heavy tails."""
        even = self._kept.minus(self._season).reweighted(weights)
        robust = even.reweighted(self._tails.weights)
        if self._seasons and self._tails.weights is not None:
            robust = robust.minus(season_left_in(robust, self._seasons, even.weights))
        return robust

    def _guess_season(self, periods: tuple[float, ...], optional: bool) -> None:
        # A stretch may look rough only for its strong season, so the weights count by half.
        weights = None if self._variance.weights is None else np.sqrt(self._variance.weights)
        series = replace(self._kept, used_parameters=0).reweighted(weights)
        guess = harmonics.first_guess(series, periods, optional)
        zero = -self.standard.line / self.standard.scale
        self._seasons, self._season = drift.with_changes(series, *guess, zero)

    def _find_variance(self, trend: Floats) -> None:
        if self._noise == "auto":
            level = self.standard.in_data_units(trend + self._season)
            if self._data.y.min() >= 0:  # The fit may dip below zero where the data cannot.
                level = np.maximum(level, _LOWEST_LEVEL * level.max())
            self._variance = find_variance(self._whole, self._season, level)

    def _find_tails(self, trend: Floats, points: Points) -> None:
        if self._noise == "auto":
            values, sqrt_weights, _ = self._residuals(trend)
            steps = sqrt_weights * points.step_sizes(trend)
            self._tails = find_tails(sqrt_weights * values, steps, self._kept.weights > 0)

    def _departures(self, trend: Floats) -> Indices:
        if self._keep_outliers:
            return _NONE
        values, sqrt_weights, unit = self._residuals(trend)
        wild = episodes.departures(values, sqrt_weights, self._tails, unit)
        return np.flatnonzero(episodes.brief(wild, self.standard.series.x))

    def _residuals(self, trend: Floats) -> tuple[Floats, Floats, float]:
        """With the square roots of their weights, and the size within which none is an outlier."""
        whole = self.standard.series.reweighted(self._variance.weights)
        unit = self._unit / self.standard.scale * float(whole.sqrt_weights.min())
        return whole.y - self._season - trend, whole.sqrt_weights, unit

    def _leave_out(self, samples: Indices) -> bool:
        """Says whether they are other samples than before."""
        for start in self._intervention.ends:  # An intervention must keep something on each side.
            for first, stop in ((0, start), (start, len(self._data))):
                beside = (samples >= first) & (samples < stop)
                samples = samples[~beside] if stop - first - beside.sum() < SPACING else samples
        if np.array_equal(samples, self._left_out):
            return False
        scale, self._left_out = self.standard.scale, samples
        self.standard = standardize(self._data, samples, self._replicates)
        self._season = self._season * (scale / self.standard.scale)
        return True


def _worst_of_phase(seasons: list[SeasonalTerm], samples: Indices, sizes: Floats) -> Indices:
    """Those of the samples that are at least half as large as any other at the same phase."""
    kept = np.ones(len(samples), bool)
    for term in seasons:
        largest = np.zeros(len(term.basis))
        np.maximum.at(largest, term.rows[samples], sizes)
        kept &= 2 * sizes >= largest[term.rows[samples]]
    return samples[kept]


def _are_alike(some: Points, others: Points, stride: int) -> bool:
    """Of the same kinds, and less than `stride` samples apart."""
    same_kinds = replace(some, at=others.at).key == others.key
    return same_kinds and bool(np.all(np.abs(some.at - others.at) < stride))
