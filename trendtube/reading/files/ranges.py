"""Ranges of cells as a spreadsheet writes them, such as A5:F120."""

import re
from typing import NamedTuple

from trendtube.errors import InputError, Remedy, quoted

FIND_THE_TABLE = Remedy("Let the reader find the table", "cells", "")
GIVE_CELLS = Remedy("", "cells", None)
CELL = r"([A-Z]{1,4})([1-9]\d{0,8})"
_RANGE = re.compile(rf"{CELL}(?::{CELL}?)?", re.ASCII)  # The last row is optional.


class CellRange(NamedTuple):
    """Its first and last row and column, counted from 0. None runs to the end."""

    top: int
    left: int = 0
    bottom: int | None = None
    right: int | None = None

    def __str__(self) -> str:
        row = "" if self.bottom is None else self.bottom + 1
        end = "" if self.right is None else f":{letters(self.right)}{row}"
        return f"{letters(self.left)}{self.top + 1}{end}"


def parse(text: str) -> CellRange:
    match = _RANGE.fullmatch(re.sub(r"[\s$]", "", text.upper()))
    if match is None:
        raise InputError(
            f"Cells cannot be {quoted(text)}. Give a range such as A5:F120, with the header in its "
            "first row, or just its first cell. Or give an example, as in x=A2 y=B2,B4.",
            FIND_THE_TABLE,
        )
    rows = sorted(int(row) - 1 for row in match.group(2, 4) if row)
    columns = sorted(column_number(name) - 1 for name in match.group(1, 3) if name)
    return CellRange(
        rows[0], columns[0], rows[1] if match[4] else None, columns[1] if match[3] else None
    )


def column_number(name: str) -> int:
    """1 for A, and 27 for AA."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(name)))


def letters(column: int) -> str:
    """A for 0, and AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
