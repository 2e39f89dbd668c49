"""One analysis. The page, the exports, the command and the library all read from this."""

from dataclasses import dataclass, replace

from propcache.api import cached_property

from solver import signals
from solver.compiled import Floats, Indices
from trendtube.analysis import slope_units, thresholds
from trendtube.analysis.methods.best_fit import BestFit
from trendtube.analysis.methods.best_steps import BestSteps
from trendtube.analysis.methods.filter import Filter, SharedFilter
from trendtube.analysis.methods.method import Method
from trendtube.analysis.methods.restart import Restart
from trendtube.analysis.methods.threshold import Threshold
from trendtube.analysis.pieces import Pieces
from trendtube.analysis.problem import Problem, read_problem
from trendtube.reading.tables.table import Table
from trendtube.series.axis import Axis
from trendtube.series.settings import Settings


@dataclass(frozen=True, eq=False)
class Result:
    """A problem and its settings, which choose the method that answers."""

    problem: Problem
    settings: Settings

    @cached_property
    def filter(self) -> Filter:
        return (SharedFilter if self.problem.companions else Filter)(self.problem, self.settings)

    @cached_property
    def restart(self) -> Restart:
        return Restart(self.filter, self.settings)

    @cached_property
    def method(self) -> Method:
        """The method asked for, or the nearest that is available for this form of trend."""
        wanted, offered = self.settings.method, self.problem.form.methods
        has_count = self.settings.changes is not None or self.settings.at
        if wanted == BestSteps.name and has_count and self.problem.form.has_levels:
            return BestSteps(self.filter, self.settings)
        name = wanted if wanted in offered else offered[-1]
        if name == BestFit.name:
            kind = Threshold if thresholds.applies(self.problem, self.settings) else BestFit
            return kind(self.filter, self.settings)
        return self.restart if name == Restart.name and self.filter.can_restart else self.filter

    @cached_property
    def reference(self) -> Method | None:
        """The best fit, if it is to be shown beside a method that follows λ."""
        if not (self.settings.reference and self.method.follows_lambda):
            return None
        best = self._with(replace(self.settings, method=BestFit.name)).method
        return None if best.follows_lambda else best

    @property
    def axis(self) -> Axis:
        """The data's x, and then that of any projection."""
        return self.method.outlook.axis if self.method.outlook else self.problem.series.axis

    @property
    def lam(self) -> float:
        return self.filter.lam

    @property
    def points(self) -> Indices:
        return self.method.points

    @property
    def trend(self) -> Floats:
        return self.method.trend

    @cached_property
    def pieces(self) -> Pieces:
        """The segments, with slopes in the unit of exported files."""
        return slope_units.for_export(self.problem, self.method.pieces, self.settings.per)

    @cached_property
    def display_pieces(self) -> Pieces:
        """The segments, with slopes in the unit of the page and the finding."""
        pieces = slope_units.for_display(self.problem, self.method.pieces, self.settings.per)
        if pieces.is_outline:
            return replace(pieces, slope_ranges=None, average=pieces.average[:1])
        return pieces

    @property
    def has_rates(self) -> bool:
        """Whether the trend has slopes, and they are per a unit of time."""
        return self.pieces.levels is None and bool(slope_units.time_unit(self.pieces.unit))

    @property
    def step(self) -> int | None:
        """The 1-based step on show, or None for a finished result."""
        return self.method.stage.number

    @property
    def step_count(self) -> int:
        """The number of the restart's steps, plus one for its result; 1 if there is no restart.

        For a slow restart that has not been run, this is an estimate.
        """
        if not (self.method.follows_lambda and self.filter.can_restart):
            return 1
        return 1 + len(self.restart.steps if self.restart_is_at_hand else self.filter.points)

    @property
    def restart_is_at_hand(self) -> bool:
        """Whether the restart was asked for, or is quick enough to run anyway."""
        return self.method is self.restart or self.filter.restarts_quickly

    @property
    def compared(self) -> list[Method]:
        """The methods whose change points can be scored against the truth without a long wait."""
        restart = [self.restart] if self.restart_is_at_hand else []
        return list(dict.fromkeys([self.filter, *restart, self.method]))

    def as_filter(self) -> "Result":
        return self._with(replace(self.settings, method=Filter.name))

    def finished(self) -> "Result":
        """The same analysis showing its final result, rather than a step of the restart."""
        return self._with(replace(self.settings, step=None))

    def in_display_units(self) -> "Result":
        """The same analysis, set so that exports use the page's unit for slopes."""
        unit = self.display_pieces.unit
        if not self.has_rates or unit == self.pieces.unit:
            return self
        return self._with(replace(self.settings, per=slope_units.time_unit(unit)))

    def score(self, points: Indices) -> signals.Score | None:
        truth = self.problem.series.truth
        if truth is None or truth.corners is None:
            return None
        return signals.score(points, truth.corners, signals.tolerance(len(self.problem.data)))

    def _with(self, settings: Settings) -> "Result":
        other = Result(self.problem, settings)
        vars(other).update(filter=self.filter)  # No need to solve again.
        return other


def fit_table(table: Table, settings: Settings) -> Result:
    return solved(Result(read_problem(table, settings), settings))


def solved(result: Result) -> Result:
    """Compute the lazy parts now, so that their errors are raised here."""
    _ = result.pieces, result.lam, result.method.effect, result.method.outlook
    return result
