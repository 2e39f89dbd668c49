"""The best fit of one series, from which any number or choice of change points can be had."""

from dataclasses import dataclass, replace

import numpy as np
from propcache.api import cached_property

from solver.bestfit.backfit.backfitter import MOST_ROUNDS, Backfitter
from solver.bestfit.backfit.counts import CountBackfitter
from solver.bestfit.backfit.fitted import Fitted
from solver.bestfit.inference.p_values import ChangeTest
from solver.bestfit.inference.summary import summarize
from solver.bestfit.noise.families import NoiseChoice
from solver.bestfit.result import Segmentation
from solver.bestfit.search import by_count
from solver.bestfit.search.finishing import at_posterior_means, with_flat_segments
from solver.bestfit.search.local import most_points
from solver.bestfit.season.spectrum import strong_cycle
from solver.bestfit.season.term import joint_coefficients, parameters
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import Replicates
from solver.compiled import Floats, Indices
from solver.counts import Counts
from solver.inputs import Data


@dataclass(frozen=True, eq=False)
class Model:
    fitted: Fitted
    plain_regression: bool

    @cached_property
    def test(self) -> ChangeTest:
        fitted = self.fitted
        return ChangeTest(fitted.tested, fitted.noise, fitted.description, fitted.most_rows)

    @property
    def periods(self) -> tuple[float, ...]:
        return tuple(term.period * self.fitted.standard.step for term in self.fitted.seasons)

    @property
    def change_points(self) -> Indices:
        """The chosen points, for those who need no intervals or p-values."""
        return self._points.at + self._points.jumps

    @property
    def has_steps(self) -> bool:
        return bool(self.fitted.description.points.jumps.any())

    def segmentation(
        self,
        changes: int | None = None,
        at: Indices | None = None,
        span: tuple[int, int] | None = None,
    ) -> Segmentation:
        """The chosen points; or the best `changes` points; or the corners `at` given samples.

        The average slope is over the `span` of samples, and by default over all.
        """
        description, n = self.fitted.description, len(self.fitted.data)
        points, span = description.points, span or (0, n - 1)
        if at is not None:
            points = Points.corners(at)
        elif changes is not None:
            if changes > most_points(n):
                raise ValueError(
                    f"changes is {changes}, but {n} samples hold at most {most_points(n)}. "
                    "Ask for fewer."
                )
            points = self._with_count(changes)
        elif not self.plain_regression:
            points = with_flat_segments(description.search, self._points)
        found = summarize(self.fitted.about(points), self.test, points, at is None, span)
        return replace(found, warnings=self._warnings())

    @property
    def season_parameters(self) -> int:
        return parameters(self.fitted.seasons)

    def season_at(self, season: Floats, x: Floats) -> Floats:
        """A `season` that was fitted with this model, at some of its samples or at later x."""
        fitted, own_x = self.fitted, self.fitted.data.all_x()
        if not fitted.seasons:
            return np.zeros(len(x))
        if x[-1] <= own_x[-1]:
            return np.interp(x, own_x, season)
        series = replace(fitted.series, y=season, removed_slope=0.0)
        later, beyond = (x - own_x[0]) / fitted.standard.step, np.zeros(len(x))
        sizes = joint_coefficients(series, fitted.seasons, Points())
        for term, coefficients in zip(fitted.seasons, sizes, strict=True):
            beyond += term.beyond(coefficients, later)
            season = season - term.pattern(coefficients)
        # The season of counts has a constant, so that its factors average 1.
        return beyond + season.mean()

    def unexplained_by_count(self, low: int, high: int) -> dict[int, float]:
        """For each count, the share of the variance, season and outliers apart, that is left."""
        description = self.fitted.description
        series = description.search.series
        fits = by_count.fits_by_count(description, low, min(high, most_points(len(series))))
        total = series.total_squares or 1.0
        return {
            count: float(np.sum(series.residuals(found.points) ** 2)) / total
            for count, found in fits.items()
        }

    @cached_property
    def unfitted_cycle(self) -> float | None:
        """The period, in x, of a strong cycle, if no season was fitted."""
        if self.fitted.seasons:
            return None
        data = self.fitted.description.search.series.data
        period = strong_cycle(data.x, data.y)
        return period and period * self.fitted.standard.step

    @cached_property
    def _points(self) -> Points:
        """Only lines that fit exactly have true corners, and so a posterior for their places."""
        description = self.fitted.description
        if self.plain_regression or description.resolution or description.points.jumps.all():
            return description.points
        return at_posterior_means(description.search, description.points)

    def _with_count(self, count: int) -> Points:
        """Working values and an intervention's size depend on the points, and so take turns."""
        fitted, description = self.fitted, self.fitted.description
        points, given = by_count.with_count(description, count), fitted.series.intervention
        if points is description.points or (fitted.counts is None and not len(given)):
            return points
        points, penalty = points.moved_off(given, len(fitted.data)), description.penalty
        for _ in range(MOST_ROUNDS if count else 0):
            search = fitted.about(points).search_beside(points)
            moved = search.exact(search.relocate(points, penalty), penalty, recount=False).points
            before, points = points, moved.moved_off(given, len(fitted.data))
            if points.key == before.key:
                break
        return points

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
    counts: Counts | None = None,
    intervention: Points | None = None,
    replicates: Replicates | None = None,
    plain_regression: bool = False,
) -> Model:
    """With `counts`, the data are their working values about the pilot rate.

    `plain_regression` keeps the least-squares positions and every slope, so that no segment is held
    flat. A noise that the user asserts implies it, and so does an intervention.
    """
    choices = (data, noise, keep_outliers, intervention or Points())
    parts = (
        Backfitter(*choices, replicates) if counts is None else CountBackfitter(counts, *choices)
    )
    plain_regression |= noise != "auto" or intervention is not None
    return Model(parts.fit(periods, optional_periods), plain_regression)
