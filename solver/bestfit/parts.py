"""All of the model but the trend: season, episodes, spread and tails, each settled in turn."""

from dataclasses import replace

import numpy as np

from solver.bestfit import episodes, harmonics, season
from solver.bestfit.fitted import Fitted
from solver.bestfit.kernels import SPACING
from solver.bestfit.noises import NoiseChoice
from solver.bestfit.points import Points
from solver.bestfit.rates import Rates, less_idle
from solver.bestfit.sample import Sample
from solver.bestfit.selection import Selection, select
from solver.bestfit.spread import Spread, find_spread
from solver.bestfit.standard import Standard, standardised
from solver.bestfit.tails import Tails, find_tails, thinned
from solver.compiled import Floats, Indices
from solver.counts import ENOUGH, Counts
from solver.inputs import Data
from solver.monitor import robust_scale

_LOWEST = 0.01
_NONE = np.empty(0, np.int64)
_SPARSE = 5.0  # Events. Below this, whole numbers alone make the noise look uneven and skewed.
_COUNTED_GRAIN = 3.0  # Standard deviations.
_FEWEST_ROWS = 4
_SWAY = 0.01  # Of a usual step. An outlier that moves the season less leaves its guess alone.
_MOVED = 0.02  # Working values hardly change with a smaller move of the log rate.


