"""A result in plain words. The finding is common to all methods; each has a file for the rest."""

from collections.abc import Callable
from typing import Any

from solver.bestfit.significance import CLEAR
from trendtube.analysis import idle
from trendtube.analysis.methods.best_fit import BestFit
from trendtube.analysis.methods.best_steps import BestSteps
from trendtube.analysis.methods.filter import Filter
from trendtube.analysis.methods.restart import Restart
from trendtube.analysis.result import Result
from trendtube.errors import Note
from trendtube.reports.formats import chance
from trendtube.reports.words.best_fit import BestFitTelling, BestStepsTelling
from trendtube.reports.words.comparison import parallel
from trendtube.reports.words.filter import FilterTelling, objective
from trendtube.reports.words.findings import average_line, earlier_story, story
from trendtube.reports.words.intervention import effect_sentence
from trendtube.reports.words.restart import RestartTelling
from trendtube.reports.words.telling import Telling, places
from trendtube.reports.words.titles import PAPER, title

__all__ = [
    "METHOD_NAMES",
    "PAPER",
    "average_line",
    "cautions",
    "finding",
    "objective",
    "places",
    "remarks",
    "title",
    "told",
]

METHOD_NAMES = {method.name: method.title for method in (Filter, Restart, BestFit)}
_TELLINGS: dict[type, Callable[[Any], Telling]] = {
    Filter: FilterTelling,
    Restart: RestartTelling,
    BestFit: BestFitTelling,
    BestSteps: BestStepsTelling,
}


def told(result: Result) -> Telling:
    kind = next(kind for kind in _TELLINGS if isinstance(result.method, kind))
    return _TELLINGS[kind](result.method)


def finding(result: Result) -> str:
    if (impact := result.method.effect) is None:
        parts = [story(result), told(result).evidence()]
    else:
        verdict = "That is clear" if impact.p_value < CLEAR else "That may be chance"
        parts = [
            effect_sentence(result, impact),
            f"{verdict} ({chance(impact.p_value)}).",
            story(result) if len(result.points) > 1 else earlier_story(result),
            told(result).evidence(),
        ]
    return " ".join(part for part in (*parts, parallel(result)) if part)


def remarks(result: Result) -> list[Note]:
    """Settings that may suit the data, and settings that had no effect."""
    return told(result).offers() + idle.in_fitting(result)


def cautions(result: Result) -> list[Note]:
    """The reader's warnings, and then the method's."""
    return [note for note in result.problem.series.notes if note.warning] + told(result).cautions()
