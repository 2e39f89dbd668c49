"""The last resort for text that is no table: the values in lines that are all worded alike."""

import re
from collections import Counter

from trendtube import limits
from trendtube.reading.values.cells import kind_of

_VALUE = re.compile(
    r"(?<![\w.])(?:"
    r"\d{4}-\d\d(?:-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:?\d\d)?)?)?"
    r"|(?P<month>[^\W\d]{3,9}\.? )[12]\d{3}"
    r"|-?\d+(?:[.,/:]\d+)*(?:[eE][-+]?\d+)?"
    r")(?!\d)"
)
_PROBE = 40_000  # Characters.
_FEWEST = 3


def tabbed(text: str) -> str | None:
    """The values as tab-separated text. Lines that are worded otherwise become blank."""
    lines = [line for line in text[:_PROBE].split("\n") if line.strip()]
    wordings = Counter(wording for wording, values in map(_parts, lines) if values)
    usual, count = wordings.most_common(1)[0] if wordings else ("", 0)
    if count < _FEWEST or 2 * count < len(lines):
        return None
    parted = map(_parts, limits.watched(text.split("\n")))
    return "\n".join("\t".join(values * (wording == usual)) for wording, values in parted)


def _parts(line: str) -> tuple[str, list[str]]:
    """A line's letters, with a mark in place of each value, and the values."""
    values = []

    def taken(match: re.Match[str]) -> str:
        word = match["month"] if match["month"] and kind_of(match[0]) != "date" else ""
        values.append(match[0].removeprefix(word))
        return f"{word}#"

    return re.sub(r"[^\w#]", "", _VALUE.sub(taken, line)), values
