"""The series of one table: one for each group of rows, for each column, or for both."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from propcache.api import cached_property

from trendtube.analysis import thresholds
from trendtube.analysis.panels.timeline import Timeline, timeline_of
from trendtube.analysis.problem import Problem, problem_of
from trendtube.errors import InputError, Note, Remedy, about, counted, listed, quoted
from trendtube.reading import positions
from trendtube.reading.files.grid import Whole
from trendtube.reading.plan import Plan, make_plan, unsettled
from trendtube.reading.rows import gathering
from trendtube.reading.tables import groups, names
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.groups import EVERY, Group
from trendtube.reading.tables.table import Table
from trendtube.reading.time import abscissa
from trendtube.reading.time.dates import microseconds
from trendtube.series.series import Series
from trendtube.series.settings import Settings

_COLUMN = "column"
_MOST_CATEGORIES = 12


class Panel:
    """A table split into series, numbered from 0. The rows are split once, for all of them.

    `by` names the columns that define the groups. With `and_others`, so does any further column
    that distinguishes rows with the same x.
    """

    def __init__(
        self,
        table: Table,
        settings: Settings,
        by: Sequence[str] = (),
        each_column: bool = False,
        and_others: bool = False,
    ) -> None:
        if each_column and settings.y is not None:
            raise InputError(
                "Each column is to be fitted, so y cannot be one of them.",
                Remedy("Fit them all", "y", ""),
            )
        if each_column and settings.combine == "count":
            raise InputError(
                "A count of the rows is the same for each column. Add up their values instead.",
                Remedy("Add them up", "combine", "sum"),
            )
        self.settings, self.each_column = settings, each_column
        plan = make_plan(table, settings.overrides, labels=tuple(by))
        rows = plan.rows
        # With no y, a grid of months would be read as one series.
        reading = replace(settings, y=plan.y_options[-1]) if each_column else settings
        self.by = list(dict.fromkeys(plan.table.column(name).name for name in by))
        plan = _taken_together(table, reading, self.by)
        while and_others and (further := _unsettled(plan)):
            self.by.append(further.column)
            plan = _taken_together(table, reading, self.by)
        self._plan, self._rows = plan, _without_controls(replace(plan, rows=rows), self.by)
        self._further = (further := _unsettled(plan)) and plan.table.column(further.column)
        self._by = [plan.table.column(name) for name in self.by]
        self._columns = self._each_column() if each_column else [plan.y]
        # Whatever is wrong with a column as a whole is one error, not one for each group.
        self._x = plan.x.parse(plan.table, settings.order_of_dates, settings.decimal).values
        plan.table.numbers(self._columns[0], settings.decimal)
        self._group_of_row = _numbered(self._by, self._rows)
        in_order = self._rows[np.argsort(self._group_of_row, kind="stable")]
        self._groups = np.split(in_order, np.cumsum(np.bincount(self._group_of_row))[:-1])

    def __len__(self) -> int:
        return len(self._groups) * len(self._columns)

    @property
    def keys(self) -> list[str]:
        """The name of each part of a series' label."""
        column = f"{_COLUMN} of values" if _COLUMN in self.by else _COLUMN
        return self.by + [column] * self.each_column

    @cached_property
    def labels(self) -> list[tuple[str, ...]]:
        of_groups = [tuple(_cell(column, rows) for column in self._by) for rows in self._groups]
        if not self.each_column:
            return of_groups
        return [(*label, column.name) for label in of_groups for column in self._columns]

    @property
    def x_name(self) -> str:
        return self._plan.x.name

    @property
    def understood(self) -> Note:
        y = listed((column.name for column in self._columns), 4)
        apart = f", told apart by {listed(self.by)}" if self.by else ""
        count = counted(len(self), "series", "series")
        return Note(f"x is {quoted(self.x_name)}, y is {y}: {count}{apart}.")

    @property
    def nbytes(self) -> int:
        return 32 * len(self._rows) + 300 * len(self)

    def settings_of(self, number: int) -> Settings:
        """The settings that pick this series from the table."""
        label = self.labels[number]
        where = (f"{name}={value}" for name, value in zip(self.by, label, strict=False))
        y = label[-1] if self.each_column else self.settings.y
        return replace(self.settings, where=(*self.settings.where, *where), y=y)

    def problem(self, number: int) -> Problem:
        group, column = divmod(number, len(self._columns))
        plan, rows, settings = self._plan, self._groups[group], self.settings_of(number)
        chosen = plan.groups[: len(settings.where)]
        for k, value in enumerate(self.labels[number][: len(self.by)], len(self.settings.where)):
            chosen[k] = replace(chosen[k], chosen=value)
        if self._further and (
            group_left := unsettled(
                plan.table, plan.overrides, rows, plan.x.columns, [self._further]
            )
        ):
            chosen.append(group_left)
        y, overrides = self._columns[column], settings.overrides
        return problem_of(
            replace(plan, overrides=overrides, y=y, rows=rows, groups=chosen), settings
        )

    @cached_property
    def first(self) -> Problem:
        """The first series that can be read. If none can, the first one's error is raised."""
        for number in range(len(self)):
            with suppress(InputError):
                return self.problem(number)
        return self.problem(0)

    @property
    def rates_per(self) -> float:
        """The common denominator, such as 100,000, of rates that are shown side by side."""
        return per_of(self.first.series)

    @cached_property
    def timeline(self) -> Timeline:
        """Bins that cover the x of every series, within the chosen range."""
        series, x = self.first.series, self._x[self._rows]
        if series.period:
            x = gathering.starts_at(self._plan, self._rows)[0]
        present = ~np.isnan(x)
        if not self.each_column:
            numbers = self._plan.table.numbers(self._plan.y, self.settings.decimal)
            present &= ~np.isnan(numbers.values[self._rows])
        x = pd.unique(x[present])
        x = np.datetime64(0, "us") + microseconds(x) if series.axis.clock else x
        axis = replace(series.axis, values=np.union1d(x, series.axis.values))
        start, end = self.settings.start, self.settings.end
        kept = np.ones(len(axis), bool)
        if start is not None:
            kept &= axis.values >= positions.bounds(axis, start, "From")[0]
        if end is not None:
            kept &= axis.values <= positions.bounds(axis, end, "To")[1]
        between = thresholds.lie_anywhere(self.first, self.settings)
        return timeline_of(axis.part(np.flatnonzero(kept)), between)

    @cached_property
    def categories(self) -> dict[str, list[str]]:
        """The columns that sort series into kinds, such as a region, and each series' value."""
        found = dict(zip(self.keys, map(list, zip(*self.labels, strict=True)), strict=True))
        firsts = np.array([rows[0] for rows in self._groups])
        for column in self._plan.table.columns:
            if column.kind == "text":
                codes, texts = column.levels
                if (codes[self._rows] == codes[firsts][self._group_of_row]).all():
                    found[column.name] = [
                        texts[c] for c in codes[firsts].repeat(len(self._columns))
                    ]
        telling = [item for item in found.items() if 1 < len(set(item[1])) < len(self)]
        return dict(telling[:_MOST_CATEGORIES])

    def _each_column(self) -> list[Column]:
        plan = self._plan
        controls = map(plan.table.find, self.settings.control)
        taken = {plan.se, plan.exposure, plan.age, *controls, *self._by, *plan.x.columns}
        taken |= {plan.table.column(group.column) for group in plan.groups}
        columns = [c for c in value_columns(plan.table, plan.y_options) if c not in taken]
        if not columns:
            raise InputError(
                "Besides x, no column holds values to fit. Add one, or pick another x.",
                Remedy("", "x", None),
            )
        return columns


