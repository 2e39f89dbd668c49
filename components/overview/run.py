"""A panel under some settings, and the cards that this worker has made of it so far.

The browser says which cards it lacks, so any worker can carry on a run, and to stop is not to ask.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

from components.workspace import Workspace
from trendtube.analysis.panels import batch
from trendtube.analysis.panels.panel import Panel
from trendtube.analysis.panels.workers import Workers
from trendtube.errors import InputError, Question
from trendtube.reports.many.cards import Card, card_maker, card_of_failure
from trendtube.series.settings import Settings

MOST_SERIES = 20_000
CARD_BYTES = 10_000
_BATCH_SECONDS = 3.0


@dataclass(frozen=True, eq=False)
class Run:
    panel: Panel
    _cards: dict[int, Card] = field(default_factory=dict)

    def cards(self, numbers: Sequence[int], workers: Workers, seconds: float) -> list[Card]:
        """The cards of these series, or only of the first few if they are slow.

        Each fit has at most `seconds`.
        """
        end = time.monotonic() + _BATCH_SECONDS
        lacking = [k for k in dict.fromkeys(numbers) if k not in self._cards]
        keep, to_come = card_maker(self.panel), len(self.panel) - len(self._cards)
        outcomes = batch.fit_some(self.panel, lacking, keep, workers, to_come, seconds)
        for outcome, k in zip(outcomes, lacking, strict=True):
            self._cards[k] = (
                card_of_failure(outcome) if isinstance(outcome, InputError) else outcome
            )
            if time.monotonic() > end:
                break
        return [self._cards[k] for k in takewhile(self._cards.__contains__, numbers)]


def unpicked(workspace: Workspace, settings: Settings) -> list[str]:
    """The column whose group is still to be picked, if there is one."""
    groups = () if settings.source == "generate" else workspace.choices(settings).groups
    return [group.column for group in groups if group.chosen is None]


def run_of(workspace: Workspace, settings: Settings, each_column: bool) -> Run:
    def begin() -> Run:
        # To find the first column takes a pass over every row, and the menus have made that one.
        by = [] if each_column else unpicked(workspace, settings)
        panel = Panel(workspace.table(settings), settings, by, each_column, and_others=True)
        if len(panel) > MOST_SERIES:
            raise Question(
                f"The table holds {len(panel):,} series, and the overview shows at most "
                f"{MOST_SERIES:,}. Pick among them in the menus, or fit them all with the command "
                f"trendtube fit {'--each-column' if each_column else '--by'}."
            )
        return Run(panel)

    if settings.source == "generate":
        raise InputError("A generated signal is one series. Upload a file that holds several.")
    workspace.name(settings)  # Another worker may have deleted it since it was cached.
    settings = replace(
        settings,
        y=None if each_column else settings.y,
        adjust=settings.adjust and settings.method != "best",
        step=None,
        zoom=None,
    )
    return workspace.cache.get(
        ("overview", settings.upload, settings, each_column),
        begin,
        lambda run: run.panel.nbytes + CARD_BYTES * len(run.panel),
    )
