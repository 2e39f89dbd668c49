"""Which columns and rows make the series: the user's choices, and good guesses for the rest."""

from dataclasses import dataclass, replace

import numpy as np

from trendtube.errors import about
from trendtube.reading.files.grid import Whole
from trendtube.reading.tables import folds, groups
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.groups import Group
from trendtube.reading.tables.shapes import shaped
from trendtube.reading.tables.table import Table
from trendtube.reading.time import abscissa
from trendtube.reading.time.abscissa import Abscissa
from trendtube.reading.values.default_y import first_measured, tally
from trendtube.series.settings import Overrides


@dataclass(frozen=True, eq=False)
class Plan:
    """The choices made and the ones on offer. The last group may still await its value."""

    table: Table
    overrides: Overrides
    x: Abscissa
    y: Column
    se: Column | None
    rows: Whole
    groups: list[Group]
    x_options: list[str]
    y_options: list[str]
    exposure: Column | None = None
    age: Column | None = None

    @property
    def y_places(self) -> Whole:
        """The columns of the grid that y is in: many, where time runs across."""
        per_row = 1 if self.y.position else len(self.table) // len(self.table.layout.body)
        return np.atleast_1d(self.y.locate(np.arange(per_row))[1])


def make_plan(source: Table, overrides: Overrides, labels: tuple[str, ...] = ()) -> Plan:
    """`labels` names further columns that tell groups apart, and so are neither x nor y."""
    if source.layout.example:
        overrides = replace(overrides, y=overrides.y or source.columns[-1].name)
    table, default_y, y_options = shaped(source, overrides)
    options = table.kept("x options", lambda: abscissa.options(table))
    with about("y"):
        y = table.column(overrides.y) if overrides.y and default_y is None else default_y
    with about("where"):
        rows, chosen = groups.narrow(table, overrides.where)
    labelling = {table.column(name) for name in (*labels, *(group.column for group in chosen))}
    with about("age"):
        age = table.column(overrides.age) if overrides.age else None
    labelling |= {age} if age else set()
    if overrides.x is None:
        dated = [o for o in options if overrides.combining and abscissa.is_dated(table, o)]
        x = next(
            o
            for o in dated + options
            if y not in o.columns and not (o.columns and labelling.issuperset(o.columns))
        )
    else:
        with about("x"):
            own_x = [abscissa.own_to(table, options[0], y)] if y else []
            x = _named_x(table, options + own_x, overrides.x)
    with about("se"):
        se = table.column(overrides.se) if overrides.se else None
    with about("exposure"):
        exposure = table.column(overrides.exposure) if overrides.exposure else None
    beside = {se, exposure, *map(table.find, overrides.control)}
    measured = [c for c in table.columns if c.kind == "number" and c not in x.columns]
    # Averaging over a column settles its twins too, such as a country's code beside its name.
    keys = x.columns + [
        table.column(group.column) for group in chosen if group.chosen == groups.EVERY and x.columns
    ]
    if overrides.combine == "count":
        y = tally(table, y, x)
    elif y is None:
        other_x = {peer for column in x.columns for peer in abscissa.peers(table, column)}
        unfit = beside | labelling | other_x
        y = first_measured(table, [c for c in measured if c not in unfit], x, rows)

    if overrides.x is None and (own := abscissa.own_to(table, x, y)).columns != x.columns:
        x, keys = own, [*own.columns, *keys[len(own.columns) :]]

    # The month says nothing new when the user asks for yearly means of a monthly table.
    taken = {
        y,
        *beside,
        *x.columns,
        *labelling,
        *(options[0].columns if len(options[0].columns) > 1 else ()),
    }
    others = [column for column in table.columns if column not in taken]
    if pending := unsettled(table, overrides, rows, keys, others):
        chosen.append(pending)
    y_options = y_options or [f.name for f in folds.folds_in(table)] + [c.name for c in measured]
    y_options = y_options + [
        c.name for c in others[:50] if c.kind != "number" and c.holds_durations
    ]
    return Plan(
        table, overrides, x, y, se, rows, chosen,
        list(dict.fromkeys([option.name for option in options] + [x.name])),
        list(dict.fromkeys([*y_options, *[y.name] * (overrides.combine != "count")])),
        exposure, age,
    )  # fmt: skip


def unsettled(
    table: Table, overrides: Overrides, rows: Whole, keys: list[Column], others: list[Column]
) -> Group | None:
    """The group that must still be picked. Ages are no such groups, nor are kinds of event."""
    if overrides.combine == "count":
        return None
    keys = [*keys, table.column(overrides.age)] if overrides.age and keys else keys
    group = groups.explaining_repeats(rows, keys, others)
    if (
        group
        and overrides.combining
        and not groups.is_panel(rows, keys, table.column(group.column))
    ):
        return None
    return group


def _named_x(table: Table, options: list[Abscissa], wanted: str) -> Abscissa:
    if table.find(wanted) is None:
        for option in options:
            if option.name.casefold() == wanted.strip().casefold():
                return option
    return Abscissa({"x": table.column(wanted)})
