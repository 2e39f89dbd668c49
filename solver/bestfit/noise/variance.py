"""How the noise's variance changes, from second differences, which a trend hardly touches."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import ndimage

from solver.bestfit.trend.series import StandardizedSeries
from solver.binning import Bins, bin_width
from solver.compiled import Floats
from solver.monitor import off_chord
from solver.partition import partitions

VarianceKind = Literal["constant", "drifts", "steps", "level"]

NEGLIGIBLE = 1e-6
_FEWEST = 30
_MOST_SIZES = 8192
_MOST_BLOCKS, _MOST_STEPS, _SHORTEST_STRETCH = 128, 8, 8
_STEP_PENALTY = 10.5  # Constant noise pays it in about one series of twenty.
_DOUBT = 2
_CALMEST = 1 / 8  # Of the mean size. A stretch of equal values must not get all the weight.
_MATERIAL = 1.5  # The least ratio of sizes worth allowing for.


@dataclass(frozen=True, eq=False)
class VarianceProfile:
    """`weights` are inverse variances, with a mean of 1, or None if they are all equal.

    They serve the test. The trend is chosen and fitted with the more even weights `drawn`.
    """

    kind: VarianceKind = "constant"
    weights: Floats | None = None
    drawn: Floats | None = None

    def beside(
        self, series: StandardizedSeries, residuals: Floats, resolution: float
    ) -> "VarianceProfile":
        """With the weights for drawing, given the residuals about the latest trend.

        What the residuals hold beyond the fast noise is misfit, which matters alike everywhere. It
        is added to each variance, so that no rough stretch is weighted away.
        """
        if self.weights is None:
            return self
        kept = (series.sqrt_weights * residuals)[series.weights > 0]
        fast = float(np.mean(np.diff(kept, 2) ** 2)) / 6
        misfit = max(float(np.mean(kept**2)) - fast, 0) + resolution**2
        drawn = 1 / (fast / (self.weights * self.typical**2) + misfit + 1e-300)
        return replace(self, drawn=drawn / drawn.mean())

    @property
    def typical(self) -> float:
        """The root mean square size of the noise, against that at a weight of 1."""
        return 1.0 if self.weights is None else float(np.mean(1 / self.weights)) ** 0.5


def find_variance(
    series: StandardizedSeries, season: Floats, level: Floats, usable: np.ndarray | None = None
) -> VarianceProfile:
    """The profile that Schwarz's criterion picks for the ranks of the absolute second differences.

    If only some samples are `usable`, the others take the size that the shape gives them.
    """
    sizes = raw = np.abs(off_chord(series.data))
    if season.any():
        sizes = np.abs(off_chord(series.minus(season).data))
    # Equal values, as on dry days, say nothing of how large the others are.
    at = np.flatnonzero(np.minimum(sizes, raw) > NEGLIGIBLE)
    at = at if usable is None else at[usable[at] & usable[at + 1] & usable[at + 2]]
    if len(at) < _FEWEST:
        return VarianceProfile()
    at = at[:: -(-len(at) // _MOST_SIZES)]
    sizes = _per_step(sizes[at], series.x[at + 2] - series.x[at])
    scores, at, n = _scores(sizes), at + 1, len(at)
    if not scores.any():
        return VarianceProfile()

    free = series.count / len(series)  # What a season leaves is tied together across its cycles.
    # Each shape: its gain over its penalty, and what the size is a function of.
    shapes: dict[VarianceKind, tuple[float, Floats]] = {}
    covariates: dict[VarianceKind, Floats] = {"drifts": series.x}
    if level.min() > 0 and level.max() > _MATERIAL * level.min():
        covariates["level"] = np.log(level)
    for kind, values in covariates.items():
        line, curve = (_log_polynomial(scores, values[at], degree) for degree in (1, 2))
        # Along a steady trend the two are one, and the level is the better explanation.
        rises = line[values[at].argmax()] > 0
        favour = (1.35 if rises else 0) if kind == "level" else 1.1
        gain = min(_gain(scores, curve), 1.5 * _gain(scores, line))
        shapes[kind] = (free * favour * gain - math.log(n) - 4, values)
    shapes["steps"] = _best_steps(scores, at, len(series), free)

    kind = max(shapes, key=lambda kind: shapes[kind][0])
    net, values = shapes[kind]
    if net <= 0:
        return VarianceProfile()
    if kind == "steps":
        means = np.array([_mean(sizes[values[at] == stretch]) for stretch in np.unique(values)])
        # Where a step lies is known only so well, and the doubt goes to the wilder side.
        doubt = _DOUBT * max(len(series) // (_MOST_BLOCKS * 2), 1)
        profile = ndimage.maximum_filter1d(means[values.astype(np.int64)], 2 * doubt + 1)
    else:
        groups = np.array_split(np.argsort(values[at], kind="stable"), min(n // 10, 10))
        centres = np.array([values[at[group]].mean() for group in groups])
        means = np.maximum([_mean(sizes[group]) for group in groups], _CALMEST * _mean(sizes) / 2)
        law = np.polynomial.Polynomial.fit(centres, np.log(means), 1)
        profile = np.exp(law(np.clip(values, values[at].min(), values[at].max())))
    profile = np.maximum(profile, _CALMEST * profile.mean())
    if profile.max() < _MATERIAL * profile.min():
        return VarianceProfile()
    return VarianceProfile(kind, profile**-2 / np.mean(profile**-2))


def _per_step(sizes: Floats, gaps: Floats) -> Floats:
    """Autocorrelated noise moves farther across a gap, at most as a walk does, at one variance."""
    logs = np.log(gaps) - np.log(gaps).mean()
    if np.ptp(logs) < NEGLIGIBLE:
        return sizes
    return sizes * np.exp(-np.clip(logs @ np.log(sizes) / (logs @ logs), 0, 0.5) * logs)


def _scores(sizes: Floats) -> Floats:
    """Savage's scores, centred: the ranks, stretched as the tail of a variance is."""
    rounded = np.round(np.log(sizes), 6)  # So that ties stay ties in any unit.
    ordered = np.sort(rounded)
    ranks = (np.searchsorted(ordered, rounded) + np.searchsorted(ordered, rounded, "right")) / 2
    scores = -np.log1p(-ranks / len(sizes))
    return scores - scores.mean() if np.ptp(scores) else np.zeros(len(scores))


