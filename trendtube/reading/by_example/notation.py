"""How an example is written: `x=A3+B5+A6 y=B6,B7,C6`, perhaps after a range."""

import re
from typing import NamedTuple

from trendtube.errors import InputError, quoted
from trendtube.reading.files import ranges
from trendtube.reading.files.ranges import CELL, FIND_THE_TABLE, CellRange
from trendtube.reading.values.cells import is_value

_EXAMPLE = re.compile(r"(?i)([^=]*?) ?(?:x ?=([^=]*?)[,;]? ?)?y ?=([^=]*)")
_ADDRESS = re.compile(rf"{CELL}(?:\.([1-9]\d?))?", re.ASCII)
_LONGEST = 500  # Characters.


class Address(NamedTuple):
    """A cell, counted from 0. B5.2 is the second `piece` of B5, and 0 stands for all of it."""

    row: int
    column: int
    piece: int = 0

    def __str__(self) -> str:
        return f"{ranges.letters(self.column)}{self.row + 1}" + f".{self.piece}" * bool(self.piece)


class Example(NamedTuple):
    """Some cells of y, and the x of the first few. A part of an x is a cell, or is typed out."""

    x: tuple[tuple[Address | str, ...], ...]
    y: tuple[Address, ...]
    area: CellRange | None = None

    def __str__(self) -> str:
        x = ",".join("+".join(map(str, parts)) for parts in self.x)
        y = ",".join(map(str, self.y))
        return " ".join(filter(None, (str(self.area or ""), x and f"x={x}", f"y={y}")))


def parse(text: str) -> Example:
    match = _EXAMPLE.fullmatch(" ".join(text[:_LONGEST].replace("$", "").split()))
    area, of_x, of_y = match.groups("") if match and len(text) <= _LONGEST else ("", "", "")
    x = tuple(tuple(map(_part, one.split("+"))) for one in of_x.split(",") if of_x)
    y = tuple(part for part in map(_part, of_y.split(",")) if isinstance(part, Address))
    typed = [part for parts in x for part in parts if isinstance(part, str)]
    kinds = {tuple(map(type, parts)) for parts in x}
    has_values = len({cell[:2] for cell in y}) == len(of_y.split(",")) >= max(len(x), 2)
    if not has_values or len(kinds) > 1 or not all(map(is_value, typed)):
        raise InputError(
            f"Cells cannot be {quoted(text)}. Give the x of the first value, and then at least "
            "two values, as in x=A2 y=B2,B4. Join the parts of a date with +.",
            FIND_THE_TABLE,
        )
    return Example(x, y, ranges.parse(area) if area else None)


def _part(text: str) -> Address | str:
    if match := _ADDRESS.fullmatch(text.strip().upper()):
        return Address(int(match[2]) - 1, ranges.column_number(match[1]) - 1, int(match[3] or 0))
    return text.strip()