class Parts:
    def __init__(self, data: Data, free_noise: bool, keep_outliers: bool, given: Points) -> None:
        self._data, self._free_noise, self._keep_outliers = data, free_noise, keep_outliers
        self._grain, self._given = episodes.grain(data.y), given
        self._most_rows = len(data)
        self.standard: Standard = standardised(data, _NONE)
        self.left_out, self.season = _NONE, np.zeros(len(data))
        self.traced = np.zeros(len(data), bool)
        self.cycles: list[season.Cycle] = []
        self.spread, self.tails, self._season_grows = Spread(), Tails(), False

    @property
    def plain(self) -> Sample:
        """With the user's weights, and without what is left out."""
        return replace(self._whole.without(self.left_out), given=self._given)

    @property
    def _whole(self) -> Sample:
        return replace(self.standard.sample, spent=season.parameters(self.cycles))

    def guess(self, periods: tuple[float, ...], optional: bool) -> None:
        """From the data alone. Bursts come first, as they would sway all the rest."""
        flat = np.zeros(len(self._data))
        for _ in range(3):  # A fill value hides all lesser ones.
            scale = self.standard.scale
            self._find_tails(flat, Points())
            self._leave_out(self._departures(flat))
            if self.standard.scale > scale / 100:
                break
        self._find_spread(flat)
        settled = False
        if periods:
            self._guess_season(periods, optional)
        if self.cycles:
            before = self.spread.kind
            self._find_tails(flat, Points())
            # An outlier spoils the guess at its phase, and the others there look wild too.
            suspects = self._departures(flat)
            off = np.abs(self.standard.sample.y - self.season)[suspects]
            sway = off.max(initial=0) * season.parameters(self.cycles) / len(flat)
            sways = sway > _SWAY * robust_scale(thinned(np.diff(self.standard.sample.y)))
            worst = season.worst_of_phase(self.cycles, suspects, off)
            if self._leave_out(worst) and sways:
                self._guess_season(periods, optional)
            self._find_spread(flat)
            settled = before == self.spread.kind and len(worst) == len(suspects) and not sways
        if self.spread.weights is not None or not settled:
            self._find_tails(flat, Points())
        is_regular = self.spread.weights is None and self.tails.weights is None
        if not is_regular or (self.cycles and not settled):
            self._leave_out(self._departures(flat))

    def with_trend(self, noise: NoiseChoice, settled: Points | None = None) -> Fitted:
        plain = self.plain
        even = plain.less(self.season).times(self.spread.weights)
        deciding = even.times(self.tails.weights)
        if self.cycles and self.tails.weights is not None:
            deciding = deciding.less(season.left_in(deciding, self.cycles, even.weights))
        selection = select(deciding, plain, noise, settled, self._most_rows)
        return Fitted(
            self._data, self.standard, self.plain, self.cycles, self.spread, self.tails, selection
        )

    def revise(self, selection: Selection) -> bool:
        """Settle each part against this trend. Says whether any has changed."""
        points = selection.judged
        before, grew = self._state, self._season_grows
        sample = self.plain.times(self.spread.weights)
        self._fit_season(sample, points)
        deciding = sample.less(self.season).times(self.tails.weights)
        trend = deciding.trend(points)
        self._find_spread(trend if selection.shape == "lines" else deciding.trend(selection.points))
        self._find_tails(trend, points)
        # Near an end, a point would hide the very values that it was fitted to.
        n, margin = len(trend), 2 * episodes.longest(len(trend))
        inner = points[(points.at > margin) & (points.ends < n - margin)]
        if self.tails.weights is not None and len(inner) < len(points):
            self._find_tails(deciding.trend(inner), inner)
        # Points that made up for a season of the wrong height are no episodes.
        same_season = self._season_grows == grew
        if not self._keep_outliers and selection.shape == "lines" and same_season:
            self.traced |= episodes.brief(episodes.traced(points, trend, sample.x), sample.x)
        # Corners that only sketch a curve would leave a spike at each.
        departures = self._departures(trend * (selection.shape == "lines"))
        self._leave_out(np.union1d(departures, np.flatnonzero(self.traced)))
        return before != self._state

    @property
    def _state(self) -> tuple[object, ...]:
        return self.spread.kind, self.tails.kind, self._season_grows, self.left_out.tobytes()

    def _fit_season(self, sample: Sample, points: Points) -> None:
        self.season = season.joint_season(sample, self.cycles, points)
        if not self.cycles:
            return
        level = season.level_of(sample.less(self.season), self.cycles)
        residuals = (sample.weights > 0) * (sample.y - self.season - level)
        level = self.standard.in_data_units(level)
        self._season_grows |= season.follows_level(self.season, residuals, level)
        if self._season_grows:
            heights = np.maximum(level, 0) / np.abs(level).mean()
            self.cycles = [replace(cycle, heights=heights) for cycle in self.cycles]
            self.season = season.joint_season(sample, self.cycles, points)

    def _guess_season(self, periods: tuple[float, ...], optional: bool) -> None:
        sample = replace(self.plain, spent=0).times(self.spread.weights)
        self.cycles, self.season = harmonics.first_guess(sample, periods, optional)

    def _find_spread(self, trend: Floats) -> None:
        if self._free_noise:
            level = self.standard.in_data_units(trend + self.season)
            if self._data.y.min() >= 0:  # The fit may dip below zero where the data cannot.
                level = np.maximum(level, _LOWEST * level.max())
            self.spread = find_spread(self._whole, self.season, level)

    def _find_tails(self, trend: Floats, points: Points) -> None:
        if self._free_noise:
            values, roots, _ = self._residuals(trend)
            leaps = roots * _leaps(trend, points)
            self.tails = find_tails(roots * values, leaps, self.plain.weights > 0)

    def _departures(self, trend: Floats) -> Indices:
        if self._keep_outliers:
            return _NONE
        values, roots, grain = self._residuals(trend)
        wild = episodes.departures(values, roots, self.tails, grain)
        return np.flatnonzero(episodes.brief(wild, self.standard.sample.x))

    def _residuals(self, trend: Floats) -> tuple[Floats, Floats, float]:
        """With the roots of their weights, and the size within which none is wild."""
        whole = self.standard.sample.times(self.spread.weights)
        grain = self._grain / self.standard.scale * float(whole.roots.min())
        return whole.y - self.season - trend, whole.roots, grain

    def _leave_out(self, samples: Indices) -> bool:
        """Says whether they are other samples than before."""
        for start in self._given.ends:  # An intervention must keep something on each side.
            for first, stop in ((0, start), (start, len(self._data))):
                beside = (samples >= first) & (samples < stop)
                samples = samples[~beside] if stop - first - beside.sum() < SPACING else samples
        if np.array_equal(samples, self.left_out):
            return False
        scale, self.left_out = self.standard.scale, samples
        self.standard = standardised(self._data, samples)
        self.season = self.season * (scale / self.standard.scale)
        return True


