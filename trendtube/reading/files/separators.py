"""Detecting the character that separates the columns."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from trendtube.reading.files import spaced
from trendtube.reading.values.cells import is_comment, is_data, is_value, kind_of
from trendtube.reading.values.numbers import unit_suffix

NONE = ""
_WORDED_DATE = re.compile(r"[^\W\d]{3}.*[ ,](19|20)\d\d(\W+\d+:.*)?$")
_DATED_WORDS = 0.5  # Rows of events may hold only a date among words, and still beat spaces.
_CONVINCING = 0.6  # A score of spaces that no other mark need be weighed against.
_PROBE = 40_000  # Characters, at each of three places.


def sniff(text: str) -> str:
    """The separator under which the rows agree in length and their cells read as values."""
    if declared := re.match(r'"?sep=([^\n"])"?[,;]*\n', text, re.IGNORECASE):
        return declared[1]
    lines = _probe(text)
    scores = {separator: _score(lines, separator) for separator in ("\t", ";", ",", "|")}
    scores |= {separator: 0.9 * _score(lines, separator) for separator in spaced.WORDS}
    best = max(scores, key=lambda separator: scores[separator])
    whole = [line.strip().strip('"') for line in lines if any(c.isdigit() for c in line)]
    alone = np.mean(list(map(_is_one_cell, whole))) if whole else 1.0
    if alone > scores[best] / 0.9 or (alone > 0.9 and not _has_two_columns(lines, best)):
        return NONE
    if (best in spaced.WORDS and scores[best] < _CONVINCING) or not scores[best]:
        best = next((mark for mark in "\t;|," if _parts_phrases(lines, mark)), best)
    is_headless = best in spaced.WORDS and len(lines) > 3 and len(_split(lines[0], best)) == 1
    if is_headless and not all(map(is_value, _split(lines[-1], best))):
        best = next((mark for mark in "\t;|," if _parts_every_line(lines, mark)), best)
    best = spaced.SPACES if best == spaced.GAPS and _are_numbered_years(lines) else best
    return "\t" if best in spaced.WORDS and _are_tabbed(lines[len(lines) // 2 :], best) else best


def rows_of(lines: Iterator[str], separator: str, text: str) -> Iterator[list[str]]:
    if separator in spaced.WORDS:
        return spaced.rows_of(lines, separator, _probe(text))
    # No line holds a NUL, so as a delimiter it leaves a single column.
    return csv.reader(lines, delimiter=separator or "\0", skipinitialspace=True)


def usual_width(text: str, separator: str) -> int:
    """Of the rows of data. Lines of a cell may be many, but the first row comes before them."""
    lines = _probe(text) if separator else []
    widths = [len(cells) for line in lines if is_data(cells := _split(line, separator))]
    return max([1, *widths[:1], *(width for width, _ in Counter(widths).most_common(1))])


def looks_like_row(line: str, separator: str, width: int) -> bool:
    cells = [cell.strip(' "') for cell in line.split(separator or "\0")]
    return len(cells) >= width and is_data(cells)


def _parts_every_line(lines: list[str], mark: str) -> bool:
    return mark in lines[0] and len({line.count(mark) for line in lines}) == 1


def _parts_phrases(lines: list[str], mark: str) -> bool:
    """Whether it cuts the lines evenly into cells such as "High 4.7 m", and is no punctuation."""
    cut = [line for line in lines if mark in line]
    if mark == "," and any(re.search(r", |\d,\d", line) for line in cut):
        return False
    counts = Counter(line.count(mark) for line in cut)
    return any(cuts > 1 and count > 0.7 * len(lines) for cuts, count in counts.items())


def _are_numbered_years(lines: list[str]) -> bool:
    """R prints "1 2011" above "2 2012": row numbers and years, which would pass for months."""
    starts = [match for line in lines if (match := re.match(r" *(\d\d?) ([12]\d{3})\b", line))]
    return len(starts) > 2 and all(
        int(b[1]) - int(a[1]) == 1 and a[2] != b[2] for a, b in pairwise(starts)
    )


def _is_one_cell(line: str) -> bool:
    """A date in words ends with its year, whereas "2020 Jan 5" may end with a value."""
    kind = kind_of(line)
    return kind in ("number", "time") or (kind == "date" and bool(_WORDED_DATE.search(line)))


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
    if separator in spaced.WORDS:
        return spaced.split(line, separator)
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _score(lines: list[str], separator: str) -> float:
    rows = [_split(line, separator) for line in lines if any(c.isdigit() for c in line[:2000])]
    split = [row for row in rows if len(row) > 1]
    if not split:
        return 0.0
    agreeing = Counter(map(len, split)).most_common(1)[0][1]
    cells = [cell for row in split for cell in row[:12] + row[12:][-12:] if cell]
    kinds = Counter("number" if unit_suffix(cell) else kind_of(cell) for cell in cells)
    if kinds.total() == kinds["text"] + kinds["missing"]:
        return 0.0
    share = 1 - kinds["text"] / kinds.total()
    if separator not in spaced.WORDS and all("date" in map(kind_of, row[:12]) for row in split[1:]):
        share = max(share, _DATED_WORDS * (len(split) > 1))
    return (agreeing + len(split)) / (2 * len(rows)) * share


def _are_tabbed(lines: list[str], spaces: str) -> bool:
    """Whether the spaces are single tabs, which also show the columns that are empty."""
    rows = {line: cells for line in lines if is_data(cells := _split(line, "\t"))}
    widths = set(map(len, rows.values()))
    return len(widths) == 1 < min(widths) and all(
        list(filter(None, cells)) == _split(line, spaces) for line, cells in rows.items()
    )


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
