"""Cells that read as text on their own, and as dates or numbers by where they stand."""

from dataclasses import replace

import numpy as np

from trendtube.errors import Note, quoted
from trendtube.reading.files.grid import Grid
from trendtube.reading.tables import names
from trendtube.reading.tables.row_profile import is_period_header, sampled_rows
from trendtube.reading.tables.table import Table
from trendtube.reading.time import labels
from trendtube.reading.time.date_spellings import spelled_date
from trendtube.reading.values import magnitudes

_HEAD = 30
_LEADING = 6


def with_dates(table: Table) -> Table:
    """Rewrite labels such as "FY21" as dates, in a column whose name says that it is time."""
    leading = table.columns[:_LEADING]
    for k, column in enumerate(leading):
        is_worded = column.kind == "text" or (
            column.suffix and names.part_of_date(column.name) == "year"
        )
        if not is_worded or not names.is_temporal(column.name):
            continue
        if any(c.kind == "date" for c in leading) or not labels.are_dates(
            column.sample, column.name
        ):
            continue
        codes, texts = column.levels
        dates = np.array(
            [labels.as_date(t, column.name) or t for t in texts], table.grid.cells.dtype
        )
        columns = list(table.columns)
        columns[k] = replace(column, derived=dates[codes].__getitem__)
        note = Note(f"Labels such as {quoted(column.sample[0])} are read as dates.")
        return replace(table, columns=columns, notes=(*table.notes, note))
    return table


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
