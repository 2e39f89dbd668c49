"""What words, tables, figures and exports may ask of any method."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
from propcache.api import cached_property

from solver.bestfit.result import Episode
from solver.compiled import Floats, Indices
from solver.fit import Fit
from trendtube.analysis.pieces import Pieces, pieces_of_trend
from trendtube.analysis.problem import Problem
from trendtube.analysis.studies.intervention import Impact
from trendtube.series.settings import Query, Settings

Marks = dict[
    Literal["given", "found", "clear", "chance", "suspect", "vanished", "accepted", "pending"],
    Indices,
]
_COUNTS_SHOWN = 11


@dataclass(frozen=True, eq=False)
class Stage:
    """A run of the filter, on the window that begins at sample `offset`, and the points on show.

    `number` counts the restart's steps from 1, and is None for a finished result. `trends` has one
    for each column. The most telling `marks` come first.
    """

    number: int | None
    fit: Fit
    trends: list[Floats]
    marks: Marks
    offset: int = 0


@dataclass(frozen=True)
class ChangeCounts:
    """The numbers of changes open to choice, with the share of the variance that some leave."""

    chosen: int
    unexplained: dict[int, float]
    most: int
    automatic: bool


def change_counts_near(count: int) -> tuple[int, int]:
    """The least and the greatest number of changes to set beside this one."""
    low = count - _COUNTS_SHOWN // 2 if count >= _COUNTS_SHOWN - 1 else 0
    return low, low + _COUNTS_SHOWN - 1


class Method(ABC):
    """Each part is computed on first use, so that a frame of a drag pays only for what it draws.

    Arrays are on the solver's scale. The defaults suit a method that gives only points and a trend.
    """

    name: ClassVar[str]  # In links, flags and files, and the name of its colour.
    title: ClassVar[str]
    follows_lambda: ClassVar[bool] = True

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem, self.settings = problem, settings

    @property
    @abstractmethod
    def points(self) -> Indices: ...

    @property
    @abstractmethod
    def trend(self) -> Floats:
        """Of the first column, if there are several."""

    @property
    @abstractmethod
    def stage(self) -> Stage:
        """What the figure shows of the filter."""

    @cached_property
    def pieces(self) -> Pieces:
        return pieces_of_trend(self.problem, self.settings, self.points, self.trend)

    @property
    def effective_problem(self) -> Problem:
        """The problem with the values that the method was given, which may be adjusted."""
        return self.problem

    @property
    def sigma(self) -> float:
        return self.effective_problem.sigma

    @property
    def band(self) -> Floats | None:
        """Half the width of the trend's 95% band."""
        return None

    @property
    def season(self) -> Floats | None:
        return None

    @property
    def outliers(self) -> Indices:
        return np.empty(0, np.int64)

    @property
    def episodes(self) -> tuple[Episode, ...]:
        return ()

    @property
    def p_value(self) -> float | None:
        """Against one straight line."""
        return None

    @property
    def effect(self) -> Impact | None:
        """Of an intervention, which is then among the points."""
        return None

    @property
    def change_counts(self) -> ChangeCounts | None:
        return None

    @cached_property
    def residuals(self) -> Floats:
        return (
            self.effective_problem.data.y - self.trend - (0 if self.season is None else self.season)
        )

    def own_fields(self) -> dict[str, Any]:
        """What it adds to the JSON."""
        return {}

    def own_columns(self) -> dict[str, np.ndarray]:
        """What it adds to the table of points."""
        return {}

    def own_settings(self) -> Query:
        """What it takes, beside the data, the method and λ, to get this answer again."""
        return {}
