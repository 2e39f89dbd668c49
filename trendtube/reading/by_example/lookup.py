"""For each value, the cell that gives one part of its x, such as its month.

That cell is in the nearest row of headings like the example's, or in the nearest such column.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from trendtube.errors import InputError
from trendtube.reading.by_example import pattern
from trendtube.reading.by_example.roles import Source
from trendtube.reading.by_example.sheet import NOWHERE, Places, Sheet, at
from trendtube.reading.files.grid import Mask, Whole
from trendtube.reading.files.ranges import FIND_THE_TABLE


class _Part(NamedTuple):
    """Its cells for the first values, and which cells could be such a part.

    A date or a month `is_distinctive` by itself; a number needs a label to tell it from others.
    `finer` are the parts of x that follow it.
    """

    given: Places
    is_like: Mask
    is_distinctive: bool
    finer: list[Source]

    @property
    def transposed(self) -> "_Part":
        return self._replace(given=self.given[:, ::-1], is_like=self.is_like.T)


def places_of(
    sheet: Sheet, source: Source, finer: list[Source], given_y: Places, y: Places
) -> Places:
    """A place for each y, perhaps NOWHERE."""
    if not source.cells:
        return np.full_like(y, NOWHERE)
    given, is_like = np.array(source.cells)[:, :2], sheet.where(source.pick.span)
    if np.array_equal(given, given_y[: len(given)]):  # x is a piece of the value's own cell.
        return np.where(at(is_like, y)[:, None], y, NOWHERE)
    is_distinctive = source.pick.kinds[0] not in ("number", "year") and not source.pick.digits
    if source.pick.kinds == ("year",) and sheet.is_word[*given[0]]:  # No value is among words.
        is_like, is_distinctive = is_like & sheet.is_word, True
    part = _Part(given, is_like, is_distinctive, finer)
    if (places := _looked_up(sheet, part, given_y, y)) is not None:
        return places
    if len(np.unique(given, axis=0)) == len(given) > 1:  # x is a list of its own.
        listed = pattern.continued(sheet, given, is_like)
        listed = listed[at(is_like, listed)][: len(y)]
        return np.vstack([listed, np.full((len(y) - len(listed), 2), NOWHERE)])
    raise InputError(
        f"No pattern leads from the values to x in {', '.join(map(str, source.cells))}. "
        "Give the x of the first value only.",
        FIND_THE_TABLE,
    )


def _looked_up(sheet: Sheet, part: _Part, given_y: Places, y: Places) -> Places | None:
    """By the first way of finding headings that gives the examples their own cells."""
    down, across = part.given[0] - given_y[0]
    if not down and across:
        turned = _looked_up(sheet.transposed, part.transposed, given_y[:, ::-1], y[:, ::-1])
        return None if turned is None else turned[:, ::-1]
    count = len(part.given)
    values = np.concatenate([given_y[:count], y])
    for rows in _rows_of_headings(sheet, part, given_y, values):
        places = _in_rows(sheet, part, rows, values[:, 1], across)
        if np.array_equal(places[:count], part.given):
            return places[count:]
    return None


def _rows_of_headings(sheet: Sheet, part: _Part, given_y: Places, y: Places) -> Iterator[Whole]:
    """The ways to give each value its row, the likeliest first."""
    row, column = part.given[0]
    down, across = offset = part.given[0] - given_y[0]
    stubs, wordings = sheet.stubs(column), sheet.wording_ids
    # A heading that stands apart from its values, with no label, is known by its column.
    columns = slice(None) if stubs[row, 1] != NOWHERE or not across else [column]
    is_worded_alike = (wordings[:, columns] == wordings[row, column]).any(axis=1)
    is_worded_alike &= at(wordings, stubs) == wordings[*stubs[row]]
    is_of_y = np.isin(range(len(stubs)), y[at(wordings, y) == wordings[*given_y[0]], 0])

    def headings_among(is_candidate: Mask) -> Whole:
        """If the rows of the examples would pass for headings, no row of values is one."""
        is_confusable = is_candidate[given_y[:, 0]].any()
        has_part = part.is_like[:, columns].any(axis=1)
        return np.flatnonzero(is_candidate & has_part & ~(is_confusable & is_of_y))

    is_labelled = is_worded_alike & (stubs[row, 1] != NOWHERE)
    distinctive = headings_among((part.is_like[:, column] | is_labelled) & part.is_distinctive)
    worded_alike = headings_among(is_worded_alike)
    for headings in (distinctive, worded_alike):
        if len(headings) > 1:  # The nearest below, or the nearest above.
            nearest = np.searchsorted(headings, y[:, 0] + (down > 0)) - (down <= 0)
            yield np.append(headings, NOWHERE)[nearest]
    if len(worded_alike) > 1 and at(part.is_like, given_y + offset).all():
        yield y[:, 0] + down
    yield np.full(len(y), row)


def _in_rows(sheet: Sheet, part: _Part, rows: Whole, columns: Whole, across: int) -> Places:
    """The cell as far to the side as in the example, or else the one that spans this column.

    A heading spans to its right, from as far before it as the first value is.
    """
    direct = np.column_stack((rows, columns + across))
    likes = np.vstack([np.argwhere(part.is_like), (NOWHERE, NOWHERE)])
    width = part.is_like.shape[1]
    wanted = rows * width + (columns + max(across, 0)).clip(0, width - 1)
    after = np.searchsorted(likes[:-1] @ (width, 1), wanted, "right")
    spanning = np.where(likes[after - 1, :1] == direct[:, :1], likes[after - 1], likes[after])
    spans = spanning[:, 0] == rows
    if not part.finer:  # March must not be lent to the quarter's total beside it.
        spans &= bool(across) & sheet.is_blank(direct)
    elif not across and not any(source.cells for source in part.finer):  # Nor a day to a remark.
        spans &= sheet.is_blank(direct)
    spanning[~spans] = NOWHERE
    return np.where(at(part.is_like, direct)[:, None], direct, spanning)
