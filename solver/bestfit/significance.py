"""p-values, from the evidence for a change summed over its places and averaged over the noises."""

import math
from itertools import pairwise

import numpy as np
from scipy import special

from solver.bestfit.judge import Judge, log_sum
from solver.bestfit.points import Points
from solver.bestfit.search import Search

CLEAR = 0.05
# A log Bayes factor, and the share of draws with no change that pass it.
_FACTORS = (-1.3, -0.8, -0.3, 0.7, 2.8)
_SHARES = (1.0, 0.4, 0.16, 0.05, 0.01)
_CURVE_PRIOR = 0.2
_BEYOND_DOUBT = 8.0  # Past this, summing over places would only add zeros to a p-value.
_FEWEST = 5  # With fewer samples, any bend leaves next to nothing to measure the noise by.
_SMALLEST = 1e-300
_DETECTABLE = 4.0  # Standard errors: a change of this size is called clear four times in five.


def any_change(judge: Judge, points: Points, zigzag: bool = False) -> tuple[float, Points]:
    """The p-value against one straight line, and the best single point."""
    if judge.bins.count < _FEWEST:
        return 1.0, Points()
    line = judge.evidence(Points())
    chosen = log_sum(judge.likelihoods(points)) if zigzag else judge.evidence(points)
    if chosen - line > _BEYOND_DOUBT:
        return _calibrated(judge, chosen - line), Points()
    single = judge.scan(Points(), 0, len(judge.bins.sample) - 1)
    evidence = np.logaddexp(single.evidence, judge.curve() + math.log(_CURVE_PRIOR))
    evidence = max(evidence, chosen) if len(points) else evidence
    return _calibrated(judge, evidence - line), single.best


def each_found(judge: Judge, points: Points, search: Search, price: float) -> list[float]:
    """For points that were searched for: each against the best set without it."""
    firsts, lasts = points.pieces(len(judge.bins.sample))
    p_values = []
    for k in range(len(points)):
        near, rest = judge.near(points, k), points.without(k)
        evidence = near.evidence(points)
        without = max(map(near.evidence, (rest, search.closing_ranks(points, k, price))))
        if evidence - without < _BEYOND_DOUBT:
            evidence = max(evidence, near.scan(rest, firsts[k], lasts[k + 1], points).evidence)
        p_values.append(_calibrated(judge, evidence - without))
    return p_values


def each_turn(judge: Judge, turns: Points, judged: Points) -> list[float]:
    """For points shown in place of the judged ones: the evidence for any point near each."""
    n = len(judge.bins.sample)
    bounds = np.concatenate(([0], (turns.at[1:] + turns.at[:-1]) // 2, [n - 1])).tolist()
    p_values = []
    for first, last in pairwise(bounds if len(turns) else ()):
        rest = judged[(judged.at <= first) | (judged.at > last)]
        evidence = judge.scan(rest, first, last, judged).evidence
        evidence = max(evidence, judge.evidence(judged)) if len(rest) < len(judged) else evidence
        p_values.append(_calibrated(judge, evidence - judge.evidence(rest)))
    return p_values


def given(judge: Judge, points: Points, without: Points) -> float:
    """For points that were given: the F test under each noise, averaged as that noise is likely."""
    tested, freedom = points.sizes - without.sizes, judge.bins.count - 2 - points.sizes
    if freedom < 1:
        return 1.0
    ratios = np.maximum(judge.squares(without) / judge.squares(points) - 1, 0) * freedom / tested
    return max(float(judge.posterior(points) @ special.fdtrc(tested, freedom, ratios)), _SMALLEST)


def hidden_sizes(judge: Judge) -> tuple[float, float]:
    """The change of slope and the step that could go unnoticed, even where they show best."""
    slope, step = judge.scan(Points(), 0, len(judge.bins.sample) - 1, Points()).errors
    return _DETECTABLE * slope, _DETECTABLE * step


def _calibrated(judge: Judge, factor: float) -> float:
    """Beyond the simulations, a p-value falls as the Bayes factor grows."""
    if math.isnan(factor):
        return 1.0
    factor -= 0.7 * min(50 / len(judge.bins), 1)
    share = np.interp(factor, _FACTORS, np.log(_SHARES)) - max(factor - _FACTORS[-1], 0)
    return max(math.exp(share), _SMALLEST)
