"""The cells that continue a few given ones, as a spreadsheet fills down.

The narrowest pattern that explains them wins, because one more example can always widen it.
"""

import numpy as np

from trendtube.reading.by_example.sheet import Places, Sheet, at
from trendtube.reading.files.grid import Mask, Whole
from trendtube.reading.values.cells import kind_of
from trendtube.reading.values.pieces import pieces_of

_SELF, _LEFT, _RIGHT, _ABOVE = (0, 0), (0, -1), (0, 1), (-1, 0)
_REACH = 100  # How far along a row its label may be.


def continued(sheet: Sheet, given: Places, has_value: Mask) -> Places:
    """In the order of the first two. Gaps in a single row or column keep their place."""
    step = given[1] - given[0]
    if step[1] == 0 and np.ptp(given[:, 1]):  # Down a column, and then down the next.
        return _in_rows_and_columns(sheet.transposed, given[:, ::-1], has_value.T)[:, ::-1]
    for side in (_SELF, _LEFT, _ABOVE, _RIGHT):
        if len(places := _by_label(sheet, given, has_value, side)):
            return places
    diagonal = given[0] + np.outer(range(min(has_value.shape)), step)
    if step.all() and np.array_equal(diagonal[: len(given)], given):
        return diagonal
    return _in_rows_and_columns(sheet, given, has_value)


def _by_label(sheet: Sheet, given: Places, has_value: Mask, side: tuple[int, int]) -> Places:
    """The cells beside a word that moves about, as a country does in a league table."""
    labels, none = given + side, given[:0]
    alike = sheet.wordings if side == _SELF else sheet.codes
    moves = np.ptp(given[:, 0 if side == _ABOVE else 1])
    if not moves or np.ptp(at(alike, labels)) or not at(sheet.is_word, labels).all():
        return none
    places = np.argwhere(alike == alike[*labels[0]]) - side
    places = places[at(has_value, places)]
    places = places if np.ptp(given[:, 1]) else places[places[:, 1] == given[0, 1]]
    if side == _SELF:  # Its own wording tells something only if other values are passed over.
        first, second = np.ravel_multi_index(tuple(given[:2].T), has_value.shape)
        between = sheet.codes.ravel()[first + 1 : second][sheet.is_word.ravel()[first + 1 : second]]
        is_telling = any(pieces_of(sheet.texts[code]) for code in between.tolist())
    else:  # A flag or a unit is all over a table, and a name is once in each row or column.
        repeats = [len(np.unique(lines)) < len(lines) for lines in places.T]
        is_telling = not all(repeats)
        places = places if repeats[1] else places[np.argsort(places[:, 1])]
    places = places[np.all(places == given[0], axis=1).argmax() :] if len(places) else places
    return places if is_telling and np.array_equal(places[:2], given[:2]) else none


def _in_rows_and_columns(sheet: Sheet, given: Places, has_value: Mask) -> Places:
    """Row by row, from the first example on."""
    rows = _rows(sheet, given, has_value)
    columns = _rows(sheet.transposed, given[:, ::-1], has_value.T)
    places = np.column_stack((np.repeat(rows, len(columns)), np.tile(columns, len(rows))))
    order = np.ravel_multi_index(tuple(places.T), has_value.shape)
    starts = np.ravel_multi_index(tuple(given.T), has_value.shape)
    if len(rows) > 1 and len(columns) > 1:
        is_filled = at(sheet.codes, places) != sheet.codes[-1, -1]
        return places[(order >= starts.min()) & (places[:, 1] >= given[:, 1].min()) & is_filled]
    if (np.diff(starts) < 0).all():
        return places[order <= starts[0]][::-1]
    return places[order >= starts.min()]


def _rows(sheet: Sheet, given: Places, has_value: Mask) -> Whole:
    examples = np.unique(given[:, 0])
    if len(examples) == 1:
        return examples
    is_valued = has_value[:, given[:, 1].min() :].sum(axis=1) > 0
    evenly = _evenly_spaced(sheet, examples, is_valued)
    labelled = _labelled_alike(sheet, examples, given[0, 1], (evenly & is_valued).sum())
    return np.flatnonzero(evenly if labelled is None else labelled)


def _evenly_spaced(sheet: Sheet, examples: Whole, is_valued: Mask) -> Mask:
    """The count starts again where a heading from above the examples recurs, as on a new page."""
    rows, step = np.arange(len(is_valued)), np.diff(examples).min()
    headings = np.flatnonzero(sheet.headings(is_valued[:, None]))
    kinds = np.unique(sheet.wordings[headings], axis=0, return_inverse=True)[1]
    recurring = headings[np.isin(kinds, kinds[headings < examples[0]])]
    blocks = np.searchsorted(recurring, rows, "right")
    valued = np.flatnonzero(is_valued)
    tops = valued[np.searchsorted(blocks[valued], blocks).clip(max=len(valued) - 1)]
    phases = (rows - tops) % step
    return np.isin(phases, phases[examples]) & ((rows >= tops) | (step == 1))


def _labelled_alike(sheet: Sheet, examples: Whole, column: int, expected: int) -> Mask | None:
    """The rows that share a label with the examples, if the rows passed over have another.

    A word is the best label, and then a wording or a date. A number may be equal by chance, so it
    must mark nearly as many rows as are `expected`.
    """
    near = slice(max(column - _REACH, 0), column + _REACH)
    kinds = np.array([kind_of(sheet.texts[code]) for code in sheet.codes[examples[0], near]])
    for alike, wanted, fewest in (
        (sheet.codes, ["text"], 0),
        (sheet.wordings, ["text", "date", "time"], 0),
        (sheet.codes, ["number"], 0.75 * expected),
    ):
        same = alike[:, near] == alike[examples[0], near]
        is_label = np.isin(kinds, wanted) & same[examples].all(axis=0)
        is_label &= ~same[examples[0] + 1 : examples[1]].any(axis=0)
        is_label &= ~same[examples[0] : examples[-1]].all(axis=0)
        counts = np.where(is_label, same.sum(axis=0), 0)
        if counts.max() > fewest:
            return same[:, counts.argmax()]
    return None
