"""One analysis. The page, the exports and the command line all read from this."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver import monitor, signals
from solver.bestfit.result import Segmentation
from solver.compiled import EPSILON, Indices
from solver.fit import Fit
from solver.restart import Step, accepted_points, default_gap, merge_knots, restart_steps
from solver.spline import refit, with_ends
from trendtube.analysis.auto_lambda import auto_lambda
from trendtube.analysis.axis import Floats
from trendtube.analysis.problem import Problem
from trendtube.analysis.settings import Settings

_MOST_RESTART_WORK = 5e8
_STEP_OVERHEAD = 10_000  # A step's fixed cost, in samples.
_TOLERANCE = 0.05  # Of N: how near a true corner a point must be to have found it.
_ROUNDING = 1e-11  # Of the range of the data.
_ABSURD_GROWTH = 7.0  # e⁷ is a thousandfold: beyond that, a yearly rate tells nobody anything.


@dataclass(frozen=True, eq=False)
class Pieces:
    """The segments between `bounds`, with slopes per `unit`. Only the best fit has intervals.

    On a log scale slopes and jumps are those of the natural logarithm.
    """

    bounds: Indices
    unit: str
    slopes: Floats
    jumps: Floats
    slope_ranges: Floats | None = None
    position_ranges: Indices | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """Each part is computed on first use, so that a frame of a drag pays only for what it draws."""

    problem: Problem
    settings: Settings

    @cached_property
    def lam(self) -> float:
        given = self.settings.lam
        return auto_lambda(self.problem, self.settings) if given is None else given

    @cached_property
    def fit(self) -> Fit:
        """The filter on all data. With several columns, its arrays have a column for each."""
        return self.problem.fit(self.lam)

    @cached_property
    def method(self) -> str:
        """The one asked for, or the nearest that can be had."""
        wanted, offered = self.settings.method, self.problem.methods
        method = wanted if wanted in offered else offered[-1]
        return "plain" if method == "restart" and not self.can_restart else method

    @cached_property
    def plain(self) -> tuple[Indices, Floats]:
        """The filter's change points and their signs."""
        fit = self.fit
        if self.problem.companions:
            fit = replace(fit, sizes=np.linalg.norm(fit.sizes, axis=1))
        return merge_knots(self.problem.data, fit, default_gap(len(self.problem.data)))

    @property
    def restart_work(self) -> int:
        return len(self.plain[0]) * (len(self.problem.data) + _STEP_OVERHEAD)

    @property
    def can_restart(self) -> bool:
        return "restart" in self.problem.methods and self.restart_work <= _MOST_RESTART_WORK

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        data = self.problem.data
        return tuple(restart_steps(data, self.fit, default_gap(len(data)), self.problem.order))

    @cached_property
    def restarted(self) -> Indices:
        return accepted_points(self.steps)

    @cached_property
    def step(self) -> int | None:
        """The 1-based step on show, or None for a finished result."""
        if self.method != "restart":
            return 1 if self.method == "plain" else None
        wanted = self.settings.step
        return wanted if wanted is not None and wanted <= len(self.steps) else None

    @cached_property
    def best(self) -> Segmentation | None:
        return self.problem.best(self.settings) if self.method == "best" else None

    @cached_property
    def points(self) -> Indices:
        if self.best is not None:
            return self.best.change_points
        return self.restarted if self.method == "restart" else self.plain[0]

    @cached_property
    def trend(self) -> Floats:
        """On the solver's scale; of the first column, if there are several."""
        if self.best is not None:
            return self.best.trend
        if self.method == "restart":
            return refit(self.problem.data, self.points, self.problem.order)
        return self.fit.trend[:, 0] if self.problem.companions else self.fit.trend

    @property
    def companion_trends(self) -> list[Floats]:
        if not self.problem.companions:
            return []
        return list((self.fit.trend / self.problem.columns[1]).T[1:])

    @cached_property
    def dual(self) -> Floats:
        return np.linalg.norm(self.fit.dual, axis=1) if self.problem.companions else self.fit.dual

    @cached_property
    def residuals(self) -> Floats:
        return self.problem.data.y - self.trend - (0 if self.best is None else self.best.season)

    @cached_property
    def staircase(self) -> Indices:
        """The filter's points that the monitor suspects."""
        if self.problem.uses_cvxpy:
            return self.plain[0][:0]
        return monitor.staircase_points(self.fit, *self.plain)

    def as_filter(self) -> "Result":
        return self._with(replace(self.settings, method="plain"))

    def finished(self) -> "Result":
        """Past the last step of the restart, where the figure shows what the tables list."""
        return self._with(replace(self.settings, step=None))

    def _with(self, settings: Settings) -> "Result":
        other = Result(self.problem, settings)
        vars(other).update(lam=self.lam, fit=self.fit, plain=self.plain)  # No need to solve again.
        return other

    def score(self, points: Indices) -> signals.Score | None:
        truth = self.problem.series.truth
        if truth is None or truth.corners is None:
            return None
        return signals.score(points, truth.corners, tolerance(len(self.problem.data)))

    @cached_property
    def pieces(self) -> Pieces:
        problem, best = self.problem, self.best
        bounds = with_ends(self.points, len(problem.data))
        if best is None:
            slopes = self._without_dust(self.slopes_between(self.trend, bounds), bounds)
            jumps = np.zeros(len(self.points))
            if problem.order == 0:
                slopes, jumps = 0 * slopes, np.diff(self.levels)
            unit, per_unit = self._slope_unit(slopes)
            return Pieces(bounds, unit, per_unit * slopes, jumps)
        table = np.array([(s.slope, s.slope_low, s.slope_high) for s in best.segments])
        table = np.column_stack([self._without_dust(column, bounds) for column in table.T])
        unit, per_unit = self._slope_unit(table[:, 0])
        return Pieces(
            bounds,
            unit,
            per_unit * table[:, 0],
            np.array([change.jump for change in best.changes]),
            per_unit * table[:, 1:],
            np.array([(c.low, c.high) for c in best.changes], np.int64).reshape(-1, 2),
        )

    @cached_property
    def levels(self) -> Floats:
        """The trend's mean over each segment, on the solver's scale."""
        starts = np.concatenate(([0], self.points))
        return np.add.reduceat(self.trend, starts) / np.diff(starts, append=len(self.trend))

    @property
    def companion_slopes(self) -> list[Floats]:
        pieces = self.pieces
        per_unit = self._steps_in(pieces.unit)
        return [per_unit * self.slopes_between(t, pieces.bounds) for t in self.companion_trends]

    def slopes_between(self, trend: Floats, bounds: Indices) -> Floats:
        return np.diff(trend[bounds]) / np.maximum(np.diff(self.problem.data.x_at(bounds)), 1e-300)

    def _without_dust(self, slopes: Floats, bounds: Indices) -> Floats:
        """A level stretch comes out of the solver with a slope of rounding error."""
        data = self.problem.data
        low, high = data.y.min(), data.y.max()
        dust = _ROUNDING * (high - low) + 4 * EPSILON * max(-low, high)
        return np.where(np.abs(slopes) * np.diff(data.x_at(bounds)) <= dust, 0.0, slopes)

    def _slope_unit(self, slopes: Floats) -> tuple[str, float]:
        axis = self.problem.series.axis
        unit = axis.unit
        if self.problem.even and axis.positions is not None:
            unit = "row"
        elif self.problem.log and axis.is_dates and not axis.clock:
            unit = "year" if np.abs(slopes).max() * axis.steps_in("year") < _ABSURD_GROWTH else unit
        return unit, self._steps_in(unit)

    def _steps_in(self, unit: str) -> float:
        axis = self.problem.series.axis
        return 1.0 if self.problem.even and axis.positions is not None else axis.steps_in(unit)


def tolerance(n: int) -> float:
    return _TOLERANCE * n


def percent(log_change: Floats) -> Floats:
    return 100 * np.expm1(np.minimum(log_change, 700))
