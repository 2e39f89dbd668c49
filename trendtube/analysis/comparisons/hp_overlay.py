"""The Hodrick–Prescott trend, to set beside the filter's."""

from solver.compiled import Floats
from solver.relatives import hodrick_prescott
from trendtube.analysis.problem import Problem
from trendtube.analysis.result import Result

_MOST_POINTS = 200_000


def offers_hp(problem: Problem) -> bool:
    return problem.form.has_corners and len(problem.data) <= _MOST_POINTS


def hp_overlay(result: Result) -> tuple[Floats, Floats]:
    """The trend with the filter's residual error, and its own dual."""
    data = result.filter.effective_problem.data
    trend = hodrick_prescott.hp_with_equal_error(data, result.filter.trend)
    return trend, hodrick_prescott.dual_of(data, trend)
