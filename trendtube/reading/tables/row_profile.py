"""What a typical row of a table looks like, and how another row compares with it."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from trendtube.errors import quoted
from trendtube.reading.files.decode import NoTable
from trendtube.reading.files.grid import Grid
from trendtube.reading.time.date_spellings import spelled_date
from trendtube.reading.time.periods import first_month
from trendtube.reading.values.cells import is_comment, is_summary, is_value, kind_of

_SAMPLED_CELLS = 40_000


@dataclass(frozen=True)
class RowProfile:
    """Which columns a typical row fills, and which of them with values. `key` is the first.

    The last rows leave the `vacant` columns before it empty, so a word there labels a fact.
    """

    filled: list[int]
    valued: list[int]
    vacant: list[int]

    @property
    def key(self) -> int:
        return self.valued[0]

    def is_data(self, row: list[str]) -> bool:
        if not row or is_comment(row[0]):
            return False
        key, others = cell_at(row, self.key), [cell_at(row, j) for j in self.valued[1:]]
        if is_value(key):
            return len(self.filled) == 1 or len(row) > 1
        lacks_year = kind_of(key) == "missing" or first_month(key) is not None
        return lacks_year and any(map(is_value, others))

    def is_flawed_data(self, row: list[str]) -> bool:
        """A mistyped first or last row, which must be reported rather than passed over."""
        key, others = cell_at(row, self.key), [cell_at(row, j) for j in self.valued[1:]]
        mistyped = 2 * sum(c.isdigit() for c in key) >= len(key) > 0 and not is_comment(row[0])
        sums_up = is_summary(key) or re.fullmatch(r"\d{4}[-–]\d{4}", key)
        return mistyped and not sums_up and all(map(is_value, others))

    def is_typical(self, row: list[str]) -> bool:
        if any(cell_at(row, j) for j in self.vacant):
            return False
        return sum(map(bool, row)) <= len(self.filled) and all(
            kind_of(cell_at(row, j)) != "text" and j < len(row) for j in self.valued
        )

    def covers(self, row: list[str]) -> bool:
        """Whether the row could name the columns."""
        named = sum(bool(cell_at(row, j)) for j in self.valued)
        return 2 * named > len(self.valued) or bool(named and cell_at(row, self.valued[-1]))


def is_period_header(row: list[str], columns: list[int]) -> bool:
    """Whether the row is a run of years or dates, as over a table with time across the columns."""
    cells = [cell_at(row, j) for j in columns if cell_at(row, j)]
    dates = [date for cell in cells if (date := spelled_date(cell))]
    repeats = len(dates) - len(set(dates))  # A year may be given on an old and on a new basis.
    if len(dates) < max(3, 0.6 * len(cells)) or 6 * repeats > len(dates):
        return False
    if any(date.second for date in dates):
        return all(date.second for date in dates[:3])
    years = [date.first for date in dates]
    years = years if years[0] < years[-1] else years[::-1]
    # A history opens with a few round years far apart, as in 1000, 1500, 1700, 1820.
    while len(years) > 4 and years[0] % 10 == 0 and years[1] - years[0] > 50:
        years.pop(0)
    return all(0 <= b - a <= 50 for a, b in pairwise(years))


def cell_at(row: list[str], j: int) -> str:
    return row[j] if j < len(row) else ""


def profile_of(grid: Grid) -> RowProfile:
    rows = sampled_rows(grid)
    kinds = [[kind_of(cell) for cell in row] for row in rows]
    values = [sum(kind not in ("text", "missing") for kind in row) for row in kinds]
    if not any(values):
        place = f"Sheet {quoted(grid.sheet)}" if grid.sheet else "The file"
        if has_digits(grid):
            raise NoTable(f"{place} has numbers only among words. Pick the series by example.")
        what = "holds no numbers" if any(map(any, rows)) else "is empty"
        raise NoTable(f"{place} {what}. Give a table with a column of numbers.")
    # Lines such as "Latitude,52.5" hold one value, and must not outvote a short table.
    least = 2 if sum(count >= 2 for count in values) >= 3 else 1
    filled: Counter[int] = Counter()
    lead: Counter[int] = Counter()
    for row, row_kinds, count in zip(rows, kinds, values, strict=True):
        if count >= least:
            filled.update(j for j, cell in enumerate(row) if cell)
            for j, kind in enumerate(row_kinds):
                lead[j] += {"text": -1, "missing": 0}.get(kind, 1)
    # In a table of one row, each heading cancels the value under it.
    lead.update(j for j, cell in enumerate(rows[-1]) if filled[j] == 2 and is_value(cell))
    valued = [j for j in sorted(lead) if lead[j] > 0] or [max(lead, key=lambda j: lead[j])]
    last = [row for row, count in zip(rows, values, strict=True) if count >= least][-5:]
    vacant = [j for j in range(valued[0]) if not any(cell_at(row, j) for row in last)]
    return RowProfile(sorted(filled), valued, vacant)


def has_digits(grid: Grid) -> bool:
    """Whether at least three rows hold a digit, so that an example may yet find a series."""
    return sum(any(map(str.isdigit, "".join(row))) for row in sampled_rows(grid)) >= 3


def sampled_rows(grid: Grid) -> list[list[str]]:
    """Rows from all along the grid, without comments and blank ones."""
    count = min(int(np.clip(_SAMPLED_CELLS // max(grid.width, 1), 12, 400)), len(grid.filled_rows))
    places = np.linspace(0, len(grid.filled_rows) - 1, count).astype(np.int64)
    return [row for r in grid.filled_rows[places] if not is_comment((row := grid.row(r))[0])]
