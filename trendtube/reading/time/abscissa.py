"""The ways a table can give x: one column, several parts of a date, or the row number."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from trendtube.errors import Note, quoted
from trendtube.reading.tables import names
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.table import Table
from trendtube.reading.time import date_parts, dates, fiscal, stamps
from trendtube.reading.time.dates import ParsedX

ROW_NUMBER = "Row number"
_COPY = re.compile(r"( \(\d+\)|\.\d+)$")


@dataclass(frozen=True, eq=False)
class Abscissa:
    """`parts` maps each role to its column: "x" alone, or parts such as "year" and "month"."""

    parts: dict[str, Column]

    @property
    def name(self) -> str:
        return " + ".join(column.name for column in self.parts.values()) or ROW_NUMBER

    @property
    def columns(self) -> list[Column]:
        return list(self.parts.values())

    @property
    def is_clock(self) -> bool:
        """Whether it is a time of day alone."""
        return [column.kind for column in self.columns] == ["time"]

    def parse(self, table: Table, order: str | None, decimal: str | None) -> ParsedX:
        def compute() -> ParsedX:
            if not self.parts:
                return ParsedX(np.arange(1.0, len(table) + 1), np.zeros(len(table), bool))
            if "x" not in self.parts:
                return date_parts.joined(self.parts, None)
            parsed = _single(table, self.parts["x"], order, decimal)
            is_whole = len(self.parts) == 1 or parsed.values.dtype.kind != "M"
            return parsed if is_whole else date_parts.joined(self.parts, parsed)

        return table.kept(("x", self.name, order, decimal), compute)


def options(table: Table) -> list[Abscissa]:
    """Every way to get x, the likeliest first."""
    if table.layout.example:
        return [
            Abscissa(dict(zip(table.layout.x_roles, table.columns, strict=False))),
            Abscissa({}),
        ]
    usable = [column for column in table.columns if column.kind in ("date", "number", "time")]
    numeric = [column for column in usable if column.kind == "number"]
    dated = [column for column in usable if _is_dated(column, len(usable) > 1)]
    dated.sort(key=lambda column: -round(len(set(column.sample)) / len(column.sample), 1))
    years = [column for column in numeric if len(usable) > 1 and is_years(table, column)]
    varying = [column for column in dated + years if len(set(column.sample)) > 1]

    joined = [date_parts.with_clock(table, {"x": column}) for column in dated[:1]]
    whole_years = [column for column in years if (column.sample_values % 1 == 0).all()]
    labels = [column for column in dated[:1] if fiscal.holds_labels(column)]
    whole_years = labels + whole_years
    joined += [
        date_parts.with_clock(table, date_parts.around_year(table, column))
        for column in whole_years[:1]
    ]
    joined = [parts for parts in joined if len(parts) > 1]
    if varying and varying[0] in dated and not labels:  # A whole date beats its own parts.
        joined = [parts for parts in joined if "x" in parts]
    likely = varying or [c for c in usable if c.kind == "time"][:1] or _plain_x(numeric)
    if len(joined) == 0 and not likely:
        joined = [{}]
    singles = [{"x": column} for column in dict.fromkeys(likely + usable)]
    return [Abscissa(parts) for parts in joined + singles + ([] if {} in joined else [{}])]


def likeliest(table: Table) -> Abscissa:
    return table.kept("x options", lambda: options(table))[0]


def own_to(table: Table, x: Abscissa, y: Column) -> Abscissa:
    """Where tables stand side by side, each with an x of its own, the one of y's table."""
    own = {}
    for role, column in x.parts.items():
        before = [peer for peer in peers(table, column) if peer.position < y.position]
        if not before:
            return x
        own[role] = before[-1]
    return Abscissa(own)


def peers(table: Table, x: Column) -> list[Column]:
    """The columns that open a table as x does: named like it, or times that stand apart.

    They stand apart after an empty column, or by being as long as the next one and not as x.
    """

    def find() -> list[Column]:
        found: list[Column] = []
        has_values, filled = True, 0
        for column, following in pairwise(table.columns):
            is_twin = column.kind == x.kind and _COPY.sub("", column.name) == _COPY.sub("", x.name)
            is_apart = column.position > filled + 1 or not filled
            is_apart = is_apart or len(following.sample) == len(column.sample) != len(x.sample)
            if has_values and (is_twin or (is_apart and _is_time(column) and _is_time(x))):
                found.append(column)
                has_values = False
            else:
                has_values = has_values or column.kind == "number"
            filled = column.position
        return found if x in found else []

    return table.kept(("peers", x.name), find)


