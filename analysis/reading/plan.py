"""Which columns and rows make the series: the user's choices, and good guesses for the rest."""

import re
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError, listed, quoted
from analysis.reading import abscissa, groups, names
from analysis.reading.abscissa import Abscissa
from analysis.reading.date_spellings import month_number, spelled_date
from analysis.reading.grid import Whole
from analysis.reading.groups import Group
from analysis.reading.layout import is_period_header
from analysis.reading.table import Column, Table


@dataclass(frozen=True)
class Selection:
    """What the user has said about a file. None leaves the choice to the reader."""

    sheet: str | None = None
    x: str | None = None
    y: str | None = None
    se: str | None = None
    where: tuple[str, ...] = ()
    order_of_dates: str | None = None
    decimal: str | None = None
    missing: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Plan:
    """The choices made and the ones on offer. The last group may still await its value."""

    table: Table
    selection: Selection
    x: Abscissa
    y: Column
    se: Column | None
    rows: Whole
    groups: list[Group]
    x_options: list[str]
    y_options: list[str]


def make_plan(source: Table, selection: Selection, labels: tuple[str, ...] = ()) -> Plan:
    """`labels` names further columns that tell groups apart, and so are neither x nor y."""
    table, default_y, y_options = _shaped(source, selection.y)
    options = table.kept("x options", lambda: abscissa.options(table))
    y = table.column(selection.y) if selection.y and default_y is None else default_y
    rows, chosen = groups.narrow(table, selection.where)
    labelling = {table.column(name) for name in (*labels, *(group.column for group in chosen))}
    if selection.x is None:
        x = next(
            o
            for o in options
            if y not in o.columns and not (o.columns and labelling.issuperset(o.columns))
        )
    else:
        x = _named_x(table, options, selection.x)
    se = table.column(selection.se) if selection.se else None
    measured = [c for c in table.columns if c.kind == "number" and c not in x.columns]
    # Averaging over a column settles its twins too, such as a country's code beside its name.
    keys = x.columns + [
        table.column(group.column) for group in chosen if group.chosen == groups.EVERY and x.columns
    ]
    y = y or _first_measured(
        table, [c for c in measured if c is not se and c not in labelling], x, rows
    )

    # The month says nothing new when the user asks for yearly means of a monthly table.
    taken = {
        y,
        se,
        *x.columns,
        *labelling,
        *(options[0].columns if len(options[0].columns) > 1 else ()),
    }
    others = [column for column in table.columns if column not in taken]
    if pending := groups.explaining_repeats(rows, keys, others):
        chosen.append(pending)
    y_options = y_options or [column.name for column in measured]
    return Plan(
        table, selection, x, y, se, rows, chosen,
        list(dict.fromkeys([option.name for option in options] + [x.name])),
        list(dict.fromkeys([*y_options, y.name])),
    )  # fmt: skip


def _shaped(table: Table, y: str | None) -> tuple[Table, Column | None, list[str]]:
    """The table in long form, its column of values if it was melted, and the names open for y."""
    if periods := table.kept("periods", lambda: _period_columns(table)):
        first = spelled_date(periods[0].name)
        label = "Date" if first and first.second else "Year"
        long = table.kept("long", lambda: table.melted(periods, label, "Value"))
        if y is not None and long.column(y) is not long.columns[-1]:
            raise InputError(
                f"This table has time across its columns, so {quoted(y)} is not a series. "
                "Leave y unset, and pick a row instead."
            )
        return long, long.columns[-1], [long.columns[-1].name]
    within, name, label = table.kept("within", lambda: _columns_within_year(table))
    if not within:
        return table, None, []
    numeric = (column for column in table.columns if column.kind == "number")
    y_options = [name, *(column.name for column in numeric if not _holds_years(table, column))]
    if y is not None and y.strip().casefold().replace("–", "-") != name.casefold():
        return table, None, y_options
    long = table.kept("long", lambda: table.melted(within, label, name))
    return long, long.columns[-1], y_options


def _period_columns(table: Table) -> list[Column]:
    """Columns headed by years or dates, when they are the bulk of the table."""
    periods = [column for column in table.columns if column.has_name and spelled_date(column.name)]
    if not is_period_header([column.name for column in periods], list(range(len(periods)))):
        return []
    dated = set(periods)
    rest = [column for column in table.columns if column not in dated]
    if any(column.kind == "date" and len(set(column.sample)) == len(table) > 9 for column in rest):
        return []
    return periods


def _columns_within_year(table: Table) -> tuple[list[Column], str, str]:
    """A year-by-month or year-by-quarter grid: its columns, its name as a series, their label."""
    months = [column for column in table.columns if month_number(column.name)]
    quarters = [column for column in table.columns if re.fullmatch(r"[Qq][1-4]", column.name)]
    if sorted(month_number(column.name) or 0 for column in months) == list(range(1, 13)):
        found = months, "Jan-Dec", "Month"
    else:
        found = quarters * (len(quarters) == 4), "Q1-Q4", "Quarter"
    return (
        found if found[0] and any(_holds_years(table, c) for c in table.columns) else ([], "", "")
    )


def _holds_years(table: Table, column: Column) -> bool:
    return column.kind == "number" and abscissa.is_years(table, column)


def _named_x(table: Table, options: list[Abscissa], wanted: str) -> Abscissa:
    if table.find(wanted) is None:
        for option in options:
            if option.name.casefold() == wanted.strip().casefold():
                return option
    return Abscissa({"x": table.column(wanted)})


def _first_measured(table: Table, columns: list[Column], x: Abscissa, rows: Whole) -> Column:
    if not columns:
        raise InputError(
            "Besides x, no column holds numbers: there are "
            f"{listed(c.name for c in table.columns)}. Add a column of values, or pick another x."
        )
    for column in columns:
        numbers_groups = column is not columns[-1] and groups.explaining_repeats(
            rows, x.columns, [column]
        )
        if len(set(column.sample)) > 1 and not numbers_groups and not _restates(table, column, x):
            return column
    return next((column for column in columns if not _restates(table, column, x)), columns[0])


def _restates(table: Table, column: Column, x: Abscissa) -> bool:
    """Whether the column is a label, a part of the date, or x again in other terms."""
    name, values = column.name, column.sample_values
    if names.part_of_date(name) or abscissa.is_counter(column) or not len(values):
        return True
    if names.is_identifier(name) and "index" not in name.casefold():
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
