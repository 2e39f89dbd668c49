"""A script that reads a workbook and prints a line of JSON, then one sheet as CSV."""

import csv
import datetime
import io
import json
import sys
from contextlib import suppress
from itertools import islice

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

_BYTES_A_CELL = 32
_TABLE_ROWS = 8


def main() -> None:
    wanted, most_bytes = json.loads(sys.argv[1])
    _cap_memory(3 * most_bytes)
    out = io.TextIOWrapper(sys.stdout.buffer, "utf-8", errors="replace", newline="")
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible] or names
        sheet = _first_table(book, visible) if wanted is None else _named(book, names, wanted)
    except CalamineError as error:
        problem = "password" if isinstance(error, PasswordError) else "damaged"
        print(json.dumps({"problem": problem}), file=out, flush=True)
        return
    if sheet is not None and sheet.height * sheet.width * _BYTES_A_CELL > 2 * most_bytes:
        sys.exit(1)
    print(json.dumps({"names": names, "name": sheet and sheet.name}), file=out)
    if sheet is not None and sheet.height:
        writer, written = csv.writer(out, lineterminator="\n"), 0
        margin = [""] * (sheet.start[1] if sheet.start else 0)  # People count empty columns too.
        for row in sheet.iter_rows():
            written += writer.writerow(margin + [_text(cell) for cell in row])
            if written > most_bytes:  # One shared string can fill a million cells.
                sys.exit(1)
    out.flush()


def _cap_memory(most: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Not every system has or allows the limit.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most, most))


def _named(book: CalamineWorkbook, names: list[str], wanted: str) -> CalamineSheet | None:
    wanted = wanted.strip().casefold()
    matches = [name for name in names if name.strip().casefold() == wanted]
    matches += [name for position, name in enumerate(names, 1) if str(position) == wanted]
    return book.get_sheet_by_name(matches[0]) if matches else None


def _first_table(book: CalamineWorkbook, names: list[str]) -> CalamineSheet:
    """Cover sheets and notes come first in many workbooks, and have few rows of numbers."""
    best, most = None, -1
    for name in names:
        sheet = book.get_sheet_by_name(name)
        rows = islice(sheet.iter_rows(), 500) if sheet.height else ()
        numbers = [sum(_is_value(cell) for cell in row) for row in rows]
        if sum(count >= 2 for count in numbers) >= _TABLE_ROWS:
            return sheet
        if sum(numbers) > most:
            best, most = sheet, sum(numbers)
    if best is None:
        raise CalamineError("no sheet")
    return best


def _is_value(cell: object) -> bool:
    if isinstance(cell, str):
        return 2 * sum(c.isdigit() for c in cell[:40]) > len(cell)
    return True


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        return repr(cell.total_seconds())
    return str(cell).replace("\r", "\n").replace("\0", "")


if __name__ == "__main__":
    main()
