"""What the command prints for many series, in each of its formats."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from trendtube.analysis.panels import batch
from trendtube.analysis.panels.panel import Panel, name_of
from trendtube.analysis.result import Result
from trendtube.errors import InputError, Note, quoted
from trendtube.reports import export, tables
from trendtube.reports.many import cards, notes, report, rows

_WRITERS: dict[str, Callable[[Result], Any]] = {
    "table": tables.terminal_report,
    "json": export.summary,
    "csv": rows.segments_of,
}


class Printout:
    """Fits every series when it is made, and keeps of each only what will be printed."""

    def __init__(self, panel: Panel, form: str) -> None:
        self._panel, self._form = panel, form
        self._rows: list[rows.Row] = []
        self._parts: list[Any] = []
        self._notes, self._errors = notes.NoteGroups(), notes.NoteGroups()
        outcomes = batch.fit_all(panel, partial(_kept, self._writer()))
        for outcome, label in zip(outcomes, panel.labels, strict=True):
            name = quoted(name_of(label))
            full = " ".join(f"{k}={quoted(v)}" for k, v in zip(panel.keys, label, strict=True))
            if isinstance(outcome, InputError):
                self._errors.add(name, [Note(str(outcome), True, outcome.remedies)], full)
                row, part = {"error": str(outcome)}, None
            else:
                row, said, part = outcome
                self._notes.add(name, said, full)
            self._rows.append(row)
            self._parts.append(part)
        self.fitted = sum("error" not in row for row in self._rows)

    @property
    def errors(self) -> list[Note]:
        """Unless all failed, each one is named."""
        total = len(self._panel)
        return self._errors.summed_up(total, total if self.fitted else 4)

    @property
    def notes(self) -> list[Note]:
        total, verdicts = len(self._panel), rows.Summary(self._rows).verdicts
        said = self._notes.summed_up(self.fitted) + [Note(text) for text in verdicts if total > 1]
        if failed := total - self.fitted:
            said.append(Note(f"{failed:,} of {total:,} series could not be fitted.", True))
        return said

    def text(self, file_name: str) -> str:
        panel = self._panel
        if self._form == "summary":
            return rows.Summary(self._rows).csv(panel.keys, panel.labels)
        if self._form == "html":
            pairs = zip(self._parts, self._rows, strict=True)
            return report.report(panel, [card or {"row": row} for card, row in pairs], file_name)
        if self._form == "csv":
            return rows.segments_csv(panel.keys, self._labelled())
        if self._form == "json":
            documents = [
                {"group": dict(zip(panel.keys, label, strict=True))} | document
                for label, document in self._labelled()
            ]
            return export.as_json(documents).decode() + "\n"
        summary = rows.Summary(self._rows)
        reports = (
            part.replace(row["finding"], row["finding"] + summary.caveat(k), 1)
            for k, (part, row) in enumerate(zip(self._parts, self._rows, strict=True))
            if part is not None
        )
        return "\n\n".join(reports) + "\n"

    def _labelled(self) -> Iterator[tuple[rows.Label, Any]]:
        pairs = zip(self._panel.labels, self._parts, strict=True)
        return ((label, part) for label, part in pairs if part is not None)

    def _writer(self) -> Callable[[Result], Any] | None:
        if self._form == "html":
            return cards.card_maker(self._panel)
        return _WRITERS.get(self._form)


def _kept(
    write: Callable[[Result], Any] | None, result: Result
) -> tuple[rows.Row, list[Note], Any]:
    return rows.row_of(result), notes.notes_of(result), write and write(result)
