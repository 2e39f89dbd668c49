"""The account of a file's numbers, and a warning for each way in which it does not add up.

A number is used, or belongs to a named other column, table or title. The rest are left over.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trendtube.errors import Note, Remedy, counted, listed, quoted
from trendtube.reading.files.grid import Whole
from trendtube.reading.files.ranges import GIVE_CELLS, letters
from trendtube.reading.plan import Plan
from trendtube.reading.tables import folds, names
from trendtube.reading.tables.groups import EVERY
from trendtube.reading.tables.row_profile import cell_at, is_period_header
from trendtube.reading.tables.table import Table
from trendtube.reading.time.abscissa import ROW_NUMBER
from trendtube.reading.values.cells import is_comment, is_summary, is_value, kind_of
from trendtube.reading.values.numbers import sentinel
from trendtube.series.axis import Floats
from trendtube.series.series import Series

_SAMPLED_ROWS = 500
_WIDEST = 200  # Cells of a row that are looked at.
_FEW_NUMBERS = 8
_FEW_COLUMNS = 2
_INTERLEAVED = 4  # Fewer points among earlier ones are late entries.
_CROWD = 100  # Rows for each x.
_WILD = 1000


class Points(NamedTuple):
    """The table's rows that make the series, in its order, and how many others lack a y."""

    rows: Whole
    x: np.ndarray
    y: Floats
    missing: int


class LeftOver(NamedTuple):
    """Of the `lines` outside all tables: their stray numbers, and the rows that look like data."""

    lines: int
    numbers: int
    rows: list[int]
    lost_rows: list[int]


def warnings(plan: Plan, points: Points, series: Series) -> list[Note]:
    return [
        *in_rows(plan.table),
        *(_in_columns(plan) if plan.y.position else _among_periods(plan)),
        *_jump(plan, points, series),
        *_fresh_start(plan, points),
        *_constant(plan, series),
        *_wild_value(plan, points),
    ]


def left_over(table: Table) -> LeftOver:
    """What lies outside a given range is left out by choice. Of many lines, a sample is counted."""

    def count() -> LeftOver:
        layout = table.layout
        if layout.example:
            return LeftOver(0, 0, [], [])
        grid = table.grid if layout.given else table.grid.whole
        is_outside = np.zeros(len(grid), bool)
        is_outside[grid.filled_rows] = True
        for rows in (layout.body, *table.sibling_rows):
            is_outside[rows] = False
        if layout.header is not None:
            is_outside[layout.head.start : layout.header + 1] = False
        outside = np.flatnonzero(is_outside)
        step = len(outside) // _SAMPLED_ROWS + 1
        strays = {r: n for r in outside[::step].tolist() if (n := stray_count(table, grid.row(r)))}
        lost = [r for r in strays if _is_like_data(table, grid.row(r))]
        return LeftOver(len(outside), step * sum(strays.values()), list(strays), lost)

    return table.kept("left over", count)


def stray_count(table: Table, row: list[str]) -> int:
    """How many numbers of a row outside the tables belong to no title, fact or total."""
    cells = list(filter(None, row[:_WIDEST]))
    cells = re.split(r"[\s;|]+", cells[0])[:_WIDEST] if len(cells) == 1 else cells
    count = sum(map(is_value, cells))
    if not count or is_comment(cells[0]) or is_summary(cells[0]):
        return 0
    if is_period_header(cells, list(range(len(cells)))):
        return 0
    is_fact = not _has_number(cells[0]) and table.columns[0].kind != "text"
    if is_fact and count <= len(table.layout.columns):
        return 0
    return count if (count > 1 and 2 * count > len(cells)) or _is_like_data(table, row) else 0


def on_repeats(plan: Plan, points: Points, said: str, is_time: bool) -> Note:
    """Rows of one x are averaged: a doubt, unless that was asked for or they are replicates."""
    if plan.overrides.x is not None or any(group.chosen == EVERY for group in plan.groups):
        return Note(said)
    order = np.argsort(points.x, kind="stable")
    is_repeat = points.x[order][1:] == points.x[order][:-1]
    differs = is_repeat & (np.diff(points.y[order]) != 0)
    if not differs.any() or not (is_time or len(order) >= _CROWD * (len(order) - is_repeat.sum())):
        return Note(said)
    rows, columns = np.broadcast_arrays(*plan.y.locate(points.rows[order[differs.argmax() :][:2]]))
    first, second = (f"{letters(j)}{r + 1}" for r, j in zip(rows, columns, strict=True))
    where = f", such as cells {first} and {second}" if plan.table.in_file else ""
    return Note(
        f"{said} If x does not tell apart values that differ{where}, pick another.",
        warning=True,
        remedies=(Remedy("Number the rows", "x", ROW_NUMBER), Remedy("It is x", "x", plan.x.name)),
        row=int(rows[0]),
    )


