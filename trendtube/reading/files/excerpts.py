"""A few rows from all over a long text, cut out without parsing it.

In text, a row ends at a line break. In JSON, it is whatever pattern of brackets and commas repeats.
Cutting out whole repeats leaves valid JSON of the same shape, with parallel arrays still in step.
"""

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from trendtube import limits
from trendtube.reading.files.grid import Grid

_PART = 10_000  # Characters.
_LONGEST_PATTERN = 60  # The limit on cells leaves room for no more.


@dataclass(frozen=True)
class LongTable:
    """A table, not yet parsed, that has more rows than a series may have points.

    `excerpt` parses only some runs of rows. They must be in order, and include both ends.
    """

    rows: int
    excerpt: Callable[[Sequence[range]], list[Grid]]


LengthCheck = Callable[[LongTable], None]  # It raises to refuse the table.


def long_table(text: str, is_json: bool, parse: Callable[[str], list[Grid]]) -> LongTable | None:
    if sum(map(text.count, ",{" if is_json else "\n")) < limits.POINTS:
        return None
    if is_json and '"dimension' in text:  # The values of a cube make sense only all together.
        return None
    if not is_json and text.find("\n\n", len(text) // 10, -len(text) // 10) >= 0:
        return None  # Another table may begin there.
    outline = _Outline(text, b"[]{}," if is_json else b"\n")
    row = _repeated(outline.marks)
    runs = _runs(outline.marks, row) if row else []
    if len({count for _, count in runs}) != 1:
        return None
    count = runs[0][1]

    def excerpt(kept: Sequence[range]) -> list[Grid]:
        cuts = [
            outline.place_after(first + len(row) * number - 1)
            for first, _ in runs
            for before, after in pairwise(kept)
            for number in (before.stop, after.start)
        ]
        pieces = zip([0, *cuts[1::2]], [*cuts[::2], len(text)], strict=True)
        return parse("".join(text[start:stop] for start, stop in pieces))

    return LongTable(count, excerpt)


class _Outline:
    """Only the `marks` of a text, and where each of them stands in it."""

    def __init__(self, text: str, kinds: bytes) -> None:
        self._text, self._is_mark = text, np.isin(np.arange(256), list(kinds))
        others = bytes(set(range(256)) - set(kinds))
        parts = [self._part(k).translate(None, others) for k in range(len(text) // _PART + 1)]
        self.marks = b"".join(parts)
        self._marks_before = list(accumulate(map(len, parts), initial=0))

    def place_after(self, mark: int) -> int:
        k = bisect_right(self._marks_before, mark) - 1
        places = np.flatnonzero(self._is_mark[np.frombuffer(self._part(k), np.uint8)])
        return k * _PART + int(places[mark - self._marks_before[k]]) + 1

    def _part(self, k: int) -> bytes:
        """One byte for each character."""
        return self._text[k * _PART : (k + 1) * _PART].encode("ascii", "replace")


def _repeated(marks: bytes) -> bytes:
    """The pattern in mid-file, such as `{,,},` for records of three fields."""
    for share in (0.5, 0.3):  # The middle may be where one array ends and the next begins.
        part = marks[int(share * len(marks)) :][: 3 * _LONGEST_PATTERN]
        for size in range(1, min(_LONGEST_PATTERN, len(part) // 2)):
            if part[size:] == part[:-size]:
                return part[:size]
    return b""


def _runs(marks: bytes, row: bytes) -> list[tuple[int, int]]:
    """The start and the count of each run of rows that reaches the limit on points."""
    # The rows at both ends may lack a part of the pattern, such as the last comma.
    runs = re.finditer(b"(?:%s)++" % re.escape(row), marks)
    counted = ((run.start(), (run.end() - run.start()) // len(row)) for run in limits.watched(runs))
    return [(start, count) for start, count in counted if count >= limits.POINTS - 1]