def _is_time(column: Column) -> bool:
    if column.kind != "number":
        return column.kind == "date"
    values = column.sample_values
    is_yearly = len(values) > 2 and len(set(np.diff(values))) == 1 and column.is_sorted
    return bool(is_yearly and 1500 <= values.min() <= values.max() <= 2200) or stamps.are_stamps(
        column
    )


def is_years(table: Table, column: Column) -> bool:
    values = column.sample_values
    if not len(values):
        return False
    if names.part_of_date(column.name) == "year":
        return bool(values.max() < 10_000)
    plausible = bool(((values >= 1500) & (values <= 2200)).all())
    leads = column is next(
        c for c in table.columns if (c.kind != "text" and not is_counter(c)) or c is column
    )
    steady = (values % 1 == 0).all() and np.ptp(values) <= 10 * len(table)
    return plausible and (
        names.is_temporal(column.name) or (leads and bool(steady or column.is_sorted))
    )


def is_known(table: Table, x: Abscissa) -> bool:
    """Whether it says by its name or its cells that it is a time or a position."""
    return any(
        c.kind != "number"
        or stamps.are_stamps(c)
        or names.is_abscissa(c.name)
        or is_years(table, c)
        for c in x.columns
    )


def is_dated(table: Table, x: Abscissa) -> bool:
    """Whether it places the rows in the calendar."""
    return any(_is_dated(c, True) or is_years(table, c) for c in x.columns[:1])


def is_part_of_date(x: Abscissa) -> bool:
    """Whether it is a time of day, a day, a week or a month, with nothing to say of which year."""
    if len(x.columns) != 1:
        return False
    is_named = names.part_of_date(x.name) not in (None, "year")
    return x.is_clock or (is_named and x.columns[0].kind == "number")


def is_counter(column: Column) -> bool:
    """A column that only numbers the rows."""
    values = column.sample_values
    counts = len(values) > 1 and values[0] in (0, 1) and values[-1] - values[0] == column.length - 1
    return bool(counts) and (not column.has_name or names.is_identifier(column.name))


def _is_dated(column: Column, has_company: bool) -> bool:
    if column.kind != "number":
        return column.kind == "date"
    return has_company and stamps.are_stamps(column)


def _plain_x(numeric: list[Column]) -> list[Column]:
    """With no dates about, the first column of numbers is x if it behaves like one."""
    if len(numeric) > 2 and is_counter(numeric[0]) and (rest := _plain_x(numeric[1:])):
        return rest
    if len(numeric) < 2:
        return []
    named = [column for column in numeric if names.is_abscissa(column.name)]
    if named and len(set(named[0].sample)) > 1:
        # Of two counts, such as epochs and steps, the finer keeps every row apart.
        counts = [c for c in named[1:] if c.is_sorted and names.is_iteration(c.name)]
        return [max(named[:1] + counts, key=lambda column: len(set(column.sample)))]
    first, second = numeric[0].sample_values, numeric[1].sample_values
    if numeric[0].is_sorted:
        return numeric[:1]
    if len(first) != len(second) or len(set(first)) < 3:
        return numeric[:1] if len(numeric) == 2 and len(set(first)) > 2 else []
    gaps = np.diff(np.unique(first))
    evenly = len(gaps) + 1 == len(first) and gaps.max() < 1.01 * gaps.min()
    smoother = np.abs(np.diff(second[np.argsort(first)])).sum() < np.abs(np.diff(second)).sum()
    return numeric[:1] if evenly or smoother else []


def _single(table: Table, column: Column, order: str | None, decimal: str | None) -> ParsedX:
    if column.datetimes is not None:
        return dates.from_datetimes(column.datetimes)
    if column.kind == "time":
        seconds = date_parts.part_numbers("time", column)
        note = Note(f"{quoted(column.sample[0])} is read as hours and minutes.")
        notes = [note] if column.sample[0].count(":") == 1 else []
        return ParsedX(np.where(seconds < 0, np.nan, seconds), seconds < 0, tuple(notes))
    if column.kind != "number":
        return dates.parse(column.cells(), column.name, order)
    if stamps.are_stamps(column):
        return stamps.parse(table, column, order, decimal)
    values, bad, bounded = table.numbers(column, decimal)
    notes = stamps.doubts(column)
    if bounded.any():
        cell = column.cells(np.flatnonzero(bounded)[:1])[0]
        notes.append(Note(f"x such as {quoted(cell)} is read as its bound.", warning=True))
    return ParsedX(values, bad, tuple(notes))
