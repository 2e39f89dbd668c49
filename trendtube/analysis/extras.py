"""Things computed on request beside a result: a second opinion, an overlay, other counts."""

import time
from dataclasses import dataclass

import numpy as np

from solver import hodrick_prescott
from solver.filter import solve
from solver.reference import Reference, cvxpy_filter
from trendtube.analysis.axis import Floats
from trendtube.analysis.problem import CVXPY_LIMIT, Problem, model_key
from trendtube.analysis.result import Result
from trendtube.errors import InputError

HP_LIMIT = 200_000
_COUNTS_SHOWN = 11


@dataclass(frozen=True, eq=False)
class Check:
    reference: Reference
    difference: float
    objective_excess: float  # CVXPY's over ours, as a share of ours
    seconds: float


def why_no_check(problem: Problem) -> str | None:
    if problem.uses_cvxpy:
        return "This fit already comes from CVXPY."
    if len(problem.data) > CVXPY_LIMIT:
        return f"Above {CVXPY_LIMIT:,} points CVXPY is too slow and too inexact to be a check."
    return None


def check_with_cvxpy(result: Result) -> Check:
    problem, lam = result.problem, result.lam
    if reason := why_no_check(problem):
        raise InputError(reason)
    started = time.perf_counter()
    fit = solve(problem.data, lam, problem.order)
    seconds = time.perf_counter() - started
    data = problem.data
    reference = cvxpy_filter(
        data.y, lam, x=data.all_x(), weights=data.all_weights(), order=problem.order
    )
    excess = reference.objective / fit.objective - 1 if fit.objective else 0.0
    return Check(reference, float(np.abs(reference.trend - fit.trend).max()), excess, seconds)


def offers_hp(problem: Problem) -> bool:
    return problem.order == 1 and not problem.companions and len(problem.data) <= HP_LIMIT


def hp_overlay(result: Result) -> tuple[Floats, Floats]:
    """The Hodrick–Prescott trend with the filter's residual error, and its own dual."""
    data = result.problem.data
    trend = hodrick_prescott.hp_with_equal_error(data, result.fit.trend)
    return trend, hodrick_prescott.dual_of(data, trend)


def unexplained_by_count(result: Result) -> dict[int, float]:
    """For counts around the best fit's, the share of the variance that is left."""
    problem, settings = result.problem, result.settings
    low = len(result.points) - 5 if len(result.points) >= _COUNTS_SHOWN - 1 else 0
    return problem.answers.get(
        ("counts", low, *model_key(settings)),
        lambda: problem.model(settings).unexplained_by_count(low, low + _COUNTS_SHOWN - 1),
        lambda _: 1,
    )
