"""A file as rows of text cells, before any meaning is given to them."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from propcache.api import cached_property

from trendtube import limits
from trendtube.errors import InputError, Note, printable
from trendtube.reading.files import log_lines, named_values, separators, spaced, worded_lines
from trendtube.reading.files.ranges import CellRange
from trendtube.reading.values.cells import is_value
from trendtube.reading.values.numbers import Strings

Whole = NDArray[np.int64]
Mask = NDArray[np.bool_]
Batch = tuple[np.ndarray, Whole]  # The cells of some rows, and how many each row has.

_TEXT = np.dtypes.StringDType()
_BATCH_CELLS = 4000
_CHUNK = 100_000  # Characters.
_NARROW = 24  # Bytes. Padded to this, cells take little more room than they will as text.
_WIDE_SPACE = re.compile(r"[^\S\0-\x7f]")
_PICKED = Note(
    "The lines are no table, so their values were picked out. Check which is x and y.", warning=True
)


@dataclass(frozen=True, eq=False)
class Grid:
    """Row r is `cells[starts[r]:starts[r + 1]]`: ragged, so one long row costs only itself.

    Cells have no space around them. They are `exact` if the file itself marks where each ends, as a
    workbook does. `typed` marks those that it stores as numbers, and `is_headed` a first row that
    it stores as names. `merged` has the first row, the last row and the column of cells that span
    rows. `code_pages` are the guesses at the encoding, the one that was taken first, each with a
    word as it reads there. `notes` say how the cells differ from those of the file. With a `fault`
    they are in no columns, and only an example can be read from them. `starts_beside` are
    the starting times that a JSON document gives outside its tables.
    """

    cells: Strings
    starts: Whole
    separator: str
    characters: int = 0
    exact: bool = False
    is_text: bool = False
    is_ascii: bool = False
    title: str = ""
    merged: list[list[int]] = field(default_factory=list)
    code_pages: dict[str, str] = field(default_factory=dict)
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    typed: Mask | None = None
    is_headed: bool = False
    notes: tuple[Note, ...] = ()
    fault: Note | None = None
    starts_beside: tuple[str, ...] = ()
    cut_from: "Grid | None" = None

    def __len__(self) -> int:
        return len(self.starts) - 1

    def row(self, r: int) -> list[str]:
        return self.cells[self.starts[r] : self.starts[r + 1]].tolist()

    def take(self, rows: Whole, columns: Whole | int) -> Strings:
        """The cells at these places, blank where a row is too short. They may be a view."""
        return self.at(self.places(rows, columns))

    def places(self, rows: Whole, columns: Whole | int) -> Whole:
        """Indices into `cells`, whose last is always blank."""
        places = self.starts[rows]
        places += columns
        places[places >= self.starts[1:][rows]] = -1
        return places

    def at(self, places: Whole) -> Strings:
        """These of `cells`. Evenly spaced ones need no copy."""
        step = places[1] - places[0] if len(places) > 1000 else 0
        if step > 0 and places[0] >= 0 and (np.diff(places) == step).all():
            return self.cells[places[0] : places[-1] + 1 : step]
        return self.cells[places]

    def only(self, rows: range) -> "Grid":
        """The grid with all other rows emptied, so that these keep their numbers."""
        ends = self.starts[[min(rows.start, len(self)), min(rows.stop, len(self))]]
        return replace(self, starts=np.clip(self.starts, *ends), cut_from=self.whole)

    def within(self, area: CellRange) -> "Grid":
        """The grid with all cells outside this range emptied."""
        grid = self.only(range(area.top, len(self) if area.bottom is None else area.bottom + 1))
        right = self.width if area.right is None else area.right + 1
        if not area.left and right >= self.width:
            return grid
        cells, rows = self.cells.copy(), grid.filled_rows
        for j in (*range(min(area.left, self.width)), *range(right, self.width)):
            rows = rows[grid.starts[rows] + j < grid.starts[rows + 1]]
            cells[grid.starts[rows] + j] = ""
        return replace(grid, cells=cells)

    @property
    def whole(self) -> "Grid":
        """The sheet as it is in the file."""
        return self if self.cut_from is None else self.cut_from

    @property
    def is_json(self) -> bool:
        return self.is_text and self.exact

    @cached_property
    def width(self) -> int:
        return int(np.diff(self.starts).max(initial=0))

    def initials(self, rows: Whole) -> NDArray[np.uint32]:
        """The code of each row's first character, 0 if its first cell is blank: a quick sieve."""
        return self.take(rows, 0).astype("U1").view(np.uint32)

    @cached_property
    def filled_rows(self) -> Whole:
        rows = np.flatnonzero(np.diff(self.starts))
        if not len(rows):
            return rows
        filled = self.cells[self.starts[0] : self.starts[-1]].astype(bool)
        return rows[np.logical_or.reduceat(filled, self.starts[rows] - self.starts[0])]


def grid_of_text(text: str) -> Grid:
    tabbed = log_lines.tabbed(text) if log_lines.is_log(text) else named_values.tabbed(text)
    text, separator = (text, separators.sniff(text)) if tabbed is None else (tabbed, "\t")
    try:
        cells, starts = _split(text, separator)
    except spaced.RaggedRow as error:
        lines = limits.watched(line.replace("\t", " ") for line in _lines(text))
        words = "\n".join("\t".join(spaced.split(line, separator)) for line in lines)
        return Grid(*_split(words, "\t"), "\t", len(text), fault=Note(str(error), row=error.row))
    ends = chain(cells[:_BATCH_CELLS], cells[-_BATCH_CELLS:])
    if not any(map(is_value, ends)) and (values := worded_lines.tabbed(text)):
        return Grid(*_split(values, "\t"), "\t", len(values), notes=(_PICKED,))
    return Grid(cells, starts, separator, len(text))


