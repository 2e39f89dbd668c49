"""Columns parted by spaces, where only alignment shows which cell a short line lacks."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from trendtube.errors import InputError
from trendtube.reading.values.cells import is_data, is_prose, is_value, kind_of

GAPS, SPACES = "  ", " "
WORDS = {
    GAPS: re.compile(r"\S+(?: \S+)*"),
    SPACES: re.compile(r'"[^"]*"|\S+(?:(?<=\d) \d\d?:\d\d\S*(?: [AaPp][Mm]\b)?)?'),
}
_COMMENT = re.compile(r"\s*(#+|[%;!@]+(?=\s)|//) *")
_FUSED = re.compile(r"(?<=\.\d)(?=-\d)|(?<=\.\d\d)(?=-\d)")  # A wide value: 0.4-999.9


class RaggedRow(InputError):
    """A line of values that fit no columns."""


def split(line: str, separator: str) -> list[str]:
    words = [word.strip('"') for word in WORDS[separator].findall(line)]
    if len(words) > 1 and words[0][-1:] == ":" and kind_of(words[0][:-1]) == "date":
        words[0] = words[0][:-1]
    return words


@dataclass(frozen=True)
class _Columns:
    """How many words a row has, where they stand if they are aligned, and if remarks follow."""

    separator: str
    width: int
    spans: list[tuple[int, int]]
    has_remarks: bool

    def fitted(self, line: str, cells: list[str], above_data: bool) -> list[str] | None:
        """The cells of a line with too few or too many words, if it belongs to the table."""
        if _has_remark(cells, self.width):
            return [*cells[: self.width], " ".join(cells[self.width :])]
        lacks_one = len(cells) == self.width - 1 > 2 and _bare_columns(line, self.spans) == 1
        if above_data and lacks_one and "#" not in line:
            placed = _placed(line.expandtabs(), WORDS[self.separator], self.spans)
            if placed.count("") == 1 and placed[-1]:
                return placed
        if len(other := split(line, GAPS if self.separator == SPACES else SPACES)) == self.width:
            return other
        if len(other := split(_FUSED.sub("  ", line), self.separator)) == self.width:
            return other
        if _is_stub(cells, self.width) and (len(cells) == 1 or kind_of(cells[0]) == "text"):
            return None
        are_names = above_data and _are_names(line, cells)
        if are_names and self.has_remarks and len(cells) == self.width + 1:
            return cells
        if self.spans and (is_data(cells) or (above_data and _sits_on(line, self.spans))):
            return _placed(line.expandtabs(), WORDS[self.separator], self.spans)
        return cells if are_names and len(cells) == self.width - 1 else None


def rows_of(lines: Iterator[str], separator: str, probe: list[str]) -> Iterator[list[str]]:
    columns = _columns(probe, separator)
    above_data, after_blank, other_table_width = True, True, 0
    for number, line in enumerate(lines, 1):
        if comment := _COMMENT.match(line):
            line = _as_names(line, comment, columns.width)
        cells = split(line, separator)
        if comment and (comment[1] == "@" or is_prose(cells) or not re.search(r"\w", line)):
            cells = [line.strip()]
        elif len(cells) in (0, columns.width):
            other_table_width = 0
        elif len(cells) != other_table_width or (above_data and not is_data(cells)):
            fitted = columns.fitted(line, cells, above_data)
            if after_blank and fitted in (None, cells) and _are_names(line, cells):
                other_table_width = len(cells)
                cells = fitted or ([line.strip()] if above_data else cells)
            elif fitted:
                cells = fitted
            elif above_data or len(cells) < 2 or not all(map(is_value, cells)):
                cells = [line.strip()]
            else:
                raise RaggedRow(
                    f"Row {number:,} has {len(cells)} values where the others have "
                    f"{columns.width}, and spaces do not show which is which. "
                    "Write NA for a missing value.",
                    row=number - 1,
                )
        above_data = above_data and not (len(cells) == columns.width and is_data(cells))
        after_blank = not cells
        yield cells


def _as_names(line: str, comment: re.Match[str], width: int) -> str:
    """Rewrite a comment as a header: its mark is no column, and commas may separate names."""
    text = line[comment.end() :].rstrip()
    listed = [name.strip() for name in text.split(",")]
    if len(listed) == width > 1 and all(listed) and '"' not in text:
        return "  ".join(f'"{name}"' for name in (f"#{listed[0]}", *listed[1:]))
    return " " * (comment.end() - 1) + "#" + re.sub(r"(?<=\S),(?=\s|$)", " ", text)


def _columns(probe: list[str], separator: str) -> _Columns:
    rows = [(line, cells) for line in probe if is_data(cells := split(line, separator))]
    width = _usual_width([cells for _, cells in rows])
    plain = [
        line.expandtabs()
        for line, cells in rows
        if not _is_stub(cells, width) and not _has_remark(cells, width)
    ]
    spans = _spans(plain, WORDS[separator])
    spans = spans if len(spans) >= max(width, 2) else []
    has_remarks = any(_has_remark(cells, width) for _, cells in rows)
    return _Columns(separator, len(spans) or width, spans, has_remarks)


def _usual_width(rows: list[list[str]]) -> int:
    """Remarks at the end of some rows do not count, unless every row has one."""
    bare = [max(j + 1 for j, cell in enumerate(row) if kind_of(cell) != "text") for row in rows]
    width = _commonest(bare)
    some_lack_it = any(len(row) == count == width for row, count in zip(rows, bare, strict=True))
    return width if some_lack_it else _commonest(map(len, rows))


def _commonest(counts: Iterable[int]) -> int:
    return next((count for count, _ in Counter(counts).most_common(1)), 0)


def _is_stub(cells: list[str], usual: int) -> bool:
    """A line with so few words, such as "1980 2023", may stand outside the columns."""
    return 3 * len(cells) <= usual


def _has_remark(cells: list[str], usual: int) -> bool:
    """A whole row, and then a word such as "Provisional"."""
    return (
        len(cells) > usual > 1
        and kind_of(cells[usual - 1]) != "text"
        and all(kind_of(cell) == "text" for cell in cells[usual:])
        and is_data(cells[:usual])
    )


def _are_names(line: str, cells: list[str]) -> bool:
    """Words, and not written as a sentence is."""
    is_sentence = re.fullmatch(r"[A-Z#]\S*( [a-z]\S*)+", line.strip())
    return len(cells) > 1 and not is_sentence and all(kind_of(cell) == "text" for cell in cells)


def _spans(lines: list[str], words: re.Pattern[str]) -> list[tuple[int, int]]:
    """The runs of character positions that hold text in some line."""
    used = np.zeros(max(map(len, lines), default=0) + 2, np.int8)
    for line in lines:
        for word in words.finditer(line):
            used[word.start() + 1 : word.end() + 1] = 1
    steps = np.diff(used)
    starts, stops = np.flatnonzero(steps > 0).tolist(), np.flatnonzero(steps < 0).tolist()
    return list(zip(starts, stops, strict=True))


def _sits_on(line: str, spans: list[tuple[int, int]]) -> bool:
    """Whether the line is spaced like a header: text over every column, and wide gaps."""
    return "  " in line.strip() and not _bare_columns(line, spans)


def _bare_columns(line: str, spans: list[tuple[int, int]]) -> int:
    return sum(not line[start:stop].strip() for start, stop in spans)


def _placed(line: str, words: re.Pattern[str], spans: list[tuple[int, int]]) -> list[str]:
    borders = [(stop + start) / 2 for (_, stop), (start, _) in pairwise(spans)]
    cells = [""] * len(spans)
    for word in words.finditer(line):
        k = bisect_right(borders, (word.start() + word.end()) / 2)
        cells[k] = f"{cells[k]} {word[0]}".strip()
    return cells
