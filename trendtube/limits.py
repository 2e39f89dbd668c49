"""How much data is accepted."""

from trendtube.errors import InputError

FILE_BYTES = 250 * 10**6
POINTS = 5_000_000
ROWS = 20_000_000  # A long table may hold many series.
COLUMNS = 20_000
UNPACKED_BYTES = 10**9


def check_file_size(size: int) -> None:
    if size > FILE_BYTES:
        raise InputError(
            f"The file is larger than {FILE_BYTES // 10**6} MB, the limit. "
            "Remove columns you do not need, or split it."
        )


def too_many_points() -> InputError:
    return InputError(
        f"The series has more than {POINTS:,} points, the limit. "
        "Average it to a coarser step, or split it."
    )


def too_many_columns() -> InputError:
    return InputError(
        f"The table has more than {COLUMNS:,} columns, the limit. "
        "Put the series in a column, with one row for each point."
    )
