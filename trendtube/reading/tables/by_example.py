"""A series from the first two cells of its x and of its y, continued as a spreadsheet fills down.

This overrules layouts that no range describes: records of several lines, a diagonal, or one kind
of row among others.
"""

import numpy as np

from trendtube.errors import InputError
from trendtube.reading.files.grid import Grid, Whole
from trendtube.reading.files.ranges import FIND_THE_TABLE, Example
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.layout import Layout
from trendtube.reading.tables.table import Table, uniquely_named
from trendtube.reading.values.cells import is_value, kind_of

_HEADING_DEPTH = 20  # Rows above a cell in which its name is sought.


def table_from(grid: Grid, example: Example) -> Table:
    """Its columns are x, if that is given, and y. Places are arrays of (row, column)."""
    y = _continued(grid, np.array(example.y))
    places = [y]
    if example.x:
        first, second = np.array(example.x)
        is_beside = np.array_equal(second - first, y[1] - y[0])
        x = y + first - y[0] if is_beside else first + np.outer(range(len(y)), second - first)
        places = [x, y]
    inside = np.all([_is_inside(grid, part) for part in places], axis=0)
    cells = grid.take(*y[inside].T).tolist()
    count = next((k for k in range(len(cells), 0, -1) if is_value(cells[k - 1])), 0)
    if count < 3:
        raise InputError(
            f"Cells {example} lead to fewer than 3 values. Give the first two cells of x and of y.",
            FIND_THE_TABLE,
        )
    places = [part[inside][:count] for part in places]
    names = [_name(grid, part) for part in places]
    if example.x and names[0] == names[1]:
        names[0] = ""
    names = [name or role for name, role in zip(names, ("x", "y")[-len(names) :], strict=True)]
    columns = [_column(grid, *pair) for pair in zip(names, places, strict=True)]
    layout = Layout(np.unique(places[-1][:, 0]), [], {}, {}, None, 0, 0, (), example=example)
    return Table(grid, layout, uniquely_named(columns))


def _continued(grid: Grid, given: Whole) -> Whole:
    """In every row with their label, if they are in two such rows in turn; else in even steps."""
    (row, column), step = given[0], given[1] - given[0]
    if step[0] > 0 and not step[1] and _label(grid, given):
        later = np.arange(row, len(grid))
        rows = later[grid.take(later, 0) == grid.row(row)[0]]
        if rows[1] == given[1, 0]:
            return np.column_stack((rows, np.full(len(rows), column)))
    room = np.array([len(grid), grid.width])[step != 0] // np.abs(step[step != 0])
    return given[0] + np.outer(range(room.min() + 2), step)


def _is_inside(grid: Grid, places: Whole) -> np.ndarray:
    return np.all((places >= 0) & (places < (len(grid), grid.width)), axis=1)


def _label(grid: Grid, places: Whole) -> str:
    """The word with which the rows of the first two places both begin, if they do."""
    if not _is_inside(grid, places[:2]).all():
        return ""
    first, second = grid.take(places[:2, 0], 0).tolist()
    return first if first == second and kind_of(first) == "text" else ""


def _name(grid: Grid, places: Whole) -> str:
    (row, column), (_, next_column) = places[:2]
    above = grid.take(np.arange(max(row - _HEADING_DEPTH, 0), row), column).tolist()
    words = [cell for cell in above if kind_of(cell) == "text" and column == next_column]
    return _label(grid, places) or next(reversed(words), "")


def _column(grid: Grid, name: str, places: Whole) -> Column:
    return Column(name, "", grid, len(places), lambda rows: (places[rows, 0], places[rows, 1]))
