"""What to take from a cell, by what the user pointed at in the example: all of it, or a piece."""

import re
from dataclasses import dataclass, replace
from typing import get_args

from trendtube.errors import InputError, quoted
from trendtube.reading.by_example.notation import Address
from trendtube.reading.files.ranges import FIND_THE_TABLE
from trendtube.reading.time import fiscal, periods
from trendtube.reading.values import numbers
from trendtube.reading.values.cells import kind_of
from trendtube.reading.values.pieces import Piece, PieceKind, has_day, pieces_of, wording

ROMAN_MONTHS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_NUMBERS = ("number", "year")


@dataclass(frozen=True)
class Pick:
    """The whole cell if it is of these kinds, or else a piece that is.

    The piece comes `after` so many others that fit, and has the `label` if one is set.
    """

    kinds: tuple[str, ...]
    after: int = 0
    label: str | None = None
    is_whole: bool = False

    def __call__(self, cell: str) -> str:
        """Blank if the cell has no such piece."""
        if self.is_whole:
            return cell if kind_for(cell) in self.kinds else ""
        found = [piece.text for piece in pieces_of(cell) if self.fits(piece)]
        return found[self.after] if self.after < len(found) else ""

    def fits(self, piece: Piece) -> bool:
        return piece.kind in self.kinds and self.label in (None, piece.label)

    def of(self, piece: Piece, cell: str) -> "Pick":
        """The pick that takes this very piece from this cell."""
        return replace(self, after=list(filter(self.fits, pieces_of(cell))).index(piece))


class RomanMonth(Pick):
    def __call__(self, cell: str) -> str:
        return str(ROMAN_MONTHS.index(cell) + 1) if cell in ROMAN_MONTHS else ""


def for_y(given: list[tuple[Address, str]]) -> Pick:
    """From the examples, each with the text of its cell."""
    kinds = [kind_for(cell) for _, cell in given]
    if not any(address.piece for address, _ in given) and {"number", "year", "time"} >= set(kinds):
        return Pick(("time",) if "time" in kinds else _NUMBERS, is_whole=True)
    pieces = [(_piece(address, cell, (*_NUMBERS, "time")), cell) for address, cell in given]
    piece, cell = next(pair for pair in pieces if len(pieces_of(pair[1])) > 1 or pair is pieces[-1])
    label = piece.label if len({other.label for other, _ in pieces}) == 1 else None
    return Pick(("time",) if piece.kind == "time" else _NUMBERS, label=label).of(piece, cell)


def for_x(address: Address, cell: str, is_alone: bool) -> list[Pick]:
    """Several if the cell holds several parts of a date, as "Tides for May 2024" does."""
    kind = kind_for(cell)
    if is_alone and not address.piece and kind in ("date", *_NUMBERS):
        return [Pick(("date", "year") if kind_of(cell) == "date" else _NUMBERS, is_whole=True)]
    if not address.piece and is_one_part(cell):
        return [Pick((kind,), is_whole=True)]
    pieces, first = pieces_of(cell), _piece(address, cell, get_args(PieceKind))
    if address.piece:
        pieces = [first]
    elif kind == "text" and re.search(r"[^\W\d_]", wording(cell)):  # Other numbers are not x.
        dated = {piece.kind: piece for piece in reversed(pieces) if piece.kind != "number"}
        pieces = list(dated.values()) or [first]
    if is_alone and len(pieces) == 1 and pieces[0].kind == "number":
        return [Pick(_NUMBERS).of(pieces[0], cell)]
    return [Pick((piece.kind,)).of(piece, cell) for piece in pieces]


def is_one_part(cell: str) -> bool:
    """Whether all of the cell is one part of a date. "May 2024" is two."""
    kind = kind_for(cell)
    return has_day(cell) if kind == "date" else kind != "text" and not numbers.unit_suffix(cell)


def _piece(address: Address, cell: str, kinds: tuple[str, ...]) -> Piece:
    pieces = (
        pieces_of(cell)[address.piece - 1 : address.piece] if address.piece else pieces_of(cell)
    )
    if fitting := [piece for piece in pieces if piece.kind in kinds]:
        return min(fitting, key=lambda piece: piece.kind == "time")
    raise InputError(
        f"Cell {address} {f'({quoted(cell)}) holds no such value' if cell else 'is empty'}. "
        "Pick another for the example.",
        FIND_THE_TABLE,
    )


def kind_for(cell: str) -> str:
    """As `kind_of`, but 12 kg is a number, and the parts of a year have their own kinds."""
    kind = kind_of(cell)
    if kind == "number":
        return "year" if re.fullmatch(r"(1[89]|20)\d\d", cell) else kind
    if kind == "date" and fiscal.labelled_year(cell):
        return "year"
    if kind != "text":
        return "text" if kind == "missing" else kind
    if periods.first_month(cell):
        return "quarter" if periods.quarter_number(cell) else "month"
    unit = numbers.unit_suffix(cell)
    return "number" if unit and not periods.first_month(unit) else kind
