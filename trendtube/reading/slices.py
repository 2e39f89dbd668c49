"""Warnings for a y that may be a slice of the series, because the rest is in other columns.

Such a reading is tidy, and its numbers all belong to named columns, so `account` lets it pass.
"""

import re
from collections.abc import Iterable

from trendtube.errors import Note, Remedy, listed, quoted
from trendtube.reading.files.ranges import GIVE_CELLS
from trendtube.reading.plan import Plan
from trendtube.reading.tables.row_profile import cell_at
from trendtube.reading.time import abscissa
from trendtube.reading.time.fiscal import labelled_year
from trendtube.reading.time.periods import WEEKDAY
from trendtube.reading.values.cells import is_summary
from trendtube.reading.values.pieces import pieces_of, wording

_PART_OF_YEAR = re.compile(r"(?i)\b(winter|spring|summer|autumn|fall|half)$")
_DAY_OR_TIME_OF_DAY = re.compile(
    r"\b(?i:morning|(after)?noon|evening|night|[ap]m"
    r"|(mon|diens|donners|frei|sams|sonn)tag|mittwoch|(lun|mar|mercre|jeu|vendre|same)di|dimanche"
    r"|lunes|martes|miércoles|jueves|viernes|sábado|domingo)$|^(Mo|Di|Mi|Do|Fr|Sa|So)$"
)
_NUMBERED_TIME = re.compile(r"(?i)(?:\b(?:month|week|day|hour) ?|^[hwd]|^(?=\d+$))(\d\d?)\b")
_DAY_AND_WEEKDAY = re.compile(r"^(\d\d?) [A-Z]\w$")  # 1 Th.
_FIRST_PARTS = ("00", "1-10", "1-15")  # Of a day in hours, or of a month in days.


def warnings(plan: Plan) -> list[Note]:
    if not plan.y.position:  # Time runs across the columns.
        return _between_periods(plan) or _label_of_one_period(plan)
    return _across_columns(plan) if plan.overrides.y is None else []


def _across_columns(plan: Plan) -> list[Note]:
    """Other columns have the heading of y, or one that differs only by a time."""
    headings = _headings(plan)
    has_own_x = min((len(abscissa.peers(plan.table, c)) for c in plan.x.columns), default=0) > 1
    if has_own_x or not (heading := headings.get(plan.y.place)):
        return []  # Of tables side by side, `folds` knows whether they are one series.
    is_dated = abscissa.is_dated(plan.table, plan.x)
    is_timed = _tells_when(plan, heading) or _counts_time(plan, heading, headings.values())

    def is_alike(other: str) -> bool:
        if is_timed:
            return _timeless(other) == _timeless(heading)
        return is_dated and other == heading  # Over doses, equal headings are replicates.

    alike = [
        column.name
        for column in plan.table.columns
        if column is not plan.y and column.kind == "number" and column.unit == plan.y.unit
        if column.position and is_alike(headings.get(column.place, ""))
    ]
    if not alike:
        return []
    text = (
        f"Only {quoted(plan.y.name)} is read, but the same series may go on in {listed(alike, 3)}. "
        "If so, pick it by example."
    )
    return [Note(text, True, (Remedy("It is y", "y", plan.y.name), GIVE_CELLS))]


def _tells_when(plan: Plan, heading: str) -> bool:
    """Whether it may give a part of the time that x lacks, as "May" and "Night" do.

    Over dates, "Mar 2025" is a contract or a release, and "Q1" a question.
    """
    kinds, x = {piece.kind for piece in pieces_of(heading)}, plan.x
    is_dated = abscissa.is_dated(plan.table, x)
    if is_dated and kinds & {"year", "date"}:
        return False
    if "time" in kinds or WEEKDAY.search(heading) or _DAY_OR_TIME_OF_DAY.search(heading):
        return True
    if is_dated and not (len(x.columns) == 1 and all(map(labelled_year, x.columns[0].sample))):
        return False
    if kinds & {"month", "quarter", "date"} or _PART_OF_YEAR.search(heading):
        return True
    return "year" in kinds and abscissa.is_part_of_date(x)


def _counts_time(plan: Plan, heading: str, others: Iterable[str]) -> bool:
    """Whether it is the first of a count such as "Week 1" and "Week 2", beside an x of time."""
    is_part = abscissa.is_part_of_date(plan.x)
    if not is_part and not abscissa.is_dated(plan.table, plan.x):
        return False

    def number(text: str) -> int | None:
        match = _NUMBERED_TIME.search(text) or (_DAY_AND_WEEKDAY.search(text) if is_part else None)
        return int(match[1]) if match else None

    first = number(heading)
    is_first = first is not None and first <= 1 and first + 1 in map(number, others)
    return is_first or heading in _FIRST_PARTS


def _timeless(heading: str) -> str:
    """What is left of it without its numbers and its words for times."""
    left = _PART_OF_YEAR.sub("#", _DAY_OR_TIME_OF_DAY.sub("#", wording(heading)))
    return re.sub(r"#(st|nd|rd|th| \w\w\b)?( ?#)*|<\w+>", "#", left)


def _between_periods(plan: Plan) -> list[Note]:
    """Where time runs across, each period may span further columns, such as Budget and Actual."""
    places = plan.y_places
    between = [
        column.name
        for column in plan.table.columns
        if column.position
        and column.kind == "number"
        and places.min() < column.place < places.max()
        if not (is_summary(column.name) or _has_year(column.name))
    ]
    if 2 * len(between) < len(places):
        return []
    text = (
        f"Each time has several columns, and only the first is read, not {listed(between, 2)}. "
        "To take another, pick it by example."
    )
    return [Note(text, True, (GIVE_CELLS,), plan.table.layout.header)]


def _label_of_one_period(plan: Plan) -> list[Note]:
    """In a league table each year has its own names, so a row is a rank and not a country."""
    for group in (group for group in plan.groups if _has_year(group.column)):
        alike = [c for c in plan.table.columns if wording(c.name) == wording(group.column)]
        labels = sorted({column.cells(plan.rows[:1])[0] for column in alike} - {""})
        if len(alike) > 2 and len(labels) > 1:
            text = (
                f"The row that is picked has other names at other times: {listed(labels, 3)}. "
                "To follow one name, pick it by example."
            )
            return [Note(text, True, (GIVE_CELLS,))]
    return []


def _has_year(name: str) -> bool:
    return any(piece.kind == "year" for piece in pieces_of(name))


def _headings(plan: Plan) -> dict[int, str]:
    """Without those above them, such as "Morning", if a column of x is repeated under each."""
    layout = plan.table.layout
    own = [] if layout.header is None else plan.table.grid.row(layout.header)
    of_x = (cell_at(own, column.place) for column in plan.x.columns if column.position)
    return dict(enumerate(own)) if any(h and own.count(h) > 1 for h in of_x) else layout.names
