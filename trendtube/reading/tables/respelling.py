"""Cells that read as text on their own, and as dates or numbers by where they stand."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from trendtube.errors import Note, quoted
from trendtube.reading.files.grid import Grid
from trendtube.reading.tables import names
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.row_profile import is_period_header, sampled_rows
from trendtube.reading.tables.table import Table
from trendtube.reading.time import labels
from trendtube.reading.time.date_spellings import spelled_date
from trendtube.reading.values import magnitudes

_HEAD = 30
_LEADING = 6
_FOOTNOTED = re.compile(r"((?:1[5-9]|2[01])\d\d)(\d\d?(?:,\d\d?)*)?")


def with_dates(table: Table) -> Table:
    """Rewrite labels such as "FY21" as dates, where the column shows that it is time."""
    leading = table.columns[:_LEADING]
    if any(column.kind == "date" for column in leading):
        return table
    for column in leading:
        if _holds_labels(column):
            said = f"Labels such as {quoted(column.sample[0])} are read as dates."
            return _respelled(table, column, partial(labels.as_date, beside=column.name), said)
        if marked := _footnoted_year(column):
            said = f"{quoted(marked)} is read as {marked[:4]}, with the number of a footnote."
            return _respelled(table, column, lambda c: c[:4] * bool(_FOOTNOTED.fullmatch(c)), said)
    return table


def _holds_labels(column: Column) -> bool:
    is_calendar = names.part_of_date(column.name) == "year" or "date" in column.name.casefold()
    is_worded = column.kind == "text" or (bool(column.suffix) and is_calendar)
    is_time = is_worded and names.is_temporal(column.name)
    return is_time and labels.are_dates(column.sample, column.name)


def _footnoted_year(column: Column) -> str | None:
    """20053 between 2004 and 2006: a raised 3 came down when the table lost its formats."""
    cells = list(dict.fromkeys(column.sample))
    marked = [cell for cell in cells if len(cell) > 4]
    if not 0 < len(marked) < len(cells) - 1 or not all(map(_FOOTNOTED.fullmatch, cells)):
        return None
    return marked[0] if (np.diff(sorted(int(cell[:4]) for cell in cells)) == 1).all() else None


def _respelled(
    table: Table, column: Column, spell: Callable[[str], str | None], said: str
) -> Table:
    codes, texts = column.levels
    dates = np.array([spell(text) or text for text in texts], table.grid.cells.dtype)
    dated = replace(column, derived=dates[codes].__getitem__)
    columns = [dated if other is column else other for other in table.columns]
    return replace(table, columns=columns, notes=(*table.notes, Note(said)))


def with_numbers(grid: Grid) -> tuple[Grid, list[Note]]:
    """Expand cells such as 3.28M under a header of years, so that they are recognised as data."""
    head = map(grid.row, grid.filled_rows[:_HEAD].tolist())
    header = next((row for row in head if is_period_header(row, list(range(len(row))))), None)
    if header is None:
        return grid, []
    first = next(j for j, cell in enumerate(header) if spelled_date(cell))
    sample = [cell for row in sampled_rows(grid) if row != header for cell in row[first:][:40]]
    if not magnitudes.are_mixed(sample):
        return grid, []
    cells = grid.cells.copy()
    for start, stop in zip(grid.starts[:-1] + first, grid.starts[1:], strict=True):
        cells[start:stop] = list(map(magnitudes.as_exponent, cells[start:stop].tolist()))
    return replace(grid, cells=cells, cut_from=grid.whole), [
        Note("Endings such as K and M are multiplied out.")
    ]
