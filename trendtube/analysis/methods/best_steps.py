"""The least-squares step function, for a number or positions of steps that the user gives."""

from propcache.api import cached_property

from solver.compiled import Floats, Indices
from solver.steps.best_steps import best_steps
from trendtube.analysis.methods.filter import Filter
from trendtube.analysis.methods.method import ChangeCounts, Method, Stage, change_counts_near
from trendtube.series.settings import MOST_CHANGES, Query, Settings


class BestSteps(Method):
    name, title, follows_lambda = "best", "Best fit", False

    def __init__(self, filter: Filter, settings: Settings) -> None:
        super().__init__(filter.problem, settings)
        self.filter = filter

    @cached_property
    def points(self) -> Indices:
        given = self.problem.given_points(self.settings, self._most)
        count = self.settings.changes or 0
        return self._near(count)[count][0] if given is None else given

    @cached_property
    def trend(self) -> Floats:
        return self.problem.refit(self.points)

    @property
    def stage(self) -> Stage:
        return self.filter.as_background(self.points)

    @property
    def change_counts(self) -> ChangeCounts:
        fits = self._near(len(self.points))
        unexplained = {count: left for count, (_, left) in fits.items()}
        return ChangeCounts(len(self.points), unexplained, self._most, False)

    def own_settings(self) -> Query:
        query = self.settings.query_of("best")
        return {name: query[name] for name in ("changes", "at") if name in query}

    @property
    def _most(self) -> int:
        return min(len(self.problem.data) - 1, MOST_CHANGES)

    def _near(self, count: int) -> dict[int, tuple[Indices, float]]:
        low, high = change_counts_near(count)
        return self.problem.answers.get(
            ("steps", low),
            lambda: best_steps(self.problem.data, low, min(high, self._most)),
            lambda _: 1,
        )
