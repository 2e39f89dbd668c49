"""The interface through which words, tables, figures and exports read any method."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
from propcache.api import cached_property

from solver.bestfit.result import Episode
from solver.compiled import Floats, Indices
from solver.fit import Fit
from trendtube.analysis.outlook import Outlook
from trendtube.analysis.pieces import Pieces, pieces_of_trend
from trendtube.analysis.problem import Problem
from trendtube.analysis.studies.intervention import Impact
from trendtube.series.settings import Query, Settings

Marks = dict[
    Literal["given", "found", "clear", "chance", "suspect", "vanished", "accepted", "pending"],
    np.ndarray,
]
_COUNTS_SHOWN = 11


@dataclass(frozen=True, eq=False)
class Stage:
    """What the figure shows of the filter: one run of it, and the change points to mark.

    The run covers the window that begins at sample `offset`. `number` counts the restart's steps
    from 1, and is None for a finished result. `trends` has one for each column. `marks` has the
    points by status, the most important first.
    """

    number: int | None
    fit: Fit
    trends: list[Floats]
    marks: Marks
    offset: int = 0


@dataclass(frozen=True)
class ChangeCounts:
    """The numbers of changes that the user can choose from.

    `unexplained` is the residual share of the variance for some numbers near the `chosen` one.
    """

    chosen: int
    unexplained: dict[int, float]
    most: int
    automatic: bool
    least: int = 0


def change_counts_near(count: int) -> tuple[int, int]:
    """The range of numbers of changes that is offered around this one."""
    low = count - _COUNTS_SHOWN // 2 if count >= _COUNTS_SHOWN - 1 else 0
    return low, low + _COUNTS_SHOWN - 1


class Method(ABC):
    """A way to find change points. Parts are lazy, so a moving slider pays only for what is drawn.

    Arrays are on the solver's scale, which may be logarithmic. The defaults suit a method that
    gives only change points and a trend.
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

    def trend_at(self, places: np.ndarray) -> Floats:
        """At samples, or for a method whose corners lie between them, at any places."""
        return self.trend[places]

    def band_at(self, places: np.ndarray) -> Floats:
        return np.asarray(self.band)[places]

    @property
    def effective_problem(self) -> Problem:
        """The problem that the method solved: with `adjust`, that of the adjusted data."""
        return self.problem

    @property
    def sigma(self) -> float:
        return self.effective_problem.sigma

    @property
    def band(self) -> Floats | None:
        """Half the width of the trend's 95% band."""
        return None

    @property
    def change_probability(self) -> Floats | None:
        """For each sample, the probability that the trend changes there."""
        return None

    @property
    def season(self) -> Floats | None:
        return None

    @property
    def periods(self) -> tuple[float, ...]:
        """The seasons fitted, in samples."""
        return ()

    @property
    def outliers(self) -> Indices:
        return np.empty(0, np.int64)

    @property
    def episodes(self) -> tuple[Episode, ...]:
        return ()

    @property
    def p_value(self) -> float | None:
        """The p-value against the null hypothesis of one straight line."""
        return None

    @property
    def effect(self) -> Impact | None:
        """The effect of the intervention, if any. Its date is then one of `points`."""
        return None

    @property
    def outlook(self) -> Outlook | None:
        """The projection past the data, if one was asked for."""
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
        """The fields that this method adds to the JSON."""
        return {}

    def own_columns(self) -> dict[str, np.ndarray]:
        """The columns that this method adds to the table of points."""
        return {}

    def own_settings(self) -> Query:
        """The settings needed to reproduce the result, apart from the data, the method and λ."""
        return {}