def grid_of_sheet(text: str, merged: list[list[int]], typed: bytes) -> Grid:
    cells, starts = _split(text, ",", exact=True)
    mask = np.frombuffer(typed + b"\0", bool)
    return Grid(cells, starts, ",", len(text), exact=True, merged=merged, typed=mask)


def grid_of_columns(
    title: str,
    columns: Sequence[list[str] | Strings],
    typed: Sequence[list[bool]],
    is_headed: bool = False,
) -> Grid:
    """`typed` has a value for each cell of a column, or one for them all."""
    width, size = len(columns), len(columns) * len(columns[0])
    cells, mask = np.zeros(size + 1, _TEXT), np.zeros(size + 1, bool)
    for j, column in enumerate(columns):
        limits.checkpoint()
        mask[j:-1:width] = typed[j]
        try:
            cells[j:-1:width] = column
        except (UnicodeError, TypeError):  # JSON can spell half a character.
            cells[j:-1:width] = [cell.encode(errors="replace").decode() for cell in column]
    cells = np.strings.strip(cells)
    starts, characters = np.arange(0, size + 1, width), int(np.strings.str_len(cells).sum())
    return Grid(
        cells, starts, ",", characters,
        exact=True, title=printable(title), typed=mask, is_headed=is_headed,
    )  # fmt: skip


def _chunks(text: str) -> Iterator[str]:
    """Runs of whole lines, each without its last line ending."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _CHUNK) + 1 or len(text)
        yield text[start:stop].removesuffix("\n")
        start = stop


def _lines(text: str) -> Iterator[str]:
    return chain.from_iterable(
        [line + "\n" for line in chunk.split("\n")] for chunk in _chunks(text)
    )


def _split(text: str, separator: str, exact: bool = False) -> tuple[Strings, Whole]:
    is_plain = separator in (",", ";", "\t", "|") and '"' not in text
    cells, lengths = [], [np.zeros(1, np.int64)]
    batches = (
        _plain_batches(text, separator) if is_plain else _parsed_batches(text, separator, exact)
    )
    for flat, counts in batches:
        limits.checkpoint()
        if counts.max() > limits.COLUMNS:
            raise limits.too_many_columns()
        cells.append(flat)
        lengths.append(counts)
    cells.append(np.array([""], _TEXT))  # What `take` finds beyond the end of a row.
    return np.concatenate(cells, dtype=_TEXT, casting="unsafe"), np.cumsum(np.concatenate(lengths))


def _plain_batches(text: str, separator: str) -> Iterator[Batch]:
    """As `_parsed_batches` for text with no quotes, in a third of the time."""
    for chunk in _chunks(text):
        framed = f"\n{chunk}\n"
        codes = np.frombuffer(framed.encode(errors="replace"), np.uint8)
        borders = np.flatnonzero((codes == ord("\n")) | (codes == ord(separator)))
        counts = np.diff(np.flatnonzero(codes[borders] == ord("\n")))
        edges = codes[np.concatenate([borders[1:] - 1, borders[:-1] + 1])]
        is_space = (edges <= ord(" ")) & (edges != ord("\n")) & (edges != ord(separator))
        if (
            "\n\n" in framed
            or is_space.any()
            or _WIDE_SPACE.search("" if chunk.isascii() else chunk)
        ):
            yield from _parsed_batches(framed[1:], separator)
        elif chunk.isascii() and np.diff(borders).max() <= _NARROW:
            yield _between(codes, borders), counts
        else:
            yield np.array(chunk.replace("\n", separator).split(separator), _TEXT), counts


def _between(codes: NDArray[np.uint8], borders: Whole) -> NDArray[np.bytes_]:
    """The bytes between the borders, padded to one width. No Python string is made on the way."""
    lengths = np.diff(borders) - 1
    width = max(int(lengths.max()), 1)
    cells = sliding_window_view(np.pad(codes, (0, width)), width)[borders[:-1] + 1]
    cells *= np.tri(width + 1, width, -1, np.uint8)[lengths]  # Row k has k ones.
    return cells.view(f"S{width}").ravel()


def _parsed_batches(text: str, separator: str, exact: bool = False) -> Iterator[Batch]:
    rows = separators.rows_of(_lines(text), separator, text)
    width = separators.usual_width(text, separator) if '"' in text and not exact else 0
    done, size = 0, 1
    while True:
        batch: list[list[str]] = []
        try:
            batch.extend(islice(rows, size))
        except csv.Error:
            raise _runaway_cell(done + len(batch) + 1) from None
        if not batch:
            return
        flat = list(chain.from_iterable(batch))
        if width and "\n" in "".join(flat):
            _check_quotes_close(batch, done, separator, width)
        counts = np.fromiter(map(len, batch), np.int64, len(batch))
        yield np.array(list(map(str.strip, flat)), _TEXT), counts
        done, size = done + len(batch), min(2 * size, 1 + _BATCH_CELLS // (1 + len(batch[-1])))


def _check_quotes_close(batch: list[list[str]], done: int, separator: str, width: int) -> None:
    """A stray quote swallows the rows after it into one cell, and they would be lost unseen."""
    for number, row in enumerate(batch, done + 1):
        for cell in row:
            swallowed = cell.split("\n")[1:]
            like_rows = sum(separators.looks_like_row(line, separator, width) for line in swallowed)
            if 2 * like_rows >= len(swallowed) > 1:
                raise _runaway_cell(number)


def _runaway_cell(row: int) -> InputError:
    return InputError(
        f'Row {row:,}: a cell runs on and on, most likely from a quotation mark (") that is never '
        "closed. Close or remove it."
    )
