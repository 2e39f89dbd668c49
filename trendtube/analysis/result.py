"""One analysis. The page, the exports, the command and the library all read from this."""

from dataclasses import dataclass, replace

from propcache.api import cached_property

from solver import signals
from solver.compiled import Floats, Indices
from trendtube.analysis import slope_units
from trendtube.analysis.methods.best_fit import BestFit
from trendtube.analysis.methods.best_steps import BestSteps
from trendtube.analysis.methods.filter import Filter, SharedFilter
from trendtube.analysis.methods.method import Method
from trendtube.analysis.methods.restart import Restart
from trendtube.analysis.pieces import Pieces
from trendtube.analysis.problem import Problem, read_problem
from trendtube.reading.tables.table import Table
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
        """The one asked for, or the nearest that can be had."""
        wanted, offered = self.settings.method, self.problem.form.methods
        has_count = self.settings.changes is not None or self.settings.at
        if wanted == BestSteps.name and has_count and self.problem.form.has_levels:
            return BestSteps(self.filter, self.settings)
        name = wanted if wanted in offered else offered[-1]
        if name == BestFit.name:
            return BestFit(self.filter, self.settings)
        return self.restart if name == Restart.name and self.filter.can_restart else self.filter

    @cached_property
    def reference(self) -> Method | None:
        """The best fit, if it is to be shown beside a method that follows λ."""
        if not (self.settings.reference and self.method.follows_lambda):
            return None
        best = self._with(replace(self.settings, method=BestFit.name)).method
        return None if best.follows_lambda else best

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
        """With slopes as files give them."""
        return slope_units.for_export(self.problem, self.method.pieces, self.settings.per)

    @cached_property
    def display_pieces(self) -> Pieces:
        """With slopes as the page and the words give them."""
        return slope_units.for_display(self.problem, self.method.pieces, self.settings.per)

    @property
    def has_rates(self) -> bool:
        """Whether there are slopes, and per a unit of time."""
        return self.pieces.levels is None and bool(slope_units.time_unit(self.pieces.unit))

    @property
    def step(self) -> int | None:
        """The 1-based step on show, or None for a finished result."""
        return self.method.stage.number

    @property
    def step_count(self) -> int:
        """The restart's steps and then its result; 1 where there is none to follow.

        While the restart is not at hand, this is a guess.
        """
        if not (self.method.follows_lambda and self.filter.can_restart):
            return 1
        return 1 + len(self.restart.steps if self.restart_is_at_hand else self.filter.points)

    @property
    def restart_is_at_hand(self) -> bool:
        """A slow one runs only if it is asked for."""
        return self.method is self.restart or self.filter.restarts_quickly

    @property
    def compared(self) -> list[Method]:
        """The methods whose points are at hand."""
        restart = [self.restart] if self.restart_is_at_hand else []
        return list(dict.fromkeys([self.filter, *restart, self.method]))

    def as_filter(self) -> "Result":
        return self._with(replace(self.settings, method=Filter.name))

    def finished(self) -> "Result":
        """Past the last step of the restart, where the figure shows what the tables list."""
        return self._with(replace(self.settings, step=None))

    def in_display_units(self) -> "Result":
        """With the unit on screen as a setting, so that files made from it have that unit too."""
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
    _ = result.pieces, result.lam
    return result
