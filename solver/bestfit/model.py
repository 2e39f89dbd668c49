"""y = trend + season + episodes + noise, with each part settled in turn against the others."""

from dataclasses import dataclass, replace

import numpy as np
from propcache.api import cached_property
from scipy import ndimage

from solver.bestfit import counts, episodes, season
from solver.bestfit.describe import Fitted, describe
from solver.bestfit.noises import NoiseChoice
from solver.bestfit.points import WIDEST_STEP, Points
from solver.bestfit.result import Segmentation
from solver.bestfit.sample import Sample
from solver.bestfit.search import most_points
from solver.bestfit.selection import Selection, select
from solver.bestfit.spread import Spread, find_spread
from solver.bestfit.standard import Standard, standardised
from solver.bestfit.tails import Tails, find_tails
from solver.compiled import Floats, Indices
from solver.inputs import Data

_MOST_ROUNDS = 3
_LOWEST = 0.01
_NONE = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Model:
    fitted: Fitted

    @property
    def periods(self) -> tuple[float, ...]:
        return tuple(cycle.period * self.fitted.standard.step for cycle in self.fitted.cycles)

    @property
    def change_points(self) -> Indices:
        """The chosen points, for those who need no intervals or evidence."""
        points = self.fitted.selection.points
        return points.at + points.jumps

    @property
    def has_steps(self) -> bool:
        return bool(self.fitted.selection.points.jumps.any())

    def segmentation(self, changes: int | None = None, at: Indices | None = None) -> Segmentation:
        """The chosen points; or the best `changes` points; or the corners `at` given samples."""
        selection, n = self.fitted.selection, len(self.fitted.data)
        points = selection.points
        if at is not None:
            points = Points.corners(at)
        elif changes is not None:
            if changes > most_points(n):
                raise ValueError(
                    f"changes is {changes}, but {n} samples hold at most {most_points(n)}. "
                    "Ask for fewer."
                )
            points = counts.with_count(selection, changes)
        return describe(self.fitted, points, at is None, self._warnings())

    def unexplained_by_count(self, low: int, high: int) -> dict[int, float]:
        """For each count, the share of the variance, season and outliers apart, that is left."""
        selection = self.fitted.selection
        sample = selection.search.sample
        fits = counts.fits_by_count(selection, low, min(high, most_points(len(sample))))
        return {
            count: float(np.sum(sample.residuals(found.points) ** 2)) / (sample.variation or 1.0)
            for count, found in fits.items()
        }

    @cached_property
    def unfitted_cycle(self) -> float | None:
        """The period, in x, of a strong cycle, if no season was fitted."""
        if self.fitted.cycles:
            return None
        data = self.fitted.selection.search.sample.data
        period = season.strong_cycle(data.x, data.y)
        return period and period * self.fitted.standard.step

    def _warnings(self) -> tuple[str, ...]:
        if not self.unfitted_cycle:
            return ()
        return (
            f"The data repeats about every {self.unfitted_cycle:.3g} units of x. "
            "If that is a season, give it as the period.",
        )


def fit_model(
    data: Data,
    periods: tuple[float, ...] = (),
    *,
    optional_periods: bool = False,
    noise: NoiseChoice = "auto",
    keep_outliers: bool = False,
) -> Model:
    parts = _Parts(data, noise == "auto", keep_outliers)
    parts.guess(
        tuple(round(period / parts.standard.step, 9) for period in periods), optional_periods
    )
    for round_number in range(_MOST_ROUNDS):
        fitted = parts.with_trend(noise)
        points = fitted.selection.judged
        if not parts.revise(fitted.selection) and (round_number or not parts.cycles):
            return Model(fitted)
    # A series full of events never settles. The last points stand, but for those that traced one.
    inside = ndimage.binary_dilation(parts.traced, iterations=WIDEST_STEP)[points.at]
    return Model(parts.with_trend(noise, points[~inside]))


class _Parts:
    """All of the model but the trend."""

    def __init__(self, data: Data, free_noise: bool, keep_outliers: bool) -> None:
        self._data, self._free_noise, self._keep_outliers = data, free_noise, keep_outliers
        self._grain = episodes.grain(data.y)
        self.standard: Standard = standardised(data, _NONE)
        self.left_out, self.season = _NONE, np.zeros(len(data))
        self.traced = np.zeros(len(data), bool)
        self.cycles: list[season.Cycle] = []
        self.spread, self.tails, self._season_grows = Spread(), Tails(), False

    @property
    def plain(self) -> Sample:
        """With the user's weights, and without what is left out."""
        spent = sum(cycle.basis.shape[1] for cycle in self.cycles)
        return replace(self.standard.sample.without(self.left_out), spent=spent)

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
        if periods:
            self._guess_season(periods, optional)
            self._find_tails(flat, Points())
            # An outlier spoils the guess at its phase, and the others there look wild too.
            suspects = self._departures(flat)
            off = np.abs(self.standard.sample.y - self.season)[suspects]
            if self._leave_out(season.worst_of_phase(self.cycles, suspects, off)):
                self._guess_season(periods, optional)
            self._find_spread(flat)
        self._find_tails(flat, Points())
        if periods or self.spread.weights is not None or self.tails.weights is not None:
            self._leave_out(self._departures(flat))

    def with_trend(self, noise: NoiseChoice, settled: Points | None = None) -> Fitted:
        plain = self.plain
        deciding = plain.less(self.season).times(self.spread.weights).times(self.tails.weights)
        if self.cycles and self.tails.weights is not None:
            deciding = deciding.less(season.left_in(deciding, self.cycles))
        selection = select(deciding, plain, noise, settled)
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
        self.cycles, self.season = season.first_guess(sample, periods, optional)

    def _find_spread(self, trend: Floats) -> None:
        if self._free_noise:
            level = self.standard.in_data_units(trend + self.season)
            if self._data.y.min() >= 0:  # The fit may dip below zero where the data cannot.
                level = np.maximum(level, _LOWEST * level.max())
            self.spread = find_spread(self.standard.sample, self.season, level)

    def _find_tails(self, trend: Floats, points: Points) -> None:
        if self._free_noise:
            whole, after = self.standard.sample.times(self.spread.weights), points.landings
            steps = np.zeros(len(whole))
            steps[after] = whole.roots[after] * (trend[after] - trend[after - 1])
            residuals = whole.roots * (whole.y - self.season - trend)
            self.tails = find_tails(residuals, steps, self.plain.weights > 0)

    def _departures(self, trend: Floats) -> Indices:
        if self._keep_outliers:
            return _NONE
        whole = self.standard.sample.times(self.spread.weights)
        grain = self._grain / self.standard.scale * float(whole.roots.min())
        values = whole.y - self.season - trend
        wild = episodes.departures(values, whole.roots, self.tails, grain)
        return np.flatnonzero(episodes.brief(wild, whole.x))

    def _leave_out(self, samples: Indices) -> bool:
        """Says whether they are other samples than before."""
        if np.array_equal(samples, self.left_out):
            return False
        scale, self.left_out = self.standard.scale, samples
        self.standard = standardised(self._data, samples)
        self.season = self.season * (scale / self.standard.scale)
        return True
