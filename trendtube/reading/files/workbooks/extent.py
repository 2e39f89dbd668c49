"""How far a sheet's cells reach, found before the parser sets memory aside for all between them.

Not every system can cap the parser's memory. An xls sheet is too small to need this.
"""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from xml.etree import ElementTree

from trendtube import limits
from trendtube.errors import InputError, quoted
from trendtube.reading.files import ranges

# What is too damaged to scan is left for the parser to report.
_DAMAGE = (LookupError, ValueError, OSError, EOFError, RuntimeError, SyntaxError)
_UNREADABLE = (*_DAMAGE, zipfile.BadZipFile, zlib.error)
_FILLED_CELL = re.compile(rb""" r=["']([A-Z]{1,3})(\d{1,9})["'][^<>]*(?<!/)>(?!</)""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[ />])([^<>]*)>")
_REPEATED = re.compile(rb'-repeated="(\d{1,12})"')
_LONGEST_INDEX = 10**7  # Bytes of the list of sheets.


def check_xlsx(archive: zipfile.ZipFile, sheet: str) -> None:
    rows: set[int] = set()
    columns: set[int] = set()
    with suppress(*_UNREADABLE):
        for piece in pieces(archive, _sheet_path(archive, sheet)):
            if cells := _FILLED_CELL.findall(piece):
                letters, numbers = map(set, zip(*cells, strict=True))
                columns.update(ranges.column_number(name.decode()) for name in letters)
                rows.update((min(map(int, numbers)), max(map(int, numbers))))
    if rows and (max(rows) - min(rows) + 1) * (max(columns) - min(columns) + 1) > limits.CELLS:
        raise _too_far(f"Sheet {quoted(sheet)}", max(rows), max(columns))


def check_ods(archive: zipfile.ZipFile) -> None:
    """All its sheets are parsed at once. Empty stretches are written once, with a count."""
    spanned = row = column = height = width = 0
    with suppress(*_UNREADABLE):
        for piece in pieces(archive, "content.xml"):
            for tag, attributes in _ODS_TAG.findall(piece):
                count = int(match[1]) if (match := _REPEATED.search(attributes)) else 1
                if tag == b"table":
                    spanned, row, height, width = spanned + height * width, 0, 0, 0
                elif tag == b"table-row":
                    row, column = row + count, 0
                else:
                    column += count
                    if b"value-type" in attributes:
                        height, width = row, max(width, column)
    if spanned + height * width > limits.CELLS:
        raise _too_far("The workbook", height, width)


def _too_far(what: str, row: int, column: int) -> InputError:
    return InputError(
        f"{what} spans more than {limits.CELLS:,} cells, the limit: it reaches row {row:,} and "
        f"column {column:,}. Delete any stray cells far from the table, or copy the table to a new "
        "workbook."
    )


def _sheet_path(archive: zipfile.ZipFile, name: str) -> str:
    def elements(path: str) -> Iterator[ElementTree.Element]:
        with archive.open(path) as file:
            return ElementTree.fromstring(file.read(_LONGEST_INDEX)).iter()

    sheets = {e.get("name"): e for e in elements("xl/workbook.xml") if e.tag.endswith("sheet")}
    targets = {e.get("Id"): e.get("Target", "") for e in elements("xl/_rels/workbook.xml.rels")}
    link = [value for key, value in sheets[name].items() if key.endswith("}id")][-1]
    return posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")


def pieces(archive: zipfile.ZipFile, path: str) -> Iterator[bytes]:
    """The XML in parts that each end with a whole tag."""
    with archive.open(path) as file:
        rest = b""
        while chunk := file.read(1 << 20):
            limits.checkpoint()
            whole, end, rest = (rest[-1000:] + chunk).rpartition(b">")
            yield whole + end
