"""A second opinion on the filter, from CVXPY."""

import time
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np

from solver.filter import solve
from solver.relatives.reference import Reference, cvxpy_filter
from trendtube.analysis.problem import CVXPY_LIMIT, NO_CVXPY, Problem
from trendtube.analysis.result import Result
from trendtube.errors import InputError


@dataclass(frozen=True, eq=False)
class CvxpyCheck:
    reference: Reference
    difference: float
    objective_excess: float  # CVXPY's over ours, as a share of ours
    seconds: float


def why_no_check(problem: Problem) -> str | None:
    if problem.form.uses_cvxpy:
        return "This fit already comes from CVXPY."
    if len(problem.data) > CVXPY_LIMIT:
        return f"Above {CVXPY_LIMIT:,} points CVXPY is too slow and too inexact to be a check."
    return None if find_spec("cvxpy") else NO_CVXPY


def check_with_cvxpy(result: Result) -> CvxpyCheck:
    problem, lam = result.filter.effective_problem, result.lam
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
    return CvxpyCheck(reference, float(np.abs(reference.trend - fit.trend).max()), excess, seconds)
