"""The numbers, dates and times within a cell, as in "High 04:12 4.77m" or "159/98"."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

from trendtube.reading.time.date_spellings import month_number, spelled_date
from trendtube.reading.time.periods import WEEKDAY
from trendtube.reading.values.cells import kind_of

PieceKind = Literal["date", "time", "year", "quarter", "month", "number"]

_KINDS: dict[str | None, PieceKind] = {kind: kind for kind in get_args(PieceKind)}
_MONTH = "\0"  # Stands in for each letter of a month's name.
_TIME = r"\d{1,3}:[0-5]\d(?::[0-5]\d)?(?:\.\d+)?(?!:?\d)(?i:\ ?[ap]m\b)?"
_PIECE = re.compile(
    rf"""(?P<date>(?: \d{{4}}([-/.])\d\d?\2\d\d? | \d\d?([-/.])\d\d?\3(?:\d{{4}}|\d\d)
        | \d\d?(?:st|nd|rd|th|\.)?[- ]?{_MONTH}+\.?(?:[-, ]*\d{{4}}|-\d\d)
        | {_MONTH}+\.?\ \d\d?(?:st|nd|rd|th)?,?\ \d{{4}}
        )(?!\d)(?:(?:T|,?\ ){_TIME}(?:Z|[-+]\d\d:?\d\d)?)?)
    | (?P<time>(?<!\d:)(?:{_TIME} | \d\d?\ ?(?i:[ap]m)\b))
    | (?P<year>(?:1[89]|20)\d\d(?![.,]?\d) | FY\ ?\d\d\b)
    | (?P<quarter>(?<![^\W\d])Q[1-4]\b
        | (?i:\b(?:first|second|third|fourth|1st|2nd|3rd|4th)\ quarter\b))
    | (?P<month>{_MONTH}+)
    | (?P<number>(?:[<>]\ ?)? (?:(?<![\w)-])[-−–][$€£]?)?
        (?: [1-9]\d{{0,2}}(?:(?:,\d{{3}})+(?:\.\d+)? | (?:\.\d{{3}})+,\d+)(?!\d)
        | 0\d+(?![.\d]) | \d+(?:[.,]\d+)? | (?<![\w.])\.\d+ )(?:[eE][-+]?\d+)?(?:[kKMB]\b)?)""",
    re.VERBOSE,
)
_WORD = re.compile(r"[^\W\d_]{3,}")
_LAST_WORD = re.compile(r"([^\W\d_]+)[\W_]*$")
_LONGEST = 500  # Characters of a cell that are searched.


class Piece(NamedTuple):
    """`label` is the last word since the piece before, as "loss" is in "step 3 loss=0.2"."""

    kind: PieceKind
    text: str
    start: int
    label: str


def pieces_of(cell: str) -> list[Piece]:
    found, end = [], 0
    for match in _PIECE.finditer(_WORD.sub(lambda word: _masked(word[0]), cell[:_LONGEST])):
        label = _LAST_WORD.search(cell[max(end, match.start() - 40) : match.start()])
        start, end = match.span()
        found.append(
            Piece(_KINDS[match.lastgroup], cell[start:end], start, label[1] if label else "")
        )
    return found


def wording(cell: str) -> str:
    """What like cells have in common: "Injection #" for "Injection 12", or just a kind of value."""
    if (kind := kind_of(cell)) != "text":
        return f"<{kind}>"
    for piece in reversed(pieces_of(cell)):
        cell = f"{cell[: piece.start]}#{cell[piece.start + len(piece.text) :]}"
    return " ".join(WEEKDAY.sub("#", cell).split())


def names_a_time(cell: str) -> bool:
    """Whether a date or a time stands in it. A year, a month or 1:10 alone says too little."""
    kinds = {p.kind for p in pieces_of(cell) if p.kind != "time" or len(p.text) > len("1:10")}
    return bool(kinds & {"date", "time"} or (kinds & {"month", "quarter"} and "year" in kinds))


def has_day(cell: str) -> bool:
    return bool((date := spelled_date(cell)) and (date.third or date.form != "ymd"))


@lru_cache(maxsize=1024)
def _masked(word: str) -> str:
    return _MONTH * len(word) if month_number(word) else word
