"""Leaving out the cells that are like some which the pattern took by mistake."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from trendtube import limits
from trendtube.errors import Note, quoted
from trendtube.reading.by_example.sheet import Places, Sheet, at, differ
from trendtube.reading.files.grid import Mask

# Where a label may stand, the nearest first: mostly above a value, or to its left.
_OFFSETS = sorted(product(range(-12, 2), repeat=2), key=lambda offset: np.abs(offset).sum())
_SAMPLE = 5000  # Values on which the labels are tried.


def without(sheet: Sheet, y: Places, given: Places, unwanted: Places) -> tuple[Places, list[Note]]:
    """Drop the fewest values that one label sets apart from the `given` ones.

    The `unwanted` must be the first of them, or they share the label by chance.
    """
    head = y[:_SAMPLE]
    is_unwanted = (head[:, None] == unwanted).all(axis=2).any(axis=1)
    is_seen = np.arange(len(head)) <= np.flatnonzero(is_unwanted).max(initial=0)
    counts = {
        label: marks.sum()
        for label in _labels(sheet, given, unwanted)
        if (marks := label.marks(head)).sum() > 1 and not (marks & is_seen & ~is_unwanted).any()
    }
    best = min(counts, key=counts.__getitem__, default=None)
    if best is None:
        return y, []
    is_dropped = best.marks(y)
    return y[~is_dropped], [Note(f"{is_dropped.sum():,} values {best} are left out.")]


def passed_over(y: Places, given: Places) -> Places:
    """The first cell between the first two examples, which the user cannot have meant."""
    first, second = ((y == cell).all(axis=1).argmax() for cell in given[:2])
    return y[first + 1 : second][:1]


@dataclass(frozen=True, eq=False)
class _Label:
    """A text that the unwanted values have, or that they lack.

    Its place is `origin` plus the value's own row and column, as far as it `follows` them: a row of
    headings follows only the column.
    """

    sheet: Sheet
    origin: Places
    follows: tuple[int, int]
    text_id: int
    is_lacked: bool

    def marks(self, y: Places) -> Mask:
        has_it = at(self.sheet.text_ids, self.origin + y * self.follows) == self.text_id
        return has_it != self.is_lacked

    def __str__(self) -> str:
        text = quoted(self.sheet.texts[self.text_id])
        return f"without {text}" if self.is_lacked else f"with {text}"


def _labels(sheet: Sheet, given: Places, unwanted: Places) -> Iterator[_Label]:
    is_block = differ(given[:, 0]) and differ(given[:, 1])
    for offset, follows in product(_OFFSETS, [(1, 1), *[(0, 1), (1, 0)] * is_block]):
        limits.checkpoint()
        origin = given[0] + offset - given[0] * follows
        for cell, is_lacked in ((unwanted[:1], False), (given[:1], True)):
            place = origin + cell * follows
            label = _Label(sheet, origin, follows, at(sheet.text_ids, place)[0], is_lacked)
            # A number, such as a sensor's, is a label only in the value's own row.
            is_label = at(sheet.is_word, place)[0] or (offset[0] == 0 > offset[1])
            is_label = is_label and not sheet.is_blank(place)[0]
            if is_label and label.marks(unwanted).all() and not label.marks(given).any():
                yield label
