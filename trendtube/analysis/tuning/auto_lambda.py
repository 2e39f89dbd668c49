"""The λ at which the restart agrees best with the best fit."""

import math

import numpy as np

from solver.compiled import Indices
from solver.filter import solve, start_from
from solver.restart import accepted_points, default_gap, merge_knots, nearest, restart_steps
from trendtube.analysis import thresholds
from trendtube.analysis.problem import Problem, model_key
from trendtube.series.settings import Settings

_STEPS_A_DECADE = 6
_MOST_DECADES = 12
_MOST_RESTARTED = 30


def auto_lambda(problem: Problem, settings: Settings, effective: Problem) -> float:
    """The best fit is that of `problem`. The filter solves `effective`, which may be adjusted."""
    if effective.lam_max == 0:
        return 1.0
    if "best" not in problem.form.methods:  # Nothing to agree with, so stay clear of the noise.
        least = effective.lam_max * 10 ** -(1 + problem.order / 2)
        return _rounded(max(effective.noise_level / (1 + problem.order), least))
    shape = (settings.placement, settings.flat, settings.direction, bool(settings.ahead))
    key = ("auto", *model_key(settings), *shape, settings.changes, settings.at)
    return effective.answers.get(
        key, lambda: _closest(effective, _best_points(problem, settings)), lambda _: 1
    )


def _best_points(problem: Problem, settings: Settings) -> Indices:
    if thresholds.applies(problem, settings):
        return thresholds.nearest_samples(thresholds.fit_of(problem, settings))
    return problem.best(settings).change_points


def _closest(problem: Problem, target: Indices) -> float:
    if not len(target):
        return _rounded(1.05 * problem.lam_max)
    data, gap = problem.data, default_gap(len(problem.data))
    misfits: dict[float, float] = {}
    fit = None
    for step in range(1, _STEPS_A_DECADE * _MOST_DECADES):
        lam = _rounded(problem.lam_max * 10 ** (-step / _STEPS_A_DECADE))
        fit = solve(data, lam, start=start_from(fit))
        points, _ = merge_knots(data, fit, gap)
        if len(points) <= _MOST_RESTARTED:
            points = accepted_points(tuple(restart_steps(data, fit, gap)))
        misfits[lam] = _disagreement(points, target, len(data))
        if len(points) > 2 * len(target) + 3:
            break
    # Among the λ that do about equally well, the middle one is safest.
    good = [lam for lam, misfit in misfits.items() if misfit <= min(misfits.values()) + 0.1]
    return good[len(good) // 2]


def _disagreement(points: Indices, target: Indices, n: int) -> float:
    """Each missing or extra point counts 1, and each misplaced one up to 1."""
    if not len(points):
        return 2.0 * len(target)
    reach = n / (len(target) + 1) / 2
    misplaced = sum(
        float(np.minimum(np.abs(theirs[nearest(theirs, ours)] - ours) / reach, 1).sum())
        for ours, theirs in ((points, target), (target, points))
    )
    return abs(len(points) - len(target)) + misplaced / 2


def _rounded(lam: float) -> float:
    return float(f"{lam:.3g}") if math.isfinite(lam) else 1.0
