"""Which λ is good: cross-validation for the closest curve, and BIC for the change points.

docs/method.md describes both.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from solver.binning import Bins
from solver.compiled import Floats, Indices
from solver.filter import solve, start_from
from solver.fit import Fit
from solver.inputs import Data
from solver.monitor import robust_scale
from solver.restart import accepted_points, default_gap, merge_knots, restart_steps
from solver.spline import refit

FEWEST_SAMPLES = 6

_STEPS_A_DECADE = 6
_MOST_DECADES = 16
_PLAIN_FOLDS, _BLOCK_FOLDS = 5, 10
_FORGOTTEN = 0.1  # The correlation at which a sample no longer gives its neighbour away.
_LONGEST_REACH = 0.02  # Of N. Across wider holes, the error is that of bridging them.
_BINS = 10_000
_BINS_A_KNOT = 8  # With fewer, the bins would blur the trend.
_MOST_RESTARTED = 30


@dataclass(frozen=True, eq=False)
class Guide:
    """One entry for each λ, in rising order.

    Attributes:
        lams: The λ that were tried, to three digits.
        errors: The weighted mean squared error on held-out samples.
        standard_errors: Of `errors`, from their spread over the folds.
        changes: How many change points the filter has.
        bics: The criterion; infinite where there are too many points for it to hold.
        block: How many samples in a row were held out.
    """

    lams: Floats
    errors: Floats
    standard_errors: Floats
    changes: Indices
    bics: Floats
    block: int

    @property
    def cv(self) -> float:
        return _where_least(self.lams, self.errors)

    @property
    def bic(self) -> float:
        return _where_least(self.lams, self.bics)


def guide(data: Data, low: float, high: float, order: int = 1, correlation: float = 0.0) -> Guide:
    """Try λ from `high` down to `low`, and further while the error still falls.

    `correlation` is the AR(1) coefficient of the noise. A long series is averaged in bins, which
    leaves the meaning of λ as it is, and in finer ones if its closest curve needs them.
    """
    if len(data) < FEWEST_SAMPLES:
        raise ValueError(
            f"y has {len(data)} values. Give at least {FEWEST_SAMPLES} to hold some out."
        )
    width = math.ceil(len(data) / _BINS)
    while True:
        found, knots = _on_bins(data, width, low, high, order, correlation)
        if width == 1:
            return found
        if knots * _BINS_A_KNOT * width <= len(data):
            # Bins cannot show the many points of a small λ, so those are counted on the samples.
            counts = [len(points) for _, points in _path(data, found.lams[::-1], order)]
            return replace(found, changes=np.array(counts[::-1]))
        width = math.ceil(width / 8)


def _is_autocorrelated(data: Data) -> bool:
    """Whether samples are significantly closer to their neighbours than to those two away.

    Autocorrelation in the residuals of straight lines may be a bend that they missed, which block
    cross-validation would smooth away. Second differences hardly see a bend.
    """
    y = data.y
    if len(y) < 12:
        return False
    near, far = (robust_scale(y[2 * k :] - 2 * y[k:-k] + y[: -2 * k]) for k in (1, 2))
    return far > near * (1 + 2 / math.sqrt(len(y)))


def _on_bins(
    whole: Data, width: int, low: float, high: float, order: int, correlation: float
) -> tuple[Guide, int]:
    """The guide for means of `width` samples, and the number of knots at the CV minimum."""
    data, within = _binned(whole, width)
    inflation = max((1 + correlation) / max(1 - correlation, 1e-12) / width, 1.0)
    correlation = (inflation - 1) / (inflation + 1)
    buffer = _buffer(correlation, len(data)) if _is_autocorrelated(whole) else 0
    folds = list(_folds(data, order, buffer))
    rows: list[tuple[float, float, float, int, float, int]] = []
    for fit, points in _path(data, _lambda_grid(high), order):
        lam = fit.lam
        errors = np.array([fold.error(lam) for fold in folds]) + within
        mean = np.average(errors, weights=[fold.weight for fold in folds])
        standard_error = errors.std(ddof=1) / math.sqrt(len(errors))
        bic = _bic(data, fit, points, order, correlation, len(whole))
        rows.append((lam, mean, standard_error, len(points), bic, len(fit.knots)))
        falling = mean < 0.999 * min((row[1] for row in rows[:-3]), default=math.inf)
        if lam <= low and not (falling and 2 * len(fit.knots) < len(data)):
            break
    lams, means, standard_errors, changes, bics, knots = map(
        np.array, zip(*rows[::-1], strict=True)
    )
    found = Guide(lams, means, standard_errors, changes, bics, 3 * buffer * width or 1)
    return found, int(knots[lams == found.cv][0])


def _lambda_grid(high: float) -> Iterator[float]:
    for step in range(_STEPS_A_DECADE * _MOST_DECADES):
        yield float(f"{high * 10 ** (-step / _STEPS_A_DECADE):.3g}")


def _path(data: Data, lams: Iterable[float], order: int) -> Iterator[tuple[Fit, Indices]]:
    """The filter and its change points at each λ, each fit starting from the last."""
    fit = None
    for lam in lams:
        fit = solve(data, lam, order, start_from(fit))
        yield fit, merge_knots(data, fit, default_gap(len(data)))[0]


def _binned(data: Data, width: int) -> tuple[Data, float]:
    """Means of `width` samples with their summed weight, and the variance within them."""
    if width == 1:
        return data, 0.0
    w = data.all_weights()
    bins = Bins(np.arange(0, len(data), width), w)
    x, y = bins.means(data.all_x()), bins.means(data.y)
    within = np.average((data.y - np.repeat(y, width)[: len(data)]) ** 2, weights=w)
    return Data(y, x, bins.weights), float(within)


def _buffer(correlation: float, n: int) -> int:
    """How many neighbours on each side of a test sample must be left out of training."""
    if correlation <= _FORGOTTEN or n < 2 * _BLOCK_FOLDS:
        return 0
    wanted = math.log(_FORGOTTEN) / math.log(min(correlation, 1 - 1 / n))
    return min(math.floor(wanted), max(int(_LONGEST_REACH * n), 1))


class _Fold:
    """A fit to the training samples, `kept`, and its error on the test samples, `scored`."""

    def __init__(self, data: Data, order: int, kept: Indices, scored: Indices) -> None:
        x, w = data.all_x(), data.all_weights()
        self._kept, self._order = Data(data.y[kept], x[kept], w[kept]), order
        self._scored = Data(data.y[scored], x[scored], w[scored])
        self._share = float(w[kept].sum() / w.sum())
        self._fit: Fit | None = None
        self.weight = float(w[scored].sum())

    def error(self, lam: float) -> float:
        # Less data pulls less, so λ shrinks with it for the trend to be as stiff.
        self._fit = solve(self._kept, self._share * lam, self._order, start_from(self._fit))
        misses = self._scored.y - self._between(self._fit.trend)
        return float(np.average(misses**2, weights=self._scored.weights))

    def _between(self, trend: Floats) -> Floats:
        if self._order < 2:
            return np.interp(self._scored.x, self._kept.x, trend)
        from scipy.interpolate import CubicSpline  # Slow to import, and only curves need it.

        return CubicSpline(self._kept.x, trend)(self._scored.x)


def _folds(data: Data, order: int, buffer: int) -> Iterator[_Fold]:
    """Assign blocks of samples to folds in turn, with a buffer if the noise is autocorrelated.

    The two ends are always in the training set, so that no fold has to extrapolate.
    """
    count = _BLOCK_FOLDS if buffer else _PLAIN_FOLDS
    turns = np.arange(len(data)) // max(buffer, 1) % count
    for turn in range(count):
        scored = turns == turn
        hidden = (turns - turn + 1) % count <= 2 if buffer else scored.copy()
        scored[[0, -1]] = hidden[[0, -1]] = False
        if scored.any() and (~hidden).sum() >= 3:
            yield _Fold(data, order, np.flatnonzero(~hidden), np.flatnonzero(scored))


def _bic(data: Data, fit: Fit, points: Indices, order: int, correlation: float, n: int) -> float:
    """BIC of the restart's refitted trend, since the filter's shrinkage would favour a smaller λ.

    A change point has two parameters, position and size. Curves have no restart, and count one for
    each knot.
    """
    if order == 2:
        trend, parameters = fit.trend, len(fit.knots)
    else:
        if len(points) <= _MOST_RESTARTED:
            points = accepted_points(tuple(restart_steps(data, fit, default_gap(len(data)), order)))
        trend, parameters = refit(data, points, order), 2 * len(points)
    if 2 * parameters > len(data):
        return math.inf
    sqrt_weights = np.sqrt(data.all_weights())
    residuals = sqrt_weights * (data.y - trend)
    innovations = residuals[1:] - correlation * residuals[:-1]
    squares = innovations @ innovations + (1 - correlation**2) * residuals[0] ** 2
    rounding = len(data) * (1e-10 * np.ptp(data.y) * sqrt_weights.max()) ** 2 or 1.0
    return len(data) * math.log(max(squares, rounding) / len(data)) + parameters * math.log(n)


def _where_least(lams: Floats, values: Floats) -> float:
    """Among equals, the middle λ is the furthest from where the answer changes."""
    least = np.flatnonzero(np.isclose(values, values.min(), rtol=1e-9, atol=0))
    return float(lams[least[len(least) // 2]])
