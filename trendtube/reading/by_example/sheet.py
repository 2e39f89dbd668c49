"""A sheet as matrices, so that a rule about rows serves for columns once it is transposed."""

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
NOWHERE = -1


class Sheet(NamedTuple):
    """`codes` index the distinct `texts`. Cells that are worded alike have equal `wordings`.

    Row and column NOWHERE are blank.
    """

    texts: list[str]
    codes: Whole
    wordings: Whole
    is_word: Mask

    @property
    def transposed(self) -> "Sheet":
        return Sheet(self.texts, self.codes.T, self.wordings.T, self.is_word.T)

    def text(self, row: int, column: int) -> str:
        return self.texts[self.codes[row, column]]

    def where(self, test: Callable[[str], object]) -> Mask:
        passes = np.array([bool(test(text)) for text in limits.watched(self.texts)])
        return passes[self.codes]

    def read(self, places: Places, spell: Callable[[str], str] = str) -> NDArray[np.object_]:
        present, each = np.unique(at(self.codes, places), return_inverse=True)
        spelled = [spell(self.texts[code]) for code in limits.watched(present.tolist())]
        return np.array(spelled, object)[each]

    def headings(self, has_value: Mask) -> Mask:
        """The rows that have words and no value."""
        return np.logical_and(self.is_word.any(axis=1), ~has_value.any(axis=1))

    def stubs(self, column: int) -> Places:
        """For each row, the nearest word to the left of this column. Transposed, the headings."""
        rows = np.arange(len(self.codes))
        columns = np.where(self.is_word[:, :column], np.arange(column), NOWHERE)
        return np.column_stack((rows, columns.max(axis=1, initial=NOWHERE)))

    def stub(self, row: int, column: int) -> str:
        """As `stubs`, but passing over marks and units, such as $ and (%)."""
        words = (self.text(row, j) for j in np.flatnonzero(self.is_word[row, :column])[::-1])
        return next((word for word in words if word[0].isalnum()), "")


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
    codes, distinct = pd.factorize(cells.ravel())
    codes, texts = codes.reshape(cells.shape), distinct.tolist()
    wordings = pd.factorize(np.array(list(map(wording, limits.watched(texts))), object))[0]
    is_word = np.array([kind_of(text) == "text" for text in limits.watched(texts)])
    return Sheet(texts, codes, wordings[codes], is_word[codes])


def at(matrix: np.ndarray, places: Places) -> np.ndarray:
    """Its entries at these places. Those outside the sheet count as NOWHERE."""
    is_inside = np.all((places >= 0) & (places < matrix.shape), axis=1, keepdims=True)
    return matrix[*np.where(is_inside, places, NOWHERE).T]
