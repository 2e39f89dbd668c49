"""From a plan to the series: parsed, checked, sorted, and with repeats averaged."""

import numpy as np
from numpy.typing import NDArray

from analysis import limits
from analysis.axis import Axis
from analysis.errors import InputError, Note, Question, Remedy, counted, listed, quoted
from analysis.reading import groups, names, numbers
from analysis.reading.cells import is_summary
from analysis.reading.dates import Parsed
from analysis.reading.grid import Whole
from analysis.reading.plan import Plan
from analysis.reading.table import Column
from analysis.series import Series

_OFFERED = 6


def extract(plan: Plan) -> Series:
    _check_group_chosen(plan)
    table, selection, rows = plan.table, plan.selection, plan.rows
    parsed = plan.x.parse(table, selection.order_of_dates, selection.decimal)
    notes = list(parsed.notes)
    rows = _placed_rows(plan, parsed, notes)
    y = _values(plan, plan.y, rows)
    present = ~np.isnan(y)
    rows, y = rows[present], y[present]
    if len(rows) and (code := numbers.sentinel(y)) is not None:
        text = f"{code:.10g}"
        notes.append(
            Note(
                f"{text} occurs {counted(int((y == code).sum()), 'time')}, far from all other "
                "values. It may be a code for missing.",
                warning=True,
                remedies=(Remedy(f"Treat {text} as missing", "missing", repr(code)),),
            )
        )
    weights = None if plan.se is None else _weights(plan, plan.se, rows)
    x, y, weights = _sorted_and_averaged(parsed.values[rows], y, weights, notes)
    _check_length(plan, len(y))

    layout = table.layout
    skipped = [
        f"{counted(count, noun)} {verb}"
        for count, noun, verb in (
            (layout.titles, "title line", "skipped"),
            (layout.footnotes, "line", "after the data skipped"),
            (int((~present).sum()), "missing value", "left out"),
        )
        if count
    ]
    if table.grid.code_page:
        skipped.append(f"text read as {table.grid.code_page}")
    years = len(plan.x.columns) == 1 and plan.x.columns[0].kind == "date"
    years = years or names.part_of_date(plan.x.name) == "year" or _look_like_years(x, plan.x.name)
    unit = plan.x.columns[0].unit if len(plan.x.columns) == 1 else ""
    return Series(
        axis=Axis(x, plan.x.name, years and x.dtype.kind == "f", parsed.utc, unit),
        y=y,
        name=plan.y.name + (f" ({plan.y.unit})" if plan.y.unit else ""),
        group=", ".join(g.chosen for g in plan.groups if g.chosen and g.chosen != groups.EVERY),
        weights=weights,
        weights_are_errors=plan.se is not None,
        remarks=tuple(skipped),
        notes=tuple(notes),
    )


def _look_like_years(x: np.ndarray, name: str) -> bool:
    if x.dtype.kind != "f" or x[0] < 1500 or x[-1] > 2200:
        return False
    return names.is_temporal(name) or not names.is_abscissa(name)


def _check_group_chosen(plan: Plan) -> None:
    if plan.groups and (group := plan.groups[-1]).chosen is None:
        offered = group.values if len(group.values) <= _OFFERED else group.values[:1]
        raise Question(
            f"The table holds {len(group.values):,} series, told apart by {quoted(group.column)}: "
            f"{listed(group.values, _OFFERED)}. Which one?",
            *(Remedy(value or "(blank)", "where", f"{group.column}={value}") for value in offered),
            Remedy("All, averaged", "where", f"{group.column}={groups.EVERY}"),
        )


def _placed_rows(plan: Plan, parsed: Parsed, notes: list[Note]) -> Whole:
    """The rows that have an x. Headings and totals have none; anything else is an error."""
    rows, table = plan.rows, plan.table
    unplaced = np.isnan(parsed.values[rows])
    valued = np.array([not numbers.is_missing(c) for c in plan.y.cells(rows[unplaced]).tolist()])
    lost = rows[unplaced][valued.astype(bool)]
    for row in lost[parsed.bad[lost]].tolist():
        cells = [column.cells(np.array([row]))[0] for column in plan.x.columns]
        if not any(map(is_summary, cells)):
            what = "a date" if parsed.values.dtype.kind == "M" else "a number or a date"
            rest = "".join(f" with {quoted(cell)}" for cell in cells[1:])
            raise InputError(
                f"{table.place(plan.x.columns[0], row)}{rest} is not {what}. "
                "Correct or remove that row, or pick another column for x."
            )
    if len(lost):
        first = plan.y.locate(lost[:1])[0][0] + 1
        text = f"{counted(len(lost), 'row')} with no x of its own left out (first: row {first:,})."
        notes.append(Note(text, warning=not parsed.bad[lost].all()))
    return rows[~unplaced]


def _values(plan: Plan, column: Column, rows: Whole) -> NDArray[np.float64]:
    selection = plan.selection
    values, bad = plan.table.numbers(column, selection.decimal)
    values, bad = values[rows], bad[rows]
    for code in selection.missing:
        if (number := numbers.to_number(code, ".")) is not None:
            values[values == number] = np.nan
        bad[bad] = column.cells(rows[bad]) != code.strip()
    if bad.any():
        row = rows[bad.argmax()]
        cell = column.cells(np.array([row]))[0]
        raise InputError(
            f"{plan.table.place(column, row)} is not a number. "
            "Correct it, treat it as missing, or pick another column.",
            Remedy(f"Treat {quoted(cell, 20)} as missing", "missing", cell),
        )
    if (huge := np.abs(values) > 1e150).any():
        raise InputError(
            f"{plan.table.place(column, rows[huge.argmax()])} is too large to compute with. "
            "Correct it, or treat it as missing.",
            Remedy("Treat it as missing", "missing", repr(float(values[huge.argmax()]))),
        )
    return values


def _weights(plan: Plan, column: Column, rows: Whole) -> NDArray[np.float64]:
    errors = _values(plan, column, rows)
    if (unusable := ~((errors > 1e-100) & (errors < 1e100))).any():
        raise InputError(
            f"{plan.table.place(column, rows[unusable.argmax()])} is not a positive standard "
            "error. Give one for every value, or do without the column."
        )
    return errors**-2.0


def _sorted_and_averaged(
    x: np.ndarray, y: NDArray[np.float64], weights: NDArray[np.float64] | None, notes: list[Note]
) -> tuple[np.ndarray, NDArray[np.float64], NDArray[np.float64] | None]:
    if (x[1:] > x[:-1]).all():
        return x, y, weights
    distinct, places, counts = np.unique(x, return_inverse=True, return_counts=True)
    if len(distinct) == len(x):
        order = np.argsort(places)
        return distinct, y[order], None if weights is None else weights[order]
    repeats = counted(int((counts > 1).sum()), "value of x repeats", "values of x repeat")
    notes.append(Note(f"{repeats}: those rows are averaged, and weigh as much as they did apart."))
    totals = np.bincount(places, weights).astype(np.float64)
    return distinct, np.bincount(places, y if weights is None else weights * y) / totals, totals


def _check_length(plan: Plan, count: int) -> None:
    if count > limits.POINTS:
        raise limits.too_many_points()
    if count < 3:
        raise InputError(
            f"Column {quoted(plan.y.name)} has {counted(count, 'point')} along "
            f"{quoted(plan.x.name)}, and a trend needs at least 3. Pick other columns or rows."
        )
