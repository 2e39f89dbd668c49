"""A group's name that is written once for all its rows, as in a merged cell or a pivot table."""

from dataclasses import replace

import numpy as np

from trendtube.errors import Note, quoted
from trendtube.reading.files.grid import Whole
from trendtube.reading.tables import names
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.table import Table
from trendtube.reading.time import periods

_LEADING = 6
_HEAD = 50


def filled(table: Table) -> Table:
    columns, notes = list(table.columns), []
    # From the right, as an outer group shows by the inner ones starting over.
    for k, column in reversed(list(enumerate(columns[:-1][:_LEADING]))):
        sources = _by_merges(table, column)
        if sources is None and (sources := _by_fresh_starts(table, columns[k:])) is not None:
            notes = [Note(f"Column {quoted(column.name)} is filled down into the rows it spans.")]
        if sources is not None:
            columns[k] = _drawn(table, column, sources)
    if columns == table.columns:
        return table
    return replace(table, columns=columns, notes=(*table.notes, *notes))


def _drawn(table: Table, column: Column, sources: Whole) -> Column:
    """The column with each cell from its grid row in `sources`, which may be above the data."""
    return replace(column, derived=lambda rows: table.grid.take(sources[rows], column.place))


def _by_merges(table: Table, column: Column) -> Whole | None:
    """For each row, the top row of its merged cell. Measurements and years are not filled."""
    body, j = table.layout.body, column.place
    merges = [
        (a, b) for a, b, at in table.grid.merged if at == j and a > (table.layout.header or 0)
    ]
    if not merges or (column.kind == "number" and not names.is_identifier(column.name)):
        return None
    sources = body.copy()
    for top, bottom in merges:
        sources[slice(*np.searchsorted(body, [top, bottom + 1]))] = top
    return sources


def _by_fresh_starts(table: Table, columns: list[Column]) -> Whole | None:
    """Where no merges are recorded: under each name, the columns to the right start over."""
    column, *rest = columns
    body, j = table.layout.body, column.place
    if (column.cells(np.arange(min(len(body), _HEAD))) != "").all():
        return None
    is_time = column.kind == "date" or names.part_of_date(column.name) == "year"
    if not _holds_names(rest[0] if is_time else column):  # A date may span the groups, too.
        return None
    given = column.cells() != ""
    sources = np.maximum.accumulate(np.where(given, body, -1))
    if not given[0]:
        above = table.grid.row(body[0] - 1) if body[0] - 1 > (table.layout.header or 0) else []
        if [k for k, cell in enumerate(above) if cell] != [j]:
            return None
        sources[sources < 0] = body[0] - 1
    runs = np.unique(sources, return_inverse=True)[1]
    if np.median(np.bincount(runs)) < 2 or runs[-1] == 0:
        return None
    places = np.zeros(len(body), np.int64)
    for other in rest[:_LEADING]:
        codes, texts = other.levels
        if len(np.unique(runs * len(texts) + codes)) == runs[-1] + 1:
            continue  # The same group by another name, such as its code.
        places = np.unique(places * len(texts) + codes, return_inverse=True)[1]
        if len(np.unique(runs * len(body) + places)) >= 0.95 * len(body):
            return sources if places.max() < 0.75 * len(body) else None
    return None


def _holds_names(column: Column) -> bool:
    if column.kind != "text" or names.is_free_text(column.name):
        return False
    return not any(map(periods.first_month, column.sample[:3]))
