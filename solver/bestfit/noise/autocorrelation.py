"""The noise's autocorrelation in brief, and the AR(1) noise that stands in for it in intervals."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from solver.bestfit.noise import ar1
from solver.bestfit.noise.families import Memory
from solver.bestfit.noise.likelihood import MarginalLikelihood
from solver.bestfit.season.spectrum import is_cycle
from solver.bestfit.trend.points import Points
from solver.compiled import Floats

_FADING: tuple[Memory, ...] = ("short", "long", "cycle", "rolling")
_RULED_OUT, _FAINT = 0.15, 0.05  # A probability of independent noise, and a correlation.
_SHORT = 80
_DEGREES_OF_FREEDOM = (
    15.0  # Real noise is no member of the family, which widens its intervals a little.
)
_Z, _TAIL = 1.96, 0.025


@dataclass(frozen=True)
class NoiseEstimate:
    """`length` is, in samples, a cycle's period, a rolling mean's window, or the correlation time.

    AR(1) noise of coefficient `phi` has the same steps from sample to sample, and the same error in
    a segment's slope, if its shocks have `inflation` times the variance of those seen. That error
    is known to `degrees_of_freedom`. Autocorrelation that is not `evident` is only allowed for.
    """

    memory: Memory = "none"
    length: float = 0.0
    phi: float = 0.0
    inflation: float = 1.0
    degrees_of_freedom: float = np.inf
    evident: bool = True


def walk_probability(likelihood: MarginalLikelihood, points: Points) -> float:
    """Autocorrelation that has not faded half way through the series counts as a walk's."""
    n, halves = len(likelihood.binned), likelihood.semivariogram
    walks = np.array([noise.memory == "walk" for noise in likelihood.members])
    walks |= halves[n // 2] > 1.15 * halves[max(n // 4, 1)]
    return float(likelihood.posterior(points)[walks].sum())


def estimate_noise(likelihood: MarginalLikelihood, points: Points) -> NoiseEstimate:
    binned, shares = likelihood.binned, likelihood.posterior(points)
    n, halves = len(binned), likelihood.semivariogram
    kinds = np.array([noise.memory for noise in likelihood.members])
    walk = walk_probability(likelihood, points)
    residuals = binned.series.residuals(points)
    white_in_rows = binned.stride == 1 or ar1.looks_white(residuals, points)
    if likelihood.is_white(points) and white_in_rows:
        return NoiseEstimate()

    length = max(n // (len(points) + 1), 3)
    variances = likelihood.squares(points) / np.maximum(
        likelihood.degrees_of_freedom + 2 - points.parameters, 1
    )
    errors = variances * _slope_variances(halves, length)
    error, degrees_of_freedom = _covering(shares, errors), _DEGREES_OF_FREEDOM
    phi, inflation = _stand_in(residuals, error, length, binned.stride)
    if not phi and ar1.looks_white(residuals, points):
        return NoiseEstimate()

    kinds[kinds == "walk"] = "long"
    rest = np.where(kinds == "none", 0, shares)
    likeliest = likelihood.members[int(rest.argmax())]
    lasts = (1 + phi) / (1 - phi)
    if is_cycle(binned.x, binned.residuals(points)):
        return NoiseEstimate("cycle", lasts, phi, inflation, degrees_of_freedom)
    # The shorter the series, the more any autocorrelation looks like a walk's.
    if walk > 0.5 + 0.4 * min(_SHORT / n, 1):
        return NoiseEstimate("walk", lasts, phi, inflation, degrees_of_freedom)
    memory = max(_FADING, key=lambda kind: rest[kinds == kind].sum())
    if memory == likeliest.memory == "rolling":
        return NoiseEstimate(
            "rolling", len(likeliest.ma) * binned.stride, phi, inflation, degrees_of_freedom
        )
    evident = (shares[0] < _RULED_OUT or not white_in_rows) and (binned.stride == 1 or phi > _FAINT)
    return NoiseEstimate(
        memory, lasts, phi, inflation, degrees_of_freedom, bool(evident or memory == "cycle")
    )


def _covering(shares: Floats, variances: Floats) -> float:
    """The variance whose 95% interval is that of this mixture of normal errors."""
    from scipy import optimize  # Slow to import, and independent noise does not need it.

    sizes = np.sqrt(np.maximum(variances, 1e-300))

    def excess(log_size: float) -> float:
        return float(shares @ special.ndtr(-_Z * np.exp(log_size) / sizes)) - _TAIL

    return float(
        np.exp(
            2 * optimize.brentq(excess, np.log(sizes.min()) - 1, np.log(sizes.max()) + 1, xtol=1e-3)
        )
    )


def _slope_variances(halves: Floats, length: int) -> Floats:
    """The variance of a slope over this many rows, against that in white noise of variance 1."""
    contrast = np.arange(length) - (length - 1) / 2
    overlaps = np.fft.irfft(np.abs(np.fft.rfft(contrast, 2 * length)) ** 2)[:length]
    return -2 * overlaps @ halves[:length] / overlaps[0]


def _stand_in(residuals: Floats, error: float, length: int, stride: int) -> tuple[float, float]:
    """The φ at which AR(1) noise has these steps and this slope error; and the error left over."""
    from scipy import optimize

    half_step = max(float(np.mean(np.diff(residuals) ** 2)) / 2, 1e-300)
    lags = np.arange(length)

    def error_at(phi: float) -> float:
        """Of the means of `stride` samples, each of weight `stride`."""
        within = 1 + 2 * np.sum((1 - np.arange(1, stride) / stride) * phi ** np.arange(1, stride))
        between = phi * ((1 - phi**stride) / (1 - phi)) ** 2 / stride
        halves = within - between * (phi**stride) ** np.maximum(lags - 1, 0)
        halves[0] = 0
        return half_step / (1 - phi) * float(_slope_variances(halves, length))

    highest = 1 - 1 / len(residuals)
    if error <= error_at(0.0):
        return 0.0, 1.0
    if error >= error_at(highest):
        return highest, error / error_at(highest)
    gap = optimize.brentq(
        lambda log_gap: np.log(error_at(1 - np.exp(log_gap)) / error),
        np.log(1 - highest),
        0,
        xtol=1e-3,
    )
    return float(1 - np.exp(gap)), 1.0
