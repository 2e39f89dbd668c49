"""What a person would see where the evidence alone does not describe a series.

A price wanders, and has turns that chance could have made. A smooth curve has no corners at all.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy import ndimage

from solver.bestfit.autoregression import lag_one
from solver.bestfit.bins import MOST_ROWS
from solver.bestfit.judge import Judge
from solver.bestfit.kernels import END_SPACING, SPACING, Flags
from solver.bestfit.memory import Verdict
from solver.bestfit.points import Points
from solver.bestfit.proposals import binned
from solver.bestfit.sample import Sample
from solver.bestfit.search import MOST_CELLS, Search, evidence_needed
from solver.bestfit.tails import bulk_scale
from solver.monitor import noise_sigma, robust_scale

Shape = Literal["lines", "wanders", "bends"]

_SUDDEN = 4.0  # Times the usual move from one sample to the next.
_SMOOTH = 0.85  # A correlation between neighbours.
_LONG = 150
_FEW = 8  # More turns than this must each be a major one.
_LASTING, _PROOF = 0.1, 5.0  # A share of the series, and a log Bayes factor.
_STANDS_OUT = 2.0  # Times the noise's σ.
_DRAWN = 0.01  # Of the series' height: a few pixels.
_MINOR_TURN, _SLIGHT, _MAJOR_TURN = 0.005, 0.01, 0.04  # Shares of the variance.
_OF_THE_REST = 0.25  # In a steep series, this share of what the line leaves is enough.


def shape_of(sample: Sample, points: Points, noise: Verdict) -> Shape:
    if bends(sample, points):
        return "bends"
    # Heavy tails can explain even a leap, and memory a swerve, but one line describes neither.
    alone = not len(points) and noise.memory != "none"
    strays = alone and (_leaps(sample) or _swerves(sample, noise))
    return "wanders" if noise.memory == "walk" or strays else "lines"


def _swerves(sample: Sample, noise: Verdict) -> bool:
    """Whether what the line leaves is a smooth path, with a memory that outlasts the series.

    Only a long series can show that such noise is a walk.
    """
    lasts = len(sample) < min(noise.length, _LONG)
    return lasts and lag_one(sample.residuals(Points())) > _SMOOTH


def _leaps(sample: Sample) -> bool:
    """Whether some move is very many times the usual one, and is not soon undone."""
    moves = np.abs(np.diff(sample.data.y))
    lasting = np.abs(np.diff(ndimage.median_filter(sample.data.y, 9, mode="nearest")))
    return bool(np.minimum(moves, 2 * lasting).max() > 3 * _SUDDEN * bulk_scale(moves))


def visible(search: Search, judge: Judge, plain: Sample, points: Points, price: float) -> Points:
    """Without the points that are slight beside both the whole series and the noise around them.

    Irregular noise has many small shifts of its own, each of which a long series can prove. So a
    slight point stays only if it is beyond doubt, and lasts. `plain` has its season in.
    """
    sample, n = search.sample, len(plain)
    least, height = _least_gain(plain, _SLIGHT), np.ptp(plain.data.y + plain.tilt * plain.x)
    sigma = np.sqrt(np.sum(sample.residuals(points) ** 2) / sample.count)
    lengths, evidence = points.lengths(n), judge.evidence(points)
    proved = [
        lengths[k : k + 2].min() >= _LASTING * n
        and evidence - judge.evidence(points.without(k)) > _PROOF
        for k in range(len(points))
    ]
    while not all(proved):
        trend, slight = sample.trend(points), []
        for k in np.flatnonzero(np.logical_not(proved)).tolist():
            moved = trend - sample.trend(points.without(k))
            gain = plain.weights @ moved**2
            stands_out = np.abs(sample.roots * moved).max() > _STANDS_OUT * sigma
            drawn = points.jumps[k] or np.abs(moved).max() > _DRAWN * height
            if gain < least and not (stands_out and drawn):
                slight.append((gain, k))
        if not slight:
            break
        _, slightest = min(slight)
        points = search.closing_ranks(points, slightest, price)
        del proved[slightest]
    return points


def runner_up(judge: Judge, sets: Iterable[Points]) -> Points:
    """Steps that nearly beat one line, and leave under half of what it does. Otherwise none."""
    sample = judge.bins.sample
    best = max((s for s in sets if len(s) and s.jumps.all()), key=judge.evidence, default=Points())
    left, off_line = (np.sum(sample.residuals(points) ** 2) for points in (best, Points()))
    near = judge.evidence(best) > judge.evidence(Points()) - _PROOF
    return best if near and left < off_line / 2 else Points()


def _least_gain(sample: Sample, share: float) -> float:
    off_line = float(np.sum(sample.residuals(Points()) ** 2))
    return min(share * sample.variation, _OF_THE_REST * off_line)


def main_turns(
    sample: Sample, starts: list[Points], judged: Points
) -> tuple[Search, float, Points]:
    """The few turns that explain most, beside the steps that the evidence chose.

    Neighbours in such a series repeat each other, so a sample counts for the time it covers.
    """
    covered = np.diff(sample.x, append=sample.x[-1] + 1)
    sample = sample.times(covered / covered.mean() if np.ptp(covered) else None)
    steps, moves = _placed_steps(sample, judged), np.diff(sample.data.y, prepend=0)
    rises, pins = np.zeros(len(sample)), np.ones(len(sample))
    rises[steps.landings] = moves[steps.landings]
    # Held to the data on both sides of a step, the lines show it at the size that it had.
    pins[steps.knots] = len(sample) / 2
    sample = sample.times(pins)
    price, turns = _greatest(sample.less(np.cumsum(rises)), [*starts, judged], _FEW - len(steps))
    for k in range(len(steps)):
        apart = (turns.ends <= steps.at[k] - SPACING) | (turns.at >= steps.ends[k] + SPACING)
        turns = turns[apart] | steps[k : k + 1]
    return Search(sample, 0.0, Points(), _sudden_steps(sample)), price, turns


def _placed_steps(sample: Sample, judged: Points) -> Points:
    """The very sudden ones, each moved from the judge's row to the largest move near that."""
    steps, reach = judged[judged.jumps], (len(sample) - 1) // MOST_ROWS
    at, sizes = steps.at.copy(), np.abs(np.diff(sample.data.y))
    for k in np.flatnonzero(steps.spans == 1).tolist():
        first = max(at[k] - reach, END_SPACING)
        at[k] = first + sizes[first : min(at[k] + reach + 1, len(sizes) - END_SPACING)].argmax()
    sudden = sizes[at] > 2 * _SUDDEN * robust_scale(np.diff(sample.data.y))
    return Points(at, steps.spans, np.ones(len(at), bool))[sudden]