def value_columns(table: Table, y_options: Sequence[str]) -> list[Column]:
    """The options for y, less those that only tell the time again or number the rows."""
    offered = set(y_options)
    return [
        column
        for column in table.columns
        if column.name in offered
        and not column.holds_durations
        and not (names.part_of_date(column.name) or abscissa.is_counter(column))
        and not (names.is_date(column.name) and column.is_sorted)
    ]


def per_of(series: Series) -> float:
    """The 100,000 of "per 100,000 people", and 1 for what is not a rate."""
    if series.exposure is None or series.scale is None or series.both:
        return 1.0
    return float(np.rint(series.exposure[0] / series.scale[0]))


def name_of(label: Sequence[object]) -> str:
    return ", ".join(str(part) or "(blank)" for part in label)


def _without_controls(plan: Plan, by: Sequence[str]) -> Whole:
    """The rows to fit. A group that is the others' control cannot be set against itself."""
    table, rows = plan.table, plan.rows
    for control in plan.overrides.control:
        if "=" in control and not table.find(control):
            with about("control"):
                own, [group] = groups.narrow(table, (control,))
            if group.chosen != EVERY and table.find(group.column) in map(table.find, by):
                rows = np.setdiff1d(rows, own, assume_unique=True)
    return rows if len(rows) else plan.rows


def _taken_together(table: Table, settings: Settings, by: list[str]) -> Plan:
    where = (*settings.where, *(f"{name}={EVERY}" for name in by))
    return make_plan(table, replace(settings.overrides, where=where))


def _unsettled(plan: Plan) -> Group | None:
    return next((group for group in plan.groups if group.chosen is None), None)


def _numbered(columns: list[Column], rows: Whole) -> Whole:
    """Each row's combination of these columns, numbered in order of appearance."""
    numbers = np.zeros(len(rows), np.int64)
    for column in columns:
        codes, texts = column.levels
        numbers = pd.factorize(numbers * len(texts) + codes[rows])[0]
    return numbers


def _cell(column: Column, rows: Whole) -> str:
    codes, texts = column.levels
    return texts[codes[rows[0]]]
