"""The marginal likelihood of a set of change points, averaged over a family of noise models.

It is the restricted likelihood, with σ integrated out. The *evidence* for a set is its logarithm
less the penalty of the points, up to one constant for the series.
"""

import math
from copy import copy
from dataclasses import dataclass

import numpy as np
from propcache.api import cached_property
from scipy import special

from solver.bestfit.noise import kalman
from solver.bestfit.noise.binned import BinnedSeries
from solver.bestfit.noise.families import Family
from solver.bestfit.trend.penalties import Penalties
from solver.bestfit.trend.points import Points
from solver.compiled import Flags, Floats
from solver.spline import with_ends

# What a scan tries at each row: a corner, a level shift and a jump that turns, as (span, turns).
_KINDS = ((0, True), (1, False), (1, True))
_KIND_PRIORS = np.array([0.55, 0.38, 0.07])
_NEGLIGIBLE = 12.0  # A model whose log likelihood is this far below the best adds nothing to a sum.
_MARGIN = 16  # Rows beyond a window's points, over which the Kalman filter settles.
_OWN_VARIANCE_PRIOR = 0.02  # That the means of replicates scatter more than the replicates imply.
_HEAVY_SHOCK = 4.0  # In log likelihood, at a lag-one autocorrelation of 1.
_ROUNDING = 1e-20
_NO_HISTORY = np.empty((0, 0, 0))


def log_sum(values: Floats) -> float:
    """log Σ exp, without scipy's overhead on short arrays."""
    top = float(values.max(initial=-math.inf))
    return top + math.log(np.exp(values - top).sum()) if math.isfinite(top) else top


@dataclass(frozen=True, eq=False)
class Scan:
    """One more point, tried at every row of a stretch.

    `evidence` is summed over its places and kinds, and `shares` is each row's part of that sum.
    `errors` are the standard errors of a change of slope and of a step, at the row where the first
    is least: with even weights, in the middle.
    """

    evidence: float
    best: Points
    shares: Floats
    errors: tuple[float, float] = (math.inf, math.inf)