class CountParts(Parts):
    """The data are working values, which follow the fit from round to round."""

    def __init__(
        self, counts: Counts, data: Data, free_noise: bool, keep_outliers: bool, given: Points
    ) -> None:
        super().__init__(data, free_noise, keep_outliers, given)
        self._counts, self._logs = counts, counts.pilot
        self._empty = self._idle = np.zeros(len(data), bool)
        # Rows of less than one event are far from normal.
        self._most_rows = max(int(counts.from_each(np.array([0]))[0]), _FEWEST_ROWS)

    @property
    def _rates(self) -> Rates:
        return Rates(self._counts, self.plain, self.spread, self.cycles)

    @property
    def plain(self) -> Sample:
        return less_idle(super().plain, self._idle)

    def with_trend(self, noise: NoiseChoice, settled: Points | None = None) -> Fitted:
        fitted = super().with_trend(noise, settled)
        judged = self._rates.supported(fitted.selection.judged)
        if len(judged) < len(fitted.selection.judged):
            fitted = super().with_trend(noise, judged)
        selection = fitted.selection
        if selection.points.key != judged.key:
            selection = replace(selection, points=self._rates.supported(selection.points))
        return replace(fitted, selection=selection, counts=self._counts)

    def revise(self, selection: Selection) -> bool:
        # A series that wanders is far from the line that was judged, and near its main turns.
        points = selection.judged if selection.shape == "lines" else selection.points
        before, rates = self._logs, self._rates
        self._logs, self._empty = rates.logs(points), rates.empty(points)
        self._idle = self._empty | self._counts.unexpected(self._logs)
        self._data = self._counts.working(self._logs, self._data.x)
        self.standard = standardised(self._data, self.left_out)
        moved = np.average((self._logs - before) ** 2, weights=self.plain.weights) > _MOVED**2
        return super().revise(selection) or bool(moved)

    def _guess_season(self, periods: tuple[float, ...], optional: bool) -> None:
        standard, left_out = self.standard, self.left_out
        # Few events among many look wild until there is a season, and can do no harm here.
        plain = standard.sample.without(left_out[self._data.weights[left_out] >= ENOUGH])
        plain = replace(plain, given=self._given)
        data = self._counts.working(self._counts.unseasoned(round(max(periods))), self._data.x)
        weights = (plain.weights > 0) * data.weights / data.weights.mean()
        sample = replace(plain, y=(data.y - standard.line) / standard.scale, weights=weights)
        sample, plain = sample.times(self.spread.weights), plain.times(self.spread.weights)
        self.cycles, self.season = harmonics.first_guess(sample, periods, optional, plain)

    def _fit_season(self, sample: Sample, points: Points) -> None:
        """On a log scale it follows the level already."""
        self.season = season.joint_season(sample, self.cycles, points)

    def _find_spread(self, trend: Floats) -> None:
        if self._free_noise:
            level = self._data.weights
            self.spread = find_spread(self._whole, self.season, level, level >= _SPARSE)

    def _find_tails(self, trend: Floats, points: Points) -> None:
        variances, telling = self._data.weights, self._data.weights >= _SPARSE
        weights, kept, self.tails = np.ones(len(trend)), self.plain.weights > 0, Tails()
        if self._free_noise and (telling & kept).sum() > 2:
            values, roots, _ = self._residuals(trend)
            leaps = roots * np.sqrt(variances) * self.standard.scale * _leaps(trend, points)
            self.tails = find_tails((roots * values)[telling], leaps[telling], kept[telling])
        if self.tails.weights is not None:
            weights[telling] = self.tails.weights
        if self._empty.any():  # By their variances, it would cost next to nothing to ignore zeros.
            factors = np.maximum(self._counts.secant_weights(self._logs) / variances, 1)
            weights[self._empty] = factors[self._empty]
        self.tails = replace(self.tails, weights=weights if (weights != 1).any() else None)

    def _residuals(self, trend: Floats) -> tuple[Floats, Floats, float]:
        surprises = self._counts.surprises(self.standard.in_data_units(trend + self.season))
        factors = self.spread.weights
        roots = np.ones(len(trend)) if factors is None else np.sqrt(factors)
        # Zeros drag down any quantile of the whole, so few and many events are sized up apart.
        variances, kept = self._data.weights, self.plain.weights > 0
        few = variances < _SPARSE
        squares = (variances * (self._data.y - self._logs) ** 2)[few & kept & ~self._idle]
        steps = np.diff((roots * surprises)[~few & kept])
        size = max(np.sqrt(squares.sum() / (len(squares) + 1)), 1) * roots.min()
        return (
            surprises,
            roots,
            _COUNTED_GRAIN * max(size, robust_scale(np.append(steps, 0)) / 2**0.5),
        )


def _leaps(trend: Floats, points: Points) -> Floats:
    """The trend's move into each sample at which its level is free."""
    moves, after = np.zeros(len(trend)), points.landings
    moves[after] = trend[after] - trend[after - 1]
    return moves
