"""The ℓ1 filter at one λ. Every result has one, as the figure's tube shows its dual variable z."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from propcache.api import cached_property

from solver import monitor
from solver.compiled import Floats, Indices
from solver.fit import Fit
from solver.restart import default_gap, merge_knots
from trendtube.analysis.methods.method import Method, Stage
from trendtube.analysis.pieces import Pieces, pieces_of_trend
from trendtube.analysis.problem import Problem
from trendtube.analysis.slope_units import for_export
from trendtube.analysis.tuning.tuning import Tuning

_MOST_RESTART_WORK = 5e8
_MOST_UNASKED_WORK = 2e7  # A fraction of a second.
_STEP_OVERHEAD = 10_000  # A step's fixed cost, in samples.


class Filter(Method):
    name, title = "plain", "Filter"
    dual_is_signed: ClassVar[bool] = True

    @cached_property
    def tuning(self) -> Tuning:
        return Tuning(self.problem, self.settings)

    @property
    def effective_problem(self) -> Problem:
        return self.tuning.effective_problem

    @cached_property
    def lam(self) -> float:
        given = self.settings.lam
        if given is None or isinstance(given, str):
            return self.tuning.lam_by(given or "auto")
        return given

    @cached_property
    def fit(self) -> Fit:
        return self.effective_problem.fit(self.lam)

    @property
    def points(self) -> Indices:
        return self._points_and_signs[0]

    @property
    def trend(self) -> Floats:
        return self.trends[0]

    @property
    def trends(self) -> list[Floats]:
        return [self.fit.trend]

    @cached_property
    def suspects(self) -> Indices:
        """The change points that may be stair-casing: false, between two changes of one sign."""
        if "restart" not in self.problem.form.methods:
            return self.points[:0]
        return monitor.staircase_points(self.fit, *self._points_and_signs)

    @property
    def stage(self) -> Stage:
        trusted = np.setdiff1d(self.points, self.suspects, assume_unique=True)
        return Stage(1, self.fit, self.trends, {"suspect": self.suspects, "found": trusted})

    def as_background(self, points: Indices) -> Stage:
        """The filter as the background of another method's finished result."""
        return Stage(None, self.fit, self.trends, {"found": points})

    @property
    def restart_work(self) -> int:
        return len(self.points) * (len(self.problem.data) + _STEP_OVERHEAD)

    @property
    def can_restart(self) -> bool:
        return "restart" in self.problem.form.methods and self.restart_work <= _MOST_RESTART_WORK

    @property
    def restarts_quickly(self) -> bool:
        return self.can_restart and self.restart_work <= _MOST_UNASKED_WORK

    def noise_could_explain(self, points: Indices, known: Indices) -> bool:
        """Whether noise alone could have made some of the points, the `known` ones apart."""
        problem, tuning = self.effective_problem, self.tuning
        if not len(points) or self.lam >= tuning.noise_level:
            return False
        if "restart" not in problem.form.methods:
            return self.lam < tuning.noise_level / 10
        sigma, correlation = tuning.noise_estimate
        return monitor.noise_could_explain(
            problem.data, points, sigma, known, problem.order, correlation
        )

    @cached_property
    def _points_and_signs(self) -> tuple[Indices, Floats]:
        return merge_knots(
            self.effective_problem.data, self.fit, default_gap(len(self.problem.data))
        )


class SharedFilter(Filter):
    """Several columns with the same knots. In `fit`, z and the sizes are norms across them."""

    dual_is_signed = False

    @cached_property
    def fit(self) -> Fit:
        fit = self.effective_problem.fit(self.lam)
        sizes, dual = (np.linalg.norm(part, axis=1) for part in (fit.sizes, fit.dual))
        return replace(fit, sizes=sizes, dual=dual)

    @property
    def trends(self) -> list[Floats]:
        trends, factors = self.fit.trend, self.effective_problem.columns[1]
        return [trends[:, 0], *(trends / factors).T[1:]]

    @cached_property
    def pieces(self) -> Pieces:
        return pieces_of_trend(self.problem, self.settings, self.points, *self.trends)

    def own_fields(self) -> dict[str, Any]:
        pieces = for_export(self.problem, self.pieces, self.settings.per)
        others = zip(self.problem.companions, pieces.other_slopes, strict=True)
        return {"other_columns": [{"name": s.name, "slopes": v.tolist()} for s, v in others]}

    def own_columns(self) -> dict[str, np.ndarray]:
        columns = {}
        others = zip(self.problem.companions, self.trends[1:], strict=True)
        for number, (series, trend) in enumerate(others, 2):
            columns[f"data_{number}"] = series.y
            columns[f"trend_{number}"] = self.problem.in_data_units(trend)
        return columns
