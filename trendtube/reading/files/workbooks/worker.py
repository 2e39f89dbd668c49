"""The process that parses a workbook. It answers each line of JSON with another.

The first request is the size of the workbook, which follows it. Each further one names a sheet,
which follows the reply as CSV, and then as a byte for each cell: 1 if it is stored as a number.
"""

import csv
import datetime
import io
import json
import sys
from contextlib import suppress

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from trendtube import limits
from trendtube.reading.files.workbooks import serials, superscripts

_NUMBERS = (float, int, datetime.timedelta)


def main() -> None:
    _cap_memory(3 * limits.UNPACKED_BYTES)
    requests = sys.stdin.buffer
    raw = requests.read(json.loads(requests.readline()))
    with suppress(Exception):  # Damage is left for the parser to report.
        raw = superscripts.spelled_out(raw)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible] or names
        _reply({"names": names, "visible": visible} if names else {"problem": "damaged"})
        for line in requests:
            sheet = book.get_sheet_by_name(json.loads(line))
            text, typed = _as_csv(raw, book, sheet)
            ranges = sheet.merged_cell_ranges or ()
            merged = [(top, bottom, j) for (top, j), (bottom, _) in ranges if bottom > top]
            _reply({"sizes": [len(text), len(typed)], "merged": merged}, text, typed)
    except CalamineError as error:
        _reply({"problem": "password" if isinstance(error, PasswordError) else "damaged"})


def _reply(reply: object, *contents: bytes) -> None:
    sys.stdout.buffer.writelines((json.dumps(reply).encode(), b"\n", *contents))
    sys.stdout.buffer.flush()


def _cap_memory(most: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Not every system has or allows the limit.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most, most))


def _as_csv(raw: bytes, book: CalamineWorkbook, sheet: CalamineSheet) -> tuple[bytes, bytes]:
    if not sheet.height:
        return b"", b""
    if sheet.height * sheet.width > limits.CELLS:
        sys.exit(1)
    content, typed = io.BytesIO(), bytearray()
    out = io.TextIOWrapper(content, "utf-8", errors="replace", newline="")
    writer, written = csv.writer(out, lineterminator="\n"), 0
    margin = [""] * (sheet.start[1] if sheet.start else 0)  # People count empty columns too.
    for row in serials.mended_rows(raw, book, sheet):
        is_empty = row.count("") == len(row)  # As are all between a table and a stray cell.
        cells = [] if is_empty else margin + row
        written += writer.writerow(map(_text, cells))
        typed.extend([type(cell) in _NUMBERS for cell in cells])
        if written > limits.UNPACKED_BYTES:  # One shared string can fill a million cells.
            sys.exit(1)
    out.flush()
    return content.getvalue(), bytes(typed)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        return repr(cell.total_seconds())
    return str(cell).replace("\r", "\n").replace("\0", "")
