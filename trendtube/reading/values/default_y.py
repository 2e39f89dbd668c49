"""Which column is y when the user has not said."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from trendtube.errors import InputError, Remedy, listed
from trendtube.reading.files.grid import Whole
from trendtube.reading.tables import groups, names
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.table import Table
from trendtube.reading.time import abscissa, stamps
from trendtube.reading.time.abscissa import Abscissa
from trendtube.reading.time.date_spellings import spelled_date
from trendtube.reading.values.numbers import has_margin, is_missing

_PROBED_GROUPS = 30
_PROBED_ROWS = 3000
_SERIAL = re.compile(r"(?i)(.* )?(num(ber)?|invoice|order|receipt|ticket|voucher|ref(erence)?)")


def first_measured(table: Table, columns: list[Column], x: Abscissa, rows: Whole) -> Column:
    if not columns:
        is_dated = abscissa.is_dated(table, x)
        raise InputError(
            "Besides x, no column holds numbers: there are "
            f"{listed(c.name for c in table.columns)}. Add a column of values, or pick another x."
            + " If each row is an event, count them."
            * is_dated,
            *[Remedy("Count the rows", "combine", "count")] * is_dated,
        )
    for column in columns:
        if names.is_the_value(column.name) and not _restates(table, column, x):
            return column
    doubtful = []
    for column in columns:
        numbers_groups = column is not columns[-1] and groups.explaining_repeats(
            rows, x.columns, [column]
        )
        if len(set(column.sample)) > 1 and not numbers_groups and not _restates(table, column, x):
            is_aside = names.is_bookkeeping(column.name) or _looks_like_flags(column)
            is_aside = is_aside or _is_serial_number(column) or has_margin(column.sample[0])
            if not is_aside and (column is columns[-1] or not _describes_groups(table, column, x)):
                return column
            doubtful.append(column)
    rest = doubtful or [column for column in columns if not _restates(table, column, x)]
    return min(rest or columns, key=lambda column: names.is_bookkeeping(column.name))


def tally(table: Table, y: Column | None, x: Abscissa) -> Column:
    """A column of ones, to count the rows by. If there is a y, only the rows that have one."""

    def ones() -> np.ndarray:
        if y is None:
            return np.ones(len(table))
        codes, texts = y.levels
        return np.array([np.nan if is_missing(text) else 1.0 for text in texts])[codes]

    name = f"Rows with {y.name}" if y else "Rows"
    name += " counted" * bool(table.find(name))  # Parsed numbers are cached by name.
    beside = y or (*x.columns, *table.columns)[0]
    return replace(
        beside,
        name=name,
        unit="",
        meaning="",
        floats=ones,
        derived=lambda rows: np.full(len(rows), "1", np.dtypes.StringDType()),
    )


def _describes_groups(table: Table, column: Column, x: Abscissa) -> bool:
    """Whether it is constant within most series, as a site's elevation is.

    All groups decide, so that y does not change with the one that is picked.
    """
    head = column.cells(np.arange(min(len(table), _PROBED_ROWS))).tolist()
    if 2 * len(set(head)) > len(head):  # Saves a pass over all rows of most tables.
        return False
    others = [other for other in table.columns if other is not column and other not in x.columns]
    group = groups.explaining_repeats(np.arange(len(table)), x.columns, others)
    if group is None:
        return False
    codes = table.column(group.column).levels[0]
    rows = np.flatnonzero(codes < _PROBED_GROUPS)[:_PROBED_ROWS]
    cells = pd.Series(column.cells(rows).astype(object)).groupby(codes[rows])
    constants = cells.first()[(cells.nunique() == 1) & (cells.size() > 1)]
    return 2 * len(constants) >= cells.ngroups and constants[constants != ""].nunique() > 1


def _looks_like_flags(column: Column) -> bool:
    values = column.sample_values
    return len(values) >= 12 and len(set(values)) <= 3 and set(values) <= set(range(-1, 11))


def _is_serial_number(column: Column) -> bool:
    """Such as an invoice's. By its name alone it might be a count, so it must mostly go up by 1."""
    if not _SERIAL.fullmatch(column.name):
        return False
    steps = np.diff(column.values_at(np.arange(min(column.length, _PROBED_ROWS))))
    return len(steps) > 0 and max(np.mean(steps == 1), np.mean(steps == -1)) >= 0.8


def _restates(table: Table, column: Column, x: Abscissa) -> bool:
    """Whether the column is a label, a part of the date, or x again in other terms."""
    name, values = column.name, column.sample_values
    if names.part_of_date(name) or abscissa.is_counter(column) or not len(values):
        return True
    if stamps.are_time_codes(column):
        return True
    is_row_name = column.position == 1 and not column.has_name and table.columns[-1].has_name
    if is_row_name or (names.is_identifier(name) and "index" not in name.casefold()):
        return bool((values % 1 == 0).all())
    if (names.is_temporal(name) and not values.any()) or re.fullmatch(r"(?i)week ?day|dow", name):
        return True
    steps = np.diff(values)
    if abscissa.is_years(table, column) and names.is_temporal(name):
        return True
    if not x.columns or len(steps) < 2 or not (names.is_temporal(name) or values.min() > 1500):
        return False
    first_years = [spelled_date(cell) for cell in x.columns[0].sample]
    if len(first_years) == len(values) and all(first_years):
        years = np.array([max(date[1:4]) for date in first_years if date])
        if (np.abs(values - years - 0.5) <= 0.55).all():
            return True
    return names.is_temporal(name) and bool((steps > 0).all() or (steps < 0).all())
