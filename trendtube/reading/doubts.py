"""Warnings for when the reader's own guesses give a series that looks wrong."""

import re
from itertools import islice

import numpy as np

from trendtube.errors import Note, Question, Remedy, counted, quoted
from trendtube.reading.plan import Plan
from trendtube.reading.tables import contents, names
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.groups import EVERY
from trendtube.reading.tables.row_profile import cell_at
from trendtube.reading.tables.table import Table
from trendtube.reading.time import abscissa, stamps
from trendtube.reading.time.abscissa import ROW_NUMBER, Abscissa
from trendtube.reading.values.cells import is_summary, is_value

_TOTAL = re.compile(
    r"(?i)(grand )?totale?|all( ages)?|both sexes|world|insgesamt|всего|итого|[合総总][計计数]"
)
_HEAD = 2000
_SAMPLED_ROWS = 100
_MANY_COLUMNS = 6
_FEW_PLACES = 31
_CROWD = 100  # Rows for each x.


def warnings(plan: Plan) -> list[Note]:
    """The warnings for a plan. Those about the whole table are cached for all its groups."""
    table, x = plan.table, plan.x
    found = table.kept("skipped numbers", lambda: _skipped_numbers(table) or _lost_row(table))
    found = found + _totals_among_parts(plan)
    if plan.overrides.x is not None:
        return found
    if plan.overrides.y is None and not x.columns:
        _check_y_is_no_time(table, plan.y)
    about_x = table.kept(("doubts", x.name), lambda: _about_x(table, x))
    return found + (about_x or _too_coarse(plan))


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
    is_known = abscissa.is_known(table, x)
    if not is_known and (unread := _unread_dates(table)):
        fault = " is empty"
        if unread.sample:
            fault = f": {quoted(unread.sample[0])} is not understood as a date"
        return [
            _warning(
                f"Column {quoted(unread.name)}{fault}, so x is {quoted(x.name)}. "
                "Write dates like 2020-01-31 to use them."
            )
        ]
    numeric = sum(column.kind == "number" for column in table.columns)
    if not is_known and numeric >= max(len(table), _MANY_COLUMNS) and not _is_ruler(x):
        return [
            _warning(
                f"x is {quoted(x.name)}, and most of the table's {numeric:,} columns of numbers go "
                "unused. If time runs across them, head them with years or dates; "
                "if not, pick x.",
                Remedy("", "x", None),
            )
        ]
    if not is_known and x.columns and not _is_ruler(x):
        column = x.columns[0]
        if not _runs_in_order(column) or _has_named_rows(table):
            return [
                _warning(
                    f"x is {quoted(x.name)}, which looks like measurements and not like a time or "
                    "a position. Pick x, or number the rows.",
                    *_row_number_or(x),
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


def _too_coarse(plan: Plan) -> list[Note]:
    """Warn if x is a month or a flag, which folds a long series into a few points."""
    table, columns = plan.table, plan.x.columns
    if plan.groups or len(columns) != 1 or columns[0].kind != "number":
        return []
    if len(set(columns[0].sample)) > _FEW_PLACES or abscissa.is_years(table, columns[0]):
        return []
    count = len(columns[0].levels[1])
    if stamps.are_stamps(columns[0]) or not 2 < count <= len(table) / _CROWD:
        return []
    return [
        _warning(
            f"x is {quoted(plan.x.name)}, which has only {count} values in {len(table):,} rows. "
            "Pick x, or number the rows.",
            *_row_number_or(plan.x),
        )
    ]


def _row_number_or(x: Abscissa) -> tuple[Remedy, Remedy]:
    return Remedy("Number the rows", "x", ROW_NUMBER), Remedy("It is x", "x", x.name)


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


def _runs_in_order(column: Column) -> bool:
    """Whether the column is mostly monotonic. It may start over for each group."""
    steps = np.diff(_head(column))
    return bool(len(steps) and max((steps >= 0).mean(), (steps <= 0).mean()) >= 0.85)


def _has_named_rows(table: Table) -> bool:
    return contents.naming_rows(table, Abscissa({})) is not None


def _skipped_numbers(table: Table) -> list[Note]:
    """Warn if lines that were skipped as titles or notes seem to hold data."""
    layout, grid = table.layout, table.grid
    if not layout.titles + layout.footnotes:
        return []
    filled = grid.filled_rows
    outside = np.concatenate([filled[: layout.titles], filled[len(filled) - layout.footnotes :]])

    def values_in(rows: np.ndarray) -> float:
        sampled = [grid.row(r)[:200] for r in rows[:: len(rows) // _SAMPLED_ROWS + 1].tolist()]
        cells = [re.split(r"[\s;|]+", row[0]) if len(row) == 1 else row for row in sampled]
        counts = [sum(map(is_value, row)) for row in cells]
        is_data = [
            n > 1 and 2 * n > sum(map(bool, row)) for n, row in zip(counts, cells, strict=True)
        ]
        return len(rows) * float(np.mean(np.multiply(counts, is_data)))

    if values_in(outside) <= values_in(layout.body):
        return []
    return [
        _warning(
            f"Only rows {layout.body[0] + 1:,} to {layout.body[-1] + 1:,} are read, and the "
            f"{counted(len(outside), 'line')} around them hold more numbers. If those are data, "
            "lay them out like these rows, or save them on their own."
        )
    ]


def _lost_row(table: Table) -> list[Note]:
    """Warn if the first footnote looks like a last row of data with a remark beside its date."""
    layout, grid = table.layout, table.grid
    if not layout.footnotes:
        return []
    last, after = grid.row(int(layout.body[-1])), grid.row(int(layout.body[-1]) + 1)
    key, *others = [j for j, cell in enumerate(last[:200]) if is_value(cell)] or [0]
    label = cell_at(after, key)
    if not re.match(r"\d{4}", label) or is_summary(label) or not others:
        return []
    if not all(is_value(cell_at(after, j)) for j in others):
        return []
    return [
        _warning(
            f"Row {layout.body[-1] + 2:,} and what follows are left out, as {quoted(label)} is not "
            "understood as a date. If it is data, write it like the rows above."
        )
    ]


def _warning(text: str, *remedies: Remedy) -> Note:
    return Note(text, warning=True, remedies=remedies)
