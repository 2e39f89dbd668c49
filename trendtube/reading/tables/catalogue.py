"""All the tables in a sheet, how much each holds, and what to call it."""

import difflib
from dataclasses import replace
from itertools import takewhile

from trendtube import limits
from trendtube.errors import InputError, Note
from trendtube.reading.files.decode import NoTable
from trendtube.reading.files.grid import Grid, Whole
from trendtube.reading.files.ranges import CellRange
from trendtube.reading.tables import blocks, margins, respelling, sections, shapes, spans
from trendtube.reading.tables.row_profile import has_digits
from trendtube.reading.tables.table import Table, read_table
from trendtube.reading.values.cells import is_comment

_TITLE_DEPTH = 100
_LONG_TITLE = 30


def tables_in(grids: list[Grid]) -> list[Table]:
    """The tables of the grids. Those too short for a series count only if there is no other."""
    _check_columns(grids[0])
    if grids[0].is_headed:
        return [table_at(grids[0], CellRange(0, 0, len(grids[0]) - 1, grids[0].width - 1))]
    parts = [part for grid in grids for part in blocks.parted(grid)]
    tables: list[Table] = []
    failures: list[tuple[int, InputError]] = []
    for part in parts:
        limits.checkpoint()
        try:
            table = _table(*margins.without_settings(part))
        except InputError as error:
            failures.append((len(part.filled_rows), error))
        else:
            tables += sections.parted(table)
    if failures:  # A fault in the main table must not hand the choice to a lesser one.
        rows, failure = max(failures, key=lambda pair: pair[0])
        is_of_json = len(grids) > 1 and tables
        if not is_of_json and rows > max(map(len, tables), default=-1):
            raise failure
    if len(tables) == 1:
        return tables
    bodies: dict[Grid, list[Whole]] = {}
    for table in tables:
        bodies.setdefault(table.grid.whole, []).append(table.layout.body)
    tables = [replace(table, sibling_rows=tuple(bodies[table.grid.whole])) for table in tables]
    return [table for table in tables if size(table)[0]][: 2 * limits.TABLES] or [
        max(tables, key=size)
    ]


def table_at(grid: Grid, area: CellRange) -> Table:
    _check_columns(grid)
    return _table(grid.within(area), [], area)


def _check_columns(grid: Grid) -> None:
    if grid.fault and not has_digits(grid):
        raise NoTable(grid.fault.text)
    if grid.fault:
        raise InputError(f"{grid.fault.text} Or pick the series by example.", row=grid.fault.row)


def _table(grid: Grid, notes: list[Note], given: CellRange | None = None) -> Table:
    grid, on_endings = respelling.with_numbers(grid)
    return spans.filled(respelling.with_dates(read_table(grid, [*notes, *on_endings], given)))


def size(table: Table) -> tuple[bool, bool, int]:
    """A sort key: whether it could hold a series, has several columns, and how many values."""
    valued = sum(column.kind not in ("text", "missing") for column in table.columns)
    is_long_enough = valued > 0 and (len(table) >= 3 or shapes.has_time_across(table))
    return is_long_enough, len(table.columns) > 1, valued * len(table)


def labels(tables: list[Table]) -> tuple[str, ...]:
    """A name for each table, from whatever differs: their columns, titles or row numbers."""
    columns = [", ".join(column.name for column in table.columns[:6]) for table in tables]
    titles = _titles(tables)
    rows = [f"Rows {t.layout.body[0] + 1:,} to {t.layout.body[-1] + 1:,}" for t in tables]
    mixed = [
        f"{title}: {names}" if title else names
        for title, names in zip(titles, columns, strict=True)
    ]
    for choice in (columns, titles, mixed):
        if all(choice) and len(set(choice)) == len(choice):
            return tuple(choice)
    return tuple(rows)


def _titles(tables: list[Table]) -> list[str]:
    """Long titles lose the words that they all begin with."""
    first, *others = ([*_headings(table), ""] for table in tables)
    # The file's own introduction stands above the first, so its title is the line like the next.
    likest = difflib.get_close_matches(others[0][0], first, 1) or first
    titles = [headings[0].split() for headings in (likest, *others)]
    shared = len(list(takewhile(lambda words: len(set(words)) == 1, zip(*titles, strict=False))))
    if max(len(" ".join(words)) for words in titles) > _LONG_TITLE and shared > 2:
        titles = [["…", *words[shared:]] for words in titles]
    return [" ".join(words) for words in titles]


def _headings(table: Table) -> list[str]:
    """The lines above the data from the nearest up, and then the comments from the first down."""
    grid = table.grid
    above = grid.filled_rows[grid.filled_rows < table.layout.body[0]][-_TITLE_DEPTH:]
    rows = ([cell for cell in grid.row(r) if cell] for r in above if r != table.layout.header)
    lines = [" ".join(row) for row in rows if len(row) == 1 or (row and is_comment(row[0]))]
    headings = [line for line in reversed(lines) if not is_comment(line)]
    phrases = (line.lstrip("#%/ ")[:200] for line in (grid.title, *headings, *lines))
    return [text for text in phrases if any(map(str.isalpha, text))]