class MarginalLikelihood:
    """Arrays have an entry for each noise model, of which the first is independent noise.

    Every model's σ is raised, in quadrature, by the `resolution`, so that a point gains nothing by
    removing a misfit that is much smaller.

    Under autocorrelated noise the case for a step rests on a shock or two, and real shocks have
    heavier tails than these models. `heavy_shocks` charges each step for that.
    """

    def __init__(
        self,
        binned: BinnedSeries,
        families: tuple[Family, ...],
        penalties: Penalties,
        resolution: float = 0.0,
        heavy_shocks: bool = False,
    ) -> None:
        self.binned, self.families, self.penalties = binned, families, penalties
        self.members = [noise for family in families for noise in family.members]
        self.degrees_of_freedom = np.full(len(self.members), float(max(binned.count - 2, 1)))
        self._window = slice(0, len(binned))
        self._squares: dict[bytes, Floats] = {}
        self._evidence: dict[bytes, float] = {}
        self._scans: dict[tuple[bytes, int, int], Scan] = {}
        self._near: dict[tuple[bytes, int], MarginalLikelihood] = {}
        self._constants = self._priors_and_determinants()
        self.variances = np.concatenate([family.variances for family in families])
        # The part of each sum of squares that no point in the window can change.
        self._fixed_squares = resolution**2 * binned.total_weight / self.variances
        # Below rounding no model can be told from another, and the simplest stands.
        self._least_squares = binned.rounding * np.append(1, np.full(len(self.members) - 1, 1e3))
        self._pool_replicates()
        self._step_penalties = np.zeros(len(self.members))
        if heavy_shocks:
            near, far = self.semivariogram[[1, max(len(binned) // 4, 1)]]
            self._step_penalties = _HEAVY_SHOCK * np.clip(1 - near / far, 0, 1)

    def _pool_replicates(self) -> None:
        """Under independent noise, the scatter among replicates is more of the same noise."""
        squares, within = self.binned.series.pure_error
        if within:
            between = self.degrees_of_freedom[0]
            apart = -special.betaln(between / 2, within / 2) + within / 2 * math.log(squares)
            self._constants[0] += apart - math.log(_OWN_VARIANCE_PRIOR)
            self._fixed_squares[0] += squares
            self.degrees_of_freedom[0] += within
            self._least_squares[1:] += between * squares / within / 2

    def near(self, points: Points, k: int) -> "MarginalLikelihood":
        """The same for edits around point k, but reading only the rows that they can affect."""
        rows = with_ends(points.at, len(self.binned.series)) // self.binned.stride
        first = max(rows[max(k - 1, 0)] - _MARGIN, 0)
        stop = min(rows[min(k + 4, len(rows) - 1)] + _MARGIN, len(self.binned))
        if stop - first > 0.7 * len(self.binned):
            return self
        if (points.key, k) not in self._near:
            local = self._near[points.key, k] = copy(self)
            local._evidence, local._scans, local._window = {}, {}, slice(first, stop)
            local._fixed_squares = np.maximum(self.squares(points) - local._filtered(points), 0)
            local._squares = {points.key: self.squares(points)}
        return self._near[points.key, k]

    def evidence(self, points: Points) -> float:
        if len(points) and points.parameters >= self.binned.count:
            return -math.inf
        if points.key not in self._evidence:
            likelihood = log_sum(self.log_likelihoods(points) - self._for_steps(points))
            self._evidence[points.key] = likelihood - self.penalties.of(points)
        return self._evidence[points.key]

    def log_likelihoods(self, points: Points) -> Floats:
        """Under each model, with that model's log prior."""
        return self._constants - self.degrees_of_freedom / 2 * np.log(self.squares(points))

    def posterior(self, points: Points) -> Floats:
        """The probability of each model, given these points."""
        logs = self.log_likelihoods(points)
        return np.exp(logs - log_sum(logs))

    def is_white(self, points: Points) -> bool:
        """Whether, given these points, independent noise is likelier than all other models."""
        return bool(self.posterior(points)[0] > 0.5)

    def squares(self, points: Points) -> Floats:
        """The generalised residual sum of squares under each model."""
        if points.key not in self._squares:
            total = self._filtered(points) + self._fixed_squares
            self._squares[points.key] = np.maximum(total, self._least_squares)
        return self._squares[points.key]

    def scan(self, points: Points, after: int, before: int, guide: Points | None = None) -> Scan:
        """Try one more point between two samples, under the models that `guide` leaves likely."""
        key = (points.key, after, before)
        if key not in self._scans:
            self._scans[key] = self._scan(points, after, before, guide)
        return self._scans[key]

    def curve_evidence(self) -> float:
        """The evidence for one gradual bend, a parabola, through the whole series."""
        residuals, rows, shocks = self.binned.for_filter(Points(), self._window)
        x = self.binned.x
        bend = np.interp(x, x[[0, -1]], (-1, 1)) ** 2 * (residuals.std() or 1.0)
        alone, together = (self._forward(y, rows, shocks) for y in (bend, bend + residuals))
        crossed = together - alone - self._filtered(Points())
        gains = crossed**2 / (4 * np.maximum(alone, _ROUNDING))
        ratios = self._log_ratios(gains, self.squares(Points()), slice(None))
        return log_sum(self.log_likelihoods(Points()) + ratios + np.log(_occam_factors(ratios)))

    @cached_property
    def semivariogram(self) -> Floats:
        """Half the variance of a difference, for each lag in rows and each model."""
        return np.hstack([kalman.semivariogram(f.arrays, len(self.binned)) for f in self.families])

    def _scan(self, points: Points, after: int, before: int, guide: Points | None) -> Scan:
        binned = self.binned
        first, stop = after // binned.stride + 1, before // binned.stride
        allowed = binned.free_rows(points, first, stop)[..., None]
        if not allowed.any():
            return Scan(-math.inf, Points(), np.zeros(max(stop - first, 0)))
        likely = np.ones(len(self.members), bool)
        if guide is not None:
            logs = self.log_likelihoods(guide)
            likely = logs > logs.max() - _NEGLIGIBLE
        squares, scores = self._scores(points, likely, first, stop)
        halves = self.degrees_of_freedom[likely] / 2
        without = self._constants[likely] - halves * np.log(squares) - self.penalties.of(points)
        without -= self._for_steps(points)[likely]
        ratios = self._log_ratios(_gains(scores) * allowed, squares, likely)

        logs = without + ratios
        logs[1:] -= self._step_penalties[likely]
        top = float(logs.max())
        odds = np.exp(np.maximum(logs - top, -200)) * allowed
        occam = _occam_factors(ratios)
        occam[2] **= 2
        by_row = _KIND_PRIORS @ (odds * occam).sum(axis=2)
        penalized = odds.sum(axis=2) * np.exp(-self.penalties.by_kind)[:, None]
        kind, row = np.unravel_index(penalized.argmax(), penalized.shape)

        variances = np.exp(without - log_sum(without)) * squares / (2 * halves)
        information = np.maximum(scores[[4, 2], (scores[4] @ variances).argmax()], 1e-300)
        slope_error, step_error = np.sqrt((1 / information) @ variances).tolist()
        return Scan(
            top + math.log(by_row.sum() / len(binned)),
            binned.point(first + int(row), *_KINDS[kind]),
            by_row / by_row.sum(),
            (slope_error, step_error),
        )

    def _for_steps(self, points: Points) -> Floats:
        return np.count_nonzero(points.spans) * self._step_penalties

    def _log_ratios(self, gains: Floats, squares: Floats, models: Flags | slice) -> Floats:
        """The log likelihood ratios of lowering the sums of squares by these gains."""
        most = 1 - np.maximum(self._least_squares[models] / squares, 1e-12)
        return -self.degrees_of_freedom[models] / 2 * np.log1p(-np.clip(gains / squares, 0, most))

    def _filtered(self, points: Points) -> Floats:
        return self._forward(*self.binned.for_filter(points, self._window))

    def _forward(self, y: Floats, rows: kalman.Rows, shocks: Flags) -> Floats:
        each = [kalman.forward(y, rows, shocks, f.arrays, _NO_HISTORY) for f in self.families]
        return np.concatenate(each)

    def _scores(
        self, points: Points, likely: Flags, first: int, stop: int
    ) -> tuple[Floats, Floats]:
        """Under the likely models: the sums of squares, and the scores of a shock at each row."""
        squares, scores, offset = [], [], 0
        residuals, rows, shocks = self.binned.for_filter(points, self._window)
        first, stop = first - self._window.start, stop - self._window.start
        for whole in self.families:
            family = whole.part(np.flatnonzero(likely[offset : offset + len(whole)]))
            offset += len(whole)
            if len(family):
                history = family.empty_history(len(residuals))
                squares.append(kalman.forward(residuals, rows, shocks, family.arrays, history))
                scores.append(kalman.backward(rows, family.ar, history, first, stop))
        total = np.concatenate(squares) + self._fixed_squares[likely]
        return np.maximum(total, self._least_squares[likely]), np.concatenate(scores, axis=2)

    def _priors_and_determinants(self) -> Floats:
        """They are taken under one line, so the penalties stand for all that a point costs."""
        binned, parts = self.binned, []
        for family in self.families:
            history = family.empty_history(len(binned))
            kalman.forward(*binned.for_filter(Points(), self._window), family.arrays, history)
            precisions = history[binned.seen, -1]
            if not (precisions > 0).all():
                raise ArithmeticError(
                    "The weights differ by too many powers of ten for double precision. "
                    "Leave out the least precise samples."
                )
            parts.append(family.log_prior + np.log(precisions).sum(axis=0) / 2)
        return np.concatenate(parts)


def _occam_factors(log_ratios: Floats) -> Floats:
    """A size's prior is flat in its logarithm, which divides the odds by its t statistic."""
    return 0.6 / np.sqrt(4 + 2 * log_ratios)


def _gains(scores: Floats) -> Floats:
    """How far each kind of point would lower the sum of squares."""
    level, slope, of_level, cross, of_slope = scores
    of_level, of_slope = np.maximum(of_level, _ROUNDING), np.maximum(of_slope, _ROUNDING)
    corner = slope**2 / of_slope
    left = np.maximum(of_level - cross**2 / of_slope, 1e-6 * of_level)
    jump = corner + (level - cross / of_slope * slope) ** 2 / left
    return np.array([corner, level**2 / of_level, jump])
