"""The cells that continue a few given ones, as a spreadsheet fills down.

The narrowest pattern that explains them wins, because one more example can always widen it.
"""

import numpy as np
import pandas as pd

from trendtube.reading.by_example.sheet import NOWHERE, Places, Sheet, at, differ
from trendtube.reading.files.grid import Mask, Whole
from trendtube.reading.values.cells import kind_of
from trendtube.reading.values.pieces import pieces_of

_LEFT, _RIGHT, _ABOVE = (0, -1), (0, 1), (-1, 0)
_REACH = 100  # How far along a row its label may be.


def continued(sheet: Sheet, given: Places, has_value: Mask) -> Places:
    """In the order of the first two, and with the gaps between values.

    A word beside the examples may be a label, or a remark that they share by chance. It is taken
    for chance if a pattern of rows and columns also fits, and includes every cell with that word.
    """
    by_lines = _by_lines(sheet, given, has_value)
    valued = by_lines[at(has_value, by_lines)]
    for places in (
        _worded_alike(sheet, given),
        *(_beside_label(sheet, given, side) for side in (_LEFT, _ABOVE, _RIGHT)),
    ):
        places = places[at(has_value, places)]
        places = places[np.logical_or.accumulate((places == given[0]).all(axis=1))]
        if np.array_equal(places[:2], given[:2]):
            is_part = np.isin(*(p @ (has_value.shape[1], 1) for p in (places, valued))).all()
            is_in_line = not (differ(given[:, 0]) and differ(given[:, 1]))
            is_chance = is_in_line and is_part and np.array_equal(valued[:2], given[:2])
            return by_lines if is_chance else places
    return by_lines


def _by_lines(sheet: Sheet, given: Places, has_value: Mask) -> Places:
    step = given[1] - given[0]
    diagonal = given[0] + np.outer(range(min(has_value.shape)), step)
    if step.all() and np.array_equal(diagonal[: len(given)], given):
        return diagonal
    if not step[1] and differ(given[:, 1]):  # Down a column, and then down the next.
        return _row_by_row(sheet.transposed, given[:, ::-1], has_value.T)[:, ::-1]
    return _row_by_row(sheet, given, has_value)


def without_blank_ends(sheet: Sheet, given: Places, y: Places, is_counted: bool) -> Places:
    """In a block, the blanks that end a line are no gaps: February is shorter than January.

    If a part of x `is_counted` by position, each blank matters, but for those outside the block.
    """
    if not (differ(given[:, 0]) and differ(given[:, 1])):
        return y
    is_filled = ~sheet.is_blank(y)
    if is_counted:
        return y[np.isin(y[:, 0], y[is_filled, 0]) & np.isin(y[:, 1], y[is_filled, 1])]
    lines = y[::-1, 0 if differ(given[:2, 1]) else 1]
    return y[pd.Series(is_filled[::-1]).groupby(lines).cummax().to_numpy(bool)[::-1]]


def _worded_alike(sheet: Sheet, given: Places) -> Places:
    """All cells such as "High 4.7 m", if the examples pass over one such as "Low 0.9 m"."""
    first, second = np.ravel_multi_index(tuple(given[:2].T), sheet.is_word.shape)
    between = sheet.shape_ids.flat[first + 1 : second][sheet.is_word.flat[first + 1 : second]]
    wordings = at(sheet.wording_ids, given)
    is_shared = at(sheet.is_word, given).all() and not differ(wordings) and differ(given[:, 1])
    if not is_shared or not any(pieces_of(sheet.shapes[k]) for k in set(between.tolist())):
        return given[:0]
    return np.argwhere(sheet.wording_ids == wordings[0])


def _beside_label(sheet: Sheet, given: Places, side: tuple[int, int]) -> Places:
    """The cells beside a word that moves about, as a country does in a league table."""
    labels = at(sheet.text_ids, given + side)
    moves = differ(given[:, 0 if side == _ABOVE else 1])
    if not moves or differ(labels) or not at(sheet.is_word, given + side).all():
        return given[:0]
    places = np.argwhere(sheet.text_ids == labels[0]) - side
    places = places if differ(given[:, 1]) else places[places[:, 1] == given[0, 1]]
    # A name is once in each row or in each column. A flag or a unit is all over the table.
    for lines in places.T[:: 1 if differ(given[:2, 0]) else -1]:
        if len(np.unique(lines)) == len(lines):
            return places[np.argsort(lines)]
    return given[:0]


