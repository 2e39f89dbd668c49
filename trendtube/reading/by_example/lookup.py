"""For each value, the cell that gives one part of its x, such as its month.

That cell is in the nearest row of headings like the example's, or in the nearest such column.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from trendtube.reading.by_example.sheet import NOWHERE, Places, Sheet, at
from trendtube.reading.files.grid import Mask, Whole


class Part(NamedTuple):
    """Its cells for the first values, and which cells could be such a part.

    A date or a month `is_distinctive` by itself; a number needs a label to tell it from others.
    """

    given: Places
    is_like: Mask
    is_distinctive: bool
    is_finest: bool

    @property
    def transposed(self) -> "Part":
        return self._replace(given=self.given[:, ::-1], is_like=self.is_like.T)


def looked_up(sheet: Sheet, part: Part, given_y: Places, y: Places) -> Places | None:
    """A place for each y, perhaps NOWHERE. None if no lookup gives the examples their own cells."""
    down, across = part.given[0] - given_y[0]
    if not down and across:
        turned = looked_up(sheet.transposed, part.transposed, given_y[:, ::-1], y[:, ::-1])
        return None if turned is None else turned[:, ::-1]
    count = len(part.given)
    values = np.concatenate([given_y[:count], y])
    choices = _rows_of_headings(sheet, part, given_y, values) if down else [values[:, 0]]
    for rows in choices:
        places = _in_rows(sheet, part, rows, values[:, 1], across)
        if np.array_equal(places[:count], part.given):
            return places[count:]
    return None


def _rows_of_headings(sheet: Sheet, part: Part, given_y: Places, y: Places) -> Iterator[Whole]:
    """The ways to give each value its row, the likeliest first."""
    row, column = part.given[0]
    down, across = offset = part.given[0] - given_y[0]
    stubs = sheet.stubs(column)
    # A heading that stands apart from its values, with no label, is known by its column.
    columns = slice(None) if stubs[row, 1] != NOWHERE or not across else [column]
    is_worded_alike = (sheet.wordings[:, columns] == sheet.wordings[row, column]).any(axis=1)
    is_worded_alike &= at(sheet.wordings, stubs) == sheet.wordings[*stubs[row]]
    in_column = [part.is_like[:, column].copy()] if part.is_distinctive else []
    for is_heading in (*in_column, is_worded_alike):
        if is_heading[given_y[:, 0]].any():
            is_heading[y[at(sheet.wordings, y) == sheet.wordings[*given_y[0]], 0].clip(0)] = False
        is_heading &= part.is_like[:, columns].any(axis=1)
        if is_heading.sum() > 1:
            yield _nearest(np.flatnonzero(is_heading), y[:, 0], down)
    if is_worded_alike.sum() > 1 and at(part.is_like, given_y + offset).all():
        yield y[:, 0] + down
    yield np.full(len(y), row)


def _nearest(headings: Whole, rows: Whole, down: int) -> Whole:
    """The nearest heading below each row if `down` is positive, and else above."""
    found = (
        np.searchsorted(headings, rows, "right")
        if down > 0
        else np.searchsorted(headings, rows) - 1
    )
    return np.append(headings, NOWHERE)[found]


def _in_rows(sheet: Sheet, part: Part, rows: Whole, columns: Whole, across: int) -> Places:
    """The cell as far to the side as in the example, or else the one that spans this column."""
    direct = np.column_stack((rows, columns + across))
    likes = np.vstack([np.argwhere(part.is_like), (NOWHERE, NOWHERE)])
    width = part.is_like.shape[1]
    keys, wanted = likes[:-1] @ (width, 1), rows * width + columns.clip(0, width - 1)
    left, right = (
        likes[np.searchsorted(keys, wanted, "right") - 1],
        likes[np.searchsorted(keys, wanted)],
    )
    first, second = (right, left) if across > 0 else (left, right)
    spanning = np.where(first[:, :1] == direct[:, :1], first, second)
    spans = spanning[:, 0] == rows
    if part.is_finest:  # March must not be lent to the quarter's total beside it.
        spans &= bool(across) & (at(sheet.codes, direct) == sheet.codes[-1, -1])
    return np.where(
        at(part.is_like, direct)[:, None], direct, np.where(spans[:, None], spanning, NOWHERE)
    )
