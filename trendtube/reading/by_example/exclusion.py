"""Leaving out a cell that the pattern took by mistake, and those that are like it."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from trendtube import limits
from trendtube.errors import Note, quoted
from trendtube.reading.by_example.sheet import Places, Sheet, at
from trendtube.reading.files.grid import Mask, Whole

# Where a label may stand, the nearest first: mostly above a value, or to its left.
_OFFSETS = sorted(product(range(-12, 2), repeat=2), key=lambda offset: np.abs(offset).sum())
# It moves with the value, or stays in its row of headings, or in its column of stubs.
_MOVES = ((1, 1), (0, 1), (1, 0))


def without(sheet: Sheet, y: Places, given: Places, unwanted: Places) -> tuple[Places, list[Note]]:
    """Each goes with the fewest others that a word sets apart from the `given` ones, or alone."""
    notes = []
    for cell in unwanted:
        if not (is_cell := (y == cell).all(axis=1)).any():
            continue
        groups = (pair for pair in _set_apart(sheet, y, given, cell) if pair[0].sum() > 1)
        is_dropped, said = min(groups, key=lambda pair: pair[0].sum(), default=(is_cell, ""))
        notes += [Note(f"{is_dropped.sum():,} values {said} are left out.")] * bool(said)
        y = y[~is_dropped]
    return y, notes


def passed_over(y: Places, given: Places) -> Places:
    """The first cell between the first two examples, which the user cannot have meant."""
    first, second = ((y == cell).all(axis=1).argmax() for cell in given[:2])
    return y[first + 1 : second][:1]


def _set_apart(sheet: Sheet, y: Places, given: Places, cell: Whole) -> Iterator[tuple[Mask, str]]:
    """The values that lack a word of all the examples, or share one of the cell's that none has."""
    is_grid = np.ptp(given, axis=0).all()
    for offset, moves in product(_OFFSETS, _MOVES if is_grid else _MOVES[:1]):
        limits.checkpoint()
        origin = cell + offset - cell * moves
        labels = np.vstack([cell, given]) * moves + origin
        (own, *wanted), is_word = at(sheet.codes, labels), at(sheet.is_word, labels)
        if own in wanted:
            continue
        if is_word[1] and len(set(wanted)) == 1:
            said = f"without {quoted(sheet.texts[wanted[0]])}"
            yield at(sheet.codes, y * moves + origin) != wanted[0], said
        if is_word[0]:
            yield at(sheet.codes, y * moves + origin) == own, f"with {quoted(sheet.texts[own])}"
