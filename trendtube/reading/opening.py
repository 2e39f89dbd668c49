"""From a file's bytes to its table. The page, the command and the library all come this way.

A file may have several sheets, and a sheet several tables. Unless the user says which, it is the
one with the columns that they name, and otherwise the largest table of the first sheet of data.
A range of cells is taken from that sheet.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, TypeVar

from trendtube import limits
from trendtube.errors import InputError, Note, Remedy, about, counted, listed, printable, quoted
from trendtube.reading import length
from trendtube.reading.by_example import notation
from trendtube.reading.by_example.table import table_from
from trendtube.reading.files import code_pages, ranges
from trendtube.reading.files.decode import NoTable
from trendtube.reading.files.excerpts import LengthCheck, LongTable
from trendtube.reading.files.grid import Grid
from trendtube.reading.files.ranges import GIVE_CELLS
from trendtube.reading.files.sheets import Sheet, sheets_of
from trendtube.reading.tables import catalogue, contents, folds, groups, names, stacking
from trendtube.reading.tables.row_profile import has_digits
from trendtube.reading.tables.shapes import shaped
from trendtube.reading.tables.table import Table
from trendtube.reading.time import abscissa
from trendtube.series.settings import Overrides

PICK_TABLE = Remedy("", "table", None)
_RIVALS = 2
_SHORT = 100_000  # Rows. After a longer sheet, the next would take too long to look into.
_SMALL = 200_000  # Bytes. In a larger file, only a sheet of a like name is looked into.
_NEIGHBOURS = 5  # Tables or sheets in which a series is looked for, in case it goes on there.
_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Opened:
    """A sheet's cells, and the table that the reader finds in them or why it finds none."""

    grid: Grid
    found: Table | InputError
    _latest: dict[str, tuple[Hashable, Any]] = field(default_factory=dict, init=False)

    def latest(self, kind: str, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """Cache one value of each kind. They refer to the cells, and so must not outlive them."""
        kept = self._latest.get(kind)
        if kept is None or kept[0] != key:
            kept = self._latest[kind] = key, compute()
        return kept[1]

    def table(self, cells: str | None) -> Table:
        found = self.found
        if cells is None:
            if isinstance(found, InputError):
                raise found.with_traceback(None)
            return found
        return self.latest("range", cells, lambda: self._in_range(cells))

    def _in_range(self, cells: str) -> Table:
        found = self.found
        with about("cells"):
            if "=" in cells:
                table = table_from(self.grid, notation.parse(cells))
            else:
                table = catalogue.table_at(self.grid, ranges.parse(cells))
        table = replace(table, notes=(*_on_cells(self.grid), *table.notes))
        if isinstance(found, Table) and self.grid.is_json:  # Each of its tables has its own cells.
            return replace(table, siblings=found.siblings, number=found.number)
        return table


def open_table(raw: bytes, overrides: Overrides, *, in_groups: bool = False) -> Table:
    return open_sheet(raw, overrides, in_groups=in_groups).table(overrides.cells)


def open_sheet(raw: bytes, overrides: Overrides, *, in_groups: bool = False) -> Opened:
    """A table that is to be split `in_groups` may have more rows than a series has points."""

    def table_in(grids: list[Grid]) -> Table:
        return _chosen(catalogue.tables_in(grids), [], overrides)

    def check_length(long: LongTable) -> None:
        if not (in_groups or overrides.combining or overrides.cells):
            length.check(long, table_in, overrides)

    unread: list[Grid] = []
    try:
        read = _of_every_sheet if overrides.sheet == stacking.EVERY_SHEET else _of_best_sheet
        tables, notes = read(raw, overrides, check_length, unread)
    except InputError as error:
        limits.checkpoint()  # A lack of time is no fault of the layout.
        if not unread:
            raise
        error.remedies = error.remedies or (GIVE_CELLS,)
        return Opened(unread[0], error)
    table = _chosen(tables, notes, overrides)
    return Opened(table.grid.whole, table)


def _chosen(tables: list[Table], notes: list[Note], overrides: Overrides) -> Table:
    number, count = overrides.table, len(tables)
    labels = catalogue.labels(tables) if count > 1 else ()
    if number is None:
        number = _likeliest(tables, overrides) if labels else 1
        notes += [_of_several(labels, tables, number, overrides)] if labels else []
    elif number > count:
        there = f": {_numbered(labels)}" if labels else ""
        raise InputError(
            f"There is no table {number:,}. The file holds {counted(count, 'table')}{there}.",
            Remedy("Read the largest", "table", ""),
        )
    table = tables[number - 1]
    limits.checkpoint()  # An earlier one may have been taken for the fault of a lesser table.
    notes += _on_cells(table.grid)
    if not notes and not labels:
        return table
    return replace(table, notes=(*notes, *table.notes), siblings=labels, number=number)


def satisfies(table: Table, overrides: Overrides) -> bool:
    """Whether the table holds what the user has named, so that no other reading need be tried."""
    is_open = table.siblings or table.grid.code_pages
    return _has_columns(table, overrides) and (not is_open or _has_groups(table, overrides))


def _of_best_sheet(
    raw: bytes, overrides: Overrides, check_length: LengthCheck, unread: list[Grid]
) -> tuple[list[Table], list[Note]]:
    """Its tables, and a warning if an earlier sheet may hold the data but could not be read.

    The cells of the first sheet whose layout is at fault are put in `unread`.
    """
    best: list[Table] = []
    highest, failures, seen = None, [], []
    with closing(sheets_of(raw, overrides, check_length)) as sheets:
        for sheet in islice(sheets, limits.TABLES):
            limits.checkpoint()
            if overrides.sheet is not None or len(sheet.all_names) < 2:
                return _tables(sheet, unread), []
            try:
                tables = _tables(sheet, unread)
            except InputError as error:
                failures.append((sheet.name or "", error))
                continue
            named = bool(overrides.cells) or any(_has_columns(table, overrides) for table in tables)
            rank_of = max(map(contents.rank_of, tables))
            if highest is None or (named, rank_of) > highest:
                best, highest = tables, (named, rank_of)
            seen.append(_largest(tables))
            if named and rank_of.is_sure:
                if len(seen[-1]) <= _SHORT:
                    seen += _sequels(sheet, sheets, len(raw) <= _SMALL)
                break
    broken = [
        f"{quoted(name)} could not be read. {error}"
        for name, error in failures
        if not isinstance(error, NoTable) and not names.is_front_matter(name)
    ]
    if not best and broken:
        raise InputError(broken[0])
    if not best and len({str(error) for _, error in failures}) == 1:
        raise InputError(f"In {listed((name for name, _ in failures), 2)}: {failures[0][1]}")
    if not best:
        raise InputError(
            f"There is no table of numbers in {listed(name for name, _ in failures)}. "
            "Give a table with a column of numbers."
        )
    notes = [Note(text, warning=True) for text in broken[:1]]
    return best, notes + stacking.continuation(_largest(best), seen)


def _sequels(sheet: Sheet, rest: Iterator[Sheet], is_small: bool) -> Iterator[Table]:
    """The tables of the next sheets, up to the first whose name suggests that it belongs."""
    for following in islice(rest, _NEIGHBOURS):
        is_like = stacking.are_numbered_alike(sheet.name, following.name)
        if is_small or is_like:
            with suppress(InputError):
                yield _largest(_tables(following, []))
        if is_like:
            return


def _of_every_sheet(
    raw: bytes, overrides: Overrides, check_length: LengthCheck, unread: list[Grid]
) -> tuple[list[Table], list[Note]]:
    overrides, tables, cells = replace(overrides, sheet=None), [], 0
    with closing(sheets_of(raw, overrides, check_length)) as sheets:
        for sheet in sheets:
            with suppress(NoTable):
                tables.append(_largest(_tables(sheet, unread)))
                limits.check_cells(cells := cells + len(tables[-1].grid.cells), 1)
    if len(tables) < 2:
        return _of_best_sheet(raw, overrides, check_length, unread)
    unread[:] = [stacking.stacked(tables, overrides.decimal)]
    return catalogue.tables_in(unread), []


def _largest(tables: list[Table]) -> Table:
    return max(tables, key=catalogue.size)


def _likeliest(tables: list[Table], overrides: Overrides) -> int:
    merits = [
        (
            _has_columns(table, overrides),
            _has_groups(table, overrides),
            contents.rank_of(table).is_data,
            catalogue.size(table),
        )
        for table in tables
    ]
    return merits.index(max(merits)) + 1


def _tables(sheet: Sheet, unread: list[Grid]) -> list[Table]:
    grids = [replace(grid, sheet=sheet.name, sheets=sheet.all_names) for grid in sheet.grids()]
    try:
        return catalogue.tables_in(grids)
    except InputError as error:
        is_main = len(sheet.all_names) < 2 or not names.is_front_matter(sheet.name or "")
        if not unread and (not isinstance(error, NoTable) or (is_main and has_digits(grids[0]))):
            unread.append(grids[0])
        raise


def _has_columns(table: Table, overrides: Overrides) -> bool:
    """Whether it has the columns that the user named. Those given by position do not count."""
    lacking = [name for name in overrides.columns if not name.isdecimal() and not table.find(name)]
    if not lacking:
        return True
    long, _, y_options = shaped(table)
    y_options = y_options or [fold.name for fold in folds.folds_in(long)]
    made = {name.casefold() for name in (*y_options, *(x.name for x in abscissa.options(long)))}
    return all(long.find(name) or name.strip().casefold() in made for name in lacking)


def _has_groups(table: Table, overrides: Overrides) -> bool:
    conditions = (condition.partition("=") for condition in overrides.where)
    return all(
        value == groups.EVERY or value in column.levels[1]
        for name, _, value in conditions
        if (column := table.find(name))
    )


def _of_several(
    labels: tuple[str, ...], tables: list[Table], number: int, overrides: Overrides
) -> Note:
    text = f"There are {len(labels):,} tables: {_numbered(labels)}."
    rivals = tables[max(number - 1 - _NEIGHBOURS, 0) : number + _NEIGHBOURS]
    if overrides.x or not any(stacking.goes_on_in(tables[number - 1], t) for t in rivals):
        return Note(text, remedies=(PICK_TABLE,))
    text += " If one series runs through them, pick it by example."
    return Note(text, True, (Remedy("Only this one", "table", str(number)), PICK_TABLE))


def _numbered(labels: tuple[str, ...], most: int = 4) -> str:
    shown = ", ".join(f"{k} {quoted(label, 40)}" for k, label in enumerate(labels[:most], 1))
    return shown + (f" and {len(labels) - most:,} more" if len(labels) > most else "")


def _on_cells(grid: Grid) -> list[Note]:
    return [*_on_encoding(grid), *grid.notes]


def _on_encoding(grid: Grid) -> list[Note]:
    if len(grid.code_pages) < 2 or code_pages.WESTERN in grid.code_pages:
        return []
    (_, word), *rivals = grid.code_pages.items()
    remedies = (
        Remedy(f"Read as {printable(other[:20])}", "encoding", page)
        for page, other in rivals[:_RIVALS]
    )
    text = f"The file does not state its encoding, so {quoted(word, 20)} is a guess."
    return [Note(text, remedies=tuple(remedies))]
