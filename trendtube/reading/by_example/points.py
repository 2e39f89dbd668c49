"""Which cells of a pattern are points of the series, and which are its headings or totals."""

import numpy as np

from trendtube.reading.by_example.sheet import NOWHERE, Places, Sheet, at, differ
from trendtube.reading.files.grid import Mask
from trendtube.reading.values.cells import is_summary


def with_x(sheet: Sheet, has_value: Mask, given: Places, y: Places, x: list[Places]) -> Mask:
    """A gap or a word is a point if it has an x. A value with none stays, to be warned of."""
    is_x = np.zeros_like(has_value)
    for places in x:
        is_x[*places[(places != y).any(axis=1) & (places >= 0).all(axis=1)].T] = True
    says_total = sheet.where(is_summary)
    is_total = _after(says_total, given, y) | at(says_total, y + x[-1][0] - y[0])
    has_x = np.all([places[:, 0] != NOWHERE for places in x], axis=0)
    if is_total.any():  # "Total" may be a mere word of a row that has an x of its own.
        x_ids = np.unique(np.hstack(x), axis=0, return_inverse=True)[1]
        is_total &= ~has_x | np.isin(x_ids, x_ids[~is_total])
    is_point = (has_x | at(has_value, y)) & ~is_total & ~at(is_x, y)
    return _up_to_last_value(is_point, at(has_value, y))


def without_x(sheet: Sheet, has_value: Mask, given: Places, y: Places) -> Mask:
    """Each point takes a step of x, so a total must say so in the first cell of its row."""
    says_total = sheet.where(is_summary)
    if not differ(given[:, 1]):
        says_total &= np.cumsum(sheet.text_ids != sheet.text_ids[NOWHERE, NOWHERE], axis=1) == 1
    is_labelled_alike = sheet.is_word & (sheet.wording_ids == sheet.wording_ids[given[0, 0]])
    headings = sheet.headings(has_value) & ~is_labelled_alike.any(axis=1)
    is_heading = headings[y[:, 0].clip(0, len(has_value) - 1)]
    return _up_to_last_value(~is_heading & ~_after(says_total, given, y), at(has_value, y))


def _after(is_word: Mask, given: Places, y: Places) -> Mask:
    """Whether such a word stands above or before each y, as it does not for the examples."""
    found = np.zeros(len(y), bool)
    for axis, lines in ((0, given[:, 1]), (1, given[:, 0])):
        follows = np.logical_or.accumulate(is_word, axis)
        if differ(lines) and not at(follows, given).any():
            found |= at(follows, y)
    return found


def _up_to_last_value(is_point: Mask, is_valued: Mask) -> Mask:
    last = np.flatnonzero(is_point & is_valued).max(initial=-1)
    return is_point & (np.arange(len(is_point)) <= last)
