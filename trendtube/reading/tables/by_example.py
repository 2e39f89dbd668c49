"""A series from the first two cells of its x and of its y, continued as a spreadsheet fills down.

This overrules layouts that no range describes: records of several lines, a diagonal, or one kind
of row among others.
"""

import re

import numpy as np

from trendtube import limits
from trendtube.errors import InputError, Note, quoted
from trendtube.reading.files.grid import Grid, Whole
from trendtube.reading.files.ranges import FIND_THE_TABLE, Example
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.layout import Layout
from trendtube.reading.tables.table import Table, uniquely_named
from trendtube.reading.values.cells import kind_of

_HEADING_DEPTH = 20  # Rows above a cell in which its name is sought.


def table_from(grid: Grid, example: Example) -> Table:
    """Its columns are x, if that is given, and y. Places are arrays of (row, column)."""
    y = _continued(grid, np.array(example.y))
    places = [_beside(grid, example, y), y] if example.x else [y]
    inside = np.all([_is_inside(grid, part) for part in places], axis=0)
    cells = grid.take(*y[inside].T).tolist()
    count = next((k for k in range(len(cells), 0, -1) if re.search(r"\d", cells[k - 1])), 0)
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
    label = len(_rows_like(grid, np.array(example.y))) > 1 and _label(grid, y)
    notes = (Note(f"Every row that begins with {quoted(label)} is taken."),) if label else ()
    return Table(grid, layout, uniquely_named(columns), notes)


def _continued(grid: Grid, given: Whole) -> Whole:
    """The places of y: in even steps, or in the same columns of each row with the same label."""
    step, rows = given[1] - given[0], _rows_like(grid, given)
    if len(rows) > 1 and step[0]:
        return np.column_stack((rows, np.full(len(rows), given[0, 1])))
    room = np.array([len(grid), grid.width])[step != 0] // np.abs(step[step != 0])
    places = given[0] + np.outer(range(room.min() + 2), step)
    if len(rows) < 2:
        return places
    columns = places[_is_inside(grid, places), 1]
    limits.check_cells(len(rows), len(columns))
    places = np.column_stack((np.repeat(rows, len(columns)), np.tile(columns, len(rows))))
    return places[grid.take(*places.T) != ""]  # A block may be narrower than the widest.


def _beside(grid: Grid, example: Example, y: Whole) -> Whole:
    """The places of x, one for each y."""
    given, (first_y, second_y) = np.array(example.x), np.array(example.y)
    step, rows = given[1] - given[0], _rows_like(grid, given)
    if step[0] and len(rows) > 1 and given[0, 0] < first_y[0] < second_y[0]:
        # The nearest row above that has the label of x.
        above = rows[np.searchsorted(rows, y[:, 0], "right") - 1]
        return np.column_stack((above, np.full(len(y), given[0, 1])))
    if np.array_equal(step, second_y - first_y):
        return y + given[0] - first_y
    return given[0] + np.outer(range(len(y)), step)


def _rows_like(grid: Grid, given: Whole) -> Whole:
    """The rows from the first place on that begin with its label, if the example means them.

    It does if it runs along such a row, or skips other rows to get to the next such row.
    """
    (row, _), (down, across) = given[0], given[1] - given[0]
    later = np.arange(row, len(grid) if _label(grid, given) else row)
    rows = later[grid.take(later, 0) == _label(grid, given)]
    is_meant = not down or (down > 1 and not across and len(rows) > 1 and rows[1] == row + down)
    return rows if is_meant else rows[:0]


def _is_inside(grid: Grid, places: Whole) -> np.ndarray:
    return np.all((places >= 0) & (places < (len(grid), grid.width)), axis=1)


def _label(grid: Grid, places: Whole) -> str:
    """The word with which the rows of the first two places both begin, if they do."""
    if not _is_inside(grid, places[:2]).all():
        return ""
    first, second = grid.take(places[:2, 0], 0).tolist()
    return first if first == second and kind_of(first) == "text" else ""


def _name(grid: Grid, places: Whole) -> str:
    (row, column), (next_row, next_column) = places[:2]
    above = grid.take(np.arange(max(row - _HEADING_DEPTH, 0), row), column).tolist()
    words = [cell for cell in above if kind_of(cell) == "text" and column == next_column]
    return _label(grid, places) * bool(next_row != row + 1) or next(reversed(words), "")


def _column(grid: Grid, name: str, places: Whole) -> Column:
    return Column(name, "", grid, len(places), lambda rows: (places[rows, 0], places[rows, 1]))
