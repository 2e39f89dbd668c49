"""How an example is written: `x=A3+B5+A6 y=B6,B7,C6 not=N6`, perhaps after a range."""

import re
from typing import NamedTuple

from trendtube.errors import InputError, quoted
from trendtube.reading.files import ranges
from trendtube.reading.files.ranges import CELL, FIND_THE_TABLE, CellRange
from trendtube.reading.time import periods
from trendtube.reading.values.cells import is_value

_FIELD = re.compile(r"(?i)[,;]? ?\b(x|y|not) ?=")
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
    unwanted: tuple[Address, ...] = ()

    @property
    def typed_x(self) -> list[str]:
        """Its values of x, if they are typed out and not taken from cells."""
        is_typed = not any(isinstance(part, Address) for parts in self.x for part in parts)
        return [" ".join(map(str, parts)) for parts in self.x if is_typed]

    def __str__(self) -> str:
        x = ",".join("+".join(map(str, parts)) for parts in self.x)
        y, unwanted = (",".join(map(str, cells)) for cells in (self.y, self.unwanted))
        parts = (str(self.area or ""), x and f"x={x}", f"y={y}", unwanted and f"not={unwanted}")
        return " ".join(filter(None, parts))


def parse(text: str) -> list[Example]:
    """One for each stretch of the series. They are joined by "and"."""
    if len(text) > _LONGEST:
        raise InputError(f"An example may have {_LONGEST:,} characters at most.", FIND_THE_TABLE)
    return list(map(_example, re.split(r"(?i)\band\b", text)))


def _example(text: str) -> Example:
    area, *rest = _FIELD.split(" ".join(text.replace("$", "").split()))
    fields = {name.lower(): cells for name, cells in zip(rest[::2], rest[1::2], strict=True)}
    of_x, of_y, of_not = (fields.get(name, "") for name in ("x", "y", "not"))
    x = tuple(tuple(map(_part, one.split("+"))) for one in of_x.split(",") if of_x)
    y, unwanted = _addresses(of_y), _addresses(of_not)
    cells = {cell[:2] for cell in (*y, *unwanted)}
    is_listed = len(cells) == len(of_y.split(",")) + len(of_not.split(",")) * bool(of_not)
    typed = [part for parts in x for part in parts if isinstance(part, str)]
    is_x_clear = len({tuple(map(type, parts)) for parts in x}) < 2 and all(map(_is_part, typed))
    if not (2 * len(fields) == len(rest) and is_listed and is_x_clear and len(y) >= max(len(x), 2)):
        raise InputError(
            f"Cells cannot be {quoted(text)}. Give the x of the first value, and then at least "
            "two values, as in x=A2 y=B2,B4. Join the parts of a date with +.",
            FIND_THE_TABLE,
        )
    return Example(x, y, ranges.parse(area) if area else None, unwanted)


def _is_part(text: str) -> bool:
    return is_value(text) or bool(periods.first_month(text) or periods.WEEKDAY.fullmatch(text))


def _addresses(text: str) -> tuple[Address, ...]:
    return tuple(part for part in map(_part, text.split(",")) if isinstance(part, Address))


def _part(text: str) -> Address | str:
    if match := _ADDRESS.fullmatch(text.strip().upper()):
        return Address(int(match[2]) - 1, ranges.column_number(match[1]) - 1, int(match[3] or 0))
    return text.strip()
