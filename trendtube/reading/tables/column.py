"""One column of a table, and what a sample of its cells says about it."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from propcache.api import cached_property

from trendtube import limits
from trendtube.reading.files.grid import Grid, Mask, Whole
from trendtube.reading.tables import names
from trendtube.reading.values import durations, magnitudes, numbers
from trendtube.reading.values.cells import Kind, kind_of
from trendtube.reading.values.numbers import Strings

Locate = Callable[[Whole], tuple[Whole, Whole | int]]  # table rows to grid rows and columns
_SAMPLE = 300


@dataclass(frozen=True, eq=False)
class Column:
    """`position` counts from 1 as in the file, and is 0 for a column that the reader made.

    `derived` gives the cells where they are not the file's own words. A frame's column of
    numbers or of dates has its `floats` or its `datetimes` too, and so needs no parsing. `meaning`
    is what to call its values where `name` only says which columns they came from. `aliases`
    are the other cells of its header, such as a code.
    """

    name: str
    unit: str
    grid: Grid
    length: int
    locate: Locate
    has_name: bool = True
    position: int = 0
    derived: Callable[[Whole], Strings] | None = None
    floats: Callable[[], NDArray[np.float64]] | None = None
    datetimes: pd.Series | None = None
    meaning: str = ""
    aliases: tuple[str, ...] = ()

    def cells(self, rows: Whole | None = None) -> Strings:
        limits.checkpoint()
        rows = np.arange(self.length) if rows is None else rows
        return self.derived(rows) if self.derived else self.grid.take(*self.locate(rows))

    @property
    def place(self) -> int:
        """Its column of the grid, unless the reader made it."""
        return int(self.locate(np.zeros(0, np.int64))[1])

    def typed(self, rows: Whole) -> Mask:
        """Which of these cells are stored as numbers, so that their decimal mark is known."""
        if self.grid.typed is None:
            return np.full(len(rows), self.floats is not None)
        return self.grid.typed[self.grid.places(*self.locate(rows))]

    def drawn_from(self, source: Callable[[Whole], Whole], length: int) -> "Column":
        """A column whose rows are this one's rows `source(rows)`."""
        return replace(
            self,
            length=length,
            locate=lambda rows: self.locate(source(rows)),
            derived=lambda rows: self.cells(source(rows)),
            floats=None,
            datetimes=None,
        )

    @property
    def _spread(self) -> Whole:
        return np.unique(np.linspace(0, self.length - 1, min(_SAMPLE, self.length)).astype(int))

    @cached_property
    def sample(self) -> list[str]:
        """Cells from all along the column, in order, without the missing ones."""
        cells = [cell for cell in self.cells(self._spread).tolist() if not numbers.is_missing(cell)]
        if not cells and self.length > _SAMPLE:
            whole = self.cells()
            cells = [c for c in whole[whole != ""][:_SAMPLE].tolist() if not numbers.is_missing(c)]
        return cells

    @cached_property
    def is_shortened(self) -> bool:
        """Whether its numbers end in several of K, M and B. One cell may be all that shows it."""
        worded = [cell for cell in self.sample if kind_of(cell) == "text"]
        endings = sum(magnitudes.split(cell)[1] > 0 for cell in worded)
        if not endings or 2 * endings < len(worded):
            return False
        return magnitudes.are_mixed(self.sample) or magnitudes.are_mixed(self.levels[1])

    @cached_property
    def suffix(self) -> str:
        """The unit that most cells carry, as in 512 MiB."""
        if self.is_shortened:
            return ""
        units = Counter(numbers.unit_suffix(c) for c in self.sample if kind_of(c) == "text")
        unit, count = units.most_common(1)[0] if units else (None, 0)
        return unit if unit and 2 * count > len(self.sample) else ""

    @cached_property
    def kind(self) -> Kind:
        if self.suffix or self.is_shortened:
            return "number"
        kinds = Counter(map(kind_of, self.sample))
        usual = kinds.most_common(1)[0][0] if kinds else "missing"
        if usual == "text":  # A word or two may stand in for most values, as "Ice" does for a flow.
            distinct = Counter(map(kind_of, set(self.sample)))
            return "number" if distinct["number"] > 2 * distinct["text"] else "text"
        # Years, and then their quarters or months, or one with a remark.
        if usual == "number" and kinds["date"] >= 2 - names.is_temporal(self.name):
            bare = (cell.partition(" [")[0] for cell in self.sample if kind_of(cell) == "number")
            return "date" if all(re.fullmatch(r"[12]\d{3}[a-z*]?", c) for c in bare) else "number"
        return usual

    @cached_property
    def holds_durations(self) -> bool:
        return 2 * sum(map(durations.is_duration, self.sample)) > len(self.sample)

    @cached_property
    def bare_sample(self) -> list[str]:
        return self._bare(self.sample)

    @cached_property
    def written_sample(self) -> list[str]:
        """Without the cells that are stored as numbers, which show nobody's decimal mark."""
        typed = self.typed(rows := self._spread)
        return self._bare(self.cells(rows[~typed]).tolist()) if typed.any() else self.bare_sample

    @cached_property
    def sample_values(self) -> NDArray[np.float64]:
        return self._values(self.bare_sample)

    def values_at(self, rows: Whole) -> NDArray[np.float64]:
        """As `sample_values`: good enough to judge the column by, and without its gaps."""
        return self._values(self._bare(self.cells(rows).tolist()))

    def _bare(self, cells: list[str]) -> list[str]:
        if self.is_shortened:
            return [magnitudes.split(cell)[0] for cell in cells]
        return [cell.removesuffix(self.suffix).rstrip() for cell in cells]

    def _values(self, bare: list[str]) -> NDArray[np.float64]:
        mark = numbers.decimal_evidence(self.bare_sample)[0] or "."
        values = [numbers.to_number(cell, mark) for cell in bare]
        return np.array([value for value in values if value is not None and abs(value) < 1e100])

    @property
    def is_sorted(self) -> bool:
        steps = np.diff(self.sample_values)
        return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))

    @cached_property
    def levels(self) -> tuple[Whole, list[str]]:
        """Each row's index into the distinct cells, and those in order of appearance."""
        codes, texts = pd.factorize(self.cells().astype(object))
        return codes, texts.tolist()
