"""One table from the like tables of several sheets or files, such as one for each month."""

import re
from dataclasses import replace

import numpy as np

from trendtube import limits
from trendtube.errors import Note, Remedy, counted, listed, quoted
from trendtube.reading.files.grid import Grid, grid_of_columns
from trendtube.reading.tables.table import Table
from trendtube.reading.time import abscissa
from trendtube.reading.time.date_spellings import month_number

EVERY_SHEET = "*"


def stacked(tables: list[Table]) -> Grid:
    """Those with the commonest columns, one under another, and a last column to name the sheet."""
    headings = max(map(_headings, tables), key=list(map(_headings, tables)).count)
    alike = [table for table in tables if _headings(table) == headings]
    limits.check_cells(sum(map(len, alike)), len(headings) + 1)
    cells, typed = [], []
    for columns in zip(*(table.columns for table in alike), strict=True):
        name = columns[0].name + f" ({columns[0].unit})" * bool(columns[0].unit)
        cells.append(np.insert(np.concatenate([c.cells() for c in columns]), 0, name))
        typed.append([False, *np.concatenate([c.typed(np.arange(c.length)) for c in columns])])
    sheets = ["Sheet", *(table.grid.sheet or "" for table in alike for _ in range(len(table)))]
    first = alike[0].grid
    left_out = set(first.sheets) - {table.grid.sheet for table in alike}
    said = (
        f"The rows of {counted(len(alike), 'sheet or file', 'sheets or files')} are put together."
    )
    said += (
        f" Left out, for lack of those columns: {listed(sorted(left_out), 3)}." if left_out else ""
    )
    return replace(
        grid_of_columns("", [*cells, sheets], [*typed, [False]], is_headed=True),
        separator=first.separator,
        sheet=EVERY_SHEET,
        sheets=first.sheets,
        notes=(Note(said),),
    )


def are_numbered_alike(first: str | None, second: str | None) -> bool:
    """Whether two names of sheets differ only in their digits and months."""

    def stem(name: str) -> list[str]:
        return [word for word in re.findall(r"[^\W\d_]+", name) if not month_number(word)]

    return first != second and stem(first or "") == stem(second or "")


def continuation(table: Table, others: list[Table]) -> list[Note]:
    """A warning if a sheet of a like name has the same columns over other times."""
    sequels = (
        other
        for other in others
        if are_numbered_alike(table.grid.sheet, other.grid.sheet)
        if _headings(table) == _headings(other) and not _times(table) & _times(other)
    )
    other = next(sequels, None)
    if other is None or not abscissa.is_known(table, abscissa.likeliest(table)):
        return []
    text = (
        f"Only {quoted(table.grid.sheet or '')} is read, but its series seems to go on in "
        f"{quoted(other.grid.sheet or '')}."
    )
    remedies = (
        Remedy("Read them all", "sheet", EVERY_SHEET),
        Remedy("Only this one", "sheet", table.grid.sheet),
    )
    return [Note(text, True, remedies)]


def _times(table: Table) -> set[tuple[str, ...]]:
    """A sample of x."""
    return set(zip(*(column.sample for column in abscissa.likeliest(table).columns), strict=False))


def _headings(table: Table) -> list[tuple[str, str]]:
    return [(column.name.casefold(), column.unit) for column in table.columns]
