"""A set of points as the user gets it: in the data's units, with intervals and p-values."""

from dataclasses import replace

import numpy as np
from propcache.api import cached_property
from scipy import special

from solver.bestfit.backfit.fitted import Fitted
from solver.bestfit.inference import effect
from solver.bestfit.inference.intervals import JUMP_ALLOWANCE, Intervals
from solver.bestfit.inference.intervention import with_effect
from solver.bestfit.inference.p_values import CLEAR, ChangeTest
from solver.bestfit.noise import ar1, episodes
from solver.bestfit.noise.autocorrelation import NoiseEstimate, estimate_noise, walk_probability
from solver.bestfit.noise.binned import ROUNDING
from solver.bestfit.result import Change, Episode, Noise, Segment, Segmentation
from solver.bestfit.season.term import joint_season
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.compiled import Flags, Floats, Indices
from solver.spline import with_ends

_UNSEEN = 2.0  # A σ this many times the residuals' owes its size to swings longer than the series.
_UNPLACED = 0.25  # Of the distance between a point's neighbours.


def summarize(
    fitted: Fitted, test: ChangeTest, points: Points, estimated: bool, span: tuple[int, int]
) -> Segmentation:
    """`estimated` says that the positions came from the data, rather than from the user.

    The average slope is over the `span` of samples.
    """
    series = fitted.series.reweighted(fitted.variance.drawn)
    if not len(series.intervention):
        return _Summary(fitted, test, series, points, estimated).segmentation(span)
    # Points that the test does not support were fitted to the noise, and would make it look less.
    others = test.supported if points is fitted.description.points else points
    estimate = effect.estimate(series, fitted.seasons, others, estimated, fitted.noise)
    gaps = estimate.sizes @ estimate.columns
    free = series.minus_intervention(gaps)
    found = _Summary(fitted, test, free, points, estimated).segmentation(span, gaps)
    return with_effect(found, fitted, free, points, estimate)


