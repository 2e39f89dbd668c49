"""An instrument's settings, listed in the first columns beside the start of its data."""

from itertools import takewhile

import numpy as np

from trendtube.errors import Note
from trendtube.reading.files.grid import Grid
from trendtube.reading.files.ranges import CellRange
from trendtube.reading.tables.row_profile import cell_at
from trendtube.reading.values.cells import is_summary, is_value, kind_of

_HEAD = 150
_TAIL = 20
_WIDEST = 5


def without_settings(grid: Grid) -> tuple[Grid, list[Note]]:
    # A total's label would be emptied with the settings, and its row be taken for data.
    totals = takewhile(lambda r: _closes(grid.row(r)), grid.filled_rows[::-1][:_TAIL].tolist())
    stop = min(totals, default=len(grid))
    width = _width(grid.only(range(stop)) if stop < len(grid) else grid)
    if not width:
        return grid, []
    return grid.within(CellRange(0, width, stop - 1)), [
        Note("The settings to the left of the data are skipped.")
    ]


def _closes(row: list[str]) -> bool:
    return is_summary(next(filter(None, row), "")) or not any(map(is_value, row))


def _width(grid: Grid) -> int:
    """How many columns come before the data, if they list names and values and then end."""
    filled = grid.filled_rows
    last = grid.row(int(filled[len(filled) * 9 // 10])) if len(filled) > 5 else []
    width = next((j for j, cell in enumerate(last) if cell), 0)
    if not 2 <= width <= _WIDEST or sum(map(is_value, last)) < 2:
        return 0
    rows = [grid.row(r) for r in filled[:_HEAD].tolist()]
    data = [row for row in rows if is_value(cell_at(row, width))]
    listed = [k for k, row in enumerate(data) if any(row[:width])]
    pairs = [[cell for cell in data[k][:width] if cell] for k in listed]
    labels = [pair[0] for pair in pairs]
    is_list = (
        len(set(labels)) == len(labels) > 1
        and all(kind_of(label) == "text" for label in labels)
        and 2 * sum(len(pair) > 1 for pair in pairs) > len(pairs)
        and np.median(np.diff(listed)) == 1
    )
    # The names of groups also stop short, but x starts over beside each.
    return width if is_list and len({row[width] for row in data}) > 0.9 * len(data) else 0
