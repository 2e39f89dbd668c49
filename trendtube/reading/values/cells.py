"""What kind of thing a single cell holds."""

import re
from functools import lru_cache
from typing import Literal

from trendtube.errors import printable
from trendtube.reading.time.date_spellings import seconds_of_day, spelled_date
from trendtube.reading.values.numbers import is_missing, is_number

Kind = Literal["missing", "number", "date", "time", "text"]

_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_SUMMARY = re.compile(
    r"\b((sub)?total|sum|summe|average|mean|median|avg|min(imum)?|max(imum)?|all|annual|overall|ytd"
    r"|(ins)?gesamt|zusammen|totaal|totale|totalt|razem|всего|итого)\b",
    re.IGNORECASE,
)
_VERB = re.compile(r"\b(is|are|was|were|be|been|has|have|not|this|these|see|please)\b", re.I)
_LINK_WORDS = {"the", "of", "for", "and", "with", "by", "from"}


def kind_of(cell: str) -> Kind:
    if _PLAIN_NUMBER.fullmatch(cell):
        return "number"
    return _kind_of_other(cell) if len(cell) <= 80 else "text"


def is_value(cell: str) -> bool:
    return kind_of(cell) not in ("missing", "text")


def is_data(cells: list[str]) -> bool:
    texts = sum(kind_of(cell) == "text" for cell in cells)
    return any(map(is_value, cells)) and 2 * texts <= len(cells)


def is_comment(first_cell: str) -> bool:
    return first_cell.startswith(("#", "//", "% ")) and not is_missing(first_cell)


def is_prose(cells: list[str]) -> bool:
    """Whether a comment is a sentence that only happens to have a piece for each column."""
    if not cells or not is_comment(cells[0]):
        return False
    text = " ".join(cells).lstrip("#%/ ")
    has_links = not _LINK_WORDS.isdisjoint(cell.casefold() for cell in cells[1:-1])
    is_sentence = re.fullmatch(r"[A-Z][a-z]*( [a-z]+)* [a-z]{4,}[.:]", text.rstrip())
    return bool(has_links or is_sentence or _VERB.search(text))


def is_written_as(cell: str, given: str) -> bool:
    """Whether the user means this text. A message shows it on one line, and perhaps cut short."""
    cell, given = (" ".join(printable(text).split()).casefold() for text in (cell, given))
    return cell == given or (len(given) > 20 and given[-1] == "…" and cell.startswith(given[:-1]))


def is_summary(cell: str) -> bool:
    """Whether the cell labels a row of totals or means."""
    return _SUMMARY.search(cell) is not None


@lru_cache(maxsize=8192)
def _kind_of_other(cell: str) -> Kind:
    if is_missing(cell):
        return "missing"
    if is_number(cell):
        return "number"
    if seconds_of_day(cell) is not None:
        return "time"
    return "date" if spelled_date(cell) else "text"
