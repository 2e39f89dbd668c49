"""Chooses the points: the proposal with the most evidence, improved while the evidence grows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solver.bestfit import kernels, turns
from solver.bestfit.bins import MOST_ROWS, Bins
from solver.bestfit.effect import less_effect
from solver.bestfit.judge import Judge
from solver.bestfit.memory import Verdict, verdict
from solver.bestfit.noises import NoiseChoice
from solver.bestfit.points import WIDEST_STEP, Points
from solver.bestfit.proposals import Proposals
from solver.bestfit.sample import Sample
from solver.bestfit.search import Search
from solver.bestfit.significance import CLEAR, any_change
from solver.bestfit.zigzag import find_zigzag

_MOST_PASSES = 12
_FEW = 6  # Among so few points, a move of one may change the noise for all.
_WORTH_A_MOVE = 0.05
_ROWS_A_POINT = 6
_CLEAR_IN_WHITE = 0.02  # A line in plain noise is a good account, and takes more to overturn.


@dataclass(frozen=True, eq=False)
class Selection:
    """The points to show, and how to search on from them for another count.

    `judged` are the points that the evidence chose. Where the series `wanders` or `bends`, they
    do not describe it, and `points` are its main turns, fitted with the weights of `search`.
    """

    points: Points
    judged: Points
    judge: Judge
    noise: Verdict
    p_value: float
    search: Search
    price: float
    shape: turns.Shape = "lines"


def select(
    sample: Sample, plain: Sample, choice: NoiseChoice, settled: Points | None, most_rows: int
) -> Selection:
    """`sample` has the weights for deciding. `plain` has those of the user alone, and its season.

    Points that are `settled` stand, and are only weighed. The judge reads `most_rows` or fewer.
    """
    start = _start(sample, choice) if settled is None else settled
    proposals = Proposals(less_effect(sample, start, choice))
    zigzag = find_zigzag(proposals) if choice == "auto" else None
    many = proposals.white.points if choice == "white" else zigzag or Points()
    rows = min(max(MOST_ROWS, _ROWS_A_POINT * len(many)), most_rows)
    judge = Judge(Bins(sample, rows), choice)
    if zigzag and verdict(judge, zigzag).memory == "cycle":  # They only sketch a cycle.
        zigzag = None
    points, given = settled, sample.given
    if points is None:
        points = zigzag or max((start, *proposals.sets(choice != "white")), key=judge.evidence)
        searched = points is proposals.white.points and judge.is_white(points) and not len(given)
        points = improved(judge, points.clear_of(given), proposals, searched or bool(zigzag))
    p_value, single = any_change(judge, points, bool(zigzag))
    # The evidence for a change may be spread so thinly over its places that no one place wins.
    enough = _CLEAR_IN_WHITE if judge.is_white(points) else CLEAR
    if p_value < enough and not len(points) and settled is None:
        points = single
    noise = verdict(judge, points)
    regular = sample.weights is plain.weights  # In its spread and its tails.
    if len(given):
        whole, sample = sample, less_effect(sample, points, choice)
        plain = plain.less_given(whole.y - sample.y)
    search = Search(sample, noise.phi, points)
    price = search.price(search.unmoved(points))
    if judge.bins.stride > 1:
        points = _to_the_sample(judge, search, points, price)

    shape = turns.shape_of(sample, points, noise) if choice == "auto" else "lines"
    shown = points
    if shape != "lines":
        search, price, shown = turns.main_turns(
            replace(plain, y=sample.y), proposals.ladder, points
        )
    elif not regular and not zigzag:
        shown = turns.visible(search, judge, plain, points, price)
    if choice == "auto" and shape == "lines" and not len(points) and noise.memory != "none":
        shown = turns.runner_up(judge, proposals.sets(True))
    shown, points = shown.moved_off(given, len(sample)), points.moved_off(given, len(sample))
    return Selection(shown, points, judge, noise, p_value, search, price, shape)


def _start(sample: Sample, choice: NoiseChoice) -> Points:
    """The points beside which to size up an intervention: of those found with no word of it."""
    if not len(sample.given):
        return Points()
    sets = Proposals(sample.less_given(0.0)).sets(choice != "white")
    return max((s.clear_of(sample.given) for s in sets), key=Judge(Bins(sample), choice).evidence)


def improved(judge: Judge, points: Points, proposals: Proposals, searched: bool) -> Points:
    """Drop, merge, move, reshape and add points, for as long as that adds evidence."""
    n, price = len(judge.bins.sample), proposals.search.price(proposals.white)

    def better(judge: Judge, *trials: Points) -> Points:
        best = max(trials, key=judge.evidence, default=points)
        return best if judge.evidence(best) > judge.evidence(points) + _WORTH_A_MOVE else points

    tried: set[tuple[int, ...]] = set()  # Each point with its neighbours, as they then stood.
    for _ in range(_MOST_PASSES):
        before, k = points, 0
        while k < len(points):
            around, count = (
                (int(points.at[k]), *points.at[max(k - 1, 0) : k + 2].tolist()),
                len(points),
            )
            # The search has already put each point where it is best, if its noise is the right one.
            placed = searched and not _clusters(points, k, n)
            if not (placed and not points.spans[k]) and (count <= _FEW or around not in tried):
                tried.add(around)
                near, rest = judge.near(points, k), points.without(k)
                trials = [rest, *_shapes(near, rest, points[k : k + 1])]
                if not placed:
                    trials += [
                        proposals.search.closing_ranks(points, k, price),
                        *_edits(near, points, k),
                    ]
                points = better(near, *trials)
            k += len(points) >= count
        added = judge.scan(points, 0, n - 1, points if len(points) else None).best
        points = better(judge, *_shapes(judge, points, added))
        if points is before:
            break
    return points


def _edits(judge: Judge, points: Points, k: int) -> Iterator[Points]:
    """The set without point k, or without the cluster that it begins, and with one in its place."""
    n = len(judge.bins.sample)
    firsts, lasts = points.pieces(n)
    for count in (1, *_clusters(points, k, n)):
        rest = points.without(k, count)
        yield rest
        yield from _shapes(judge, rest, judge.scan(rest, firsts[k], lasts[k + count], points).best)


def _clusters(points: Points, k: int, n: int) -> list[int]:
    """How many points from the k-th on are so close, beside the others, that they may be one."""
    firsts, lasts = points.pieces(n)
    lengths = lasts - firsts
    return [
        count
        for count in range(2, min(len(points) - k, 3) + 1)
        if 2 * (lasts[k + count - 1] - lasts[k]) <= max(lengths[k], lengths[k + count])
    ]


def _shapes(judge: Judge, rest: Points, point: Points) -> Iterator[Points]:
    """The set with this point. A step may also turn or not, and take a few samples."""
    if not len(point):
        return
    yield rest | point
    at, span, turning = int(point.at[0]), int(point.spans[0]), bool(point.turns[0])
    if not span:
        return
    yield rest | Points.one(at, span, not turning)
    firsts, lasts = rest.pieces(len(judge.bins.sample))
    piece = np.searchsorted(rest.at, at)
    for first in (at, at + 1) if span > 1 else ():
        yield rest | Points.one(first, span - 1, turning)
    for first, last in ((at - 1, at + span), (at, at + span + 1), (at - 1, at + span + 1)):
        roomy = first - firsts[piece] >= kernels.SPACING and lasts[piece] - last >= kernels.SPACING
        rises = np.diff(judge.bins.sample.data.y[first : last + 1])
        if roomy and last - first <= WIDEST_STEP and rises.min() * rises.max() > 0:
            yield rest | Points.one(first, last - first, turning)


def _to_the_sample(judge: Judge, search: Search, points: Points, price: float) -> Points:
    """The judge places points to the row. The search sees each sample, if the judge agrees."""
    moved = search.exact(search.relocate(points, price), price, recount=False).points
    for k in range(len(points) if len(moved) == len(points) else 0):
        span = int(moved.spans[k])
        if (moved.at[k], span) == (points.at[k], points.spans[k]):
            continue
        placed = points.without(k) | Points.one(moved.at[k], span, points.turns[k] or not span)
        near = judge.near(points, k)
        if placed.is_spaced and near.evidence(placed) > near.evidence(points) - 1:
            points = placed
    return points
