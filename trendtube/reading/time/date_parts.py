"""A date spread over several columns: which they are, and the datetimes that they make."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from trendtube.errors import Note
from trendtube.reading.tables import names
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.table import Table
from trendtube.reading.time import dates, fiscal, periods
from trendtube.reading.time.date_spellings import month_number, seconds_of_day
from trendtube.reading.time.dates import NO_DATE, ParsedX
from trendtube.reading.values.numbers import is_missing

Parts = dict[str, Column]  # By role, the coarsest first.

_CLOCK = {"hour": 3600, "minute": 60, "second": 1, "time": 1}
_BY_NAME = {
    "month": month_number,
    "quarter": periods.quarter_number,
    "season": periods.season_number,
}
_RANGES = {"month": (1, 12), "day": (1, 31), "hour": (0, 24), "minute": (0, 59), "second": (0, 59)}
_LAST_CODE = {"month": 13, "quarter": 5, "season": 0}
_HEAD = 400


def around_year(table: Table, year: Column) -> Parts:
    """The year, and the columns that place a row within it."""
    found: Parts = {}
    for column in table.columns:
        role = names.part_of_date(column.name)
        if (column.kind == "text" or column.suffix) and role in (None, "month", "quarter"):
            role = _role_of_words(column.sample)
        if role is not None and (column.kind == "number" or role in _BY_NAME):
            found.setdefault(role, column)
    following = table.columns[table.columns.index(year) + 1 : -1]
    if unnamed := _told_by_order(year, following):
        return {"year": year} | unnamed
    for role, most, column in zip(("month", "day"), (12, 31), following, strict=False):
        seen = set(column.sample_values)
        if role not in found and not (seen <= set(range(1, most + 1)) and len(seen) > 0.9 * most):
            break
        found.setdefault(role, column)
    for roles in ("month day", "day_of_year", "week", "month", "quarter", "season"):
        if all(role in found for role in roles.split()):
            return {"year": year} | {role: found[role] for role in roles.split()}
    return {"year": year}


def with_clock(table: Table, parts: Parts) -> Parts:
    """These parts of a day, and the columns that tell its time."""
    day = parts.get("x") or parts.get("day") or parts.get("day_of_year")
    if day is None or ":" in day.sample[0]:
        return parts
    clock: Parts = {}
    for column in table.columns:
        role = "time" if column.kind == "time" else names.part_of_date(column.name)
        if list(clock) == ["hour"] and names.may_be_minute(column.name):
            role = "minute" if column.position == clock["hour"].position + 1 else role
        if role in _CLOCK and column.kind != "text" and column not in parts.values():
            clock.setdefault(role, column)
    if "time" in clock:
        # Beside dates that never repeat, a time of day is a measurement, such as a duration.
        head = day.cells(np.arange(min(len(table), 50))).tolist()
        wanted = len(set(head)) < len(head) or names.is_temporal(clock["time"].name)
        return parts | {"time": clock["time"]} if wanted else parts
    return parts | clock if "hour" in clock else parts


def part_numbers(role: str, column: Column) -> NDArray[np.float64]:
    """NaN for a missing cell or a row of totals, and −1 for a cell that is no such part."""
    if role == "time" and column.floats:
        return column.floats()
    codes, texts = column.levels
    return np.array([part_number(role, text) for text in texts], float)[codes]


def joined(parts: Parts, days: ParsedX | None) -> ParsedX:
    """Combine the parts into datetimes. `days` is the parsed column of dates, if there is one."""
    given = {role: part_numbers(role, column) for role, column in parts.items() if role != "x"}
    absent = np.isnan(sum(given.values()))
    bad = np.any([values < 0 for values in given.values()], axis=0)
    if days is None:
        days = _days(parts["year"], given, ~absent & ~bad)
    else:
        absent |= np.isnat(days.values) & ~days.bad
    for role in given.keys() & {"weekday", "weekday_before"}:
        days = replace(days, values=_on_weekday(days.values, given[role], role == "weekday"))
    seconds = sum((given[role] * _CLOCK[role] for role in given if role in _CLOCK), 0.0 * bad)
    values = np.where(absent | bad, NO_DATE, days.values + dates.microseconds(seconds))
    return replace(days, values=values, bad=np.isnat(values) & ~absent)


def _on_weekday(
    days: dates.Moments, weekdays: NDArray[np.float64], is_after: bool
) -> dates.Moments:
    """These days of the weeks that begin on `days`, or else end on them."""
    own = days.astype("M8[D]").view(np.int64) % 7 + 3  # 1970 began on a Thursday.
    ahead = np.nan_to_num(weekdays).astype(np.int64) - own
    return days + (ahead % 7 if is_after else -(-ahead % 7)) * np.timedelta64(1, "D")


def _days(
    years: Column, given: dict[str, NDArray[np.float64]], usable: NDArray[np.bool_]
) -> ParsedX:
    whole = {role: np.nan_to_num(values, nan=1).astype(np.int64) for role, values in given.items()}
    year, ones = whole["year"], np.ones(len(usable), np.int64)
    year[usable] = dates.full_years(year[usable])
    notes: list[Note] = []
    role = "week" if "week" in whole else "month"
    if role in whole and usable.any():
        year[usable], notes = fiscal.calendar_years(years, year[usable], role, whole[role][usable])
    month = whole.get("month", whole.get("season", 3 * whole.get("quarter", ones) - 2))
    days = dates.from_parts(year, month, whole.get("day", ones))
    days += (whole.get("day_of_year", ones) - 1) * np.timedelta64(1, "D")
    if "week" in whole:
        real = usable & ~np.isnat(days)
        days[real], on_weeks = periods.week_starts(year[real], whole["week"][real])
        notes += on_weeks
    if "season" in whole:
        notes.append(Note("Each three-month season is placed at its middle month."))
    return ParsedX(days, ~usable, tuple(notes))


def _told_by_order(year: Column, following: list[Column]) -> Parts:
    """Take unnamed columns after the year as date parts, as long as each breaks ties in order."""
    rows = np.arange(min(year.length, _HEAD))

    def head(column: Column) -> NDArray[np.int64]:
        cells = column.cells(rows).tolist()
        return np.array([int(c) if re.fullmatch(r"[0-9]{1,4}", c) else -1 for c in cells])

    parts: Parts = {}
    key = years = head(year)
    for (role, (least, most)), column in zip(_RANGES.items(), following, strict=False):
        if column.has_name or np.diff(key).all():
            break
        part = head(column)
        if role == "month" and (other := _role_of_count(years, part)):
            return {other: column}
        steps = np.diff(100 * key + part)
        if part.min() < least or part.max() > most or (steps.min() < 0 < steps.max()):
            break
        parts[role], key = column, 100 * key + part
    # Months alone must run on over the turn of the year, or they may be the numbers of groups.
    turns = set(np.abs(np.diff(key))[np.diff(years) != 0])
    if list(parts) == ["month"] and not turns <= {101 - 12}:
        return {}
    return parts if np.diff(key).all() else {}


def _role_of_count(years: NDArray[np.int64], part: NDArray[np.int64]) -> str | None:
    """Quarters, weeks and days of the year show by where their count starts again."""
    turns = np.diff(years) != 0
    if part.min() < 1 or (np.diff(part)[~turns] != 1).any() or (part[1:][turns] != 1).any():
        return None
    lasts = set(part[:-1][turns])
    for role, ends in (("quarter", {4}), ("week", {52, 53}), ("day_of_year", {365, 366})):
        if lasts and lasts <= ends:
            return role
    return "day_of_year" if not lasts and 53 < part.max() <= 366 else None


def _role_of_words(cells: list[str]) -> str | None:
    if set(cells) < {"I", "II", "III", "IV"}:  # Classes, more likely than quarters.
        return None
    for role, by_name in _BY_NAME.items():
        numbers = np.array([part_number(role, cell) for cell in cells])
        # M1 to M30 are machines, and S1 to S9 are sensors. One past the last code is a total.
        codes = numbers[[not by_name(cell) for cell in cells]]
        if np.mean(numbers > 0) > 0.7 and not (codes > _LAST_CODE[role]).any():
            return role
    return None


def part_number(role: str, cell: str) -> float:
    if role == "time":
        seconds = seconds_of_day(cell)
        return seconds if seconds is not None else np.nan if is_missing(cell) else -1
    if role.startswith("weekday") and (weekday := periods.weekday_number(cell)) is not None:
        return weekday
    if role == "year" and (year := fiscal.labelled_year(cell)):
        return year
    if role in _BY_NAME and (number := _BY_NAME[role](cell)):
        return number
    if match := re.fullmatch(rf"(?i){role[0]}?(\d{{1,4}})(\.0+|[日일時时])?", cell):
        return np.nan if cell.casefold() == "m13" else int(match[1])
    return np.nan if is_missing(cell) else -1
