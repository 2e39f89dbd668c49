"""Warnings for a file that places its values in time in a way that the reading does not use.

Such a reading is tidy, and its numbers all belong somewhere, but it may be a slice of the series.
"""

from trendtube.errors import Note, Remedy, listed, quoted
from trendtube.reading.plan import Plan
from trendtube.reading.tables.row_profile import sampled_rows
from trendtube.reading.time import abscissa
from trendtube.reading.values.pieces import WEEKDAY, pieces_of, wording

BY_EXAMPLE = Remedy("", "cells", None)
_FEW_DATES = 4  # A file's titles may well give so many: made, changed, from and to.
_WIDEST = 50  # Cells of a row that are looked at.


def warnings(plan: Plan) -> list[Note]:
    table, overrides = plan.table, plan.overrides
    if not table.in_file or table.layout.example or overrides.combining:
        return []
    across = _across_columns(plan) if overrides.y is None and plan.y.position else []
    if across or overrides.x is not None or overrides.cells:
        return across
    return table.kept(("unused dates", plan.x.name), lambda: _in_other_cells(plan))


def _across_columns(plan: Plan) -> list[Note]:
    """Other columns have the heading of y, or one that differs only by a time."""
    headings = plan.table.layout.names
    has_own_x = min((len(abscissa.peers(plan.table, c)) for c in plan.x.columns), default=0) > 1
    if has_own_x or not (heading := headings.get(plan.y.place)):
        return []  # Of tables side by side, `folds` knows whether they are one series.
    is_timed = WEEKDAY.search(heading) or any(p.kind != "number" for p in pieces_of(heading))
    alike = [
        column.name
        for column in plan.table.columns
        if column.position and (other := headings.get(column.place))
        if other == heading or (is_timed and wording(other) == wording(heading))
        if column is not plan.y and column.kind == "number"
    ]
    if not alike:
        return []
    text = (
        f"y is {quoted(plan.y.name)} alone, but the series may go on in {listed(alike, 3)}. "
        "If so, pick it by example."
    )
    return [Note(text, True, (Remedy("It is y", "y", plan.y.name), BY_EXAMPLE))]


def _in_other_cells(plan: Plan) -> list[Note]:
    """x is no date, though dates or times recur in headings or among words."""
    table, x = plan.table, plan.x
    if abscissa.is_dated(table, x) or any(column.kind == "time" for column in x.columns):
        return []
    rows = (row[:_WIDEST] for row in sampled_rows(table.grid.whole))
    # A column of dates is on offer as x, and one of durations as y.
    offered = {c.place for c in table.columns if c.position and c.kind in ("date", "time")}
    cells = (cell for row in rows for j, cell in enumerate(row) if j not in offered)
    dated = list(dict.fromkeys(filter(_is_dated, cells)))
    if len(dated) <= _FEW_DATES:
        return []
    text = (
        f"x is {quoted(x.name)}, and times such as {quoted(dated[0])} are not used. "
        "If they are x, pick the series by example."
    )
    return [Note(text, True, (Remedy("It is x", "x", x.name), BY_EXAMPLE))]


def _is_dated(cell: str) -> bool:
    kinds = {piece.kind for piece in pieces_of(cell)}
    return bool(kinds & {"date", "time"} or (kinds & {"month", "quarter"} and "year" in kinds))
