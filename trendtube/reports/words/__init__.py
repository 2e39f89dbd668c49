"""A result in plain words. The finding is common to all methods; each has a file for the rest."""

from collections.abc import Callable
from typing import Any

from trendtube.analysis.methods.best_fit import BestFit
from trendtube.analysis.methods.filter import Filter
from trendtube.analysis.methods.restart import Restart
from trendtube.analysis.result import Result
from trendtube.errors import Note
from trendtube.reports.words.best_fit import BestFitTelling
from trendtube.reports.words.filter import FilterTelling, objective
from trendtube.reports.words.findings import finding
from trendtube.reports.words.restart import RestartTelling
from trendtube.reports.words.telling import Telling, places
from trendtube.reports.words.titles import PAPER, title

__all__ = ["METHOD_NAMES", "PAPER", "cautions", "finding", "objective", "places", "title", "told"]

METHOD_NAMES = {method.name: method.title for method in (Filter, Restart, BestFit)}
_TELLINGS: dict[str, Callable[[Any], Telling]] = {
    Filter.name: FilterTelling,
    Restart.name: RestartTelling,
    BestFit.name: BestFitTelling,
}


def told(result: Result) -> Telling:
    return _TELLINGS[result.method.name](result.method)


def cautions(result: Result) -> list[Note]:
    """The reader's warnings, and then the method's."""
    return [note for note in result.problem.series.notes if note.warning] + told(result).cautions()
