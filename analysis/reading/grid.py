"""A file as rows of text cells, before any meaning is given to them."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from analysis import limits
from analysis.errors import InputError
from analysis.reading import separators, workbook
from analysis.reading.decode import decode
from analysis.reading.numbers import Strings

Whole = NDArray[np.int64]

_TEXT = np.dtypes.StringDType()
_BATCH_CELLS = 4000
_LONGEST_LINE = 200 * limits.COLUMNS
_SLACK_LINES = 10_000  # Titles and footnotes do not count as points.


@dataclass(frozen=True, eq=False)
class Grid:
    """Row r is `cells[starts[r]:starts[r + 1]]`: ragged, so one long row costs only itself."""

    cells: Strings
    starts: Whole
    separator: str
    code_page: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.starts) - 1

    def row(self, r: int) -> list[str]:
        return [cell.strip() for cell in self.cells[self.starts[r] : self.starts[r + 1]].tolist()]

    def take(self, rows: Whole, columns: Whole | int) -> Strings:
        """The cells at these places, blank where a row is too short."""
        places = self.starts[rows] + columns
        places[places >= self.starts[rows + 1]] = -1
        return np.strings.strip(self.cells[places])

    def only(self, rows: range) -> "Grid":
        """The grid with all other rows emptied, so that these keep their numbers."""
        return replace(self, starts=np.clip(self.starts, *self.starts[[rows.start, rows.stop]]))

    @cached_property
    def filled_rows(self) -> Whole:
        rows = np.flatnonzero(np.diff(self.starts))
        if not len(rows):
            return rows
        filled = self.cells[: self.starts[-1]] != ""
        return rows[np.logical_or.reduceat(filled, self.starts[rows])]


def read_grid(raw: bytes, sheet: str | None = None) -> Grid:
    limits.check_file_size(len(raw))
    if workbook.is_workbook(raw):
        found = workbook.read_sheet(raw, sheet)
        return Grid(*_split(found.text, ","), ",", None, found.name, found.all_names)
    text, code_page = decode(raw)
    _check_line_lengths(text)
    separator = separators.sniff(text)
    return Grid(*_split(text, separator), separator, code_page)


def _check_line_lengths(text: str) -> None:
    for place in range(0, len(text) - _LONGEST_LINE, _LONGEST_LINE):
        if text.find("\n", place, place + _LONGEST_LINE) < 0:
            raise limits.too_many_columns()


def _check_line_count(text: str, separator: str) -> None:
    """Refuse before parsing where counting lines is enough to know."""
    lines = text.count("\n")
    if lines <= limits.POINTS + _SLACK_LINES:
        return
    if lines > limits.ROWS:
        raise InputError(f"The file has more than {limits.ROWS:,} rows, the limit. Split it.")
    middle = text[len(text) // 2 :][:100_000].split("\n")[1:-1]
    rows = list(separators.rows_of(iter(middle), separator, text))
    repeats = any(len(set(column)) <= len(rows) / 2 for column in zip(*rows, strict=False))
    one_series = all(rows) and not (repeats and min(map(len, rows), default=0) > 2)
    if one_series:
        raise limits.too_many_points()


def _lines(text: str) -> Iterator[str]:
    def batches() -> Iterator[list[str]]:
        start = 0
        while start < len(text):
            stop = text.find("\n", start + 100_000) + 1 or len(text)
            yield [line + "\n" for line in text[start:stop].removesuffix("\n").split("\n")]
            start = stop

    return chain.from_iterable(batches())


def _split(text: str, separator: str) -> tuple[Strings, Whole]:
    _check_line_count(text, separator)
    rows = separators.rows_of(_lines(text), separator, text)
    has_quotes = '"' in text
    cells, lengths, done, size = [], [np.zeros(1, np.int64)], 0, 1
    while True:
        batch: list[list[str]] = []
        try:
            batch.extend(islice(rows, size))
        except csv.Error:
            raise _runaway_cell(done + len(batch) + 1) from None
        if not batch:
            break
        lengths.append(np.fromiter(map(len, batch), np.int64, len(batch)))
        if lengths[-1].max() > limits.COLUMNS:
            raise limits.too_many_columns()
        flat = list(chain.from_iterable(batch))
        if has_quotes and "\n" in "".join(flat):
            _check_quotes_close(batch, done, separator)
        cells.append(np.array(flat, _TEXT))
        done, size = done + len(batch), min(2 * size, 1 + _BATCH_CELLS // (1 + len(batch[-1])))
    cells.append(np.array([""], _TEXT))  # What `take` finds beyond the end of a row.
    return np.concatenate(cells), np.cumsum(np.concatenate(lengths))


def _check_quotes_close(batch: list[list[str]], done: int, separator: str) -> None:
    """A stray quote swallows the rows after it into one cell, and they would be lost unseen."""
    for number, row in enumerate(batch, done + 1):
        for cell in row:
            swallowed = cell.split("\n")[1:]
            like_rows = [line for line in swallowed if separators.looks_like_row(line, separator)]
            if 2 * len(like_rows) >= len(swallowed) > 1:
                raise _runaway_cell(number)


def _runaway_cell(row: int) -> InputError:
    return InputError(
        f'Row {row:,}: a cell runs on and on, most likely from a quotation mark (") that is never '
        "closed. Close or remove it."
    )
