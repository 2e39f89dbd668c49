"""A sheet as matrices, so that a rule about rows serves for columns once it is transposed."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trendtube import limits
from trendtube.errors import InputError
from trendtube.reading.files.grid import Grid, Mask, Whole
from trendtube.reading.values.cells import kind_of
from trendtube.reading.values.pieces import wording

Places = Whole  # A (row, column) for each point.
NOWHERE = -1  # A row and a column that are blank.

_YEAR = re.compile(r"((?<![\d.])(?:1[5-9]|2[01])\d\d(?![.,]?\d)(?: ?[-/–] ?\d+)?)")
_LONGEST_NAME = 50
_TO_ONES = str.maketrans("23456789", "1" * 8)


class Sheet(NamedTuple):
    """Each cell is an index into `texts`, into `shapes`, and among the wordings.

    A shape is a text with ones for most of its digits. It is read as the text is, and there are
    far fewer to read.
    """

    texts: list[str]
    shapes: list[str]
    text_ids: Whole
    shape_ids: Whole
    wording_ids: Whole
    is_word: Mask

    @property
    def transposed(self) -> "Sheet":
        ids = (self.text_ids.T, self.shape_ids.T, self.wording_ids.T)
        return Sheet(self.texts, self.shapes, *ids, self.is_word.T)

    def text(self, row: int, column: int) -> str:
        return self.texts[self.text_ids[row, column]]

    def is_blank(self, places: Places) -> Mask:
        return at(self.text_ids, places) == self.text_ids[NOWHERE, NOWHERE]

    def where(self, test: Callable[[str], object]) -> Mask:
        """The cells whose shapes pass the test."""
        passes = np.array([bool(test(shape)) for shape in limits.watched(self.shapes)])
        return passes[self.shape_ids]

    def read(self, places: Places, span: Callable[[str], slice | None]) -> NDArray[np.object_]:
        """The part of each cell that `span` finds in its shape, or a blank."""
        shapes = at(self.shape_ids, places).tolist()
        spans = {k: span(self.shapes[k]) or slice(0) for k in limits.watched(set(shapes))}
        cells = zip(at(self.text_ids, places).tolist(), shapes, strict=True)
        return np.array([self.texts[text][spans[shape]] for text, shape in cells], object)

    def headings(self, has_value: Mask) -> Mask:
        """The rows that have words and no value."""
        return np.logical_and(self.is_word.any(axis=1), ~has_value.any(axis=1))

    def stubs(self, column: int) -> Places:
        """For each row, the nearest word to the left of this column. Transposed, the headings."""
        columns = np.where(self.is_word[:, :column], np.arange(column), NOWHERE)
        return np.column_stack((np.arange(len(columns)), columns.max(axis=1, initial=NOWHERE)))

    def stub(self, row: int, column: int) -> str:
        """As `stubs`, but passing over sentences, and marks such as $ and (%)."""
        words = (self.text(row, j) for j in np.flatnonzero(self.is_word[row, :column])[::-1])
        return next(
            (word for word in words if word[0].isalnum() and len(word) <= _LONGEST_NAME), ""
        )


def sheet_of(grid: Grid) -> Sheet:
    rows = np.arange(grid.filled_rows.max(initial=0) + 1)
    width = int(np.diff(grid.starts)[rows].max())
    if len(rows) * width > limits.EXAMPLE_CELLS:
        raise InputError(
            f"An example can be followed through {limits.EXAMPLE_CELLS:,} cells, the limit. "
            "Put a range with fewer rows before it, as in A1:F9000 x=A2 y=B2,B4."
        )
    cells = np.full((len(rows) + 1, width + 1), "", object)
    for j in limits.watched(range(width)):
        cells[:-1, j] = grid.take(rows, j).astype(object)
    text_ids, texts = _numbered(cells, str)
    shape_of_text, shapes = _numbered(texts, _shape)
    shape_ids = shape_of_text[text_ids]
    wording_of_shape = _numbered(shapes, wording)[0]
    is_word = np.array([kind_of(shape) == "text" for shape in limits.watched(shapes)])
    return Sheet(
        texts, shapes, text_ids, shape_ids, wording_of_shape[shape_ids], is_word[shape_ids]
    )


def at(matrix: np.ndarray, places: Places) -> np.ndarray:
    """Its entries at these places. Those outside the sheet count as NOWHERE."""
    is_inside = np.all((places >= 0) & (places < matrix.shape), axis=1, keepdims=True)
    return matrix[*np.where(is_inside, places, NOWHERE).T]


def differ(numbers: np.ndarray) -> bool:
    return bool((numbers != numbers[0]).any())


def _numbered(texts: list[str] | np.ndarray, key: Callable[[str], str]) -> tuple[Whole, list[str]]:
    """For each text the index of its key among the distinct keys, and those."""
    given = np.asarray(texts, object)
    ids, keys = pd.factorize(np.fromiter(map(key, limits.watched(given.flat)), object))
    return ids.reshape(given.shape), keys.tolist()


def _shape(text: str) -> str:
    """Years stay as they are, because 2019/20 is not read as 2019/11 is."""
    parts = _YEAR.split(text)
    parts[::2] = [part.translate(_TO_ONES) for part in parts[::2]]
    return "".join(parts)
