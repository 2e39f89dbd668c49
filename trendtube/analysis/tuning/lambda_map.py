"""The filter's knots over a grid of λ, and the range of λ that the slider covers."""

from dataclasses import dataclass

import numpy as np

from solver.compiled import Floats, Indices
from solver.filter import solve, start_from
from trendtube.analysis.problem import Problem

_DECADES = (4, 7, 9)  # The most that the slider spans, by order.
_GRID_SIZE = 56
_COLUMNS = 260
_CROWDED = 110  # Knots at one λ. With more, the map is a solid block.


@dataclass(frozen=True, eq=False)
class KnotMap:
    """One entry for each knot at each λ of a geometric grid, down to `lowest`."""

    lams: Floats
    knots: Indices
    signs: Floats
    lowest: float


def lambda_range(problem: Problem, noise_level: float = 0.0) -> tuple[float, float]:
    """From about where the trend follows every sample to just past λ_max and the noise level."""
    top = problem.lam_max or 1.0
    low = max(min(problem.sigma, top / 1e3), top / 10 ** _DECADES[problem.order])
    return low, 1.6 * max(top, min(noise_level, 10 * top))


def knot_map(problem: Problem) -> KnotMap:
    return problem.answers.get(("map",), lambda: _trace(problem), lambda _: 1)


def _trace(problem: Problem) -> KnotMap:
    low, _ = lambda_range(problem)
    top, n = problem.lam_max or 1.0, len(problem.data)
    # A coarse descent finds where the map turns solid, and the fine one puts its grid above that.
    fit, lowest = None, top
    while lowest > low and (fit is None or len(fit.knots) < _CROWDED):
        lowest = max(lowest / 2, low)
        fit = solve(problem.data, lowest, problem.order, start_from(fit))
    lams, knots, signs = [], [], []
    for lam in np.geomspace(lowest, 0.98 * top, _GRID_SIZE):
        fit = solve(problem.data, lam, problem.order, start_from(fit))
        _, shown = np.unique(2 * (fit.knots * _COLUMNS // n) + (fit.sizes > 0), return_index=True)
        lams.append(np.full(len(shown), lam))
        knots.append(fit.knots[shown])
        signs.append(np.sign(fit.sizes[shown]))
    return KnotMap(np.concatenate(lams), np.concatenate(knots), np.concatenate(signs), lowest)
