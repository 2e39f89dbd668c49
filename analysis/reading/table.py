"""Named columns over a grid, including the long form of tables with time across the columns."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.errors import InputError, Question, Remedy, listed, quoted
from analysis.reading import numbers, separators
from analysis.reading.cells import Kind, kind_of
from analysis.reading.grid import Grid, Whole
from analysis.reading.layout import Layout, find_layout
from analysis.reading.numbers import Mark, Strings

Locate = Callable[[Whole], tuple[Whole, Whole | int]]  # table rows to grid rows and columns
_Value = TypeVar("_Value")
_SAMPLE = 300


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    unit: str
    grid: Grid
    length: int
    locate: Locate
    has_name: bool = True

    def cells(self, rows: Whole | None = None) -> Strings:
        return self.grid.take(*self.locate(np.arange(self.length) if rows is None else rows))

    @cached_property
    def sample(self) -> list[str]:
        """Cells from all along the column, in order, without the missing ones."""
        rows = np.unique(np.linspace(0, self.length - 1, min(_SAMPLE, self.length)).astype(int))
        cells = [cell for cell in self.cells(rows).tolist() if not numbers.is_missing(cell)]
        if not cells and self.length > _SAMPLE:
            whole = self.cells()
            cells = [c for c in whole[whole != ""][:_SAMPLE].tolist() if not numbers.is_missing(c)]
        return cells

    @cached_property
    def kind(self) -> Kind:
        kinds = Counter(map(kind_of, self.sample))
        return kinds.most_common(1)[0][0] if kinds else "missing"

    @cached_property
    def sample_values(self) -> NDArray[np.float64]:
        mark = numbers.decimal_evidence(self.sample)[0] or "."
        values = [numbers.to_number(cell, mark) for cell in self.sample]
        return np.array([value for value in values if value is not None and abs(value) < 1e100])

    @cached_property
    def levels(self) -> tuple[Whole, list[str]]:
        """Each row's index into the distinct cells, and those in order of appearance."""
        codes, texts = pd.factorize(self.cells().astype(object))
        return codes, texts.tolist()


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    layout: Layout
    columns: list[Column]
    _kept: dict[Hashable, Any] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return self.columns[0].length

    def kept(self, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """Parse once, however many groups are then taken from the table."""
        if key not in self._kept:
            if len(self._kept) > 24:
                self._kept.clear()
            value = self._kept[key] = compute()
            return value
        return self._kept.get(key) or compute()

    def find(self, wanted: str) -> Column | None:
        """The column with this name, whatever its case and spacing, or at this position."""
        plain = _plain(wanted)
        matches = [column for column in self.columns if column.name == wanted]
        matches += [
            column
            for column in self.columns
            if plain in (_plain(column.name), _plain(f"{column.name} ({column.unit})"))
        ]
        matches += [column for i, column in enumerate(self.columns, 1) if str(i) == plain]
        return matches[0] if matches else None

    def column(self, wanted: str) -> Column:
        column = self.find(wanted)
        if column is None:
            raise InputError(
                f"There is no column {quoted(wanted)}. "
                f"Pick one of {listed(column.name for column in self.columns)}."
            )
        return column

    def place(self, column: Column, row: int) -> str:
        """Where a cell is in the file, and what it says."""
        rows, columns = column.locate(np.array([row]))
        name = self.layout.names.get(int(np.ravel(columns)[0]), column.name)
        cell = column.cells(np.array([row]))[0]
        return f"Column {quoted(name)}, row {rows[0] + 1:,}: {quoted(cell)}"

    def numbers(
        self, column: Column, decimal: str | None
    ) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """As `numbers.parse`, with the decimal mark worked out unless it is given."""

        def parse() -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
            cells = column.cells()
            mark = self._mark(column, cells) if decimal is None else _MARKS[decimal]
            return numbers.parse(cells, mark)

        return self.kept(("numbers", column.name, decimal), parse)

    def _mark(self, column: Column, cells: Strings) -> Mark:
        mark, unclear = numbers.decimal_evidence(column.sample)
        if mark is None:
            marked = (np.strings.find(cells, ".") >= 0) | (np.strings.find(cells, ",") >= 0)
            mark, unclear = numbers.decimal_evidence(cells[marked])
        if mark is not None or unclear is None:
            return mark or "."
        others = (c for other in self.columns[:50] if other.kind == "number" for c in other.sample)
        if mark := numbers.decimal_evidence(others)[0]:
            return mark
        separator, comma = self.grid.separator, "," in unclear
        # Beside 1,234, a bare 987 speaks for thousands: a fraction would be written 987,000.
        bare = any(cell.isdecimal() and cell != "0" for cell in column.sample)
        if separator == "," or (separator != ";" and comma == bare):
            return "."
        if separator == ";" and comma != bare:
            return ","
        raise Question(
            f"Column {quoted(column.name)}: in {quoted(unclear)} the "
            f"{'comma' if comma else 'point'} could mark decimals or thousands, and no other "
            "value settles it. Which is the decimal mark?",
            Remedy("Point, as in 1,234.5", "decimal", "point"),
            Remedy("Comma, as in 1.234,5", "decimal", "comma"),
        )

    def melted(self, across: list[Column], label: str, value: str) -> "Table":
        """One row for each cell of the `across` columns, labelled with its column's name."""
        count, body, header = len(across), self.layout.body, self.layout.header
        length = len(body) * count
        places = np.array([column.locate(body[:0])[1] for column in across])

        def repeated(column: Column) -> Column:
            return replace(column, length=length, locate=lambda rows: column.locate(rows // count))

        def heading(rows: Whole) -> tuple[Whole, Whole]:
            return np.full(len(rows), header), places[rows % count]

        def cell(rows: Whole) -> tuple[Whole, Whole]:
            return body[rows // count], places[rows % count]

        melting = set(across)
        others = [repeated(column) for column in self.columns if column not in melting]
        added = [
            Column(label, "", self.grid, length, heading),
            Column(value, "", self.grid, length, cell),
        ]
        return replace(self, columns=_uniquely_named(others + added))


_MARKS: dict[str, Mark] = {"point": ".", "comma": ","}


def read_table(grid: Grid) -> Table:
    layout = find_layout(grid)
    body = layout.body
    if grid.separator == separators.NONE and len(body):
        body = np.arange(body[0], body[-1] + 1)  # In a single column, a blank line is a gap.
        body = body[np.isin(body, layout.body) | (np.diff(grid.starts)[body] == 0)]
    if not len(body):
        raise InputError("The table has a header but no rows. Give at least 3 rows of values.")

    def at(j: int) -> Locate:
        return lambda rows: (body[rows], j)

    columns = [
        Column(
            layout.names.get(j, f"Column {position}"),
            layout.units.get(j, ""),
            grid,
            len(body),
            at(j),
            has_name=j in layout.names,
        )
        for position, j in enumerate(layout.columns, 1)
    ]
    return Table(grid, layout, _uniquely_named(columns))


def _uniquely_named(columns: list[Column]) -> list[Column]:
    seen: Counter[str] = Counter()
    unique = []
    for column in columns:
        name = column.name
        while seen[name]:
            seen[column.name] += 1
            name = f"{column.name} ({seen[column.name]})"
        seen[name] += 1
        unique.append(column if name == column.name else replace(column, name=name))
    return unique


def _plain(name: str) -> str:
    return " ".join(name.split()).casefold()
