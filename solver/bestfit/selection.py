"""Which change points to believe: under white noise, under AR(1) noise, or just the main turns."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from solver.bestfit import kernels, noise
from solver.bestfit.candidates import binned, ladder
from solver.bestfit.kernels import Flags
from solver.bestfit.sample import Points, Sample
from solver.bestfit.search import MOST_CELLS, Found, Search, evidence_needed
from solver.monitor import noise_sigma, robust_scale

NoiseChoice = Literal["auto", "white", "ar1"]
Misfit = Literal["smooth", "wanders", "irregular", "short"]

_MOST_ESCAPES = 5
_ONE_PARAMETER = 3.84  # The 95% point of χ² with one degree of freedom.
_STRONG = 6.0  # Twice the log of a Bayes factor that Kass and Raftery call strong evidence.
_MANY = 4  # This many points or more,
_CROWDED = 12  # with segments this short, trace a curve rather than find corners.
_FEW = 5
_SHORT = 100
_MINOR_TURN, _MAJOR_TURN = 0.005, 0.04  # Shares of the variance.
_OF_THE_REST = 0.25  # In a steep series, this share of what the line leaves is enough.
# N(1 − φ) after fitting a line to a random walk: its median, and its 95% point.
_TYPICAL_WALK, _POSSIBLE_WALK = 8.0, 22.0
_WALK_STEPS = 0.2  # Their lag-one correlation: noise pulls it to −½, and a curve to 1.
_LONG_MEMORY = 40  # Samples. A drift that outlasts this, and may be a walk, is taken for one.


@dataclass(frozen=True, eq=False)
class Selection:
    """The chosen points, and how to search on from them for another count."""

    points: Points
    correlated: bool
    search: Search
    price: float
    misfit: Misfit | None = None
    main_turns_only: bool = False


def select(sample: Sample, choice: NoiseChoice = "auto") -> Selection:
    chosen = _believed(sample, choice)
    return chosen if chosen.main_turns_only else replace(chosen, points=_with_jumps(chosen))


def _with_jumps(chosen: Selection) -> Points:
    """The points, with a jump for two close corners that do not fit significantly better."""
    points, sample, price = chosen.points, chosen.search.sample, chosen.price
    n, allowance = len(sample), _ONE_PARAMETER * price / evidence_needed(sample.count)
    while len(points) > 1:
        search = chosen.search.exact_around(points)
        limit = search.relocate(points, price).total(price) + allowance
        merged = [
            trial.points
            for trial in search.neighbours(points, price, False, 2)
            if trial.total(price) <= limit and _joins_a_close_pair(points, trial.points, n)
        ]
        if not merged:
            break
        points = merged[0]
    return points


def _joins_a_close_pair(before: Points, after: Points, n: int) -> bool:
    if len(after) != len(before) - 1 or after.jumps.sum() <= before.jumps.sum():
        return False
    first = int(np.argmax(after.jumps != before.jumps[:-1]))
    left, between, right = before.lengths(n)[first : first + 3]
    return bool(2 * between <= min(left, right))


def _believed(sample: Sample, choice: NoiseChoice) -> Selection:
    starts = ladder(sample)
    search = Search(sample, 0.0, Points())
    white = _best_white(search, starts)
    under_white = Selection(white.points, False, search, search.price(white))
    if choice == "white":
        return under_white
    noise_free = white.rss <= sample.count * search.rounding
    if choice == "auto" and noise_free and not _is_smooth(sample, white.points):
        return under_white

    ar_search, ar = _best_correlated(sample, white.points)
    under_ar = Selection(ar.points, True, ar_search, ar_search.price(ar))
    if choice == "ar1":
        return under_ar
    # A fine zigzag is cheaper to call noise, but then its corners are beyond doubt.
    decisive = _is_decisive(under_white)
    residuals = sample.residuals(white.points)
    # Set against noise, rather than against a corner, a jump pays only for its three parameters.
    cheaper = search.cost(white, 1.5) <= ar_search.cost(ar, 1.5) and noise.looks_even(residuals)
    if (decisive or cheaper) and noise.looks_white(residuals, white.points):
        return _checked(sample, starts, under_white, decisive)
    return _checked(sample, starts, under_ar, decisive and len(ar.points) == len(white.points))


def _is_decisive(chosen: Selection) -> bool:
    """Whether the points would stand at a far higher price. Those fitted to a drift thin out."""
    count = len(chosen.points)
    if count < _MANY:
        return False
    markup = 1.5 + 15 / count  # A few points may all stand by luck, so more is asked of them.
    return len(chosen.search.polish(chosen.points, markup * chosen.price).points) >= 0.9 * count


def _checked(sample: Sample, starts: list[Points], chosen: Selection, decisive: bool) -> Selection:
    """The selection if its model describes the data, and otherwise the main turns."""
    n, points, phi = len(sample), chosen.points, chosen.search.phi
    crowded = len(points) >= _MANY and np.median(points.lengths(n)) <= _CROWDED and not decisive
    if crowded or _is_smooth(sample, points):
        # A curve also suits a walk better than corners do. Only a walk's steps are independent.
        steps = np.diff(sample.y)
        walks = abs(noise.lag_one(steps - steps.mean())) < _WALK_STEPS
        return _main_turns(sample, starts, "wanders" if walks else "smooth", chosen.price)
    if not chosen.correlated:
        doubtful = n <= _SHORT and len(points) and not decisive and _drift_is_close(chosen)
        return replace(chosen, misfit="short" if doubtful else None)
    shocks = noise.innovations(sample.residuals(points), phi)
    holds = noise.looks_uncorrelated(shocks) and noise.looks_even(shocks)
    reversion = n * (1 - noise.ar_coefficient(sample.residuals(Points())))
    walks = reversion < np.clip(n / _LONG_MEMORY, _TYPICAL_WALK, _POSSIBLE_WALK)
    if holds and (len(points) or not walks):
        # Each point takes a part of the drift, and leaves the rest looking tamer.
        may_walk = n * (1 - phi) < _POSSIBLE_WALK * (1 + len(points) / 2)
        return replace(chosen, misfit="wanders" if may_walk else None)
    if reversion < _POSSIBLE_WALK:
        return _main_turns(sample, starts, "wanders", chosen.price)
    return _main_turns(sample, starts, "irregular", chosen.price / (1 - phi) ** 2)


def _drift_is_close(chosen: Selection) -> bool:
    """Whether one line with AR(1) noise is nearly as likely. Few residuals cannot show which."""
    search = chosen.search
    drift, line = _correlated_at(search.sample, Points())
    return drift.cost(line) < search.cost(search.unmoved(chosen.points)) + _STRONG


def _best_white(search: Search, starts: list[Points]) -> Found:
    sample = search.sample
    if len(sample) <= _SHORT:  # Here a few exact jumps are enough to pass for noise.
        exact = search.polish(starts[-1], 1e3 * search.rounding)
        roomy = exact.points.lengths(len(sample)).min() >= kernels.SPACING
        if roomy and exact.rss <= search.rounding and 2 * len(exact.points.knots) < len(sample):
            return exact
    price = evidence_needed(sample.count) * noise_sigma(sample.data) ** 2
    ranked = sorted((search.settle(points, price) for points in starts), key=search.cost)
    best = ranked[0]
    if not noise.looks_white(sample.residuals(best.points), best.points):
        # Many sharp corners pass for one large noise, which only its correlation gives away.
        best = min(ranked, key=lambda found: found.total(price))
    best = _escape(search, best)
    best = search.exact(best, search.price(best))
    return search.exact(best, search.price(best))  # Exact corners may leave far less noise.


def _escape(search: Search, best: Found) -> Found:
    """Try a point more or fewer with the others free to follow, which single moves miss."""
    for _ in range(_MOST_ESCAPES):
        price = search.price(best)
        fewer = [
            search.polish(trial.points, price)
            for trial in search.neighbours(best.points, price, False, 2)
        ]
        more = [
            search.polish(trial.points, search.price(trial))
            for trial in search.neighbours(best.points, price, True, 2)
        ]
        trials = fewer + [trial for trial in more if search.cost(trial) < search.cost(best)]
        better = min(trials, key=lambda trial: trial.total(price), default=best)
        if better.total(price) > best.total(price) - 1e-3 * price:
            break
        best = better
    return best


def _best_correlated(sample: Sample, white_points: Points) -> tuple[Search, Found]:
    """Alternate between φ and the points, from no points and from the white-noise answer."""
    results = []
    for points in (Points(), white_points)[: 1 + bool(len(white_points))]:
        for _ in range(8):
            search, start = _correlated_at(sample, points)
            price = search.price(start)
            found = search.exact(search.polish(points, price), price)
            settled = len(found.points) == len(points)
            points = found.points
            if settled:
                break
        results.append((search, found))
    return min(results, key=lambda result: result[0].cost(result[1]))


def _correlated_at(sample: Sample, points: Points) -> tuple[Search, Found]:
    """A search under the AR(1) noise that these points leave, and their fit under it."""
    residuals = sample.residuals(points)
    search = Search(sample, noise.unbiased_coefficient(residuals, points.parameters), points)
    return search, Found(points, float(np.sum(noise.innovations(residuals, search.phi) ** 2)))


def _main_turns(
    sample: Sample, starts: list[Points], misfit: Misfit, least_price: float
) -> Selection:
    """The few turns that explain most: none below a minor share, and all above a major one."""
    search = Search(sample, 0.0, Points(), _sudden_steps(sample))
    off_line = search.relocate(Points(), 0.0).rss
    price = max(min(_MINOR_TURN * sample.spread, _OF_THE_REST * off_line), least_price)
    while True:
        trials = [search.polish(points, price) for points in starts]
        best = min(trials, key=lambda found: found.total(price))
        if len(best.points) <= _FEW or price >= _MAJOR_TURN * sample.spread:
            points = search.exact(best, price).points
            return Selection(points, True, search, price, misfit, main_turns_only=True)
        price, starts = price * 2**0.5, [found.points for found in trials]


def _sudden_steps(sample: Sample) -> Flags:
    """Where the data itself jumps. Elsewhere a jump would only be a cheap way to turn twice."""
    steps = np.diff(sample.y) * np.minimum(sample.roots[1:], sample.roots[:-1])
    usual = robust_scale(steps)
    nearby = np.abs(np.pad(steps, 1))
    sudden = np.abs(steps) > np.maximum(4 * usual, 2 * np.maximum(nearby[:-2], nearby[2:]))
    stride = -(-len(sample) // MOST_CELLS)
    if stride > 1:  # The grid sees only the first sample of each cell.
        sudden[np.flatnonzero(sudden) // stride * stride] = True
    return np.append(sudden, False)


def _is_smooth(sample: Sample, points: Points) -> bool:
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
