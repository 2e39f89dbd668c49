"""Several tables in one file, parted by blank lines."""

from itertools import pairwise

import numpy as np

from trendtube.errors import Note
from trendtube.reading.files import separators
from trendtube.reading.files.grid import Grid, Whole
from trendtube.reading.tables import names
from trendtube.reading.tables.row_profile import cell_at, is_period_header
from trendtube.reading.values.cells import is_comment, is_value, kind_of

_MOST_BLOCKS = 500  # At each end. A file may have a blank line after every row.
_LEAD = 12
_SAMPLED_ROWS = 12


def largest_table(grid: Grid) -> tuple[Grid, list[Note]]:
    """The grid with only that table left in it, and a note if there are others."""
    starts = _table_starts(grid) if grid.separator != separators.NONE else []
    if not starts:
        return grid, []
    parts = [grid.filled_rows[a:b] for a, b in pairwise([0, *starts, len(grid.filled_rows)])]
    sizes = [_size(grid, rows) for rows in parts]
    rows = parts[sizes.index(max(sizes))]
    count = sum(values > 0 for _, values in sizes)
    if count < 2:
        return grid, []
    note = Note(
        f"There are {count:,} tables, and the largest is read: rows {rows[0] + 1:,} to "
        f"{rows[-1] + 1:,}. To read another, save it on its own."
    )
    return grid.only(range(rows[0], rows[-1] + 1)), [note]


def _table_starts(grid: Grid) -> list[int]:
    """The places among the filled rows where a blank line is followed by a new header."""
    rows = grid.filled_rows
    blocks = (np.flatnonzero(np.diff(rows) > 1) + 1).tolist()
    starts, last, reached = [], None, -1
    for block in sorted({0, *blocks[:_MOST_BLOCKS], *blocks[-_MOST_BLOCKS:]}) if blocks else ():
        opening = _opening(grid, rows[block : block + _LEAD]) if block > reached else None
        if opening is None:
            continue
        depth, header, first_x = opening
        # The same header over new rows is a page break, and the table goes on.
        if last is None or header != last[0] or first_x == last[1]:
            starts.append(block)
            last = header, first_x
        reached = block + depth
    return [start for start in starts if start]


def _opening(grid: Grid, rows: Whole) -> tuple[int, list[str], list[str]] | None:
    """If these rows open a table: how many precede its data, its header, and its first x."""
    above: list[list[str]] = []
    for depth, r in enumerate(rows.tolist()):
        row = grid.row(r)
        valued = [j for j, cell in enumerate(row[:100]) if is_value(cell)]
        if not valued or is_comment(row[0]) or is_period_header(row, valued):
            above.append(row)
            continue
        for header in reversed(above):
            named = sum(kind_of(cell_at(header, j)) != "missing" for j in valued)
            if sum(map(bool, header)) > 1 and 2 * named > len(valued):
                times = [j for j, name in enumerate(header[:100]) if names.is_abscissa(name)]
                return depth, header, row[: max(times, default=0) + 1]
        break
    return None


def _size(grid: Grid, rows: Whole) -> tuple[bool, float]:
    """Whether the rows could hold a series, and about how many values they hold."""
    sampled = [grid.row(r) for r in rows[:: len(rows) // _SAMPLED_ROWS + 1]]
    counts = [sum(map(is_value, row[:100])) for row in sampled if not is_comment(row[0])]
    counts = [count for count in counts if count > 1]
    is_wide = any(is_period_header(row, list(range(len(row)))[:100]) for row in sampled[:3])
    scale = len(rows) / len(sampled)
    return is_wide or len(counts) * scale >= 3, sum(counts) * scale
