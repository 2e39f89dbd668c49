"""Rules that say when a setting can have no effect, so that none is ignored in silence."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from trendtube.errors import Note, Remedy
from trendtube.series.settings.table import LABELS, Settings

_Subject = TypeVar("_Subject")


@dataclass(frozen=True)
class Rule(Generic[_Subject]):
    """The `settings` have no effect, for this `reason`, if `holds` is true of the subject."""

    settings: tuple[str, ...]
    holds: Callable[[_Subject], object]
    reason: str
    scope: str = ""  # What is not affected, if something else is.


def notes_from(
    rules: Iterable[Rule[_Subject]], subject: _Subject, settings: Settings, **names: str
) -> list[Note]:
    """A note for each given setting, from the first of its rules that holds."""
    given, notes = settings.given, {}
    for rule in rules:
        for name in rule.settings:
            if name in given and name not in notes and rule.holds(subject):
                reason = rule.reason.format(**names)
                text = f"The setting “{LABELS[name]}” has no effect{rule.scope}: {reason}."
                value = getattr(settings, name)
                undo = Remedy("Clear it", name, "", value if isinstance(value, str) else "")
                notes[name] = Note(text, remedies=(undo,))
    return list(notes.values())
