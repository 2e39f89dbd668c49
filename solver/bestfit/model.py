"""Settles season, outliers and change points together, and describes the outcome."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver.bestfit import counts, outliers, season
from solver.bestfit.intervals import intervals
from solver.bestfit.result import Change, Segment, Segmentation
from solver.bestfit.sample import Points, Sample
from solver.bestfit.selection import NoiseChoice, Selection, select
from solver.compiled import EPSILON, Floats, Indices
from solver.inputs import Data
from solver.spline import refit

_MOST_ROUNDS = 3
_MISFITS = {
    "smooth": "The data bends gradually, so a piecewise linear trend only approximates it.",
    "wanders": "The data drifts like a random walk, so a piecewise linear trend describes it only "
    "roughly, and turns can arise by chance.",
    "irregular": "The scatter around the trend is irregular, so small changes cannot be told "
    "from it.",
    "short": "The series is too short to rule out that its turns are only a drift of the noise.",
}


@dataclass(frozen=True, eq=False)
class Model:
    """`sample` is the data less `line`, over `scale`, on x over `step`, with its season in."""

    sample: Sample
    line: Floats
    scale: float
    step: float
    cycles: list[season.Cycle]
    selection: Selection

    @property
    def periods(self) -> tuple[float, ...]:
        return tuple(cycle.period * self.step for cycle in self.cycles)

    def segmentation(self, changes: int | None = None, at: Indices | None = None) -> Segmentation:
        """The chosen points; or the best `changes` points; or the corners `at` given samples."""
        points = self.selection.points
        if at is not None:
            points = Points.corners(at)
        elif changes is not None:
            most = counts.most_points(len(self.sample))
            if changes > most:
                raise ValueError(
                    f"changes is {changes}, but {len(self.sample)} samples hold at most {most}. "
                    "Ask for fewer."
                )
            points = counts.with_count(self.selection, changes)
        return self._describe(points, at is None, self._warnings(changes is None and at is None))

    def unexplained_by_count(self, low: int, high: int) -> dict[int, float]:
        """For each count, the share of the variance, season and outliers apart, that is left."""
        sample = self.selection.search.sample
        high = min(high, counts.most_points(len(sample)))
        fits = counts.fits_by_count(self.selection, low, high)
        return {
            count: float(np.sum(sample.residuals(found.points) ** 2)) / (sample.spread or 1.0)
            for count, found in fits.items()
        }

    def misfit_warning(self, automatic: bool) -> str:
        """Why a piecewise linear trend is a poor description, or "" if it is a good one."""
        selection = self.selection
        text = _MISFITS[selection.misfit] if selection.misfit else ""
        if not (automatic and selection.main_turns_only):
            return text
        shown = "Only its main turns are shown" if len(selection.points) else "No turn stands out"
        return f"{text} {shown}."

    @cached_property
    def unfitted_cycle(self) -> float | None:
        """The period, in x, of a strong cycle, if no season was fitted."""
        if self.cycles:
            return None
        sample = self.selection.search.sample
        values = sample.y
        if not sample.weights.all():
            values = np.where(sample.weights > 0, values, sample.trend(self.selection.points))
        period = season.strong_cycle(sample.x, values)
        return period and period * self.step

    def _warnings(self, automatic: bool) -> tuple[str, ...]:
        warnings = [self.misfit_warning(automatic)] if self.selection.misfit else []
        if self.unfitted_cycle:
            warnings.append(
                f"The data repeats about every {self.unfitted_cycle:.3g} units of x. "
                "If that is a season, give it as the period."
            )
        return tuple(warnings)

    def _describe(self, points: Points, estimated: bool, warnings: tuple[str, ...]) -> Segmentation:
        pattern = season.joint_season(self.sample, self.cycles, points)
        sample = self.sample.less(pattern)
        bends = sample.trend(points)
        spread = intervals(sample, points, self.selection, estimated)
        x, trend = sample.x, self.line + self.scale * bends

        firsts = np.concatenate(([0], points.at + points.jumps))
        lasts = np.append(points.at, len(x) - 1)
        tilt = (self.line[-1] - self.line[0]) / (x[-1] - x[0])
        slopes = tilt + self.scale * (bends[lasts] - bends[firsts]) / (x[lasts] - x[firsts])
        changes = []
        for j, at in enumerate(points.at.tolist()):
            jump, later = 0.0, 0
            if points.jumps[j]:
                width = x[at + 1] - x[at]
                rise = tilt * width + self.scale * (bends[at + 1] - bends[at])
                jump, later = _jump_or_corner(rise, slopes[j] * width, slopes[j + 1] * width)
            low, high = int(spread.earliest[j]) + later, int(spread.latest[j]) + later
            turn = float(slopes[j + 1] - slopes[j]) / self.step
            changes.append(Change(at + later, turn, jump, low, high))

        bounds = [0, *(change.index for change in changes), len(x) - 1]
        slopes, margins = slopes / self.step, self.scale * spread.slopes / self.step
        segments = tuple(
            Segment(start, end, slope, slope - margin, slope + margin)
            for start, end, slope, margin in zip(
                bounds, bounds[1:], slopes.tolist(), margins.tolist(), strict=False
            )
        )
        return Segmentation(
            change_points=np.array(bounds[1:-1], np.int64),
            trend=trend,
            segments=segments,
            warnings=warnings,
            changes=tuple(changes),
            band=self.scale * spread.band,
            season=self.scale * pattern,
            outliers=np.flatnonzero(sample.weights == 0),
            sigma=self.scale * spread.sigma,
            correlation=spread.correlation,
        )


def fit_model(
    data: Data,
    periods: tuple[float, ...] = (),
    *,
    optional_periods: bool = False,
    noise: NoiseChoice = "auto",
    keep_outliers: bool = False,
) -> Model:
    whole, line, scale, step = _standardised(data)
    given, periods = periods, tuple(round(period / step, 9) for period in periods)
    grain = outliers.grain(data.y) / scale * float(whole.roots.min())
    cycles, pattern = season.first_guess(whole, periods, optional_periods)
    left_out = np.empty(0, np.int64) if keep_outliers else outliers.suspects(whole.less(pattern))
    if periods and len(left_out):  # An outlier spoils the guess at its phase in every cycle.
        cycles, pattern = season.first_guess(whole.without(left_out), periods, optional_periods)
        left_out = outliers.suspects(whole.less(pattern))
    whole = replace(whole, spent=sum(cycle.basis.shape[1] for cycle in cycles))

    for round_number in range(_MOST_ROUNDS):
        sample = whole.without(left_out)
        selection = select(sample.less(pattern), noise)
        pattern = season.joint_season(sample, cycles, selection.points)
        rest = sample.less(pattern)
        residuals = whole.roots * (rest.y - rest.trend(selection.points))
        values = whole.roots * rest.y
        confirmed = left_out if keep_outliers else outliers.confirmed(residuals, values, grain)
        if len(confirmed) and (nearer := outliers.pulled_in(data.y, confirmed)) is not None:
            data = replace(data, y=nearer)
            return fit_model(data, given, optional_periods=optional_periods, noise=noise)
        if np.array_equal(confirmed, left_out) and (round_number or not cycles):
            break
        left_out = confirmed
    return Model(sample, line, scale, step, cycles, selection)


def _standardised(data: Data) -> tuple[Sample, Floats, float, float]:
    """The sample on a scale of its own, so that no unit or offset of x or y can matter."""
    x = data.all_x() - data.all_x()[0]
    step = data.median_step()
    x /= step
    if np.abs(x - np.rint(x)).max() < 1e-6 and np.all(np.diff(np.rint(x)) > 0):
        x = np.rint(x)
    weights = data.all_weights() / data.all_weights().mean()
    level = float(np.median(data.y[:: len(x) // 99 + 1]))
    line = refit(Data(data.y - level, x, weights), np.empty(0, np.int64))
    rest = data.y - level - line
    largest = float(np.abs(rest).max())
    rounding = 8 * EPSILON * float(np.abs(data.y).max())
    # The data's own rounding must fall under the search's, or it would pass for noise.
    scale = max(largest, 1e7 * rounding) or 1.0
    y = rest / scale if largest > rounding else np.zeros(len(x))
    return Sample(x, y, weights, (line[-1] - line[0]) / scale / x[-1]), line + level, scale, step


def _jump_or_corner(rise: float, before: float, after: float) -> tuple[float, int]:
    """The jump across one step, and whether the change is reported at its far sample.

    When the two lines meet within the step, it is only a corner that falls between samples.
    """
    if min(before, after) <= rise <= max(before, after):
        return 0.0, int(abs(rise - before) < abs(rise - after))
    return float(rise - (before + after) / 2), 1
