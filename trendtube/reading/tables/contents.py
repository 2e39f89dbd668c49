"""Telling a sheet of data from the contents, notes and lists that come with it."""

from typing import NamedTuple

from trendtube.reading.tables import names, shapes
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.table import Table
from trendtube.reading.time import abscissa
from trendtube.reading.time.abscissa import Abscissa

_AMPLE_ROWS = 8
_HEAD = 300
_WIDEST_LIST = 20


class SheetRank(NamedTuple):
    """A sort key: the greater, the likelier that a sheet holds the data.

    A table with different text in every row is not `is_plain`. It may be a series with remarks or a
    list of contents, so it loses to a larger table.
    """

    is_data: bool
    is_ample: bool
    size: int
    is_plain: bool

    @property
    def is_sure(self) -> bool:
        return self.is_data and self.is_ample and self.is_plain


def rank_of(table: Table) -> SheetRank:
    valued = sum(column.kind not in ("text", "missing") for column in table.columns)
    long = shapes.shaped(table)[0]
    x = abscissa.likeliest(long)
    is_plain = not any(_names_each_row(column) for column in long.columns[:_WIDEST_LIST])
    is_dated = any(column.kind == "date" or names.is_temporal(column.name) for column in x.columns)
    # A sheet named "Index" may well hold a price index.
    is_series = is_dated and is_plain and _tells_apart(x)
    is_front = names.is_front_matter(table.grid.sheet or "") and not is_series
    is_known = abscissa.is_known(long, x)
    is_list = _lists_sheets(table) or naming_rows(long, x if is_known else Abscissa({}))
    is_data = not is_front and not is_list
    has_numbers = any(column.kind == "number" for column in long.columns)
    is_ample = valued > 1 and len(long) >= _AMPLE_ROWS
    return SheetRank(is_data and has_numbers, is_ample, valued * len(table), is_plain)


def naming_rows(table: Table, x: Abscissa) -> Column | None:
    """The column of names, if each row is a thing of its own and not a point along x."""
    first = table.columns.index(x.columns[0]) if x.columns else 3
    for column in table.columns[:first]:
        if _names_each_row(column):
            is_placed = x.columns and _tells_apart(x)
            return None if is_placed or names.is_temporal(column.name) else column
    return None


def _names_each_row(column: Column) -> bool:
    cells = column.sample
    is_full = len(cells) >= min(column.length, _HEAD) * 0.9
    is_varied = column.kind == "text" and is_full and len(set(cells)) == len(cells) > 2
    # A sample of a large panel meets each name only once, so the whole column decides.
    return is_varied and len(column.levels[1]) > 0.9 * column.length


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
