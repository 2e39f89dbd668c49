"""Departures that return to the line they left: outliers of a sample or two, and episodes."""

import numpy as np
from scipy import ndimage

from solver.bestfit.noise.tails import Tails, thinned
from solver.bestfit.trend.points import Points
from solver.checkpoints import checkpoint
from solver.compiled import Flags, Floats, Indices
from solver.medians import running_median
from solver.spline import with_ends

LONGEST_OUTLIER = 2
_SHARE, _A_FEW = 0.02, 4  # An episode lasts up to this share of the series, or this many samples.
_SHARE_TRACED = 0.03
_FEWEST = 10
_GROWTH = 6
_MEDIAN_OF = 24  # Samples a side are enough for a wide median.
_EDGE = 0.6  # Of the threshold: an episode extends as far as it stays above this.
_ABRUPT = 4.0  # Times the move that leads up to it.
_RARE = 0.04


def longest(n: int) -> int:
    return max(round(_SHARE * n), min(_A_FEW, n // 8), LONGEST_OUTLIER)


def departures(values: Floats, sqrt_weights: Floats, tails: Tails, unit: float) -> Flags:
    """The samples that stand wildly off the running median, at any width up to an episode's.

    `values` are residuals, or the data itself before there is a fit. In data that is counted,
    no sample within a `unit` or so is wild.
    """
    n, wild = len(values), np.zeros(len(values), bool)
    if (
        sqrt_weights.min() < sqrt_weights.max()
    ):  # A precise sample is not wild for lying off rough neighbours.
        sqrt_weights = (
            np.maximum(sqrt_weights**-2, ndimage.uniform_filter1d(sqrt_weights**-2, 5)) ** -0.5
        )
    samples = np.arange(n)
    for width in _widths(n) if n >= _FEWEST else ():
        # How far the noise strays at this distance; if autocorrelated, the more the farther.
        at = thinned(samples[width:-width])
        chords = (
            (values[at] - (values[at - width] + values[at + width]) / 2)
            * sqrt_weights[at]
            / 1.5**0.5
        )
        threshold = max(tails.threshold(chords, n), 1.5 * unit)
        off = values - _running_median(values, width)
        off *= sqrt_weights
        for first, stop in _wild_runs(off, threshold):
            checkpoint()
            if not wild[first:stop].all() and _returns(values, first, stop, width):
                wild[first:stop] = True
    return wild


def traced(points: Points, trend: Floats, x: Floats) -> Flags:
    """The episodes that were too mild to stand out, and that the trend has followed instead.

    Each is a close group of points, far from the others, over which the trend leaves its line and
    comes back. The start of the series can begin one, and its end can close one.
    """
    n, found = len(trend), np.zeros(len(trend), bool)
    firsts, lasts = with_ends(points.at, n), with_ends(points.ends, n)
    gaps = np.concatenate(([n], firsts[1:] - lasts[:-1], [n]))
    for k, first in enumerate(firsts[:-1]):
        # A few samples at the start may as well be the end of an earlier trend.
        most = max(_SHARE_TRACED * n, min(_A_FEW + 2, n // 8) if k else 0)
        for j in range(np.searchsorted(lasts, first + most, "right") - 1, k, -1):
            last = lasts[j]
            if found[first] or min(gaps[k], gaps[j + 1]) <= 2 * (last - first):
                continue
            # Off the line that leads in, or at the start off the line that leads out.
            a, b = (first - 1, first) if k else (last, last + 1)
            line = trend[a] + (x[first : last + 1] - x[a]) * (trend[b] - trend[a]) / (x[b] - x[a])
            off = trend[first : last + 1] - line
            peak = off[np.abs(off).argmax()]
            if peak and abs(off[-1]) < abs(peak) / 4:
                found[first : last + 1] = off / peak > 0
    return found


def brief(flags: Flags, x: Floats) -> Flags:
    """Without the runs that last too long, as a few samples may where they are sparse."""
    most, flags = 2 * longest(len(x)) * (x[-1] - x[0]) / (len(x) - 1), flags.copy()
    spans = runs(flags)
    counts, lengths = spans[:, 1] - spans[:, 0], x[spans[:, 1] - 1] - x[spans[:, 0]]
    for first, stop in spans[(lengths > most) & (lengths > 2 * counts)].tolist():
        flags[first:stop] = False
    return flags


def runs(flags: Flags) -> Indices:
    """A row for each unbroken run: its first sample, and the one after its last."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def counting_unit(y: Floats) -> float:
    """The smallest step between samples, if steps are common enough to be the noise."""
    steps = np.abs(np.diff(y))
    steps = steps[steps > 0]
    return float(steps.min()) if len(steps) >= max(_RARE * len(y), _FEWEST) else 0.0


def _widths(n: int) -> list[int]:
    widths = [longest(n)]
    while widths[-1] > LONGEST_OUTLIER:
        widths.append(max(widths[-1] // _GROWTH, LONGEST_OUTLIER))
    return widths[::-1]


def _running_median(values: Floats, width: int) -> Floats:
    stride = max(width // _MEDIAN_OF, 1)
    medians = running_median(values[::stride], 2 * -(-width // stride) + 1)
    if stride == 1:
        return medians
    return np.repeat(np.append(medians, medians[-1]), stride)[stride // 2 :][: len(values)]


def _wild_runs(off: Floats, threshold: float) -> list[list[int]]:
    found = []
    for sign in (1, -1):
        beyond = np.flatnonzero(off > threshold if sign > 0 else off < -threshold)
        if len(beyond):
            spans = runs(sign * off > _EDGE * threshold)
            found += spans[np.unique(np.searchsorted(spans[:, 1], beyond, "right"))].tolist()
    return found


def _median(values: Floats) -> float:
    """Several times as fast as `np.median` on the few values beside a run."""
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2


def _is_last_outlier(before: Floats, run: Floats) -> bool:
    """A sample or two that come abruptly and go no farther. A departure that grows is trend."""
    if len(run) > LONGEST_OUTLIER or len(before) < 2:
        return False
    leap = run[0] - before[-1]
    sign, lead_in, onward = np.sign(leap), np.diff(before[-3:]).mean(), run[-1] - run[0]
    return bool(abs(leap) > max(_ABRUPT * sign * lead_in, 2 * sign * onward))


def _returns(values: Floats, first: int, stop: int, width: int) -> bool:
    """Whether the run stands off both its sides, by more than they differ or were heading.

    The tip of a corner and the edge of a step do not.
    """
    before, after = values[max(first - 2 * width, 0) : first], values[stop : stop + 2 * width]
    if not len(after):
        return _is_last_outlier(before, values[first:stop])
    if not len(before):
        return _is_last_outlier(after[::-1], values[first:stop][::-1])
    run, sides = values[first:stop], [side for side in (before[::-1], after) if len(side) > 1]
    level = np.mean([_median(side) for side in sides])
    peak = run[np.abs(run - level).argmax()]
    nears, fars = np.transpose(
        [
            [_median(half) for half in (side[: (len(side) + 1) // 2], side[len(side) // 2 :])]
            for side in sides
        ]
    )
    sign, least = np.sign(peak - level), max(abs(peak - level) / 2, np.ptp(nears))
    return bool(np.all(sign * (peak - nears) > np.maximum(2.5 * sign * (nears - fars), least)))