def _row_by_row(sheet: Sheet, given: Places, has_value: Mask) -> Places:
    """From the first example on."""
    rows = _rows(sheet, given, has_value)
    columns = _rows(sheet.transposed, given[:, ::-1], has_value.T)
    is_block = len(rows) > 1 and len(columns) > 1
    columns = columns[columns >= given[:, 1].min()] if is_block else columns
    places = np.column_stack((np.repeat(rows, len(columns)), np.tile(columns, len(rows))))
    order = np.ravel_multi_index(tuple(places.T), has_value.shape)
    starts = np.ravel_multi_index(tuple(given.T), has_value.shape)
    if not is_block and (np.diff(starts) < 0).all():
        return places[order <= starts[0]][::-1]
    return places[order >= starts.min()]


def _rows(sheet: Sheet, given: Places, has_value: Mask) -> Whole:
    examples = np.unique(given[:, 0])
    if len(examples) == 1:
        return examples
    is_valued = has_value[:, given[:, 1].min() :].sum(axis=1) > 0
    evenly = _evenly_spaced(sheet, examples, is_valued)
    labelled = _labelled_alike(sheet, examples, given[0, 1], evenly & is_valued)
    return np.flatnonzero(evenly if labelled is None else labelled)


def _evenly_spaced(sheet: Sheet, examples: Whole, is_valued: Mask) -> Mask:
    """The count starts again where a heading from above the examples recurs, as on a new page."""
    rows, step = np.arange(len(is_valued)), np.diff(examples).min()
    headings = np.flatnonzero(sheet.headings(is_valued[:, None]))
    kinds = np.unique(sheet.wording_ids[headings], axis=0, return_inverse=True)[1]
    recurring = headings[np.isin(kinds, kinds[headings < examples[0]])]
    blocks = np.searchsorted(recurring, rows, "right")
    valued = np.flatnonzero(is_valued)
    tops = valued[np.searchsorted(blocks[valued], blocks).clip(max=len(valued) - 1)]
    phases = (rows - tops) % step
    return np.isin(phases, phases[examples]) & ((rows >= tops) | (step == 1))


def _labelled_alike(sheet: Sheet, examples: Whole, column: int, evenly: Mask) -> Mask | None:
    """The rows that share a label with the examples, if the rows passed over have another.

    Words are the best label, then the presence of a date, then a number. One that marks only some
    of another's rows gives way to it, and then the best match with even steps wins. Where those
    steps would do, and a label marks only a few of them, it may be chance: a number, or a note in
    a column that is otherwise blank.
    """
    steps = np.flatnonzero(evenly)
    would_do = np.array_equal(steps[steps >= examples[0]][: len(examples)], examples)
    near = slice(max(column - _REACH, 0), column + _REACH)
    kinds = np.array([kind_of(sheet.texts[k]) for k in sheet.text_ids[examples[0], near]])
    for ids, wanted in (
        (sheet.wording_ids, ["text"]),
        (sheet.text_ids, ["text"]),
        (sheet.wording_ids, ["date", "time"]),
        (sheet.text_ids, ["number"]),
    ):
        same = ids[:, near] == ids[examples[0], near]
        is_label = np.isin(kinds, wanted) & same[examples].all(axis=0)
        is_label &= ~same[examples[0] + 1 : examples[1]].any(axis=0)
        is_label &= ~same[examples[0] : examples[-1]].all(axis=0)
        is_few = would_do & (same.sum(axis=0) < 0.75 * len(steps))
        is_blank = sheet.text_ids[steps, near] == sheet.text_ids[NOWHERE, NOWHERE]
        is_note = (same[steps] | is_blank).all(axis=0) & ~same[~evenly].any(axis=0)
        is_label &= ~(is_few & (is_note | (wanted == ["number"])))
        if is_label.any():
            same = same[:, is_label]
            shared = same.T.astype(np.int64) @ same
            counts = shared.diagonal()[:, None]
            same = same[:, ~((shared == counts) & (counts < counts.T)).any(axis=1)]
            return same[:, (same != evenly[:, None]).sum(axis=0).argmin()]
    return None
