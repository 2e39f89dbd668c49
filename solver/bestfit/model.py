"""y = trend + season + episodes + noise, with each part settled in turn against the others."""

from dataclasses import dataclass, replace

import numpy as np
from propcache.api import cached_property
from scipy import ndimage

from solver.bestfit import how_many, season
from solver.bestfit.describe import describe
from solver.bestfit.fitted import Fitted
from solver.bestfit.noises import NoiseChoice
from solver.bestfit.parts import CountParts, Parts
from solver.bestfit.points import WIDEST_STEP, Points
from solver.bestfit.result import Segmentation
from solver.bestfit.search import most_points
from solver.compiled import Indices
from solver.counts import Counts
from solver.inputs import Data

_MOST_ROUNDS = 3
_VERY_LONG = 100  # Samples in each of the judge's rows.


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

    def segmentation(
        self,
        changes: int | None = None,
        at: Indices | None = None,
        span: tuple[int, int] | None = None,
    ) -> Segmentation:
        """The chosen points; or the best `changes` points; or the corners `at` given samples.

        The average slope is over the `span` of samples, and by default over all.
        """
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
            points = self._with_count(changes)
        found = describe(self.fitted.about(points), points, at is None, span or (0, n - 1))
        return replace(found, warnings=self._warnings())

    def unexplained_by_count(self, low: int, high: int) -> dict[int, float]:
        """For each count, the share of the variance, season and outliers apart, that is left."""
        selection = self.fitted.selection
        sample = selection.search.sample
        fits = how_many.fits_by_count(selection, low, min(high, most_points(len(sample))))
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

    def _with_count(self, count: int) -> Points:
        """Working values and an intervention's size depend on the points, and so take turns."""
        fitted, price = self.fitted, self.fitted.selection.price
        points, given = how_many.with_count(fitted.selection, count), fitted.sample.given
        if points is fitted.selection.points or (fitted.counts is None and not len(given)):
            return points
        points = points.moved_off(given, len(fitted.data))
        for _ in range(_MOST_ROUNDS if count else 0):
            search = fitted.about(points).search_beside(points)
            moved = search.exact(search.relocate(points, price), price, recount=False).points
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
) -> Model:
    """With `counts`, the data are their working values about the pilot."""
    choices = (data, noise == "auto", keep_outliers, intervention or Points())
    parts = Parts(*choices) if counts is None else CountParts(counts, *choices)
    parts.guess(
        tuple(round(period / parts.standard.step, 9) for period in periods), optional_periods
    )
    confirmed: Points | None = None  # The points against which the parts are settled.
    for round_number in range(_MOST_ROUNDS):
        fitted = parts.with_trend(noise)
        points = fitted.selection.judged
        stride = fitted.selection.judge.bins.stride
        if confirmed is not None and _are_alike(points, confirmed, stride):
            return Model(fitted)
        changed = parts.revise(fitted.selection)
        # In a very long series some outlier always comes or goes, and moves nothing.
        confirmed = points if not changed or stride > _VERY_LONG else None
        # A season's first guess owed nothing to the points, so they are chosen again beside it.
        if not changed and (round_number or not parts.cycles):
            return Model(fitted)
    # A series full of events never settles. The last points stand, but for those that traced one.
    inside = ndimage.binary_dilation(parts.traced, iterations=WIDEST_STEP)[points.at]
    return Model(parts.with_trend(noise, points[~inside]))


def _are_alike(some: Points, others: Points, stride: int) -> bool:
    """Of the same kinds, and less than one of the judge's rows apart."""
    same_kinds = replace(some, at=others.at).key == others.key
    return same_kinds and bool(np.all(np.abs(some.at - others.at) < stride))