def _greatest(sample: Sample, starts: list[Points], few: int) -> tuple[float, Points]:
    """The price, and the turns: none below a minor share, and all above a major one."""
    search = Search(sample, 0.0, Points(), _sudden_steps(sample))
    noise = evidence_needed(sample.count) * noise_sigma(sample.data) ** 2
    price = max(_least_gain(sample, _MINOR_TURN), noise)
    while True:
        trials = [search.polish(points, price) for points in starts]
        best = min(trials, key=lambda found: found.total(price))
        if len(best.points) <= few or price >= _MAJOR_TURN * sample.variation:
            return price, search.exact(best, price).points
        price, starts = price * 2**0.5, [found.points for found in trials]


def _sudden_steps(sample: Sample) -> Flags:
    """Where the data itself jumps. Elsewhere a jump would only be a cheap way to turn twice."""
    steps = np.diff(sample.data.y)
    usual = robust_scale(steps)
    nearby = np.abs(np.pad(steps, 1))
    sudden = np.abs(steps) > np.maximum(_SUDDEN * usual, 2 * np.maximum(nearby[:-2], nearby[2:]))
    stride = -(-len(sample) // MOST_CELLS)
    if stride > 1:  # The grid sees only the first sample of each cell.
        sudden[np.flatnonzero(sudden) // stride * stride] = True
    return np.append(sudden, False)


def bends(sample: Sample, points: Points) -> bool:
    """Whether a smooth curve with half the parameters beats these corners by Akaike's rule."""
    count = len(points)
    if count < 3:
        return False
    from scipy.interpolate import make_lsq_spline

    data, _ = binned(sample.data)
    x, w, trend = data.x, data.weights, sample.trend(points)
    inner = np.quantile(x, np.linspace(0, 1, min(count, len(x) // 2) + 1)[1:-1])
    curve = make_lsq_spline(x, data.y, np.r_[[x[0]] * 4, inner, [x[-1]] * 4], w=np.sqrt(w))
    corners, _ = binned(replace(sample.data, y=trend))
    variance = sample.weights @ (sample.y - trend) ** 2 / max(sample.count - points.parameters, 1)
    saved = 2 * (points.parameters - len(curve.c)) * variance
    return bool(w @ (data.y - curve(x)) ** 2 < w @ (data.y - corners.y) ** 2 + saved)
