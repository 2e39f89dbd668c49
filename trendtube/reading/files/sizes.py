"""The limits on rows, cells and points, checked before a file is parsed.

Parsing millions of rows takes many seconds, and counting them does not. Too many rows are too many
points only if they make one series, which a sample of them shows. Rows that are to be `gathered`
into periods may be any number of points.
"""

import csv
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from trendtube import limits
from trendtube.errors import InputError
from trendtube.reading.files import log_lines, separators
from trendtube.reading.values.cells import is_data, kind_of
from trendtube.reading.values.numbers import is_missing

_LONGEST_LINE = 200 * limits.COLUMNS
_STRETCHES = 64  # Evenly spread, so that no sizeable group lies between two of them.
_STRETCH = 5000  # Characters.
_PART = 1_000_000  # Characters.
_END_ROWS = 1000
_LONGEST_OUTLINE = 60  # Of one JSON item. The limit on cells leaves room for no more.
_NOT_PUNCTUATION = bytes(set(range(256)) - set(b"[]{},"))
_FIELD = re.compile(r'"([^"]*)"\s*:\s*("[^"]*"|[^\s"\[{,}]+)\s*(?=[,}])')
_ROW = re.compile(r"\[([^\[\]{}]*)\]")
_DECIMAL = re.compile(r"-?\d*[.,]\d+")


def check_text(text: str, gathered: bool) -> None:
    for place in range(0, len(text) - _LONGEST_LINE, _LONGEST_LINE):
        if text.find("\n", place, place + _LONGEST_LINE) < 0:
            raise limits.too_many_columns()
    lines = text.count("\n") + (not text.endswith("\n"))
    if lines > limits.ROWS:
        raise InputError(f"The file has more than {limits.ROWS:,} rows, the limit. Split it.")
    if lines <= limits.POINTS or gathered or log_lines.is_log(text):
        return
    separator = separators.sniff(text)

    def rows_in(lines: list[str]) -> list[list[str]]:
        rows = separators.rows_of(iter(lines), separator, text)
        return [[cell.strip() for cell in row] for row in rows]

    reach = 100 * _END_ROWS
    try:
        first = rows_in(text[:reach].split("\n")[:_END_ROWS])
        last = rows_in(text[-reach:].removesuffix("\n").split("\n")[-_END_ROWS:])
        sample = [row for part in _stretches(text) for row in rows_in(part.split("\n")[1:-1])]
    except csv.Error:
        return
    # A series may be shorter than its file: by titles and footnotes, or by gaps.
    lines -= sum(not is_data(row) or _is_gap(row) for row in first + last)
    if lines > limits.POINTS and not any(map(_is_gap, sample)):
        _refuse_one_series(zip(*sample, strict=False))


def check_json(text: str, gathered: bool) -> None:
    # Each value is a cell, a list one more, and a record two.
    cells = text.count(",") + text.count("[") + 2 * text.count("{")
    limits.check_cells(cells, 1)
    if cells <= limits.POINTS or gathered or '"dimension' in text:  # A cube is many series.
        return
    outline = _outline(text)
    item = _repeated_item(outline)
    run = limits.POINTS + 1 + text.count("null")
    # The last item has no comma after it.
    if item and len(item) * run <= len(outline) + 1 and (item * run).removesuffix(b",") in outline:
        sampled = _records if b"{" in item else _rows if b"[" in item else _arrays
        _refuse_one_series(sampled(text))


def check_frame(frame: pd.DataFrame, gathered: bool) -> None:
    if not gathered and len(frame) > limits.POINTS and len(frame.dropna()) > limits.POINTS:
        sample = frame.sample(min(len(frame), 20_000), random_state=0)
        sample = sample.reset_index(drop=isinstance(frame.index, pd.RangeIndex))
        _refuse_one_series(part.astype(str).tolist() for _, part in sample.items())


def _refuse_one_series(columns: Iterable[Sequence[str]]) -> None:
    """Unless x repeats, so that rows are averaged, or a column beside x and y may name groups."""
    varying = [cells for cells in columns if len(set(cells)) > 1]
    dates = [cells for cells in varying if kind_of(cells[0].strip('"')) == "date"]
    x_repeats = len(varying) > 1 and _repeats((dates or varying)[0])
    has_groups = len(varying) > 2 and any(map(_may_be_labels, varying))
    if not (x_repeats or has_groups):
        raise limits.too_many_points(is_dated=bool(dates))


def _repeats(cells: Sequence[str]) -> bool:
    return len(set(cells)) <= len(cells) / 2


def _may_be_labels(cells: Sequence[str]) -> bool:
    distinct = list(set(cells))
    is_measured = len(distinct) > 100 and all(map(_DECIMAL.fullmatch, distinct[:100]))
    return _repeats(cells) and not is_measured


def _is_gap(row: list[str]) -> bool:
    return not row or any(map(is_missing, row[:2]))


def _stretches(text: str, start: int = 0, stop: int | None = None) -> Iterator[str]:
    """Samples from between two places. They do not overlap, and each may be cut at both ends."""
    stop = len(text) if stop is None else stop
    step = (stop - start) // _STRETCHES + 1
    for place in range(start + step // 2, stop - step // 2, step):
        yield text[place : min(place + min(step, _STRETCH), stop)]


def _outline(text: str) -> bytes:
    """Only the brackets and commas. It goes in parts, so as not to copy the whole text twice."""
    parts = (text[start : start + _PART] for start in range(0, len(text), _PART))
    return b"".join(p.encode(errors="replace").translate(None, _NOT_PUNCTUATION) for p in parts)


def _repeated_item(outline: bytes) -> bytes:
    """The punctuation that repeats in mid-file, such as `{,,},` for records of three fields."""
    for share in (0.5, 0.3):  # The middle may be where one array ends and the next begins.
        part = outline[int(share * len(outline)) :][: 3 * _LONGEST_OUTLINE]
        for size in range(1, min(_LONGEST_OUTLINE, len(part) // 2)):
            if part[size:] == part[:-size]:
                turns = (part[k : k + size] for k in range(size))
                return next(filter(_is_one_item, turns), part[:size])
    return b""


def _is_one_item(outline: bytes) -> bool:
    return re.fullmatch(rb"[\[{].*[\]}],?", outline) is not None


def _records(text: str) -> Iterable[list[str]]:
    columns = defaultdict(list)
    for part in _stretches(text):
        # From the start of a record, so that the columns come in the file's order.
        for name, cell in _FIELD.findall(part.partition("{")[2]):
            columns[name].append(cell)
    return columns.values()


def _rows(text: str) -> Iterable[Sequence[str]]:
    rows = (row.split(",") for part in _stretches(text) for row in _ROW.findall(part))
    return zip(*([cell.strip() for cell in row] for row in rows), strict=False)


def _arrays(text: str) -> Iterator[list[str]]:
    start = 0
    while (stop := text.find("]", start)) > 0:
        start = text.rfind("[", 0, stop)
        if stop - start > limits.POINTS:
            parts = _stretches(text, start, stop)
            yield [cell.strip() for part in parts for cell in part.split(",")[1:-1]]
        start = stop + 1
