"""Local edits of a set of points, each kept if it raises the evidence."""

from collections.abc import Iterator

import numpy as np

from solver.bestfit.noise.likelihood import MarginalLikelihood
from solver.bestfit.search.candidates import CROWD, Candidates
from solver.bestfit.search.local import Search
from solver.bestfit.trend.points import SPACING, WIDEST_STEP, Points

_MOST_PASSES = 12
_FEW = 3  # Among so few points, a move of one may change the noise for all.
_WORTH_A_MOVE = 0.05  # In log likelihood.


def improved(likelihood: MarginalLikelihood, points: Points, candidates: Candidates) -> Points:
    """Drop, merge, move, reshape and add points, for as long as that adds evidence."""
    intervention = likelihood.binned.series.intervention
    # The least-squares search has put each point where it is best, if the noise is independent.
    placed = points.key == candidates.white.points.key and likelihood.is_white(points)
    # In an exact crowd the search has left nothing to mend, and trying each point would take long.
    if len(points) > CROWD and candidates.exact is not None and not len(intervention):
        return points
    points, placed = points.clear_of(intervention), placed and not len(intervention)
    n, search = len(likelihood.binned.series), candidates.search
    penalty = search.penalty(candidates.white)

    def better(likelihood: MarginalLikelihood, *trials: Points) -> Points:
        best = max(trials, key=likelihood.evidence, default=points)
        gain = likelihood.evidence(best) - likelihood.evidence(points)
        return best if gain > _WORTH_A_MOVE else points

    tried: set[tuple[int, ...]] = set()  # Each point with its neighbours, as they then stood.
    for _ in range(_MOST_PASSES):
        before, k = points, 0
        while k < len(points):
            count = len(points)
            around = (int(points.at[k]), *points.at[max(k - 1, 0) : k + 2].tolist())
            stays = placed and not _clusters(points, k, n)
            if not (stays and not points.spans[k]) and (count <= _FEW or around not in tried):
                tried.add(around)
                near, rest = likelihood.near(points, k), points.without(k)
                trials = [rest, *_shapes(near, rest, points[k : k + 1])]
                if not stays:
                    trials += [search.drop_and_refit(points, k, penalty), *_moves(near, points, k)]
                points = better(near, *trials)
            k += len(points) >= count
        added = likelihood.scan(points, 0, n - 1, points if len(points) else None).best
        points = better(likelihood, *_shapes(likelihood, points, added))
        if points is before:
            break
    return points


def _moves(likelihood: MarginalLikelihood, points: Points, k: int) -> Iterator[Points]:
    """The set without point k, or without the cluster that it begins, and with one in its place."""
    n = len(likelihood.binned.series)
    firsts, lasts = points.pieces(n)
    for count in (1, *_clusters(points, k, n)):
        rest = points.without(k, count)
        yield rest
        best = likelihood.scan(rest, firsts[k], lasts[k + count], points).best
        yield from _shapes(likelihood, rest, best)


def _clusters(points: Points, k: int, n: int) -> list[int]:
    """How many points from the k-th on are so close, beside the others, that they may be one."""
    firsts, lasts = points.pieces(n)
    lengths = lasts - firsts
    return [
        count
        for count in range(2, min(len(points) - k, 3) + 1)
        if 2 * (lasts[k + count - 1] - lasts[k]) <= max(lengths[k], lengths[k + count])
    ]


def _shapes(likelihood: MarginalLikelihood, rest: Points, point: Points) -> Iterator[Points]:
    """The set with this point. A step may also turn or not, and take a few samples."""
    if not len(point):
        return
    yield rest | point
    at, span, turning = int(point.at[0]), int(point.spans[0]), bool(point.turns[0])
    if not span:
        return
    yield rest | Points.one(at, span, not turning)
    series = likelihood.binned.series
    firsts, lasts = rest.pieces(len(series))
    piece = np.searchsorted(rest.at, at)
    for first in (at, at + 1) if span > 1 else ():
        yield rest | Points.one(first, span - 1, turning)
    for first, last in ((at - 1, at + span), (at, at + span + 1), (at - 1, at + span + 1)):
        roomy = first - firsts[piece] >= SPACING and lasts[piece] - last >= SPACING
        rises = np.diff(series.data.y[first : last + 1])
        if roomy and last - first <= WIDEST_STEP and rises.min() * rises.max() > 0:
            yield rest | Points.one(first, last - first, turning)


def to_the_sample(likelihood: MarginalLikelihood, search: Search, points: Points) -> Points:
    """Move points that were placed to the bin to their best samples, if the evidence allows."""
    penalty = search.penalty(search.unmoved(points))
    moved = search.exact(search.relocate(points, penalty), penalty, recount=False).points
    for k in range(len(points) if len(moved) == len(points) else 0):
        span = int(moved.spans[k])
        if (moved.at[k], span) == (points.at[k], points.spans[k]):
            continue
        placed = points.without(k) | Points.one(moved.at[k], span, points.turns[k] or not span)
        near = likelihood.near(points, k)
        if placed.is_spaced and near.evidence(placed) > near.evidence(points) - 1:
            points = placed
    return points
