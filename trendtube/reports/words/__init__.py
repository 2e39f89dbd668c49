"""A result in plain words. The finding is common to all methods; each has a file for the rest."""

from collections.abc import Callable
from typing import Any

from trendtube.analysis import no_effect
from trendtube.analysis.methods.best_fit import BestFit
from trendtube.analysis.methods.best_steps import BestSteps
from trendtube.analysis.methods.filter import Filter
from trendtube.analysis.methods.restart import Restart
from trendtube.analysis.methods.threshold import Threshold
from trendtube.analysis.result import Result
from trendtube.errors import Note
from trendtube.reports.words.best_fit import BestFitNarrator, BestStepsNarrator
from trendtube.reports.words.filter import FilterNarrator
from trendtube.reports.words.findings import average_line, story
from trendtube.reports.words.intervention import effect_story
from trendtube.reports.words.narrator import Narrator
from trendtube.reports.words.positions import moved_points, places
from trendtube.reports.words.restart import RestartNarrator
from trendtube.reports.words.threshold import ThresholdNarrator
from trendtube.reports.words.titles import PAPER, title

__all__ = [
    "METHOD_NAMES",
    "PAPER",
    "average_line",
    "cautions",
    "finding",
    "narrator_of",
    "places",
    "remarks",
    "title",
]

METHOD_NAMES = {method.name: method.title for method in (Filter, Restart, BestFit)}
_NARRATORS: dict[type, Callable[[Any], Narrator]] = {
    Filter: FilterNarrator,
    Restart: RestartNarrator,
    BestFit: BestFitNarrator,
    BestSteps: BestStepsNarrator,
    Threshold: ThresholdNarrator,
}


def narrator_of(result: Result) -> Narrator:
    kind = next(kind for kind in _NARRATORS if isinstance(result.method, kind))
    return _NARRATORS[kind](result.method)


def finding(result: Result) -> str:
    impact = result.method.effect
    what = effect_story(result, impact) if impact else story(result)
    return f"{what} {narrator_of(result).evidence()}".rstrip()


def remarks(result: Result) -> list[Note]:
    """Settings that may suit the data, and settings that had no effect."""
    return narrator_of(result).offers() + no_effect.in_fitting(result)


def cautions(result: Result) -> list[Note]:
    """The reader's warnings, and then the method's."""
    reading = [note for note in result.problem.series.notes if note.warning]
    return reading + moved_points(result.method) + narrator_of(result).cautions()
