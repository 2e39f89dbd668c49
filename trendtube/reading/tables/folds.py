"""Columns that may be one series, folded to fit a page: a day's hours, or a table set in parts.

They may as well be several series, so they are read as one only when y names them all.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from trendtube.errors import InputError, Remedy, quoted
from trendtube.reading.files.grid import Whole
from trendtube.reading.tables import names
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.table import Table, uniquely_named
from trendtube.reading.time import abscissa
from trendtube.reading.values.numbers import Strings

_FEWEST = 7  # Fewer numbered columns are likelier to be channels or replicates.
_FEWEST_UNNAMED = 4
_HEAD = 200
_DAY = np.timedelta64(1, "D")


class Fold(NamedTuple):
    """`own_x` has the x of each column. Without it they divide the step from row to row."""

    columns: list[Column]
    own_x: list[Column]

    @property
    def name(self) -> str:
        return f"{self.columns[0].name}-{self.columns[-1].name}"


def folds_in(table: Table) -> list[Fold]:
    return table.kept("folds", lambda: _in_parts(table) or _along_rows(table))


def unfolded(table: Table, fold: Fold, order: str | None, decimal: str | None) -> Table:
    """With a row for each cell of the fold. x comes first, and the values last."""
    count, first = len(fold.columns), fold.columns[0]
    x = abscissa.likeliest(table).columns
    labels = [c for c in table.columns if c.kind == "text" and c not in x and not fold.own_x]
    wide = replace(table, columns=labels + fold.columns)
    *others, _, values = wide.melted(dict.fromkeys(fold.columns, ""), "", fold.name).columns
    if fold.own_x:
        body, places = table.layout.body, np.array([column.place for column in fold.own_x])
        made = replace(
            x[0],
            length=values.length,
            position=0,
            locate=lambda r: (body[r // count], places[r % count]),
        )
    elif not x or first in x:
        made = replace(values, name="x", derived=lambda r: (r + 1).astype(table.grid.cells.dtype))
    else:
        made = replace(
            x[0].drawn_from(lambda rows: rows // count, values.length),
            name=x[0].name if len(x) == 1 else "Date",
            derived=_divided(table, fold, order, decimal),
        )
    values = replace(values, meaning=first.name if fold.own_x else "Value")
    return replace(table, columns=uniquely_named([made, *others, values]))


def _in_parts(table: Table) -> list[Fold]:
    """The header is repeated to the right, over other values of x."""
    x = abscissa.likeliest(table).columns
    is_plain = len(x) == 1 and table.in_file and not x[0].derived
    own_x = abscissa.peers(table, x[0]) if is_plain else []
    cells = [cell for column in own_x for cell in column.sample]
    if len(own_x) < 2 or len(set(cells)) < len(cells):
        return []
    at, headings = {column.place: column for column in table.columns}, table.layout.names
    found = []
    for offset in range(1, own_x[1].place - own_x[0].place):
        places = [column.place + offset for column in own_x]
        is_repeated = len({headings.get(j, j) for j in places}) == 1
        if is_repeated and at[places[0]].kind == "number":
            found.append(Fold([at[j] for j in places], own_x))
    return found


def _along_rows(table: Table) -> list[Fold]:
    """Columns named alike but for a number, whose values run on from one row into the next."""
    x = abscissa.likeliest(table)
    is_wrapped = not table.columns[-1].has_name and _opens_with_x(table)
    taken = x.columns if abscissa.is_known(table, x) or is_wrapped else []
    numeric = [c for c in table.columns if c.kind in ("number", "missing") and c not in taken]
    runs = (list(run) for _, run in groupby(numeric, lambda c: re.sub(r"\d+", "0", c.name)))
    return [
        Fold(run, [])
        for run in runs
        if len(run) >= (_FEWEST_UNNAMED if is_wrapped else _FEWEST) and table.in_file
        if not names.is_identifier(run[0].name) and _runs_on(run)
    ]


def _opens_with_x(table: Table) -> bool:
    """Whether the first column is evenly spaced, and far from the values beside it."""
    rows = np.arange(min(len(table) - 1, _HEAD))  # The last row may be short.
    leading = [column.values_at(rows) for column in table.columns[:3]]
    if len(rows) < 3 or list(map(len, leading)) != [len(rows)] * 3:
        return False
    steps, (apart, usual) = np.diff(leading[0]), np.median(np.abs(np.diff(leading, axis=0)), axis=1)
    return bool(np.allclose(steps, steps[0], rtol=0.02) and apart > 3 * usual)


def _runs_on(columns: list[Column]) -> bool:
    """Whether a value is like the next in its row, as separate quantities seldom are."""
    rows = np.arange(min(columns[0].length, _HEAD))
    parts = [column.values_at(rows) for column in columns[:_HEAD]]
    values = np.array([part for part in parts if len(part) == max(map(len, parts))])
    if min(values.shape) < 3:
        return False
    across, down = (np.median(np.abs(np.diff(values, axis=k))) for k in (0, 1))
    return bool(across <= 2 * down)


def _divided(
    table: Table, fold: Fold, order: str | None, decimal: str | None
) -> Callable[[Whole], Strings]:
    """The cells of x, with each row's step shared evenly among the columns."""
    count = len(fold.columns)
    starts = abscissa.likeliest(table).parse(table, order, decimal).values
    steps = np.diff(np.unique(starts[~np.isnan(starts)]))
    if not len(steps):
        raise InputError(
            f"x is the same in all rows, so {quoted(fold.name)} has no step to divide. "
            "Pick one column.",
            Remedy("Leave y unset", "y", ""),
        )
    is_dates = starts.dtype.kind == "M"
    is_month = is_dates and 28 * _DAY <= steps.min() <= 31 * _DAY and count >= 28
    x = starts[:, None] + np.arange(count) * (_DAY if is_month else steps.min() / count)
    if is_month:  # Not every month has a 31st.
        x[x.astype("M8[M]") != starts.astype("M8[M]")[:, None]] = np.datetime64("NaT")
    flat = x.ravel().astype("M8[s]") if is_dates else x.ravel().round(9)

    def cells(rows: Whole) -> Strings:
        texts = flat[rows].astype(table.grid.cells.dtype)
        return np.where(np.isnan(flat[rows]), "", texts)

    return cells
