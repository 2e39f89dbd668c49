"""Dates that look like numbers: 20200131, seconds since 1970, a spreadsheet's day numbers."""

import re
from dataclasses import replace

import numpy as np

from trendtube.errors import Note, quoted
from trendtube.reading.tables import names
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.table import Table
from trendtube.reading.time import dates
from trendtube.reading.time.dates import ParsedX
from trendtube.reading.values.numbers import to_number

_YEAR = r"(1[5-9]|2[01])\d\d"
_MONTH = r"(0[1-9]|1[0-2])"
_DAY = rf"{_MONTH}(0[1-9]|[12]\d|3[01])"
_HOUR = r"([01]\d|2[0-4])"
# Ten digits that start below 1850 are far likelier to be seconds since 1970.
_COMPACT_DAY = re.compile(
    rf"{_YEAR}{_MONTH}[0-3]\d((\d\d){{2,3}})?|(18[5-9]|19\d|2[01]\d)\d{_DAY}{_HOUR}"
)
_COMPACT_MONTH = re.compile(rf"{_YEAR}\.?{_MONTH}|{_YEAR}\.1|{_MONTH}\.{_YEAR}")
_WHOLE_YEAR = re.compile(rf"{_YEAR}13")
_COMPACT_WEEK = re.compile(rf"{_YEAR}(0[1-9]|[1-4]\d|5[0-3])")
_COMPACT_QUARTER = re.compile(rf"{_YEAR}\.?[1-4]")
# Japan's e-Stat: the year, 1 for a financial one, the half, and the first and last month.
_TIME_CODE = re.compile(r"((?:18|19|20|21)\d\d)([01])([0-2])(0\d|1[0-2])(0\d|1[0-2])")
_EPOCH_UNITS = {"seconds": 1.0, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
_SERIALS = (10_000, 80_000)  # 1927 to 2119. Smaller numbers may be years, or days of a trial.
_RECENT_SERIALS = (29_221, 51_136)  # 1980 to 2040.


def are_stamps(column: Column) -> bool:
    return bool(_compact_form(column) or _epoch_unit(column) or _is_day_serial(column))


def are_time_codes(column: Column) -> bool:
    return bool(column.sample) and all(map(_coded_period, column.sample))


def doubts(column: Column) -> list[Note]:
    """Under the name "time", 44927 may be seconds as well as a spreadsheet's day."""
    if column.name.casefold() != "time" or column.unit or not _lies_in(column, _RECENT_SERIALS):
        return []
    text = (
        f"Column {quoted(column.name)} is read as plain numbers. "
        'If they are a spreadsheet’s day numbers, name the column "Date".'
    )
    return [Note(text, warning=True)]


def parse(table: Table, column: Column, order: str | None, decimal: str | None) -> ParsedX:
    form = _compact_form(column)
    if form is _COMPACT_DAY:
        cells = np.array([_digits(c) for c in column.cells().tolist()], np.dtypes.StringDType())
        return dates.parse(cells, column.name, order)
    if form is _TIME_CODE:
        periods = [_coded_period(cell) or cell for cell in column.cells().tolist()]
        parsed = dates.parse(np.array(periods, np.dtypes.StringDType()), column.name, None)
        said = f"{column.sample[0]} is read as e-Stat’s code for {_coded_period(column.sample[0])}."
        return replace(parsed, notes=(Note(said),))
    if form is _COMPACT_MONTH:
        months = [
            re.sub(r"^(\d{4})\.?(\d\d?)$", _year_and_month, c) for c in column.cells().tolist()
        ]
        parsed = dates.parse(np.array(months, np.dtypes.StringDType()), column.name, order)
        said = "is taken for the whole year. If it is a 13th period, pick the series by example."
        totals = [Note(f"{c} {said}", True) for c in column.sample if _WHOLE_YEAR.fullmatch(c)]
        return replace(parsed, notes=(*parsed.notes, *totals[:1]))
    if form is not None:
        return _weeks_or_quarters(column, "week" if form is _COMPACT_WEEK else "quarter")
    values, bad, _ = table.numbers(column, decimal)
    if unit := _epoch_unit(column):
        seconds = values / _EPOCH_UNITS[unit]
        wild = np.abs(seconds) > 2e11
        datetimes = np.datetime64(0, "us") + dates.microseconds(np.where(wild, np.nan, seconds))
        note = Note(f"x is read as {unit} since 1970, in UTC.")
        return ParsedX(datetimes, bad | wild, (note,), utc=True)
    wild = ~((values > 0) & (values < 1e6))
    seconds = np.rint(86_400 * np.where(wild, np.nan, values))
    datetimes = np.datetime64("1899-12-30", "us") + dates.microseconds(seconds)
    note = Note("x is read as a spreadsheet’s day numbers, in which 36526 is 1 January 2000.")
    return ParsedX(datetimes, bad | (wild & ~np.isnan(values)), (note,))


def _weeks_or_quarters(column: Column, part: str) -> ParsedX:
    cells = [re.sub(r"^(\d{4})\.?(?=\d\d?$)", rf"\1{part[0]}", c) for c in column.cells().tolist()]
    parsed = dates.parse(np.array(cells, np.dtypes.StringDType()), column.name, None)
    return replace(parsed, notes=(Note(f"{column.sample[0]} is read as a year and its {part}."),))


def _coded_period(cell: str) -> str | None:
    """2020 for 2020000000, 2020M04 for 2020000404, and 2020Q2 for 2020000406."""
    if (match := _TIME_CODE.fullmatch(cell)) is None:
        return None
    year, is_financial, half, first, last = map(int, match.groups())
    if not first and not last:
        month = 6 * half - 5 + 3 * is_financial
        return f"{year}" if not half else f"{year}M{month:02}" if is_financial else f"{year}H{half}"
    if half or not first:
        return None
    if last == first + 2 and first % 3 == 1:  # A financial year ends in the next March.
        return f"{year + (is_financial and first == 1)}Q{last // 3}"
    return f"{year}M{first:02}" if first == last and not is_financial else None


def _is_day_serial(column: Column) -> bool:
    """Dates that a spreadsheet saved as its own count of days, as it does without a date format."""
    if names.is_date(column.name):
        return _lies_in(column, _SERIALS)
    return names.is_calendar_unit(column.name) and _lies_in(column, _RECENT_SERIALS)


def _lies_in(column: Column, limits: tuple[int, int]) -> bool:
    values = column.sample_values
    return len(values) > 0 and limits[0] <= values.min() and values.max() <= limits[1]


def _digits(cell: str) -> str:
    """A whole number as it was before a program gave it a point, an exponent or separators."""
    number = None if cell.isdecimal() else to_number(cell, ".") or to_number(cell, ",")
    return f"{number:.0f}" if number and number.is_integer() else cell


def _compact_form(column: Column) -> re.Pattern[str] | None:
    """20200131, 2020013123, 202001, 2020.01, 01.2020; a week, 202053; a quarter, 20204."""
    cells = column.sample
    if are_time_codes(column):
        return _TIME_CODE
    if 10 * sum(not _COMPACT_DAY.fullmatch(_digits(cell)) for cell in cells) < len(cells):
        return _COMPACT_DAY
    # Where several years go no further than 13, that stands for the whole year and is no week.
    has_totals = len({cell[:4] for cell in cells}) > 1
    months = [cell for cell in cells if not (has_totals and _WHOLE_YEAR.fullmatch(cell))]
    in_months = bool(months) and all(map(_COMPACT_MONTH.fullmatch, months))
    if all(map(_COMPACT_WEEK.fullmatch, cells)) and (names.is_week(column.name) or not in_months):
        named = names.is_week(column.name) or names.is_date(column.name)
        return _COMPACT_WEEK if named or _counts_on(column, 20) else None
    if all(map(_COMPACT_QUARTER.fullmatch, cells)) and not in_months:
        named = names.part_of_date(column.name) == "quarter" or names.is_date(column.name)
        return _COMPACT_QUARTER if named or _counts_on(column, 8) else None
    if not in_months:
        return None
    many = len(set(cells)) > 12
    return (
        _COMPACT_MONTH if many or (names.is_temporal(column.name) and "." not in cells[0]) else None
    )


def _counts_on(column: Column, fewest: int) -> bool:
    """Whether a leading column runs through most months or weeks of several years, as x would."""
    distinct, years = set(column.sample), {cell[:4] for cell in column.sample}
    leads = column.position == 1 or names.is_temporal(column.name)
    return leads and len(distinct) >= fewest and 1 < len(years) <= len(distinct) / 2.5


def _epoch_unit(column: Column) -> str | None:
    values = column.sample_values
    if not len(values):
        return None
    named = names.is_temporal(column.name) or column.name.casefold() == "t"
    # With no telling name, only an x or a first column that runs through recent years is a time.
    is_x = column.name.casefold() == "x"
    leads = (is_x and values.min() > 9e11) or ((is_x or column.position == 1) and column.is_sorted)
    if not named and not leads:
        return None
    earliest = 1e8 if named else 9e8
    for unit, per_second in _EPOCH_UNITS.items():
        if earliest <= values.min() / per_second and values.max() / per_second < 4.2e9:
            return unit
    return None


def _year_and_month(match: re.Match[str]) -> str:
    """A spreadsheet writes October, 2020.10, as 2020.1."""
    return match[1] if match[2] == "13" else f"{match[1]}-{match[2].ljust(2, '0')}"
