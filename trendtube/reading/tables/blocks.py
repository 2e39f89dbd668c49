"""Several tables in one sheet, each under a header of its own."""

import re
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from trendtube import limits
from trendtube.reading.files import separators
from trendtube.reading.files.grid import Grid, Whole
from trendtube.reading.tables import names
from trendtube.reading.tables.row_profile import cell_at, is_period_header
from trendtube.reading.values.cells import is_comment, is_prose, is_value, kind_of

_LEAD = 40
_SAMPLED_ROWS = 12


def parted(grid: Grid) -> list[Grid]:
    """Split a grid into one for each table, with the rows of the others emptied."""
    starts = _table_starts(grid) if grid.separator != separators.NONE else []
    if not starts:
        return [grid]
    parts = [grid.filled_rows[a:b] for a, b in pairwise([0, *starts, len(grid.filled_rows)])]
    tables = [grid.only(range(rows[0], rows[-1] + 1)) for rows in parts if _has_values(grid, rows)]
    return tables if len(tables) > 1 else [grid]


def _table_starts(grid: Grid) -> list[int]:
    """The places among the filled rows where a blank line or data is followed by a new header."""
    rows = grid.filled_rows
    after_blank = _at_both_ends(np.diff(rows) > 1)
    firsts = grid.initials(rows)
    is_digit = (firsts >= ord("0")) & (firsts <= ord("9"))
    blocks = after_blank | _at_both_ends(is_digit[:-1] & ~is_digit[1:] & (firsts[1:] != ord("-")))
    starts, last, reached = [], None, -1
    for block in sorted({0, *blocks}) if blocks else ():
        opening = _opening(grid, rows[block : block + _LEAD]) if block > reached else None
        if opening is None:
            continue
        depth, header, first_x = opening
        if block and block not in after_blank and not any(map(names.is_abscissa, header[:3])):
            continue  # With no blank line before it, it may be a row of faulty data.
        # The same header over new rows is a page break, and the table goes on.
        if last is None or header != last[0] or _starts_anew(first_x, last[1]):
            starts.append(block)
            last = header, first_x
        reached = block + depth
    return [start for start in starts if start]


def _starts_anew(first_x: list[str], earlier: list[str]) -> bool:
    """Whether x starts over: at the same value, or in years where it was in finer dates."""
    a, b = first_x[-1], earlier[-1]
    is_annual = [bool(re.fullmatch(r"(1[89]|20)\d\d", cell)) for cell in (a, b)]
    return first_x == earlier or (is_annual[0] != is_annual[1] and max(len(a), len(b)) > 5)


def _at_both_ends(is_break: NDArray[np.bool_]) -> set[int]:
    """The first and last few breaks only, as a file may have a blank line after every row."""
    places = (np.flatnonzero(is_break) + 1).tolist()
    return {*places[: limits.TABLES], *places[-limits.TABLES :]}


def _opening(grid: Grid, rows: Whole) -> tuple[int, list[str], list[str]] | None:
    """If these rows open a table: how many precede its data, its header, and its first x."""
    above: list[list[str]] = []
    for depth, r in enumerate(rows.tolist()):
        row = grid.row(r)
        valued = [j for j, cell in enumerate(row[:100]) if is_value(cell)]
        if not valued or is_comment(row[0]) or is_period_header(row, valued):
            above.append(row)
            continue
        for header in reversed(above):
            named = sum(kind_of(cell_at(header, j)) != "missing" for j in valued)
            if sum(map(bool, header)) > 1 and 2 * named > len(valued) and not is_prose(header):
                times = [j for j, name in enumerate(header[:100]) if names.is_abscissa(name)]
                return depth, header, row[: max(times, default=0) + 1]
        break
    return None


def _has_values(grid: Grid, rows: Whole) -> bool:
    sampled = [grid.row(r) for r in (*rows[:: len(rows) // _SAMPLED_ROWS + 1], *rows[-3:])]
    return any(
        sum(is_value(cell) for cell in row[:100]) > 1 for row in sampled if not is_comment(row[0])
    )
