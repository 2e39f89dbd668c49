"""Columns of values along an axis, as CSV."""

from collections.abc import Iterator, Mapping

import numpy as np

from trendtube.series.axis import Axis

_CSV_ROWS = 20_000


def csv_beside(axis: Axis, columns: Mapping[str, np.ndarray]) -> Iterator[str]:
    """CSV with x as the first column, in chunks so that it is never all in memory."""
    yield ",".join(("x", *columns)) + "\n"
    for start in range(0, len(axis), _CSV_ROWS):
        part = slice(start, start + _CSV_ROWS)
        values = (axis.exact(part), *(column[part].tolist() for column in columns.values()))
        yield "".join(",".join(map(str, row)) + "\n" for row in zip(*values, strict=True))
