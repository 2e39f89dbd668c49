"""Named columns over a grid, including the long form of tables with time across the columns."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from trendtube.errors import InputError, Note, Question, Remedy, listed, quoted
from trendtube.reading.files import separators
from trendtube.reading.files.grid import Grid, Mask, Whole
from trendtube.reading.files.ranges import CellRange
from trendtube.reading.tables.column import Column, Locate
from trendtube.reading.tables.layout import Layout, find_layout, given_layout
from trendtube.reading.tables.row_profile import cell_at
from trendtube.reading.values import durations, magnitudes, numbers
from trendtube.reading.values.cells import is_value, is_written_as
from trendtube.reading.values.numbers import Mark, Numbers, Strings

_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Table:
    """Where a sheet holds several, `siblings` names them all, and this is the `number`th.

    `sibling_rows` are the rows of data of all in its grid, even those too short for a series.
    """

    grid: Grid
    layout: Layout
    columns: list[Column]
    notes: tuple[Note, ...] = ()
    siblings: tuple[str, ...] = ()
    number: int = 1
    sibling_rows: tuple[Whole, ...] = ()
    _kept: dict[Hashable, Any] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return self.columns[0].length

    @property
    def in_file(self) -> bool:
        """False for a table made from a DataFrame, whose grid is empty."""
        return len(self.grid) > 0

    def kept(self, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """Cache a computation on the table, so that it is done once for all groups."""
        with suppress(KeyError):  # Another thread may clear it at any moment.
            return self._kept[key]
        if len(self._kept) > 32:
            self._kept.clear()
        value = self._kept[key] = compute()
        return value

    def find(self, wanted: str) -> Column | None:
        """The column with this name, whatever its case and spacing, or at this position."""
        plain = _plain(wanted)
        matches = [column for column in self.columns if column.name == wanted]
        matches += [
            column
            for column in self.columns
            if plain in (_plain(column.name), _plain(f"{column.name} ({column.unit})"))
        ]
        matches += [column for column in self.columns if str(column.position) == plain != "0"]
        matches = matches or [c for c in self.columns if is_written_as(c.name, wanted)]
        if not matches and plain:
            matches = [column for column in self.columns if plain in map(_plain, column.aliases)]
            return matches[0] if len(matches) == 1 else None
        return matches[0] if matches else None

    def column(self, wanted: str) -> Column:
        column = self.find(wanted)
        if column is None:
            empty = {str(j + 1) for j in range(max(self.layout.columns, default=0))}
            empty -= {str(j + 1) for j in self.layout.columns}
            fault = "Column {} is empty" if wanted in empty else "There is no column {}"
            raise InputError(
                f"{fault.format(quoted(wanted))}. "
                f"Pick one of {listed(column.name for column in self.columns)}."
            )
        return column

    def fault(self, column: Column, row: int, what: str, *remedies: Remedy) -> InputError:
        """An error that says where a cell is in the file and what it holds, and then `what`."""
        rows, columns = column.locate(np.array([row]))
        name = self.layout.names.get(int(np.ravel(columns)[0]), column.name)
        cell = column.cells(np.array([row]))[0]
        place = f"Column {quoted(name)}, row {rows[0] + 1:,}: {quoted(cell)}"
        return InputError(f"{place} {what}", *remedies, row=int(rows[0]))

    def numbers(self, column: Column, decimal: str | None) -> Numbers:
        """As `numbers.parse`, with the decimal mark worked out unless it is given."""

        def parse() -> Numbers:
            if column.floats:
                return numbers.checked(column.floats())
            cells = column.cells()
            if column.holds_durations:
                return durations.parse(cells)
            if column.suffix:
                cells, signs = _in_one_direction(cells, column.suffix)
                carries = np.strings.endswith(cells, column.suffix)
                suffix = np.array(column.suffix, cells.dtype)
                bare = np.strings.rstrip(np.strings.rpartition(cells, suffix)[0])
                cells = np.where(carries, bare, cells)
            typed = column.typed(np.arange(column.length))
            by_point = cache(partial(numbers.parse, cells, "."))
            mark = _MARKS[decimal] if decimal else self._mark(column, cells, typed, by_point)
            if mark == "," and typed.any():
                cells = np.where(typed, np.strings.replace(cells, ".", ","), cells)
            if column.is_shortened:
                return magnitudes.parse(cells, mark)
            parsed = by_point() if mark == "." else numbers.parse(cells, mark)
            if parsed.bad.any() and not column.suffix:  # The sample may have missed a rare 1.2K.
                odd = cells[parsed.bad][:1000].tolist()
                if magnitudes.are_mixed(odd + column.sample):
                    return magnitudes.parse(cells, mark)
            if column.suffix:  # Among 12 kg and 34 kg, a bare 950 may be in another unit.
                unlike = ~carries & (np.abs(parsed.values) > 0)
                parsed.values[unlike], parsed.bad[unlike] = np.nan, True
                parsed.values[:] *= signs
            return parsed

        return self.kept(("numbers", column.name, decimal), parse)

    def _mark(
        self, column: Column, cells: Strings, typed: Mask, by_point: Callable[[], Numbers]
    ) -> Mark:
        mark, unclear = numbers.decimal_evidence(column.written_sample)
        if mark is not None:
            return mark
        if typed.any():
            return numbers.mark_beside(cells[~typed], cells[typed])
        numeric = (other for other in self.columns[:50] if other.kind == "number")
        usual = numbers.decimal_evidence(c for other in numeric for c in other.written_sample)[0]
        if self.grid.separator == "," and usual != "," and not by_point().bad.any():
            return "."  # As below: a cell that proves a comma would be no number.
        mark, unclear = numbers.decimal_evidence(numbers.telling_cells(cells))
        if mark is not None or unclear is None:
            return mark or "."
        if usual is not None:
            return usual
        separator, comma = self.grid.separator, "," in unclear
        # Beside 1,234, a bare 987 speaks for thousands: a fraction would be written 987,000.
        bare = any(cell.isdecimal() and cell != "0" for cell in column.bare_sample)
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

    def melted(self, across: dict[Column, str], label: str, value: str) -> "Table":
        """One row for each cell of the `across` columns, with the label given for its column."""
        count, body, header = len(across), self.layout.body, self.layout.header or 0
        labels = np.array(list(across.values()), np.dtypes.StringDType())
        length = len(body) * count
        places = np.array([column.place for column in across])

        def heading(rows: Whole) -> tuple[Whole, Whole]:
            return np.full(len(rows), header), places[rows % count]

        def cell(rows: Whole) -> tuple[Whole, Whole]:
            return body[rows // count], places[rows % count]

        units = {column.unit for column in across} - {""}
        unit = units.pop() if len(units) == 1 else ""
        stacked = floats = None
        if not self.in_file:
            stacked = np.column_stack([column.cells() for column in across]).ravel().__getitem__
        if all(column.floats for column in across):
            floats = np.column_stack([c.floats() for c in across if c.floats]).ravel
        others = [
            column.drawn_from(lambda rows: rows // count, length)
            for column in self.columns
            if column not in across
        ]
        added = [
            Column(
                label, "", self.grid, length, heading, derived=lambda rows: labels[rows % count]
            ),
            Column(value, unit, self.grid, length, cell, derived=stacked, floats=floats),
        ]
        return replace(self, columns=uniquely_named(others + added))


_TITLES = 30  # Lines above a table, and cells of each, that are looked at.
_MARKS: dict[str, Mark] = {"point": ".", "comma": ","}
OPPOSITES = {"Cr": "Dr", "Dr": "Cr", "CR": "DR", "DR": "CR"}


def _in_one_direction(cells: Strings, suffix: str) -> tuple[Strings, NDArray[np.int64] | int]:
    """Among credits, a debit is a negative credit, and the reverse. Returns the signs too."""
    if (opposite := OPPOSITES.get(suffix)) is None:
        return cells, 1
    signs = np.where(np.strings.endswith(cells, opposite), -1, 1)
    return np.strings.replace(cells, opposite, suffix), signs


def read_table(grid: Grid, notes: Sequence[Note] = (), given: CellRange | None = None) -> Table:
    layout = find_layout(grid) if given is None else given_layout(grid, given)
    body = layout.body
    if grid.separator == separators.NONE and len(body):
        body = np.arange(body[0], body[-1] + 1)  # In a single column, a blank line is a gap.
        body = body[np.isin(body, layout.body) | (np.diff(grid.starts)[body] == 0)]
    if not len(body):
        raise InputError("The table has a header but no rows. Give at least 3 rows of values.")

    def at(j: int) -> Locate:
        return lambda rows: (body[rows], j)

    # The bar that opens each row of a Markdown table parts no columns.
    first = 0 if grid.separator == "|" and layout.columns[0] else 1
    above = map(grid.row, grid.filled_rows[: np.searchsorted(grid.filled_rows, body[0])][-4:])
    heads = [row for row in above if layout.names and sum(map(bool, row)) > 1]
    columns = [
        Column(
            layout.names.get(j, f"Column {first + j}"),
            layout.units.get(j, ""),
            grid,
            len(body),
            at(j),
            has_name=j in layout.names,
            position=first + j,
            aliases=tuple(cell for row in heads if not is_value(cell := cell_at(row, j))),
        )
        for j in layout.columns
    ]
    return Table(grid, layout, uniquely_named(columns), (*notes, *layout.notes))


def titles_above(table: Table) -> list[str]:
    """The nearest lines above its header, each as one text."""
    grid, top = table.grid, table.layout.head.start if table.layout.head else table.layout.body[0]
    rows = grid.filled_rows[: np.searchsorted(grid.filled_rows, top)][-_TITLES:]
    return [" ".join(filter(None, grid.row(r)[:_TITLES])) for r in rows.tolist()]


def uniquely_named(columns: list[Column]) -> list[Column]:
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
