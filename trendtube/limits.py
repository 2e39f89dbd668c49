"""How much data is accepted, and for how long it is read."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

from trendtube.errors import InputError, Remedy

_Item = TypeVar("_Item")

FILE_BYTES = 250 * 10**6
POINTS = 5_000_000
ROWS = 20_000_000  # A long table may hold many series.
COLUMNS = 20_000
UNPACKED_BYTES = 10**9  # Of a workbook.
CELLS = 30_000_000  # Of a sheet or of JSON, empty ones included. They take 1 to 3 GB.
EXAMPLE_CELLS = 5_000_000  # Each is looked at singly.
PACKED_FILES = 1000  # Folders and hidden files count.
JSON_LEVELS = 12
JSON_VALUES = 1_000_000  # Where each is listed beside its path.
TABLES = 500


def checkpoint() -> None:
    """Where a server's time limit can stop the reader.

    Whoever sets a limit has loaded the solver, and reading alone must not wait for that.
    """
    if watching := getattr(sys.modules.get("solver.checkpoints"), "checkpoint", None):
        watching()


def watched(items: Iterable[_Item]) -> Iterator[_Item]:
    """The items, with a checkpoint now and then."""
    for count, item in enumerate(items):
        if not count % 1024:
            checkpoint()
        yield item


def check_file_size(size: int) -> None:
    if size > FILE_BYTES:
        raise InputError(
            f"The file is larger than {FILE_BYTES // 10**6} MB, the limit. "
            "Remove columns you do not need, or split it."
        )


def check_cells(rows: int, columns: int) -> None:
    """Packed columns, or records that share few fields, make a table far larger than its file."""
    if columns > COLUMNS:
        raise too_many_columns()
    if rows * columns > CELLS:
        raise InputError(
            f"The file makes a table of more than {CELLS:,} cells, the limit. "
            "Remove fields you do not need, or split it."
        )


def check_text(text: str) -> None:
    """Refuse too many rows or columns by counting line breaks, before the slow parse."""
    longest_line = 200 * COLUMNS
    for place in range(0, len(text) - longest_line, longest_line):
        if text.find("\n", place, place + longest_line) < 0:
            raise too_many_columns()
    if text.count("\n") + (not text.endswith("\n")) > ROWS:
        raise InputError(f"The file has more than {ROWS:,} rows, the limit. Split it.")


def check_json(text: str) -> None:
    """Each value is a cell, a list one more, and a record two."""
    check_cells(text.count(",") + text.count("[") + 2 * text.count("{"), 1)


class TooManyPoints(InputError):
    """The file is `usable` all the same if its rows can be gathered, or a group of them picked."""

    usable = False


def too_many_points(is_dated: bool, has_groups: bool = False) -> TooManyPoints:
    said = f"The series has more than {POINTS:,} points, the limit."
    refusal = TooManyPoints(f"{said} Average it to a coarser step, or split it.")
    if is_dated:
        refusal = TooManyPoints(
            f"{said} Gather its rows into periods, or split it.",
            Remedy("Average by period", "combine", "mean"),
            Remedy("Count by period", "combine", "count"),
        )
    refusal.usable = is_dated or has_groups
    return refusal


def too_many_columns() -> InputError:
    return InputError(
        f"The table has more than {COLUMNS:,} columns, the limit. "
        "Put the series in a column, with one row for each point."
    )
