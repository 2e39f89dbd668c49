"""What part of a date each cell of x is: by its kind, by its label, or by what is still lacking."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from trendtube.errors import InputError, quoted
from trendtube.reading.by_example import picks
from trendtube.reading.by_example.notation import Address, Example
from trendtube.reading.by_example.picks import Pick
from trendtube.reading.by_example.sheet import Sheet
from trendtube.reading.tables import names
from trendtube.reading.time.date_spellings import month_number

_OF_YEAR = ("year", "quarter", "month", "week", "day_of_year", "day")
_OF_DAY = ("weekday", "weekday_before", "hour", "minute", "time")
_FOLLOWING = {"x": "hour", "year": "month", "month": "day", "day": "hour", "hour": "minute"}
_INITIALS = {"q": "quarter", "t": "quarter", "m": "month", "w": "week", "cw": "week", "d": "day"}


class Source(NamedTuple):
    """One part of x as the user gave it: in `cells`, or else `typed`.

    It `is_assumed` if it is a bare number, taken for the next finer part.
    """

    pick: Pick
    text: str
    cells: list[Address]
    typed: list[str]
    name: str
    is_assumed: bool = False

    @property
    def first(self) -> str:
        return self.text[self.pick.span(self.text) or slice(0)]


def by_role(sheet: Sheet, example: Example) -> dict[str, Source]:
    """The coarsest first. A whole date, and an x that is no date, have the role "x"."""
    sources = _sources(sheet, example)
    if len(sources) == 1 and sources[0].pick.kinds[0] in ("date", "time", "year", "number"):
        return {"x": sources[0]}
    found: dict[str, Source] = {}
    bare = []
    # A cell that gives one part overrules a title that gives several.
    for source in sorted(sources, key=lambda s: (s.pick.kinds[0] == "number", not s.pick.is_whole)):
        role = _stated_role(sheet, source, sources)
        if role and role not in found:
            found[role] = source
        elif source.pick.kinds[0] == "number":
            bare.append(source)
    found = _with_bare_numbers(found, bare)
    if "day" in found and not found.keys() & {"x", "month"}:
        found["day_of_year"] = found.pop("day")
    if not found.keys() & {"x", "year"}:
        raise InputError(
            f"x begins with {quoted(' '.join(source.first for source in sources))}, which has no "
            "year. Add the cell that gives the year to x, or type it, as in x=2024+B5+A6."
        )
    if found.keys() & {*_OF_DAY} and not found.keys() & {"x", "day", "day_of_year", "week"}:
        raise InputError(
            "x has a time of day or a weekday, but no day. Add the cell that gives it."
        )
    roles = ("x", *_OF_DAY) if "x" in found else (*_OF_YEAR, *_OF_DAY)
    return {role: found[role] for role in roles if role in found}


def counted_role(sources: dict[str, Source]) -> str | None:
    """The finest typed part, as Jan is in x=A1+Jan. The coarsest part of all stays as typed."""
    return next((role for role in list(sources)[:0:-1] if sources[role].typed), None)


def _with_bare_numbers(stated: dict[str, Source], bare: list[Source]) -> dict[str, Source]:
    """Give each number with no label the coarsest role that is still lacking."""
    found = dict(stated)
    numbers = _without_month(bare, found.get("month"))
    for source in sorted(numbers, key=lambda s: s.pick.is_whole):  # 03 in 2024-03 is first.
        lacking = (_FOLLOWING[role] for role in _FOLLOWING if role in found)
        role = next((role for role in lacking if role not in found), "day")
        is_beside_month = "month" in found and source.cells == found["month"].cells
        has_other_day = len(bare) > 1 or "day" in found
        if is_beside_month and has_other_day and not found.keys() & {"x", "year"}:
            role = "year"  # The 23 of "Oct 23", where another number gives the day.
        found.setdefault(role, source._replace(is_assumed=True))
    return found


def _without_month(bare: list[Source], month: Source | None) -> list[Source]:
    """Under a cell that says January, the 01 of 01/04 only says so again."""
    number = month and month_number(month.first)
    for source in bare:
        is_paired = sum(other.cells == source.cells for other in bare) == 2
        if is_paired and source.first.isdecimal() and int(source.first) == number:
            return [other for other in bare if other is not source]
    return bare


def by_range(numbers: Iterable[str]) -> str:
    """What bare numbers count within a year. A month 13 would be the whole year."""
    highest = max((int(number) for number in set(numbers) if number.isdecimal()), default=0)
    return "month" if highest <= 13 else "week" if highest <= 53 else "day_of_year"


def _sources(sheet: Sheet, example: Example) -> list[Source]:
    sources = []
    for given in zip(*example.x, strict=True):
        cells = [part for part in given if isinstance(part, Address)]
        typed = [part for part in given if isinstance(part, str)]
        text = sheet.text(*cells[0][:2]) if cells else typed[0]
        for pick in picks.for_x(cells[0] if cells else Address(0, 0), text, len(example.x[0]) == 1):
            piece = pick.piece(text)
            name = piece.label if piece else ""
            name = name or (_heading(sheet, cells[0], example.y[0]) if cells else "")
            sources.append(Source(pick, text, cells, typed, name.rstrip(":")))
    return sources


def _heading(sheet: Sheet, cell: Address, y: Address) -> str:
    """The word above a column of x, or before a row of them."""
    if cell.row == y.row:
        return sheet.transposed.stub(cell.column, cell.row)
    return sheet.stub(cell.row, cell.column)


def _stated_role(sheet: Sheet, source: Source, sources: list[Source]) -> str | None:
    """None for a number whose label does not say what it counts."""
    match source.pick.kinds[0]:
        case "date":
            return "x"
        case "roman":
            return "month" if "V" in sheet.texts else "quarter"
        case "weekday":
            is_ending = any(re.search(r"(?i)\b(end(ing|ed)?|w/e)\b", s.name) for s in sources)
            return "weekday_before" if is_ending else "weekday"
        case "number":
            role = names.part_of_date(source.name) or _INITIALS.get(source.name.casefold())
            # A corner cell that says "Month" heads the months, and not the days beside it.
            is_shared = any(other.name == source.name for other in sources if other is not source)
            return role if role in (*_OF_YEAR, *_OF_DAY) and not is_shared else None
        case kind:
            return kind
