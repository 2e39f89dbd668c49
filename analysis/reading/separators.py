"""Which character parts the columns, and the splitting of columns aligned with spaces."""

import csv
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from analysis.errors import InputError
from analysis.reading.cells import is_comment, is_value, kind_of

NONE, GAPS, SPACES = "", "  ", " "
_WORDS = {
    GAPS: re.compile(r"\S+(?: \S+)*"),
    SPACES: re.compile(r'"[^"]*"|\S+(?:(?<=\d) \d\d?:\d\d\S*(?: [AaPp][Mm]\b)?)?'),
}
_PROBE = 40_000  # Characters, at each of three places.


def sniff(text: str) -> str:
    """The separator under which the rows agree in length and their cells read as values."""
    if declared := re.match(r'"?sep=([^\n"])"?[,;]*\n', text, re.IGNORECASE):
        return declared[1]
    lines = _probe(text)
    scores = {separator: _score(lines, separator) for separator in ("\t", ";", ",", "|")}
    scores |= {separator: 0.9 * _score(lines, separator) for separator in _WORDS}
    best = max(scores, key=lambda separator: scores[separator])
    whole = [line.strip().strip('"') for line in lines if any(c.isdigit() for c in line)]
    alone = np.mean([is_value(cell) for cell in whole]) if whole else 1.0
    if alone > scores[best] / 0.9 or (alone > 0.9 and not _has_two_columns(lines, best)):
        return NONE
    return best


def rows_of(lines: Iterator[str], separator: str, text: str) -> Iterator[list[str]]:
    if separator in _WORDS:
        return _aligned_rows(lines, separator, _probe(text))
    # No line holds a NUL, so as a delimiter it leaves a single column.
    return csv.reader(lines, delimiter=separator or "\0", skipinitialspace=True)


def looks_like_row(line: str, separator: str) -> bool:
    cells = [cell.strip(' "') for cell in line.split(separator or "\0")]
    return (len(cells) > 1 or not separator) and _is_data(cells)


def _probe(text: str) -> list[str]:
    """Whole lines from the start, the middle and the end, without comments and blanks."""
    if len(text) <= 3 * _PROBE:
        lines = text.split("\n")
    else:
        lines = []
        for place in (0, len(text) // 2, len(text) - _PROBE):
            start = text.rfind("\n", 0, place) + 1
            stop = text.find("\n", place + _PROBE)
            lines += text[start : stop if stop > 0 else None].split("\n")
    lines = [line[:100_000] for line in lines if line.strip() and not is_comment(line.lstrip())]
    return lines[:100] + lines[100 :: len(lines) // 200 + 1]


def _split(line: str, separator: str) -> list[str]:
    if separator in _WORDS:
        return [word.strip('"') for word in _WORDS[separator].findall(line)]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _score(lines: list[str], separator: str) -> float:
    rows = [_split(line, separator) for line in lines if any(c.isdigit() for c in line[:2000])]
    split = [row for row in rows if len(row) > 1]
    if not split:
        return 0.0
    agreeing = Counter(map(len, split)).most_common(1)[0][1]
    kinds = Counter(kind_of(cell) for row in split for cell in row[:12] + row[12:][-12:] if cell)
    if kinds.total() == kinds["text"] + kinds["missing"]:
        return 0.0
    return (agreeing + len(split)) / (2 * len(rows)) * (1 - kinds["text"] / kinds.total())


def _has_two_columns(lines: list[str], separator: str) -> bool:
    """Tells "1,5" as x and y from "1,5" as one number with a decimal comma."""
    rows = [_split(line, separator) for line in lines]
    data = [i for i, row in enumerate(rows) if row and is_value(row[0])]
    if not data or min(len(rows[i]) for i in data) < 2:
        return False
    if data[0] and len(rows[data[0] - 1]) == len(rows[data[0]]):
        return True
    firsts = [rows[i][0] for i in data]
    if data[0] and all(first.isdecimal() for first in firsts):
        return len({int(b) - int(a) for a, b in pairwise(firsts[:50])} - {0}) == 1 and (
            len(set(firsts)) == len(firsts)
        )
    return len(set(firsts)) == len(firsts)


def _aligned_rows(lines: Iterator[str], separator: str, probe: list[str]) -> Iterator[list[str]]:
    """Split at spaces. A line with too few or too many words is placed by its alignment."""
    words = _WORDS[separator]
    data = [line.expandtabs() for line in probe if _is_data(_split(line, separator))]
    width = Counter(len(words.findall(line)) for line in data).most_common(1)
    spans = _spans(data, words)
    usual = width[0][0] if width else 0
    aligned = len(spans) >= max(usual, 2)
    usual = len(spans) if aligned else usual
    seen_data = False
    for number, line in enumerate(lines, 1):
        line = re.sub(r"^(\s*)#( +)", r"\1\2#", line) if "#" in line else line
        cells = _split(line, separator)
        if len(cells) != usual and cells:
            if len(other := _split(line, GAPS if separator == SPACES else SPACES)) == usual:
                cells = other
            elif aligned and (_is_data(cells) or (not seen_data and _sits_on(line, spans))):
                cells = _placed(line.expandtabs(), words, spans)
            elif not seen_data or not all(is_value(cell) for cell in cells) or len(cells) < 2:
                cells = [line.strip()]
            else:
                raise InputError(
                    f"Row {number:,} has {len(cells)} values where the others have {usual}, and "
                    "spaces do not show which is which. Write NA for a missing value."
                )
        seen_data = seen_data or (len(cells) == usual and _is_data(cells))
        yield cells


def _is_data(cells: list[str]) -> bool:
    texts = sum(kind_of(cell) == "text" for cell in cells)
    return any(map(is_value, cells)) and 2 * texts <= len(cells)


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
    """A header has text over every column and wide gaps between names; a title is prose."""
    return "  " in line.strip() and all(line[start:stop].strip() for start, stop in spans)


def _placed(line: str, words: re.Pattern[str], spans: list[tuple[int, int]]) -> list[str]:
    borders = [(stop + start) / 2 for (_, stop), (start, _) in pairwise(spans)]
    cells = [""] * len(spans)
    for word in words.finditer(line):
        k = bisect_right(borders, (word.start() + word.end()) / 2)
        cells[k] = f"{cells[k]} {word[0]}".strip()
    return cells
