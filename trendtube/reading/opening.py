"""From a file's bytes to its table. The page, the command and the library all come this way."""

from trendtube.reading.files.grid import read_grid
from trendtube.reading.selection import Selection
from trendtube.reading.tables.table import Table, read_table


def open_table(raw: bytes, selection: Selection) -> Table:
    return read_table(read_grid(raw, selection.sheet))
