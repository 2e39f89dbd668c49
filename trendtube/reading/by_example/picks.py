"""What to take from a cell, by what the user pointed at in the example: all of it, or a piece."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from trendtube.errors import InputError, quoted
from trendtube.reading.by_example.notation import Address
from trendtube.reading.files.ranges import FIND_THE_TABLE
from trendtube.reading.time import fiscal, periods
from trendtube.reading.values import numbers
from trendtube.reading.values.cells import kind_of
from trendtube.reading.values.pieces import Piece, has_day, pieces_of, wording

_NUMBERS = ("number", "year")
_ANY = (*_NUMBERS, "date", "time", "quarter", "month")
_DATES_IN_DIGITS = [
    re.compile(rf"(?<!\d)(?<!\d\.){parts}(?!\d)")
    for parts in (
        r"(?P<year>\d{4})(_?)(?P<month>\d\d)\2(?P<day>\d\d)",
        r"(?P<year>\d{4})[-_.]?(?P<month>\d\d)",
        r"(?P<month>\d\d)[-_./](?P<year>\d{4})",
    )
]
# Whether the day or the month comes first shows only in all the dates together.
_YEAR_LAST = re.compile(r"(?<!\d)(?P<date>[0-3]\d(_?)[0-3]\d\2[12]\d{3})(?!\d)")


@dataclass(frozen=True)
class Pick:
    """The whole cell if it is of these kinds, or else a piece that is.

    The piece has the `label` if one is set, and comes `after` so many that fit. −1 is the last.
    In a date of digits alone, it is the group of `digits` that is named after its kind.
    """

    kinds: tuple[str, ...]
    after: int = 0
    label: str | None = None
    is_whole: bool = False
    digits: re.Pattern[str] | None = None

    def span(self, cell: str) -> slice | None:
        if self.digits:
            match = self.digits.search(cell)
            return slice(*match.span(self.kinds[0])) if match else None
        if self.is_whole:
            return slice(None) if kind_for(cell) in self.kinds else None
        piece = self.piece(cell)
        return slice(piece.start, piece.start + len(piece.text)) if piece else None

    def piece(self, cell: str) -> Piece | None:
        found = [] if self.is_whole else self._fitting(cell)
        return found[self.after] if found and self.after < len(found) else None

    def choices(self, cell: str) -> int:
        """How many pieces it has to choose from."""
        return len(self._fitting(cell))

    def aimed_at(self, piece: Piece, cell: str) -> "Pick":
        return replace(self, after=self._fitting(cell).index(piece))

    def _fitting(self, cell: str) -> list[Piece]:
        return [
            p for p in pieces_of(cell) if p.kind in self.kinds and self.label in (None, p.label)
        ]


def for_y(given: list[tuple[Address, str]]) -> Pick:
    """From the examples, each with the text of its cell."""
    kinds = {kind_for(cell) for _, cell in given}
    if not any(address.piece for address, _ in given) and kinds <= {*_NUMBERS, "time"}:
        return Pick(("time",) if "time" in kinds else _NUMBERS, is_whole=True)
    pieces = [(_piece(address, cell, (*_NUMBERS, "time")), cell) for address, cell in given]
    first, cell = max(pieces, key=lambda pair: len(pieces_of(pair[1])) > 1)
    kind = ("time",) if first.kind == "time" else _NUMBERS
    ways = (Pick(kind, label=first.label), Pick(kind), Pick(_ANY))
    for pick in (way.aimed_at(first, cell) for way in ways):
        if all(pick.piece(text) == piece for piece, text in pieces):
            return pick
    raise InputError(
        "The values are in different places within their cells. Give each place a stretch of its "
        "own, as in x=A2 y=B2.1,B4.1 and x=A3 y=B3.2,B5.2.",
        FIND_THE_TABLE,
    )


def for_x(address: Address, cell: str, is_alone: bool) -> list[Pick]:
    """Several if the cell holds several parts of a date, as "Tides for May 2024" does."""
    kind = kind_for(cell)
    of_digits = _of_digits(cell) if not address.piece and kind in ("number", "text") else []
    if len(of_digits) == 1:  # A whole date, with the year last.
        return of_digits
    if is_alone and not address.piece and kind in ("date", *_NUMBERS):
        return [Pick(("date", "year") if kind_of(cell) == "date" else _NUMBERS, is_whole=True)]
    if of_digits:
        return of_digits
    if not address.piece and _is_one_part(cell):
        return [Pick((kind,), is_whole=True)]
    pieces, first = pieces_of(cell), _piece(address, cell, _ANY)
    is_worded = kind == "text" and re.search(r"[^\W\d_]", wording(cell))
    if address.piece:
        pieces = [first]
    elif is_worded or any(piece.kind in ("date", "time") for piece in pieces):  # Numbers are not x.
        dated = {piece.kind: piece for piece in reversed(pieces) if piece.kind != "number"}
        pieces = [*dated.values(), *_day_beside(dated.get("month"), pieces)] or [first]
    if is_alone and len(pieces) == 1 and pieces[0].kind == "number":
        return [Pick(_ANY if address.piece else _NUMBERS).aimed_at(pieces[0], cell)]
    found = [Pick((piece.kind,)).aimed_at(piece, cell) for piece in pieces]
    # The end of "22–23 May" is also that of "30 Oct – 1 Nov", and of "6 May".
    is_last = found[0].after == found[0].choices(cell) - 1 and address.piece > 1
    return [replace(found[0], after=-1)] if is_last else found


def kind_for(cell: str) -> str:
    """As `kind_of`, but 12 kg is a number, and the parts of a date have their own kinds."""
    if cell in periods.ROMAN_MONTHS:  # Before X is taken for a missing value.
        return "roman"
    kind = kind_of(cell)
    if kind in ("number", "date") and 1500 <= (fiscal.labelled_year(cell) or 0) < 2200:
        return "year"
    if kind != "text":
        return "text" if kind == "missing" else kind
    if periods.weekday_number(cell) is not None:
        return "weekday"
    if periods.first_month(cell):
        return "quarter" if periods.quarter_number(cell) else "month"
    is_quantity = numbers.unit_suffix(cell) and all(p.kind in _NUMBERS for p in pieces_of(cell))
    return "number" if is_quantity else kind


def _of_digits(cell: str) -> list[Pick]:
    """The parts of 20240131, of 01.2024, or of a file's name such as sales_2024_01.csv."""
    if any(piece.kind in ("date", "month") for piece in pieces_of(cell)):
        return []
    for digits in _DATES_IN_DIGITS:
        match = digits.search(cell)
        if match and 1800 <= int(match["year"]) < 2100 and 1 <= int(match["month"]) <= 12:
            is_split_year = int(match["month"]) == (int(match["year"]) + 1) % 100
            if "day" in digits.groupindex or not (is_split_year and "-" in match[0]):
                return [Pick((kind,), digits=digits) for kind in digits.groupindex]
    return [Pick(("date",), digits=_YEAR_LAST)] if _YEAR_LAST.search(cell) else []


def _day_beside(month: Piece | None, pieces: list[Piece]) -> list[Piece]:
    """The 5 of "Aug 5" or of "5th Aug"."""
    days = [
        first if second is month else second
        for first, second in pairwise(pieces)
        if month in (first, second) and second.start - first.start - len(first.text) <= 3
    ]
    return [day for day in days if day.kind == "number" and len(day.text) <= 2][-1:]


def _is_one_part(cell: str) -> bool:
    """Whether all of the cell is one part of a date. "May 2024" is two."""
    kind = kind_for(cell)
    if kind == "date":
        return has_day(cell)
    return kind_of(cell) == "number" if kind == "number" else kind != "text"


def _piece(address: Address, cell: str, kinds: tuple[str, ...]) -> Piece:
    """The one that the address names, or else the first. A time comes last."""
    pieces = pieces_of(cell)
    pieces = pieces[address.piece - 1 : address.piece] if address.piece else pieces
    if fitting := [piece for piece in pieces if piece.kind in kinds]:
        return min(fitting, key=lambda piece: piece.kind == "time")
    raise InputError(
        f"Cell {address} ({quoted(cell)}) holds no such value. Pick another for the example.",
        FIND_THE_TABLE,
    )
