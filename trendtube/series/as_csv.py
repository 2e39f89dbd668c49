"""Writing CSV in which a name stays one cell of text."""

import re
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from trendtube.series.axis import Axis

_CSV_ROWS = 20_000
_FORMULA = re.compile(r"(?!-(\d+(\.\d+)?(e[-+]\d+)?|inf)\Z)\s*[-=+@]")  # A negative number is none.
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """None is an empty cell, and text that a spreadsheet would run gets a leading apostrophe.

    Before Python 3.13 `csv.writer` leaves a carriage return unquoted, where it starts a new row.
    """
    return "".join(",".join(map(_written, row)) + "\n" for row in rows)


def _written(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = f"'{value}" if _FORMULA.match(value) else value
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def csv_beside(axis: Axis, columns: Mapping[str, np.ndarray]) -> Iterator[str]:
    """CSV with x as the first column, in chunks so that it is never all in memory."""
    yield csv_text([("x", *columns)])
    for start in range(0, len(axis), _CSV_ROWS):
        part = slice(start, start + _CSV_ROWS)
        values = (axis.exact(part), *(column[part].tolist() for column in columns.values()))
        yield "".join(",".join(map(str, row)) + "\n" for row in zip(*values, strict=True))
