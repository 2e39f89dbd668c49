"""What the judge makes of the noise's memory, and the AR(1) noise that can stand in for it."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from solver.bestfit import autoregression
from solver.bestfit.judge import Judge
from solver.bestfit.noises import Memory
from solver.bestfit.points import Points
from solver.compiled import Floats

_FADING: tuple[Memory, ...] = ("short", "long", "cycle", "rolling")
_RULED_OUT, _FAINT = 0.15, 0.05  # A probability of independent noise, and a correlation.
_FEWEST_CYCLES, _BAND = 4, 1.45  # The band is the ratio of its highest frequency to its lowest.
_SHORT = 80
_FREEDOM = 15.0  # Real noise is no member of the family, which widens its intervals a little.
_Z, _TAIL = 1.96, 0.025


@dataclass(frozen=True)
class Verdict:
    """`length` is, in samples, a cycle's period, a rolling mean's window, or how long memory lasts.

    AR(1) noise of coefficient `phi` has the same steps from sample to sample, and the same error in
    a segment's slope, if its shocks have `inflation` times the variance of those seen. That error
    is known to `freedom` degrees of freedom. A memory that is not `evident` is only allowed for.
    """

    memory: Memory = "none"
    length: float = 0.0
    phi: float = 0.0
    inflation: float = 1.0
    freedom: float = np.inf
    evident: bool = True


def verdict(judge: Judge, points: Points) -> Verdict:
    bins, shares = judge.bins, judge.posterior(points)
    n, halves = len(bins), judge.semivariances()
    kinds = np.array([noise.memory for noise in judge.members])
    # A memory that has not faded half way through the series cannot be told from a walk's.
    kinds[halves[n // 2] > 1.15 * halves[max(n // 4, 1)]] = "walk"
    walk = shares[kinds == "walk"].sum()
    residuals = bins.sample.residuals(points)
    white_in_rows = bins.stride == 1 or autoregression.looks_white(residuals, points)
    if judge.is_white(points) and white_in_rows:
        return Verdict()

    length = max(n // (len(points) + 1), 3)
    variances = judge.squares(points) / max(bins.count - points.parameters, 1)
    errors = variances * _slope_variances(halves, length)
    error, freedom = _covering(shares, errors), _FREEDOM
    phi, inflation = _stand_in(residuals, error, length, bins.stride)

    kinds[kinds == "walk"] = "long"
    rest = np.where(kinds == "none", 0, shares)
    likeliest = judge.members[int(rest.argmax())]
    lasts = (1 + phi) / (1 - phi)
    if is_cycle(bins.x, bins.residuals(points)):
        return Verdict("cycle", lasts, phi, inflation, freedom)
    # The shorter the series, the more any memory looks like a walk's.
    if walk > 0.5 + 0.4 * min(_SHORT / n, 1):
        return Verdict("walk", lasts, phi, inflation, freedom)
    memory = max(_FADING, key=lambda kind: rest[kinds == kind].sum())
    if memory == likeliest.memory == "rolling":
        return Verdict("rolling", len(likeliest.ma) * bins.stride, phi, inflation, freedom)
    evident = (shares[0] < _RULED_OUT or not white_in_rows) and (bins.stride == 1 or phi > _FAINT)
    return Verdict(memory, lasts, phi, inflation, freedom, bool(evident or memory == "cycle"))


def _covering(shares: Floats, variances: Floats) -> float:
    """The variance whose 95% interval is that of this mixture of normal errors."""
    sizes = np.sqrt(np.maximum(variances, 1e-300))

    def excess(log_size: float) -> float:
        return float(shares @ special.ndtr(-_Z * np.exp(log_size) / sizes)) - _TAIL

    return float(
        np.exp(
            2 * optimize.brentq(excess, np.log(sizes.min()) - 1, np.log(sizes.max()) + 1, xtol=1e-3)
        )
    )


def is_cycle(x: Floats, values: Floats) -> bool:
    """Whether most of the variance lies near one frequency, which repeats several times."""
    even = np.interp(np.linspace(x[0], x[-1], len(x)), x, values)
    totals = np.cumsum(np.abs(np.fft.rfft(even - even.mean(), 4 * len(x))) ** 2)
    lows = np.arange(4 * _FEWEST_CYCLES, int(len(totals) / _BAND))
    return bool(np.any(totals[(lows * _BAND).astype(np.int64)] - totals[lows] > totals[-1] / 2))


def _slope_variances(halves: Floats, length: int) -> Floats:
    """The variance of a slope over this many rows, against that in white noise of variance 1."""
    contrast = np.arange(length) - (length - 1) / 2
    overlaps = np.fft.irfft(np.abs(np.fft.rfft(contrast, 2 * length)) ** 2)[:length]
    return -2 * overlaps @ halves[:length] / overlaps[0]


def _stand_in(residuals: Floats, error: float, length: int, stride: int) -> tuple[float, float]:
    """The φ at which AR(1) noise has these steps and this slope error; and the error left over."""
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
