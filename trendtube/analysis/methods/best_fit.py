"""The best fit. Only this class reads the solver's `Model`; others ask the class."""

from functools import cached_property
from typing import Any

import numpy as np

from solver.bestfit.counts import most_points
from solver.bestfit.model import Model
from solver.bestfit.result import Segmentation
from solver.compiled import Floats, Indices
from trendtube.analysis.methods.filter import Filter
from trendtube.analysis.methods.method import Counts, Method, Stage
from trendtube.analysis.pieces import Pieces, estimated
from trendtube.analysis.problem import model_key
from trendtube.analysis.settings import MOST_CHANGES, Query, Settings, as_text

_COUNTS_SHOWN = 11


class BestFit(Method):
    name, title, follows_lambda = "best", "Best fit", False

    def __init__(self, filter: Filter, settings: Settings) -> None:
        super().__init__(filter.problem, settings)
        self.filter = filter

    @property
    def points(self) -> Indices:
        return self._found.change_points

    @property
    def trend(self) -> Floats:
        return self._found.trend

    @property
    def stage(self) -> Stage:
        return self.filter.behind(self.points)

    @cached_property
    def pieces(self) -> Pieces:
        changes, segments = self._found.changes, self._found.segments
        return estimated(
            self.problem,
            self.points,
            np.array([(s.slope, s.slope_low, s.slope_high) for s in segments]),
            np.array([change.jump for change in changes]),
            np.array([(change.low, change.high) for change in changes], np.int64).reshape(-1, 2),
        )

    @property
    def sigma(self) -> float:
        return self._found.sigma

    @property
    def band(self) -> Floats:
        return self._found.band

    @property
    def season(self) -> Floats:
        return self._found.season

    @property
    def outliers(self) -> Indices:
        return self._found.outliers

    @property
    def counts(self) -> Counts:
        low = len(self.points) - 5 if len(self.points) >= _COUNTS_SHOWN - 1 else 0
        unexplained = self.problem.answers.get(
            ("counts", low, *model_key(self.settings)),
            lambda: self._model.unexplained_by_count(low, low + _COUNTS_SHOWN - 1),
            lambda _: 1,
        )
        return Counts(unexplained, min(most_points(len(self.trend)), MOST_CHANGES), self.automatic)

    @property
    def automatic(self) -> bool:
        return self.settings.changes is None and not self.settings.at

    @property
    def periods(self) -> tuple[float, ...]:
        """The seasons fitted, in samples."""
        return self._model.periods

    @property
    def correlation(self) -> float | None:
        """None if the noise is taken as independent."""
        return self._found.correlation if self._model.selection.correlated else None

    @property
    def misfit(self) -> str:
        """Why a piecewise linear trend is a poor description, if it is."""
        return self._model.misfit_warning(self.automatic) if self._model.selection.misfit else ""

    @property
    def unfitted_cycle(self) -> float | None:
        return self._model.unfitted_cycle

    def own_fields(self) -> dict[str, Any]:
        return {
            "noise": {"sigma": self.sigma, "correlation": self._found.correlation},
            "periods": list(self.periods),
            "outliers": self.problem.series.axis.exact(self.outliers),
        }

    def own_columns(self) -> dict[str, np.ndarray]:
        return {
            "trend_low": self.problem.in_data_units(self.trend - self.band),
            "trend_high": self.problem.in_data_units(self.trend + self.band),
            "season": self.season,
            "outlier": np.isin(np.arange(len(self.trend)), self.outliers).astype(np.int64),
        }

    def own_settings(self) -> Query:
        settings, query = self.settings, self.settings.query_of("best")
        if settings.period == "auto" and settings.source == "generate" and self.periods:
            query["period"] = [as_text(self.periods[0])]  # The exported points have no calendar.
        return query

    @cached_property
    def _found(self) -> Segmentation:
        return self.problem.best(self.settings)

    @property
    def _model(self) -> Model:
        return self.problem.model(self.settings)
