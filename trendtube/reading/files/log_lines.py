"""A program's log, as a table of three columns: the time, the level and the message."""

import re

from trendtube import limits
from trendtube.reading.values.cells import is_value

_ENTRY = re.compile(
    r"\[?(\d{4}[-/]\d\d[-/]\d\d[T ]\d\d:\d\d:\d\d)(?:[.,]\d+)?(Z|[-+]\d\d:?\d\d)?\]? +"
    r"(?:\S+ ){0,3}?\[?(TRACE|DEBUG|INFO|NOTICE|WARN(?:ING)?|ERROR|SEVERE|CRITICAL|FATAL)\b"
    r"\]?:?(.*)"
)
_PROBE = 40_000  # Characters.
_LONGEST_MESSAGE = 200


def is_log(text: str) -> bool:
    """Whether most lines are entries, in free words. Values that line up are a table."""
    lines = [line for line in text[:_PROBE].split("\n") if line[:1].strip()]
    messages = [entry[4].split() for entry in map(_ENTRY.match, lines) if entry]
    if 2 * len(messages) <= len(lines):
        return False
    values = sum(map(is_value, messages[0]))
    return len(set(map(len, messages))) > 1 or not values or 2 * values < len(messages[0])


def tabbed(text: str) -> str:
    """Other lines, such as those of a traceback, become blank, so that rows keep their numbers."""
    entries = map(_ENTRY.match, limits.watched(text.split("\n")))
    return "\n".join(_row(entry) if entry else "" for entry in entries)


def _row(entry: re.Match[str]) -> str:
    message = " ".join(entry[4][:_LONGEST_MESSAGE].replace('"', "'").split())
    return f"{entry[1]}{entry[2] or ''}\t{entry[3]}\t{message}"
