"""The notes of many series, grouped so that each kind is said once."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from trendtube.analysis.result import Result
from trendtube.errors import Note
from trendtube.reports import words
from trendtube.reports.formats import in_words

# Names and numbers, a counted noun's plural, and the verb that agrees with it.
_PARTICULARS = re.compile(r'"[^"]*"|[-−+]?\d[\d.,:e+TZ-]*|s\b')


def notes_of(result: Result) -> list[Note]:
    reading = [note for note in result.problem.series.notes if not note.warning]
    return reading + words.cautions(result) + words.remarks(result)


def kind_of(text: str) -> str:
    """A key that is equal for notes that differ only in names and numbers."""
    return _PARTICULARS.sub("", text)


@dataclass
class _Kind:
    first: Note
    lead: str
    names: list[str] = field(default_factory=list)
    varies: bool = False


class NoteGroups:
    """Notes by kind, each with the series that it concerns."""

    def __init__(self) -> None:
        self._kinds: dict[str, _Kind] = {}

    def add(self, name: str, notes: Iterable[Note], in_full: str = "") -> None:
        """Record a series' notes. If no other series shares one, it is introduced by `in_full`."""
        for key, note in {kind_of(note.text): note for note in notes}.items():
            kind = self._kinds.setdefault(key, _Kind(note, in_full or name))
            kind.names.append(name)
            kind.varies |= note.text != kind.first.text

    def summed_up(self, total: int, most_names: int = 4) -> list[Note]:
        """One note for each kind, naming its series unless all `total` have the same text."""
        notes = []
        for kind in self._kinds.values():
            count, lead = len(kind.names), ""
            if count == 1 < total:
                lead = f"{kind.lead}: "
            elif count < total or kind.varies:
                lead = f"{count:,} series ({in_words(kind.names, most_names)})"
                lead += ". In the first: " if kind.varies else ": "
            notes.append(replace(kind.first, text=lead + kind.first.text))
        return notes
