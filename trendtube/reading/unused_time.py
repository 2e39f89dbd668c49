"""Warnings for a file that gives times which x does not use, in its titles or among words."""

import re

from trendtube.errors import Note, Remedy, quoted
from trendtube.reading.files.ranges import GIVE_CELLS
from trendtube.reading.plan import Plan
from trendtube.reading.tables.row_profile import sampled_rows
from trendtube.reading.tables.table import titles_above
from trendtube.reading.time import abscissa
from trendtube.reading.values.cells import kind_of
from trendtube.reading.values.pieces import names_a_time, wording

_RECURRING = 4  # Times in cells that are worded alike.
_WIDEST = 50  # Cells of a row that are looked at.
_COUNT_OF_DAYS = re.compile(r"(?i)\b(day|week|month)s?\b")
_START = re.compile(r"(?i)start|begin|\b(from|since)\W+(\w+ )?\d|\d ?(--?|–|to) ?\d{4}")


def warnings(plan: Plan) -> list[Note]:
    if not plan.y.position or plan.overrides.x is not None or plan.overrides.cells:
        return []
    return plan.table.kept(("unused dates", plan.x.name), lambda: _in_other_cells(plan))


def _in_other_cells(plan: Plan) -> list[Note]:
    """A warning of unused times, or only a note if x counts days and so is sound as it is."""
    recurring = _recurring_times(plan)
    if not (dated := recurring or _start(plan)):
        return []
    text = (
        f"x is {quoted(plan.x.name)}, and times such as {quoted(dated[0])} are not used. "
        "If they are x, pick the series by example."
    )
    remedies = (Remedy("It is x", "x", plan.x.name), GIVE_CELLS)
    return [Note(text, bool(recurring or not plan.x.columns), remedies)]


def _recurring_times(plan: Plan) -> list[str]:
    """Those in headings or among words, where x is no date or position."""
    table, x = plan.table, plan.x
    if abscissa.is_known(table, x) and not x.is_clock:
        return []
    # A column of dates is on offer as x, and one of durations as y.
    offered = {c.place for c in table.columns if c.position and c.kind in ("date", "time")}
    by_wording: dict[tuple[str, ...], set[str]] = {}
    for row in sampled_rows(table.grid.whole):
        for j, cell in enumerate(row[:_WIDEST]):
            if (j not in offered or kind_of(cell) == "text") and names_a_time(cell):
                by_wording.setdefault(tuple(map(wording, row[: j + 1])), set()).add(cell)
    dated = sorted(max(by_wording.values(), key=len, default=()))
    return dated if len(dated) >= _RECURRING else []


def _start(plan: Plan) -> list[str]:
    """The time at which the file says that it starts, where x only counts rows, days or weeks."""
    table, x = plan.table, plan.x
    counts_days = len(x.columns) == 1 and _COUNT_OF_DAYS.search(x.name)
    if x.columns and (not counts_days or abscissa.is_dated(table, x)):
        return []
    starts = (line for line in titles_above(table) if _START.search(line))
    dated = [line for line in starts if names_a_time(line) or re.search(r"\b[12]\d{7}\b", line)]
    return dated if x.columns else [*table.grid.starts_beside, *dated]
