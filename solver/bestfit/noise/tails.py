"""The tails of the noise: beyond what a value is an outlier, and robust weights for large ones."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from solver.bestfit.noise import ar1
from solver.bestfit.noise.binned import MOST_ROWS
from solver.bestfit.noise.variance import NEGLIGIBLE
from solver.binning import Bins, bin_width
from solver.compiled import Flags, Floats
from solver.medians import baseline
from solver.monitor import robust_scale

TailKind = Literal["normal", "heavy", "skewed"]

_FALSE_ALARMS = 0.01  # The chance that the noise has any sample called wild.
_MAD_EFFICIENCY = 0.37
_FEWEST = 30
_FAR_SAMPLES = 6  # The upper quantile has this many beyond it, so a lone burst does not move it.
_MOST_SAMPLES = 50_000
_NEARBY = 51
_BULK = 0.8
_FULL_WEIGHT = 1.5  # Scales, within which a sample keeps its weight.


@dataclass(frozen=True, eq=False)
class Tails:
    """`stretch` is how much farther than Gaussian noise this noise reaches.

    `weights` only choose and test points: fitted with them, the trend would not be the mean.
    """

    kind: TailKind = "normal"
    stretch: float = 1.0
    weights: Floats | None = None

    def threshold(self, values: Floats, n: int) -> float:
        """The size that noise like `values` passes anywhere among n in one series of a hundred."""
        scale = robust_scale(values) if self.kind == "normal" else bulk_scale(np.abs(values))
        return self.stretch * _gaussian_threshold(n) * max(scale, NEGLIGIBLE)


def find_tails(residuals: Floats, steps: Floats, kept: Flags) -> Tails:
    """Of the samples, and in a long series also of the bin means that the Kalman filter reads.

    `steps` are the trend's jumps at each sample. They count too: each may be just a large shock.
    """
    phi = ar1.ar_coefficient(residuals[kept])
    tails = _of(_shocks(residuals, steps, phi))
    stride = bin_width(len(residuals), MOST_ROWS)
    if stride == 1:
        return tails
    # A busy day has no wild sample, yet it stands out among days.
    bins = Bins.at_most(
        MOST_ROWS, np.where(kept, 1.0 if tails.weights is None else tails.weights, 0)
    )
    means = bins.means(residuals)
    shocks = _shocks(means, bins.sums(steps), ar1.ar_coefficient(means))
    rows = _of(shocks * np.sqrt(bins.weights / stride))
    if rows.weights is None:
        return tails
    weights = np.repeat(rows.weights, stride)[: len(residuals)]
    if tails.weights is None:
        return Tails(rows.kind, 1.0, weights)
    return replace(tails, weights=weights * tails.weights)


def _shocks(residuals: Floats, steps: Floats, phi: float) -> Floats:
    """The AR(1) innovations, less a running median for any trend that is still in them."""
    shocks = ar1.innovations(residuals, phi) + phi * steps
    return shocks - baseline(shocks, _NEARBY)


def _of(shocks: Floats) -> Tails:
    """Heavy if the far quantile is significantly too far out for the median."""
    n = len(shocks)
    if n < _FEWEST:
        return Tails()
    some = thinned(shocks)
    sizes, far = np.abs(some), max(0.05, _FAR_SAMPLES / n)
    median, near, upper = np.quantile(sizes, [0.5, 1 - min(4 * far, 0.5), 1 - far])
    expected = special.ndtri(far / 2) / special.ndtri(0.25)
    if upper <= max(median * expected * math.exp(0.05 + 2.5 / n**0.5), NEGLIGIBLE):
        return Tails()

    scale = bulk_scale(sizes)
    decay = (upper - near) / math.log(min(4, 0.5 / far))  # Of an exponential tail.
    threshold = upper + decay * math.log(far * n / _FALSE_ALARMS)
    above = np.mean(some[sizes >= upper] > 0)
    lopsided = abs(above - 0.5) > max(0.3, 1.1 / (far * n) ** 0.5)
    # Beyond the threshold a shock is no longer noise, so a great step keeps most of its evidence.
    weights = (_FULL_WEIGHT * scale / np.clip(np.abs(shocks), _FULL_WEIGHT * scale, threshold)) ** 2
    stretch = max(threshold / scale / _gaussian_threshold(n), 1)
    return Tails("skewed" if lopsided else "heavy", stretch, weights)


def thinned(values: np.ndarray) -> np.ndarray:
    """Enough of them for any quantile. An odd stride keeps clear of most seasons."""
    return values[:: len(values) // _MOST_SAMPLES | 1]


def _gaussian_threshold(n: int) -> float:
    return -float(special.stdtrit(_MAD_EFFICIENCY * n, _FALSE_ALARMS / 2 / n))


def bulk_scale(sizes: Floats) -> float:
    """A scale that still holds when most values are equal, as on dry days."""
    scale = np.quantile(sizes, _BULK) / special.ndtri((1 + _BULK) / 2)
    return float(max(scale, np.quantile(sizes, 0.95) / 4, NEGLIGIBLE))
