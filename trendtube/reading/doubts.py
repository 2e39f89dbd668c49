"""Warnings for when the reader's own guesses give a series that looks wrong."""

import re
from itertools import islice

import numpy as np
import pandas as pd

from trendtube.errors import Note, Question, Remedy, quoted
from trendtube.reading.files.ranges import GIVE_CELLS
from trendtube.reading.plan import Plan
from trendtube.reading.tables import contents, names
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.groups import EVERY
from trendtube.reading.tables.table import Table
from trendtube.reading.time import abscissa, stamps
from trendtube.reading.time.abscissa import ROW_NUMBER, Abscissa

_TOTAL = re.compile(
    r"(?i)(grand )?totale?|all( ages)?|both sexes|world|insgesamt|всего|итого|[合総总][計计数]"
)
_HEAD = 2000
_MANY_COLUMNS = 6
_FEW_GROUPS = 20


def warnings(plan: Plan) -> list[Note]:
    """The warnings for a plan. Those about the whole table are cached for all its groups."""
    table, x = plan.table, plan.x
    found = _totals_among_parts(plan)
    if plan.overrides.combining:  # Events are a list, and of many kinds.
        return found
    found += [] if plan.age else _mixed_series(plan)
    if plan.overrides.x is not None or table.layout.example:
        return found
    if plan.overrides.y is None and not x.columns:
        _check_y_is_no_time(table, plan.y)
    return found + (
        _of_next_table(plan) or table.kept(("doubts", x.name), lambda: _about_x(table, x))
    )


def _of_next_table(plan: Plan) -> list[Note]:
    """Warn if x comes from a neighbouring table, because that of y's own could not be read."""
    headings, x = plan.table.layout.names, next(iter(plan.x.columns), None)
    if x is None or not x.has_name or not x.position:
        return []
    twins = [
        column
        for column in plan.table.columns
        if 0 < column.position < plan.y.position
        if headings.get(column.place) == headings.get(x.place)
    ]
    if not twins or twins[-1].kind == x.kind or abs(twins[-1].position - x.position) < 2:
        return []
    text = (
        f"Column {quoted(twins[-1].name)} is not understood, so x is {quoted(x.name)}, from a "
        "table beside that of y. Correct it, or pick the series by example."
    )
    return [_warning(text, GIVE_CELLS)]


def _totals_among_parts(plan: Plan) -> list[Note]:
    return [
        _warning(
            f"{quoted(total)} is taken together with the other values of {quoted(group.column)}, "
            "and may be their total. If so, pick it alone.",
            Remedy("", "where", None),
        )
        for group in plan.groups
        if group.chosen == EVERY and len(group.values) > 1
        for total in islice(filter(_TOTAL.fullmatch, group.values), 1)
    ]


