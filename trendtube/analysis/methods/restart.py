"""The restart: the filter's change points less those of stair-casing, with the trend refitted."""

import numpy as np
from propcache.api import cached_property

from solver.compiled import Floats, Indices
from solver.restart import Step, accepted_points, default_gap, restart_steps
from trendtube.analysis.methods.filter import Filter
from trendtube.analysis.methods.method import Marks, Method, Stage
from trendtube.analysis.problem import Problem
from trendtube.series.settings import Settings


class Restart(Method):
    name, title = "restart", "Restart"

    def __init__(self, filter: Filter, settings: Settings) -> None:
        super().__init__(filter.problem, settings)
        self.filter = filter

    @property
    def effective_problem(self) -> Problem:
        return self.filter.effective_problem

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        data, order = self.effective_problem.data, self.problem.order
        return tuple(restart_steps(data, self.filter.fit, default_gap(len(data)), order))

    @cached_property
    def points(self) -> Indices:
        return accepted_points(self.steps)

    @cached_property
    def trend(self) -> Floats:
        return self.effective_problem.refit(self.points)

    @cached_property
    def stage(self) -> Stage:
        number = self.settings.step
        if number is None or number > len(self.steps):
            return self.filter.as_background(self.points)
        if number == 1:
            return self.filter.stage
        step = self.steps[number - 1]
        accepted = np.sort(np.concatenate([done.accepted for done in self.steps[:number]]))
        marks: Marks = {
            "vanished": step.vanished,
            "accepted": accepted,
            "pending": np.setdiff1d(step.change_points, accepted),
        }
        return Stage(number, step.fit, [step.fit.trend], marks, step.window[0])