def _has_number(cell: str) -> bool:
    return cell[:1].isdigit() or is_value(cell)


def _valued(table: Table) -> list[int]:
    """The file's columns in which the table's first or last row holds values."""

    def find() -> list[int]:
        ends = [table.grid.row(int(r))[:_WIDEST] for r in table.layout.body[[0, -1]]]
        return sorted({j for row in ends for j, cell in enumerate(row) if is_value(cell)})

    return table.kept("valued", find)


def _is_like_data(table: Table, row: list[str]) -> bool:
    cells = [cell_at(row, j) for j in _valued(table)]
    return 2 * sum(map(_has_number, cells)) > len(cells) and any(map(is_value, cells))


def in_rows(table: Table) -> list[Note]:
    layout, grid = table.layout, table.grid
    if not table.in_file:
        return []
    left, read = left_over(table), f"rows {layout.body[0] + 1:,} to {layout.body[-1] + 1:,}"
    if left.numbers > max(_FEW_NUMBERS, len(layout.body) * len(_valued(table)) / 4):
        text = (
            f"Only {read} are read, and {left.numbers:,} numbers are left over, from row "
            f"{left.rows[0] + 1:,} on. If those are data, give the table's cells."
        )
        return [Note(text, True, (GIVE_CELLS,), left.rows[0])]
    if left.lost_rows:
        r, more = left.lost_rows[0], len(left.lost_rows) - 1
        label = next(filter(None, grid.whole.row(r)))
        text = (
            f"Row {r + 1:,} ({quoted(label)}){f' and {more:,} more look' if more else ' looks'} "
            f"like data, but only {read} are read. If so, write x as it is in those, or give the "
            "table's cells."
        )
        return [Note(text, True, (GIVE_CELLS,), r)]
    return []


def _in_columns(plan: Plan) -> list[Note]:
    table, layout = plan.table, plan.table.layout
    if layout.given and not table.grid.is_headed:
        heads = [layout.names.get(c.place, "") for c in (*plan.x.columns, plan.y) if c.position]
        if heads and all(map(is_value, heads)):
            text = (
                f"Row {layout.given.top + 1:,} looks like data, but the first row of the cells is "
                "their header. To use it, start a row higher."
            )
            return [Note(text, True, (GIVE_CELLS,), layout.given.top)]
    if plan.overrides.y is not None or plan.overrides.combine == "count":
        return []
    it_is_y = Remedy("It is y", "y", plan.y.name)
    for fold in folds.folds_in(table):
        if plan.y in fold.columns:
            text = (
                f"y is {quoted(plan.y.name)} alone, but the {len(fold.columns):,} columns from "
                f"{quoted(fold.columns[0].name)} to {quoted(fold.columns[-1].name)} may be one "
                "series. If so, take them all as y."
            )
            return [Note(text, True, (Remedy("Read them as one", "y", fold.name), it_is_y))]
    used = {plan.y, plan.se, plan.exposure, plan.age, *plan.x.columns}
    unnamed = [c for c in table.columns if not c.has_name and c.kind == "number" and c not in used]
    if len(unnamed) <= _FEW_COLUMNS:
        return []
    text = (
        f"y is {quoted(plan.y.name)}, and the numbers of {len(unnamed):,} columns with no name are "
        "left over. Pick y, or give the table's cells from its header on."
    )
    return [Note(text, True, (it_is_y,))]


def _among_periods(plan: Plan) -> list[Note]:
    """Where time runs across, a column whose heading is not understood is an x that is dropped."""
    table, places = plan.table, plan.y_places + 1
    periods = {table.layout.names.get(j - 1, "")[:4] for j in places.tolist()}
    dropped = [
        column.name
        for column in table.columns
        if column.kind == "number" and re.match(r"\d{4}", column.name)
        if not is_summary(column.name) and column.position >= places.min() - 1
        if column.position < places.max() or column.name[:4] not in periods
    ]
    if not dropped:
        return []
    text = (
        f"Among the columns of time, {listed(dropped, 3)} {'is' if len(dropped) == 1 else 'are'} "
        "left out. To use such a column, head it like the others."
    )
    return [Note(text, True, row=table.layout.header)]