def _mixed_series(plan: Plan) -> list[Note]:
    """Warn if y leaps to and fro between groups whose x never meet, so that none was asked for."""
    table = plan.table
    labels = [
        column
        for column in table.columns[:20]
        if column.kind == "text" and column not in plan.x.columns
        if 1 < len(set(column.sample)) <= min(_FEW_GROUPS, len(column.sample) / 4)
    ]
    if plan.groups or not labels:
        return []
    rows = plan.rows[:: len(plan.rows) // _HEAD + 1]
    x = plan.x.parse(table, plan.overrides.order_of_dates, plan.overrides.decimal).values[rows]
    rows = rows[np.argsort(x, kind="stable")]
    y = pd.Series(table.numbers(plan.y, plan.overrides.decimal).values[rows])
    for column in labels:
        cells = column.cells(rows).astype(object)
        if y.diff().abs().mean() > 5 * y.groupby(cells).diff().abs().mean() > 0:
            return [
                _warning(
                    f"{quoted(plan.y.name)} leaps with {quoted(column.name)}, so these may be "
                    "several series. If so, pick one.",
                    *(
                        Remedy(value, "where", f"{column.name}={value}")
                        for value in list(dict.fromkeys(column.sample))[:3]
                    ),
                    Remedy("It is one series", "where", f"{column.name}={EVERY}"),
                )
            ]
    return []


def _check_y_is_no_time(table: Table, y: Column) -> None:
    """Refuse years against row numbers, which is what remains when the values are missing."""
    steps = np.diff(y.sample_values)
    in_order = len(steps) > 1 and y.is_sorted and steps.all()
    is_steady = in_order and np.abs(steps).max() <= 2 * np.abs(steps).min()
    is_year = names.part_of_date(y.name) == "year" or (is_steady and abscissa.is_years(table, y))
    is_stamp = in_order and names.is_temporal(y.name) and stamps.are_stamps(y)
    if not ((is_year and y.is_sorted) or is_stamp):
        return
    lack = "no other column holds numbers"
    if re.search(r"[,;\t]", y.name):
        lack = "the rows lack the other columns that the header names"
    for other in table.columns:
        if other.kind == "missing":
            lack = f"column {quoted(other.name)} is empty"
    if sum(column.kind == "number" for column in table.columns) == 1:
        raise Question(
            f"Column {quoted(y.name)} holds {'years' if is_year else 'dates'}, and {lack}. "
            "Add the values, or say that these are the values.",
            Remedy("These are the values", "y", y.name),
        )


def _about_x(table: Table, x: Abscissa) -> list[Note]:
    """The first warning that applies to a guessed x. One that is plainly a time gets none."""
    is_known = abscissa.is_known(table, x) and not _is_known_by_name_alone(table, x)
    if not is_known and (unread := _unread_dates(table)):
        fault = " is empty"
        if unread.sample:
            fault = f": {quoted(unread.sample[0])} is not understood as a date"
        return [
            _warning(
                f"Column {quoted(unread.name)}{fault}, so x is {quoted(x.name)}. "
                "Write dates like 2020-01-31, or pick them by example."
            )
        ]
    numeric = sum(column.kind == "number" for column in table.columns)
    if not is_known and numeric >= max(len(table), _MANY_COLUMNS) and not _is_ruler(x):
        return [
            _warning(
                f"x is {quoted(x.name)}, and most of the table's {numeric:,} columns of numbers go "
                "unused. If time runs across them, pick the series by example; if not, pick x.",
                GIVE_CELLS,
                Remedy("", "x", None),
            )
        ]
    if not is_known and x.columns and not _is_ruler(x):
        column = x.columns[0]
        # Measurements may be sorted too, or grow. Only a name or a design then tells them from x.
        is_axis = not column.has_name or names.is_scale(column.name) or _is_designed(column)
        if not (is_axis and _runs_in_order(column)) or _has_named_rows(table):
            return [
                _warning(
                    f"x is {quoted(x.name)}, which looks like measurements and not like a time or "
                    "a position. Pick x, or number the rows.",
                    Remedy("Number the rows", "x", ROW_NUMBER),
                    Remedy("It is x", "x", x.name),
                )
            ]
    if (naming := contents.naming_rows(table, x)) and (x.columns or numeric > 1):
        return [
            _warning(
                f"Each row has its own {quoted(naming.name)}, so this looks like a list and not "
                f"like a series along {quoted(x.name)}. Check that it is the right table.",
                Remedy("It is a series", "x", x.name),
            )
        ]
    return []


def _is_known_by_name_alone(table: Table, x: Abscissa) -> bool:
    """Such as "This month" over the unordered figures of a form, each with its label."""
    is_plain = len(x.columns) == 1 and not abscissa.is_dated(table, x)
    is_number = is_plain and x.columns[0].kind == "number"
    return is_number and not _runs_in_order(x.columns[0]) and _has_named_rows(table)


def _unread_dates(table: Table) -> Column | None:
    for column in table.columns[:20]:
        if column.kind == "missing" and names.is_temporal(column.name):
            return column
        if column.kind == "text" and (
            names.is_temporal(column.name) or re.search(r"\d[-/.:]\d+[-/.:]\d", column.sample[0])
        ):
            return column
    return None


def _head(column: Column) -> np.ndarray:
    return column.values_at(np.arange(min(column.length, _HEAD)))


def _is_ruler(x: Abscissa) -> bool:
    """Whether x lies on an evenly spaced grid, with few values missing."""
    gaps = np.diff(np.unique(_head(x.columns[0]))) if x.columns else np.empty(0)
    return len(gaps) > 2 and np.isclose(gaps, np.median(gaps), rtol=0.02).mean() >= 0.75


def _is_designed(column: Column) -> bool:
    """Whether its values were chosen: repeated, round, or in steps that change smoothly."""
    head = _head(column)
    values = np.unique(head)
    is_round = all(float(f"{value:.2g}") == value for value in values)
    if (
        len(values) < 4
        or 2 * len(values) <= len(head)
        or (is_round and values[0] <= 0.1 * values[-1])
    ):
        return True
    scales = (values, np.log(values)) if values[0] > 0 else (values,)
    return any(
        np.isclose(gaps[1:], gaps[:-1], rtol=0.1).mean() >= 0.75 for gaps in map(np.diff, scales)
    )


def _runs_in_order(column: Column) -> bool:
    """Whether the column is mostly monotonic. It may start over for each group."""
    steps = np.diff(_head(column))
    return bool(len(steps) and max((steps >= 0).mean(), (steps <= 0).mean()) >= 0.85)


def _has_named_rows(table: Table) -> bool:
    return contents.naming_rows(table, Abscissa({})) is not None


def _warning(text: str, *remedies: Remedy) -> Note:
    return Note(text, warning=True, remedies=remedies)
