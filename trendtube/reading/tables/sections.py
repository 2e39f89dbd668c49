"""Tables stacked under one header, which show only by going over the same x again."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from trendtube import limits
from trendtube.errors import InputError
from trendtube.reading.files import separators
from trendtube.reading.files.grid import Whole
from trendtube.reading.tables import groups, names, shapes
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.table import Table
from trendtube.reading.time import abscissa
from trendtube.reading.time.periods import PER_YEAR
from trendtube.reading.values.cells import kind_of

_SHORTEST_UNMARKED = 5
_HEAD = 300


def parted(table: Table) -> list[Table]:
    """Cut where the rows start over: after a blank line, a comment or a heading, or outright."""
    if table.grid.separator == separators.NONE:
        return [table]
    is_wide = shapes.has_time_across(table)
    keys, is_point = _by_labels(table) if is_wide else _by_x(table)
    points = np.flatnonzero(is_point)
    breaks = np.flatnonzero(np.diff(table.layout.body[points]) > 1) + 1
    if keys and not is_wide and not len(breaks):
        breaks = _outright_starts(table, points)
    if not keys or not 0 < len(breaks) < limits.TABLES:
        return [table]
    places = groups.places_of(points, keys)
    cuts = _fresh_starts(places, breaks, fewest=1 if is_wide else 3)
    others = [column for column in table.columns if column not in keys]
    if not cuts or (not is_wide and groups.explaining_repeats(points, keys, others)):
        return [table]
    return [_part(table, points, a, b) for a, b in pairwise([0, *cuts, len(points)])]


def _by_x(table: Table) -> tuple[list[Column], NDArray[np.bool_]]:
    """The columns that place a row, and which rows are more than a heading."""
    x = abscissa.likeliest(table)
    is_point = np.ones(len(table), bool)
    # Hours, weeks and months start over of their own accord.
    if not x.columns or x.columns[0].kind == "time" or names.part_of_date(x.name) in PER_YEAR:
        return [], is_point
    try:
        unplaced = np.flatnonzero(np.isnan(x.parse(table, None, None).values))
    except InputError:
        unplaced = np.flatnonzero(is_point)
    is_point[unplaced] = _hold_values(table, unplaced, x.columns)
    return x.columns, is_point


def _outright_starts(table: Table, points: Whole) -> Whole:
    """Where the very same dates follow again, with no column to say what differs."""
    x, none = abscissa.likeliest(table), points[:0]
    is_dated = x.columns[0].kind == "date" or names.is_temporal(x.columns[0].name)
    try:
        places = x.parse(table, None, None).values[points]
    except InputError:
        return none
    starts = np.flatnonzero(places == places[:1])[1:]
    if not is_dated or not len(starts) or starts[0] < _SHORTEST_UNMARKED:
        return none
    first = places[: starts[0]]
    if not np.array_equal(np.tile(first, len(starts) + 1), places):
        return none
    for column in table.columns:
        a, b = (set(column.cells(points[k : k + len(first)][:_HEAD])) for k in (0, len(first)))
        if a != b and (column.kind == "text" or len(a) == len(b) == 1):
            return none
    return starts


def _by_labels(table: Table) -> tuple[list[Column], NDArray[np.bool_]]:
    periods = list(shapes.period_columns(table))
    labels = [c for c in table.columns if c not in periods and c.kind != "missing"]
    labels = (
        [c for c in labels if c.kind == "text" or c.position < periods[0].position]
        if periods
        else labels[:1]
    )
    return labels, _hold_values(table, np.arange(len(table)), labels)


def _hold_values(table: Table, rows: Whole, keys: list[Column]) -> NDArray[np.bool_]:
    empty = np.arange(len(rows))
    for column in table.columns:
        if len(empty) and column not in keys and column.kind != "text":
            cells = column.cells(rows[empty]).tolist()
            empty = empty[[not cell or kind_of(cell) == "text" for cell in cells]]
    return ~np.isin(np.arange(len(rows)), empty)


def _fresh_starts(places: Whole, breaks: Whole, fewest: int) -> list[int]:
    cuts: list[int] = []
    last_seen = np.full(places.max() + 1, -1)  # In which section.
    for start, stop in pairwise([0, *breaks.tolist(), len(places)]):
        run = np.unique(places[start:stop])
        repeated = int((last_seen[run] == len(cuts)).sum())
        if repeated >= fewest and 2 * repeated > min(len(run), (last_seen == len(cuts)).sum()):
            cuts.append(start)
        last_seen[run] = len(cuts)
    return cuts


def _part(table: Table, points: Whole, start: int, stop: int) -> Table:
    rows, body = points[start:stop], table.layout.body
    top = int(body[points[start - 1]]) + 1 if start else 0
    return replace(
        table,
        grid=table.grid.only(range(top, int(body[rows[-1]]) + 1)),
        layout=replace(table.layout, body=body[rows], titles=0, footnotes=0),
        columns=[column.drawn_from(rows.__getitem__, len(rows)) for column in table.columns],
    )
