"""What kind of thing a single cell holds."""

import re
from functools import lru_cache
from typing import Literal

from trendtube.reading.time.date_spellings import seconds_of_day, spelled_date
from trendtube.reading.values.numbers import is_missing, is_number

Kind = Literal["missing", "number", "date", "time", "text"]

_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_SUMMARY = re.compile(
    r"\b(total|sum|summe|average|mean|median|avg|min(imum)?|max(imum)?|all|annual|overall|ytd)\b",
    re.IGNORECASE,
)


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
