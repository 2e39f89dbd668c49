"""Adjusted data: the series with the best fit's season, outliers and episodes removed."""

from dataclasses import dataclass, replace

import numpy as np
from propcache.api import cached_property

from solver.bestfit.result import Segmentation
from solver.compiled import Indices
from solver.filter import knotless_lambda
from trendtube.analysis.problem import Problem, model_key
from trendtube.series.series import Series
from trendtube.series.settings import Settings


@dataclass(frozen=True, eq=False)
class Removed:
    """What was removed from one column. Each row of `episodes` is a first and a last sample."""

    series: Series  # What is left.
    has_season: bool
    outliers: Indices
    episodes: Indices

    def __bool__(self) -> bool:
        return bool(self.has_season or len(self.outliers) or len(self.episodes))


@dataclass(frozen=True, eq=False)
class Adjustment:
    """The `original` problem, the `adjusted` one, and what was removed from each column."""

    original: Problem
    adjusted: Problem
    columns: tuple[Removed, ...]

    @cached_property
    def removed_lam_max(self) -> float:
        """The λ below which the removed parts alone would give the filter a change point."""
        data = self.original.data
        return knotless_lambda(replace(data, y=data.y - self.adjusted.data.y), self.original.order)


def automatic_best_fit(problem: Problem, settings: Settings) -> Segmentation:
    """The best fit with its own change points, as too few would leave trend in the residuals."""
    return problem.best(replace(settings, changes=None, at=(), average=None))


def adjustment_of(problem: Problem, settings: Settings) -> Adjustment | None:
    """The adjustment, or None if there is nothing to remove."""

    def compute() -> Adjustment | None:
        each = (problem, *(Problem(series, settings) for series in problem.companions))
        columns = tuple(_removed(one, automatic_best_fit(one, settings)) for one in each)
        if not any(columns):
            return None
        first, *others = (column.series for column in columns)
        return Adjustment(problem, Problem(first, settings, tuple(others)), columns)

    return problem.answers.get(("adjustment", *model_key(settings)), compute, lambda _: 1)


def _removed(problem: Problem, found: Segmentation) -> Removed:
    """Outliers and episodes are replaced by the trend, so that the filter has every sample."""
    episodes = np.array([(e.start, e.end) for e in found.episodes], np.int64).reshape(-1, 2)
    left_out = np.isin(np.arange(len(found.trend)), found.outliers)
    for first, last in episodes:
        left_out[first : last + 1] = True
    rest = _rest_of_values if problem.series.counts is None else _rest_of_counts
    left = rest(problem, found, left_out)
    return Removed(left, bool(found.season.any()), found.outliers, episodes)


def _rest_of_counts(problem: Problem, found: Segmentation, left_out: np.ndarray) -> Series:
    """The season becomes part of the exposure, so that a zero stays a zero."""
    series, factors = problem.series, np.exp(found.season)
    counts = series.counts and series.counts.adjusted(found.trend, found.season, left_out)
    return replace(
        series,
        y=np.where(left_out, problem.in_data_units(found.trend), series.y / factors),
        counts=counts,
    )


def _rest_of_values(problem: Problem, found: Segmentation, left_out: np.ndarray) -> Series:
    values = np.where(left_out, found.trend, problem.data.y - found.season)
    # On a log scale errors become weights by way of y, and that must stay the y that was measured.
    weights = None if problem.series.weights is None else problem.data.weights
    return replace(
        problem.series, y=problem.in_data_units(values), weights=weights, weights_are_errors=False
    )
