"""Dates and times near or before the day from which a workbook counts.

A cell holds a count of days, and only its format makes it a date or a time. The parser goes by the
count instead: all below 1 become times of day, so 1897 is lost, and 24:00 becomes a date in 1900.
The counts come to light when the workbook is read again without its formats.
"""

import io
import re
import shutil
import zipfile
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook

_DAY = timedelta(1)
_CLOCK_DAYS = 4  # A clock may run on to 99:00.
_XLS_FORMATS = re.compile(rb"(?:\xe0\x00\x14\x00.{20}){4,}", re.DOTALL)  # A run of XF records.
_XLS_1904 = b"\x22\x00\x02\x00\x01\x00"
_ODS_CLOCK = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")


def mended_rows(raw: bytes, book: CalamineWorkbook, sheet: CalamineSheet) -> Iterator[list[Any]]:
    times, longest = _survey(sheet)
    # Hours that run up to 24:00 are kept as durations, as no other format can show that.
    clocks = {j for j, span in longest.items() if span == _DAY or j in times}
    plain = _unformatted(raw) if times else None
    if plain is None:
        for row in sheet.iter_rows():
            yield _with_clocks(row, clocks) if clocks else row
        return
    content, is_1904 = plain
    counts = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(sheet.name)
    start = datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 30)
    # Excel counts a 29 February 1900, and so is a day off before it. LibreOffice is not.
    is_exact = "LibreOffice" in (book.workbook_properties.application or "")
    lead: Counter[int] = Counter()  # Of the cells that could be on a clock over those that cannot.
    for _, cells in _timed_cells(sheet, counts):
        for j, count in cells:
            lead[j] += 1 if abs(count) < _CLOCK_DAYS else -1
    for row, cells in _timed_cells(sheet, counts):
        for j, count in cells:
            if lead[j] > 0 and abs(count) < _CLOCK_DAYS:
                row[j] = _clock(timedelta(seconds=round(86_400 * count, 3)))
            elif count < 1 or (is_exact and count < 61):
                row[j] = _moment(start, count)
        yield _with_clocks(row, clocks)


def _timed_cells(
    sheet: CalamineSheet, counts: CalamineSheet
) -> Iterator[tuple[list[Any], list[tuple[int, float]]]]:
    """Each row, with the column and the count of each date or time in it."""
    for row, numbers in zip(sheet.iter_rows(), counts.iter_rows(), strict=True):
        timed = (j for j, cell in enumerate(row) if isinstance(cell, time | date))
        yield row, [(j, count) for j in timed if isinstance(count := numbers[j], int | float)]


def _survey(sheet: CalamineSheet) -> tuple[set[int], dict[int, timedelta]]:
    """The columns with a time of day, and each column's longest duration."""
    times: set[int] = set()
    longest: dict[int, timedelta] = {}
    for row in sheet.iter_rows():
        for j, cell in enumerate(row if row.count("") < len(row) else ()):
            if type(cell) is float:
                continue
            if isinstance(cell, time):
                times.add(j)
            elif (span := _duration(cell)) is not None:
                longest[j] = max(span, longest.get(j, span))
    return times, longest


def _duration(cell: object) -> timedelta | None:
    if isinstance(cell, str) and cell.startswith("PT") and (match := _ODS_CLOCK.fullmatch(cell)):
        return timedelta(hours=int(match[1]), minutes=int(match[2]), seconds=float(match[3]))
    return cell if isinstance(cell, timedelta) else None


def _with_clocks(row: list[Any], columns: set[int]) -> list[Any]:
    for j in columns:
        if (span := _duration(row[j])) is not None:
            row[j] = _clock(span)
    return row


def _clock(span: timedelta) -> str:
    minutes, rest = divmod(abs(span), timedelta(minutes=1))
    fraction = f".{rest.microseconds:06}" if rest.microseconds else ""
    sign = "-" if span < timedelta(0) else ""
    return f"{sign}{minutes // 60:02}:{minutes % 60:02}:{rest.seconds:02}{fraction}"


def _moment(start: datetime, count: float) -> date | float:
    try:
        instant = start + timedelta(seconds=round(86_400 * count, 3))
    except OverflowError:
        return count
    return instant if instant.time() != time() else instant.date()


def _unformatted(raw: bytes) -> tuple[bytes, bool] | None:
    """The workbook with no formats, and whether it counts from 1904. An ods holds real dates."""
    if not raw.startswith(b"PK"):
        formats = _XLS_FORMATS.search(raw)
        is_1904 = formats is not None and _XLS_1904 in raw[: formats.start()]
        return _XLS_FORMATS.sub(_as_general, raw), is_1904
    source, out = zipfile.ZipFile(io.BytesIO(raw)), io.BytesIO()
    if "xl/workbook.xml" not in source.namelist():
        return None
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in source.namelist():
            if not name.startswith(("xl/styles.", "xl/media/")):
                with source.open(name) as old, copy.open(name, "w") as new:
                    shutil.copyfileobj(old, new)
    declared = re.search(rb"""date1904=["'](1|true)""", source.read("xl/workbook.xml"))
    return out.getvalue(), declared is not None


def _as_general(run: re.Match[bytes]) -> bytes:
    """An XF record takes 24 bytes, of which the seventh and eighth give its number format."""
    records = bytearray(run[0])
    records[6::24] = records[7::24] = bytes(len(records) // 24)
    return bytes(records)
