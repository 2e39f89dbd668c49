"""The ways a table can give x: one column, several parts of a date, or the row number."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from analysis.errors import Note
from analysis.reading import dates, names
from analysis.reading.date_spellings import month_number, seconds_of_day
from analysis.reading.dates import NO_DATE, Parsed
from analysis.reading.numbers import is_missing
from analysis.reading.table import Column, Table

ROW_NUMBER = "Row number"
_YEAR = r"(1[5-9]|2[01])\d\d"
_MONTH = r"(0[1-9]|1[0-2])"
_COMPACT_DAY = re.compile(rf"{_YEAR}{_MONTH}[0-3]\d((\d\d){{2,3}})?")
_COMPACT_MONTH = re.compile(rf"{_YEAR}\.?{_MONTH}|{_YEAR}\.1|{_MONTH}\.{_YEAR}")
_EPOCH_UNITS = {"seconds": 1.0, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
_SERIALS = (10_000, 80_000)  # 1927 to 2119. Smaller numbers may be years, or days of a trial.
_CLOCK = {"hour": 3600, "minute": 60, "second": 1, "time": 1}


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

    def parse(self, table: Table, order: str | None, decimal: str | None) -> Parsed:
        def compute() -> Parsed:
            if not self.parts:
                return Parsed(np.arange(1.0, len(table) + 1), np.zeros(len(table), bool))
            if list(self.parts) == ["x"]:
                return _single(table, self.parts["x"], order, decimal)
            return _joined(table, self.parts, order)

        return table.kept(("x", self.name, order, decimal), compute)


def options(table: Table) -> list[Abscissa]:
    """Every way to get x, the likeliest first."""
    usable = [column for column in table.columns if column.kind in ("date", "number", "time")]
    numeric = [column for column in usable if column.kind == "number"]
    dated = [column for column in usable if _is_dated(column, len(usable) > 1)]
    dated.sort(key=lambda column: -round(len(set(column.sample)) / len(column.sample), 1))
    years = [column for column in numeric if len(usable) > 1 and is_years(table, column)]
    varying = [column for column in dated + years if len(set(column.sample)) > 1]

    joined = [_with_clock(table, {"x": column}) for column in dated[:1]]
    joined += [_with_clock(table, _date_parts(table, column)) for column in years[:1]]
    joined = [parts for parts in joined if len(parts) > 1]
    if varying and varying[0] in dated:  # A whole date beats its own parts.
        joined = [parts for parts in joined if "x" in parts]
    likely = varying or [c for c in usable if c.kind == "time"][:1] or _plain_x(numeric)
    if len(joined) == 0 and not likely:
        joined = [{}]
    singles = [{"x": column} for column in dict.fromkeys(likely + usable)]
    return [Abscissa(parts) for parts in joined + singles + ([] if {} in joined else [{}])]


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
        names.is_temporal(column.name) or (leads and bool(steady or _is_sorted(values)))
    )


def is_counter(column: Column) -> bool:
    """A column that only numbers the rows."""
    values = column.sample_values
    counts = len(values) > 1 and values[0] in (0, 1) and values[-1] - values[0] == column.length - 1
    return bool(counts) and (not column.has_name or names.is_identifier(column.name))


def _is_sorted(values: NDArray[np.float64]) -> bool:
    steps = np.diff(values)
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))


def _is_dated(column: Column, has_company: bool) -> bool:
    if column.kind != "number":
        return column.kind == "date"
    if not has_company:
        return False
    if _compact_form(column):
        return True
    return _epoch_unit(column) is not None or _is_day_serial(column)


def _is_day_serial(column: Column) -> bool:
    """Dates that a spreadsheet saved as its own count of days, as it does without a date format."""
    values = column.sample_values
    in_range = len(values) > 0 and _SERIALS[0] <= values.min() and values.max() <= _SERIALS[1]
    return in_range and names.is_date(column.name)


def _compact_form(column: Column) -> re.Pattern[str] | None:
    """Dates that look like numbers: 20200131, 202001, 2020.01, 01.2020."""
    cells = column.sample
    if all(_COMPACT_DAY.fullmatch(cell) for cell in cells):
        return _COMPACT_DAY
    if not all(_COMPACT_MONTH.fullmatch(cell) for cell in cells):
        return None
    many = len(set(cells)) > 12
    return (
        _COMPACT_MONTH if many or (names.is_temporal(column.name) and "." not in cells[0]) else None
    )


def _epoch_unit(column: Column) -> str | None:
    values = column.sample_values
    if not len(values):
        return None
    named = names.is_temporal(column.name) or column.name.casefold() == "t"
    # With no telling name, only a first column that runs through recent years is a time.
    leads = column.locate(np.zeros(1, np.int64))[1] == 0 and _is_sorted(values)
    if not named and not leads:
        return None
    earliest = 1e8 if named else 9e8
    for unit, per_second in _EPOCH_UNITS.items():
        if earliest <= values.min() / per_second and values.max() / per_second < 4.2e9:
            return unit
    return None


def _plain_x(numeric: list[Column]) -> list[Column]:
    """With no dates about, the first column of numbers is x if it behaves like one."""
    if len(numeric) > 2 and is_counter(numeric[0]) and (rest := _plain_x(numeric[1:])):
        return rest
    if len(numeric) < 2:
        return []
    named = [column for column in numeric if names.is_abscissa(column.name)]
    if named and len(set(named[0].sample)) > 1:
        return named[:1]
    first, second = numeric[0].sample_values, numeric[1].sample_values
    if _is_sorted(first):
        return numeric[:1]
    if len(first) != len(second) or len(set(first)) < 3:
        return numeric[:1] if len(numeric) == 2 and len(set(first)) > 2 else []
    gaps = np.diff(np.unique(first))
    evenly = len(gaps) + 1 == len(first) and gaps.max() < 1.01 * gaps.min()
    smoother = np.abs(np.diff(second[np.argsort(first)])).sum() < np.abs(np.diff(second)).sum()
    return numeric[:1] if evenly or smoother else []


def _date_parts(table: Table, year: Column) -> dict[str, Column]:
    found: dict[str, Column] = {}
    for column in table.columns:
        role = names.part_of_date(column.name)
        if column.kind == "text" and (role is None or role in ("month", "quarter")):
            role = _role_of_words(column.sample)
        if role is not None and (column.kind == "number" or role in ("month", "quarter")):
            found.setdefault(role, column)
    following = table.columns[table.columns.index(year) + 1 : -1]
    for role, most, column in zip(("month", "day"), (12, 31), following, strict=False):
        seen = set(column.sample_values)
        if role not in found and not (seen <= set(range(1, most + 1)) and len(seen) > 0.9 * most):
            break
        found.setdefault(role, column)
    for roles in (("month", "day"), ("day_of_year",), ("week",), ("month",), ("quarter",)):
        if all(role in found for role in roles):
            return {"year": year} | {role: found[role] for role in roles}
    return {"year": year}


def _role_of_words(cells: list[str]) -> str | None:
    for role in ("month", "quarter"):
        if np.mean([_part_number(role, cell) > 0 for cell in cells]) > 0.7:
            return role
    return None


def _with_clock(table: Table, parts: dict[str, Column]) -> dict[str, Column]:
    if (
        not {"x", "day", "day_of_year"} & set(parts)
        or ":" in parts.get("x", table.columns[0]).sample[0]
    ):
        return parts
    clock: dict[str, Column] = {}
    for column in table.columns:
        role = "time" if column.kind == "time" else names.part_of_date(column.name)
        if role in _CLOCK and column.kind != "text" and column not in parts.values():
            clock.setdefault(role, column)
    if "time" in clock:
        # Beside dates that never repeat, a time of day is a measurement, such as a duration.
        day = parts.get("x") or parts.get("day") or parts["day_of_year"]
        head = day.cells(np.arange(min(len(table), 50))).tolist()
        wanted = len(set(head)) < len(head) or names.is_temporal(clock["time"].name)
        return parts | {"time": clock["time"]} if wanted else parts
    return parts | clock if "hour" in clock else parts


def _part_number(role: str, cell: str) -> float:
    """NaN for a missing cell or a row of totals, and −1 for a cell that is no such part."""
    if role == "time":
        seconds = seconds_of_day(cell)
        return seconds if seconds is not None else np.nan if is_missing(cell) else -1
    if role == "month" and (month := month_number(cell)):
        return month
    if match := re.fullmatch(rf"(?i){role[0]}?(\d{{1,4}})(\.0+)?", cell):
        return np.nan if cell.casefold() == "m13" else int(match[1])
    return np.nan if is_missing(cell) else -1


def _joined(table: Table, parts: dict[str, Column], order: str | None) -> Parsed:
    given = {}
    for role, column in parts.items():
        if role != "x":
            codes, texts = column.levels
            given[role] = np.array([_part_number(role, text) for text in texts], float)[codes]
    absent = np.isnan(sum(given.values()))
    bad = np.any([values < 0 for values in given.values()], axis=0)
    whole = {role: np.nan_to_num(values, nan=1).astype(np.int64) for role, values in given.items()}
    ones = np.ones(len(table), np.int64)
    if "x" in parts:
        base = _single(table, parts["x"], order, None)
        if base.values.dtype.kind != "M":
            return base
        absent |= np.isnat(base.values) & ~base.bad
    else:
        year = whole["year"].copy()
        year[~absent & ~bad] = dates.full_years(year[~absent & ~bad])
        month = whole.get("month", 3 * whole.get("quarter", ones) - 2)
        days = dates.from_parts(year, month, whole.get("day", ones))
        days += (whole.get("day_of_year", ones) - 1) * np.timedelta64(1, "D")
        if "week" in whole:  # ISO weeks: the first is the one that holds 4 January.
            weekday = (days.astype("datetime64[D]").astype(np.int64) + 6) % 7
            days += (3 - weekday + 7 * (whole["week"] - 1)) * np.timedelta64(1, "D")
        base = Parsed(days, bad)
    seconds = sum((given[role] * _CLOCK[role] for role in given if role in _CLOCK), 0.0 * ones)
    values = np.where(absent | bad, NO_DATE, base.values + dates.microseconds(seconds))
    return replace(base, values=values, bad=np.isnat(values) & ~absent)


def _single(table: Table, column: Column, order: str | None, decimal: str | None) -> Parsed:
    if column.kind == "time":
        codes, texts = column.levels
        seconds = np.array([_part_number("time", text) for text in texts], float)[codes]
        note = Note("Times of day are read as seconds.")
        return Parsed(np.where(seconds < 0, np.nan, seconds), seconds < 0, (note,))
    form = _compact_form(column) if column.kind == "number" else None
    if column.kind != "number" or form is _COMPACT_DAY:
        return dates.parse(column.cells(), column.name, order)
    if form is _COMPACT_MONTH:
        cells = [
            re.sub(r"^(\d{4})\.?(\d\d?)$", _year_and_month, c) for c in column.cells().tolist()
        ]
        return dates.parse(np.array(cells, np.dtypes.StringDType()), column.name, order)
    values, bad = table.numbers(column, decimal)
    if unit := _epoch_unit(column):
        seconds = values / _EPOCH_UNITS[unit]
        wild = np.abs(seconds) > 2e11
        moments = np.datetime64(0, "us") + dates.microseconds(np.where(wild, np.nan, seconds))
        return Parsed(
            moments, bad | wild, (Note(f"x is read as {unit} since 1970, in UTC."),), True
        )
    if _is_day_serial(column):
        wild = ~((values > 0) & (values < 1e6))
        seconds = np.rint(86_400 * np.where(wild, np.nan, values))
        moments = np.datetime64("1899-12-30", "us") + dates.microseconds(seconds)
        note = Note("x is read as a spreadsheet’s day numbers, in which 36526 is 1 January 2000.")
        return Parsed(moments, bad | (wild & ~np.isnan(values)), (note,))
    return Parsed(values, bad)


def _year_and_month(match: re.Match[str]) -> str:
    """A spreadsheet writes October, 2020.10, as 2020.1."""
    return f"{match[1]}-{match[2].ljust(2, '0')}"