def _jump(plan: Plan, points: Points, series: Series) -> list[Note]:
    """A slip in one x puts it far from the rest. Doses may well grow tenfold, so they have room."""
    axis = series.axis
    if series.period:  # Periods with no row would hide the gap.
        axis = replace(axis, values=np.unique(points.x.view(np.int64)).view(points.x.dtype))
    if len(axis) < 5:
        return []
    gaps = np.diff(axis.values).astype(np.float64)
    k, is_time = int(gaps.argmax()), axis.is_dates or axis.years or names.is_temporal(axis.name)
    if gaps[k] <= (3 if is_time else 20) * (gaps.sum() - gaps[k]):
        return []
    # The side with fewer points is the likelier to be wrong.
    odd = (np.unique(points.x) if axis.clock else axis.values)[k + (2 * k >= len(gaps))]
    row = int(plan.y.locate(points.rows[points.x == odd][:1])[0][0])
    text = (
        f"x jumps from {axis.at(k)} to {axis.at(k + 1)} (row {row + 1:,}), far more than the rest "
        "of it spans. If that is a slip, correct it or restrict the range."
    )
    return [Note(text, True, row=row)]


def _fresh_start(plan: Plan, points: Points) -> list[Note]:
    """Warn if x goes back after a heading or a total, as it does where a second series begins."""
    is_plain = plan.y.position and plan.table.in_file and not plan.groups
    if not is_plain or plan.overrides.x is not None or plan.overrides.combining:
        return []
    way = 1 if (points.x[1:] >= points.x[:-1]).mean() > 0.5 else -1
    x = points.x[::way]
    backs = np.flatnonzero(x[1:] < x[:-1])
    if not 0 < len(backs) < len(x) / 3:
        return []
    rows = plan.y.locate(points.rows[::way])[0]
    grid, (top, bottom) = plan.table.grid, sorted(rows[backs[0] : backs[0] + 2].tolist())
    is_headed = any(
        kind_of(c) == "text" for r in range(top + 1, bottom)[:5] for c in grid.row(r)[:2]
    )
    second = x[backs[0] + 1 : np.append(backs, len(x) - 1)[1] + 1]
    is_between = (x[0] < second) & (second < x[backs[0]]) & ~np.isin(second, x[: backs[0]])
    if not is_headed or is_between.sum() < _INTERLEAVED:
        return []
    text = (
        f"x starts over in row {bottom + 1:,}, so these may be several series, mixed up. "
        "If so, give the cells of one."
    )
    return [Note(text, True, (Remedy("It is one series", "x", plan.x.name), GIVE_CELLS), bottom)]


def _constant(plan: Plan, series: Series) -> list[Note]:
    is_chosen = plan.overrides.y is not None and not plan.table.in_file
    if is_chosen or series.exposure is not None or np.ptp(series.y):
        return []
    text = (
        f"{quoted(plan.y.name)} is {series.y[0]:g} at all {counted(len(series), 'point')}, so it "
        "has no trend. Check that it is the right column."
    )
    return [Note(text, True, (Remedy("", "y", None),))]


def _wild_value(plan: Plan, points: Points) -> list[Note]:
    """One number that dwarfs the rest is likelier a date, a code or a slip than a value."""
    is_settled = plan.overrides.y is not None or plan.overrides.combining
    if is_settled or not plan.table.in_file or len(points.y) < _FEW_NUMBERS:
        return []
    y, k = points.y, int(np.abs(points.y).argmax())
    others = np.delete(y, k)
    if not 0 < _WILD * max(others.max(), -others.min()) < abs(y[k]) or sentinel(y) is not None:
        return []
    row = int(plan.y.locate(points.rows[k : k + 1])[0][0])
    text = (
        f"y is {y[k]:.12g} in row {row + 1:,}, over {_WILD:,} times any other value. "
        "If it is an error or a code, leave it out."
    )
    code = repr(float(y[k])).removesuffix(".0")
    remedies = (Remedy("Leave it out", "missing", code), Remedy("It is a value", "y", plan.y.name))
    return [Note(text, True, remedies, row)]
