"""Notes on settings that were given but cannot affect how this data is read."""

from trendtube.errors import Note
from trendtube.reading.tables.table import Table
from trendtube.series.series import Series
from trendtube.series.settings import Overrides, Settings
from trendtube.series.settings.no_effect import Rule, notes_from

_OF_OPENING: tuple[Rule[Table], ...] = (
    Rule(("table", "cells", "encoding"), lambda t: not t.in_file, "the data is not in a file"),
    Rule(("table",), lambda t: t.layout.given and not t.siblings, "the cells say which is meant"),
    Rule(("table",), lambda t: not t.siblings, "there is only one table"),
    Rule(("encoding",), lambda t: not t.grid.is_text, "this kind of file states its own"),
    Rule(("encoding",), lambda t: t.grid.is_ascii, "the file is plain ASCII"),
)
_OF_READING: tuple[Rule[Series], ...] = (
    Rule(("sheet",), lambda s: not s.in_workbook, "the data is not in a workbook"),
    Rule(("se",), lambda s: s.counted or s.standard, "counts tell their own precision"),
    Rule(("standard",), lambda s: not s.standard, "no column of ages is given"),
    Rule(("order_of_dates",), lambda s: not s.axis.is_dates or s.axis.clock, "x holds no dates"),
)


def in_opening(table: Table, overrides: Overrides) -> list[Note]:
    """These need the table, so the reader puts them among the series' own notes."""
    given = Settings(
        source="upload", table=overrides.table, cells=overrides.cells, encoding=overrides.encoding
    )
    return notes_from(_OF_OPENING, table, given)


def in_reading(series: Series, settings: Settings) -> list[Note]:
    return notes_from(_OF_READING, series, settings)