class _Summary:
    """Works on the standardized scale, and converts at the end."""

    def __init__(
        self,
        fitted: Fitted,
        test: ChangeTest,
        series: StandardizedSeries,
        points: Points,
        estimated: bool,
    ) -> None:
        self.fitted, self.test, self.estimated = fitted, test, estimated
        self.points = points[:]  # With no segment held flat, as intervals and tests need them.
        self.scale, self.step = fitted.standard.scale, fitted.standard.step
        self.season = joint_season(series, fitted.seasons, points)
        if fitted.counts is not None and fitted.counts.others is None:
            # So that the trend is the mean rate.
            self.season -= np.log(np.mean(np.exp(self.scale * self.season))) / self.scale
        self.series = series.minus(self.season)
        self.trend = _without_overshoot(self.series.trend(points), points)
        self.residuals = series.sqrt_weights * (self.series.y - self.trend)
        self.misfit = float(np.sqrt(np.mean(self.residuals**2)))

    def segmentation(self, span: tuple[int, int], gaps: Floats | float = 0.0) -> Segmentation:
        fitted, scale, step = self.fitted, self.scale, self.step
        changes = self._changes()
        bounds = [0, *(change.index for change in changes), len(self.trend) - 1]
        slopes, margins = self.slopes / step, scale * self.intervals.slope_margins / step
        segments = tuple(map(_segment, bounds, bounds[1:], slopes.tolist(), margins.tolist()))
        trend, season = fitted.standard.in_data_units(self.trend), scale * self.season
        whole = trend + season + scale * gaps
        off = fitted.data.y - whole if fitted.counts is None else fitted.counts.departures(whole)
        outliers, longer = _left_out(fitted.series.weights == 0, off)
        sigma = self.intervals.sigma * fitted.variance.typical
        if self.shown is not self.intervals:
            sigma = float(np.mean(fitted.series.weights * (self.series.y - self.trend) ** 2)) ** 0.5
        hidden_slope, hidden_step = (0, 0) if changes else self.test.detectable_sizes()
        return Segmentation(
            change_points=np.array(bounds[1:-1], np.int64),
            trend=trend,
            segments=segments,
            warnings=(),
            changes=changes,
            band=scale * self.shown.band(),
            season=season,
            outliers=outliers,
            sigma=scale * sigma * (sigma > ROUNDING),
            correlation=self.intervals.correlation,
            p_value=self.test.p_value
            if self.estimated
            else self.test.f_test(self.points, Points()),
            episodes=longer,
            noise=self._described_noise(),
            hidden_slope_change=scale * hidden_slope / step,
            hidden_step=scale * hidden_step,
            average=self._average(*span),
            change_probability=self._change_probability(),
        )

    @cached_property
    def shape(self) -> str:
        """Whether lines can be the true trend, or else the series wanders or smoothly bends."""
        if self.fitted.noise != "auto":
            return "lines"
        is_close = len(self.points) > 0 and self.misfit < 1.5 * self.fitted.description.resolution
        if is_close and ar1.lag_one(self.residuals) > 0.5 and self.test.p_value < CLEAR:
            return "bends"
        walks = walk_probability(self.test.likelihood, self.test.supported) > 0.5
        return "wanders" if walks else "lines"

    @cached_property
    def noise(self) -> NoiseEstimate:
        points = self.test.supported if self.estimated else self.points
        if self.fitted.noise != "ar1":
            return estimate_noise(self.test.likelihood, points)
        parameters = points.parameters if self.estimated else 2 + points.sizes
        phi = ar1.unbiased_coefficient(self.residuals, parameters)
        # The long-run variance hangs on φ, itself known only so well.
        known = len(self.trend) * (1 - phi) / (2 * (1 + phi))
        return NoiseEstimate("short", (1 + phi) / (1 - phi), phi, degrees_of_freedom=known)

    @cached_property
    def intervals(self) -> Intervals:
        return Intervals(self.series, self.residuals, self.points, self.noise, self.estimated)

    @cached_property
    def shown(self) -> Intervals:
        """For the band and the positions. As a walk has no level, they then go by the residuals."""
        is_unseen = self.fitted.noise == "auto" and self.intervals.sigma > _UNSEEN * self.misfit
        if self.shape == "lines" and not is_unseen:
            return self.intervals
        seen = replace(self.noise, phi=ar1.ar_coefficient(self.residuals), inflation=1.0)
        return Intervals(self.series, self.residuals, self.points, seen, self.estimated)

    @cached_property
    def slopes(self) -> Floats:
        """In the data's y, per standardized x."""
        x, (firsts, lasts) = self.series.x, self.points.pieces(len(self.trend))
        widths = x[lasts] - x[firsts]
        rises = self.series.removed_slope * widths + self.trend[lasts] - self.trend[firsts]
        # Lines that a level shift joins have one slope, to the last digit.
        groups = self.points.slope_groups
        rise, width = (np.bincount(groups, values)[groups] for values in (rises, widths))
        return self.scale * np.where(np.abs(rise) < ROUNDING, 0, rise / width)

    @cached_property
    def log_bayes_factors(self) -> Floats:
        return self.test.log_bayes_factors(self.points)

    def _p_values(self) -> list[float]:
        test, points = self.test, self.points
        if not self.estimated:
            return [test.f_test(points, points.without(k)) for k in range(len(points))]
        return [max(test.calibrated(factor), test.p_value) for factor in self.log_bayes_factors]

    def _change_probability(self) -> Floats:
        """Each point's probability of being real, spread over its places; and that of one more."""
        likelihood, n = self.test.likelihood, len(self.trend)
        stride, probability = likelihood.binned.stride, np.zeros(n)
        more = likelihood.scan(self.points, 0, n - 1, self.points if len(self.points) else None)
        if more.shares.any():
            factor = more.evidence - likelihood.evidence(self.points)
            real = special.expit(min(factor, self.test.log_bayes_factor))
            by_sample = np.repeat(real * more.shares / stride, stride)
            probability[stride : stride + len(by_sample)] = by_sample
        for k, factor in enumerate(self.log_bayes_factors.tolist()):
            samples, shares = self._sharp_jumps.get(k) or self.shown.position_probabilities(k)
            probability[samples] += special.expit(factor) * shares * (1 - probability[samples])
        return probability

    def _changes(self) -> tuple[Change, ...]:
        x, points, slopes, changes = self.series.x, self.points, self.slopes, []
        for k, p_value in enumerate(self._p_values()):
            at, end = int(points.at[k]), int(points.ends[k])
            (low, high), index, jump = self._position_range(k), at, 0.0
            if end > at:
                passed, width = slice(at, end + 1), x[end] - x[at]
                rises = self.series.removed_slope * (x[passed] - x[at]) + self.trend[passed]
                rises = self.scale * (rises - self.trend[at])
                rise, before, after = rises[-1], slopes[k] * width, slopes[k + 1] * width
                high = max(high + 1, end)
                if min(before, after) <= rise <= max(before, after):
                    # The two lines meet on the way, so it is a corner that falls between samples.
                    index = at + round((end - at) * (rise - after) / ((before - after) or 1.0))
                else:
                    jump, low = float(rise - (before + after) / 2), low + 1
                    index = at + max(int(np.argmax(np.abs(rises) >= abs(rise) / 2)), 1)
            turn = float(slopes[k + 1] - slopes[k]) / self.step if points.turns[k] else 0.0
            changes.append(Change(index, turn, jump, low, high, p_value))
        return tuple(changes)

    def _position_range(self, k: int) -> tuple[int, int]:
        """Its neighbours may be chance, so it also spans where the change would be without them."""
        (low, high), supported = self.shown.position_range(k), self.test.supported
        if k in self._sharp_jumps:
            (samples, shares), at = self._sharp_jumps[k], int(self.points.at[k])
            inside = samples[2 * np.log(shares.max() / shares) <= 3.84 * JUMP_ALLOWANCE] - 1
            return max(low, int(inside.min(initial=at))), min(high, int(inside.max(initial=at)))
        if self.estimated and 0 < len(supported) < len(self.points):
            nearest = np.abs(supported.at[:, None] - self.points.at).argmin(axis=1)
            for j in np.flatnonzero(nearest == k).tolist():
                first, last = self._supported_intervals.position_range(j)
                low, high = min(low, first), max(high, last)
        return low, high

    @cached_property
    def _sharp_jumps(self) -> dict[int, tuple[Indices, Floats]]:
        """For jumps whose profile leaves them unplaced: the probability of each sample.

        The profile uses one AR(1) noise, chosen to suit slopes. That understates how well a sudden
        jump shows through slow noise, which the whole family of noises can tell.
        """
        likelihood, n, found = self.test.likelihood, len(self.trend), {}
        stride, bounds = likelihood.binned.stride, with_ends(self.points.at, n).tolist()
        is_slow = self.estimated and self.shown.correlation > 0
        for k in np.flatnonzero(self.points.jumps & is_slow).tolist():
            (low, high), after, before = self.shown.position_range(k), bounds[k], bounds[k + 2]
            if high - low <= _UNPLACED * (before - after) + 2 * stride:
                continue
            scan = likelihood.scan(self.points.without(k), after, before, self.points)
            shares = np.repeat(scan.shares / stride, stride)
            if (likely := np.flatnonzero(shares)).size:
                found[k] = (after // stride + 1) * stride + likely, shares[likely]
        return found

    @cached_property
    def _supported_intervals(self) -> Intervals:
        supported = self.test.supported
        return Intervals(self.series, self.series.residuals(supported), supported, self.noise, True)

    def _average(self, first: int, last: int) -> Segment:
        width = self.series.x[last] - self.series.x[first]
        rise = self.trend[last] - self.trend[first] + self.series.removed_slope * width
        unit = float(self.scale / self.step / width)
        margin = unit * self.intervals.rise_margin(first, last)
        return _segment(first, last, unit * float(rise) * bool(abs(rise) >= ROUNDING), margin)

    def _described_noise(self) -> Noise:
        fitted, noise = self.fitted, self.noise
        return Noise(
            memory=noise.memory if noise.evident else "none",
            memory_length=noise.length,
            spread=fitted.variance.kind,
            tails=fitted.tails.kind,
            shape=self.shape,
            season_follows_level=any(np.ndim(term.heights) for term in fitted.seasons),
            season_drifts=any(term.knots > 1 for term in fitted.seasons),
        )


def _segment(start: int, end: int, slope: float, margin: float) -> Segment:
    return Segment(start, end, slope, slope - margin, slope + margin)


def _without_overshoot(trend: Floats, points: Points) -> Floats:
    """The samples that a step passes through are free, but the trend stays between its levels."""
    wide = points[points.spans > 1]
    for at, end in zip(wide.at, wide.ends, strict=True):
        trend[at:end] = np.clip(trend[at:end], *sorted(trend[[at, end]]))
    return trend


def _left_out(flags: Flags, off: Floats) -> tuple[np.ndarray, tuple[Episode, ...]]:
    """The outliers, and the episodes."""
    outliers, longer = flags.copy(), []
    for first, stop in episodes.runs(flags).tolist():
        if stop - first > episodes.LONGEST_OUTLIER:
            outliers[first:stop] = False
            longer.append(Episode(first, stop - 1, float(off[first:stop].mean())))
    return np.flatnonzero(outliers), tuple(longer)
