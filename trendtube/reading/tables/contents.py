"""Telling a sheet of data from the contents, notes and lists that come with it."""

from trendtube.reading.tables import names, shapes
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.table import Table
from trendtube.reading.time import abscissa
from trendtube.reading.time.abscissa import Abscissa

_AMPLE_ROWS = 8
_HEAD = 300


def standing(table: Table) -> tuple[bool, bool, int]:
    """Whether it looks like data, whether there is enough of it to look no further, how much."""
    valued = sum(column.kind not in ("text", "missing") for column in table.columns)
    long = shapes.shaped(table, None)[0]
    x = long.kept("x options", lambda: abscissa.options(long))[0]
    is_dated = any(column.kind == "date" or names.is_temporal(column.name) for column in x.columns)
    # A sheet named "Index" may well hold a price index.
    is_front = names.is_front_matter(table.grid.sheet or "") and not (is_dated and _tells_apart(x))
    is_data = not is_front and not _lists_sheets(table) and not naming_rows(long, x)
    has_numbers = any(column.kind == "number" for column in table.columns)
    is_ample = valued > 1 and len(table) >= _AMPLE_ROWS
    return is_data and has_numbers, is_ample, valued * len(table)


def naming_rows(table: Table, x: Abscissa) -> Column | None:
    """The column of names, if each row is a thing of its own and not a point along x."""
    first = table.columns.index(x.columns[0]) if x.columns else 3
    for column in table.columns[:first]:
        cells = column.sample
        is_full = len(cells) >= min(len(table), _HEAD) * 0.9
        if column.kind == "text" and is_full and len(set(cells)) == len(cells) > 2:
            is_placed = x.columns and _tells_apart(x)
            return None if is_placed or names.is_temporal(column.name) else column
    return None


def _tells_apart(x: Abscissa) -> bool:
    places = list(zip(*(column.sample for column in x.columns), strict=False))
    return len(set(places)) > 0.9 * len(places)


def _lists_sheets(table: Table) -> bool:
    """Whether its rows are named after the other sheets."""
    others = {name.casefold() for name in table.grid.sheets if name != table.grid.sheet}
    for column in table.columns[:5]:
        cells = [cell.casefold() for cell in column.sample] if column.kind == "text" else []
        if len(set(cells)) == len(cells) and 2 * len(others.intersection(cells)) > len(cells) > 1:
            return True
    return False