def _log_polynomial(scores: Floats, values: Floats, degree: int) -> Floats:
    """The exponential regression of the scores on the values, by Fisher's scoring."""
    basis, _ = np.linalg.qr(np.vander((values - values.mean()) / (values.std() or 1), degree + 1))
    logs = np.zeros(len(scores))
    for _ in range(4):
        logs = np.clip(logs + basis @ (((1 + scores) * np.exp(-logs) - 1) @ basis), -3, 3)
    return np.expm1(logs)


def _gain(scores: Floats, fitted: Floats) -> float:
    """Twice the log likelihood ratio of exponential scores with these means.

    It is in units of the long-run variance, since neighbouring differences share samples.
    """
    rest = scores - fitted
    squares = float(rest @ rest)
    autocovariances = sum(float(rest[lag:] @ rest[:-lag]) for lag in (1, 2, 3))
    variance = max(squares + 2 * autocovariances, 1.5 * squares, 1e-9) / len(rest)
    return -2 * float(np.sum(np.log1p(fitted) + rest / (1 + fitted))) / variance


def _best_steps(scores: Floats, at: np.ndarray, samples: int, free: float) -> tuple[float, Floats]:
    """The net gain, and the number of each sample's stretch."""
    n = len(scores)
    blocks = Bins.at_most(_MOST_BLOCKS, np.ones(n))
    starts, width = blocks.starts, bin_width(n, _MOST_BLOCKS)
    shortest = max(-(-_SHORTEST_STRETCH // width), 2)
    most = min(_MOST_STEPS, len(starts) // shortest - 1)
    _, steps = partitions(blocks.means(scores), blocks.weights, most, shortest)
    trials = []
    for count in range(1, most + 1):
        cuts = np.append(0, starts[steps[count, :count]])
        lengths = np.diff(cuts, append=n)
        fitted = np.repeat(np.add.reduceat(scores, cuts) / lengths, lengths)
        trials.append((free * _gain(scores, fitted) - count * _STEP_PENALTY, cuts))
    net, cuts = max(trials, key=lambda trial: trial[0])
    lengths = np.diff(at[cuts[1:]], prepend=0, append=samples)
    return net, np.repeat(np.arange(len(cuts), dtype=np.float64), lengths)


def _mean(sizes: Floats) -> float:
    return float(np.minimum(sizes, np.quantile(sizes, 0.95)).mean())
