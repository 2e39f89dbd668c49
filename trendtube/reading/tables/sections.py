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


def parted(table: Table) -> list[Table]:
    """Cut at each blank line, comment or heading after which the rows start over."""
    if table.grid.separator == separators.NONE:
        return [table]
    is_wide = shapes.has_time_across(table)
    keys, is_point = _by_labels(table) if is_wide else _by_x(table)
    points = np.flatnonzero(is_point)
    breaks = np.flatnonzero(np.diff(table.layout.body[points]) > 1) + 1
    if not keys or not 0 < len(breaks) < limits.TABLES:
        return [table]
    places = np.zeros(len(points), np.int64)
    for column in keys:
        codes, texts = column.levels
        places = np.unique(places * len(texts) + codes[points], return_inverse=True)[1]
    cuts = _fresh_starts(places, breaks, fewest=1 if is_wide else 3)
    others = [column for column in table.columns if column not in keys]
    if not cuts or (not is_wide and groups.explaining_repeats(points, keys, others)):
        return [table]
    return [_part(table, points, a, b) for a, b in pairwise([0, *cuts, len(points)])]


def _by_x(table: Table) -> tuple[list[Column], NDArray[np.bool_]]:
    """The columns that place a row, and which rows are more than a heading."""
    x = table.kept("x options", lambda: abscissa.options(table))[0]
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


def _by_labels(table: Table) -> tuple[list[Column], NDArray[np.bool_]]:
    periods = shapes.period_columns(table)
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
            empty = empty[column.cells(rows[empty]) == ""]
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
