"""One table from the like tables of several sheets or files, such as one for each month."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from trendtube import limits
from trendtube.errors import InputError, Note, Question, Remedy, listed, quoted
from trendtube.reading.files.grid import Grid, Mask, grid_of_columns
from trendtube.reading.tables import names, shapes
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.table import Table, titles_above
from trendtube.reading.time import abscissa
from trendtube.reading.time.date_spellings import month_number
from trendtube.reading.values.numbers import Strings
from trendtube.reading.values.pieces import pieces_of

EVERY_SHEET = "*"


def stacked(tables: list[Table], decimal: str | None) -> Grid:
    """One under another, with a last column to name the sheet.

    If the tables have different columns, only one kind is kept: that with the most rows in all.
    Sheets that are no such tables are kept whole, for an example to run through.
    """
    tables = sorted(tables, key=_place_in_archive)
    kinds: dict[frozenset[str], list[Table]] = {}
    for table in tables:
        kinds.setdefault(frozenset(_by_heading(table)), []).append(table)
    alike = max(kinds.values(), key=lambda kind: sum(map(len, kind)))
    are_forms = len(kinds) > 2 + len(alike) / 4 or _tell_times(*map(titles_above, alike[:2]))
    if are_forms and not _has_whole_x(alike[0]):
        return _whole_sheets([table.grid.whole for table in tables])
    limits.check_cells(sum(map(len, alike)), len(alike[0].columns) + 1)
    cells, typed = [], []
    columns_of = {table: _by_heading(table) for table in alike}
    for heading, first in columns_of[alike[0]].items():
        parts = [_with_decimal_points(t, columns_of[t][heading], decimal) for t in alike]
        name = alike[0].layout.names.get(first.place, first.name)  # As in the file, if repeated.
        name += f" ({first.unit})" * bool(first.unit)
        cells.append(np.insert(np.concatenate([part for part, _ in parts]), 0, name))
        typed.append([False, *np.concatenate([is_typed for _, is_typed in parts])])
    sheets = ["Sheet", *(table.grid.sheet or "" for table in alike for _ in range(len(table)))]
    notes = [Note(f"The rows are those of {listed(t.grid.sheet or '' for t in alike)}.")]
    if others := [table.grid.sheet or "" for table in tables if table not in alike]:
        notes.append(Note(f"Left out, as their columns differ: {listed(others)}.", warning=True))
    return replace(
        grid_of_columns("", [*cells, sheets], [*typed, [False]], is_headed=True),
        separator=alike[0].grid.separator,
        sheet=EVERY_SHEET,
        sheets=alike[0].grid.sheets,
        notes=tuple(notes),
    )


def _has_whole_x(table: Table) -> bool:
    """Whether x places the rows by itself, as a day of the month or a peak's number does not."""
    x = abscissa.likeliest(table)
    is_scale = abscissa.is_known(table, x) or names.is_scale(x.name)
    return (is_scale and not abscissa.is_part_of_date(x)) or shapes.has_time_across(table)


def _tell_times(*labels: list[str]) -> bool:
    """Whether these titles or names of tables differ in a time, such as a month or a week."""

    def is_time(text: str) -> bool:
        pieces = pieces_of(text)
        is_named = any(p.kind != "number" or names.part_of_date(p.label) for p in pieces)
        return is_named or bool(re.search(r"\d{6}|^\d+$", text))

    return len({tuple(filter(is_time, texts)) for texts in labels}) > 1


def _whole_sheets(grids: list[Grid]) -> Grid:
    """Each after a row with its name."""
    cells, typed, lengths = [], [], [[0]]
    for grid in grids:
        cells += [np.array([grid.sheet or ""], grid.cells.dtype), grid.cells[:-1]]
        typed += [
            [False],
            np.zeros(len(grid.cells) - 1, bool) if grid.typed is None else grid.typed[:-1],
        ]
        lengths += [[1], np.diff(grid.starts).tolist()]
    return replace(
        grids[0],
        cells=np.concatenate([*cells, grids[0].cells[-1:]]),
        starts=np.cumsum(np.concatenate(lengths), dtype=np.int64),
        typed=np.concatenate([*typed, [False]]),
        characters=sum(grid.characters for grid in grids),
        merged=[],
        is_headed=False,
        sheet=EVERY_SHEET,
        notes=(Note("The sheets are set one under another, each after a row with its name."),),
    )


def _place_in_archive(table: Table) -> str:
    """A sort key: files go by name, with 9 before 10, and a workbook's sheets keep their order."""
    name = table.grid.sheet or ""
    file = name if table.grid.is_text or table.grid.is_headed else name.rpartition("/")[0]
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), file)


def _with_decimal_points(table: Table, column: Column, decimal: str | None) -> tuple[Strings, Mask]:
    """The cells, respelled by their own file's decimal mark, and which of them are numbers."""
    cells, typed = column.cells().copy(), column.typed(np.arange(column.length))
    if column.kind == "number" and not (column.suffix or column.is_shortened):
        with suppress(Question):  # It is asked again if this column is used.
            values, _, bounded = table.numbers(column, decimal)
            is_plain = ~np.isnan(values) & ~bounded
            is_marked = (np.strings.find(cells, ",") >= 0) | (np.strings.find(cells, ".") >= 0)
            cells[is_plain & is_marked] = values[is_plain & is_marked].astype(cells.dtype)
            typed = typed | is_plain
    return cells, typed


def are_numbered_alike(first: str | None, second: str | None) -> bool:
    """Whether two names of sheets differ only in their digits and months."""

    def stem(name: str) -> list[str]:
        return [word for word in re.findall(r"[^\W\d_]+", name) if not month_number(word)]

    return first != second and stem(first or "") == stem(second or "")


def continuation(table: Table, others: list[Table]) -> list[Note]:
    """A warning if another sheet may hold more of the series."""
    sequels = (
        other
        for other in others
        if goes_on_in(table, other, are_numbered_alike(table.grid.sheet, other.grid.sheet))
    )
    if (other := next(sequels, None)) is None:
        return []
    text = (
        f"Only {quoted(table.grid.sheet or '')} is read, but its series seems to go on in "
        f"{quoted(other.grid.sheet or '')}."
    )
    remedies = (
        Remedy("Read them all", "sheet", EVERY_SHEET),
        Remedy("Only this one", "sheet", table.grid.sheet),
    )
    return [Note(text, True, remedies)]


def goes_on_in(table: Table, other: Table, are_related: bool = True) -> bool:
    """Whether a like table may hold more of the same series, and not another series.

    It may if it has other times, or if the titles give a part of the date that x lacks. Where x is
    no time or position at all, it is enough that the two `are_related`.
    """
    if other is table:
        return False
    if periods := set(shapes.period_columns(table).values()):
        theirs = set(shapes.period_columns(other).values())
        shares_a_row = not set(table.columns[0].sample).isdisjoint(other.columns[0].sample)
        return bool(theirs) and periods.isdisjoint(theirs) and shares_a_row
    if _by_heading(table).keys() != _by_heading(other).keys() or shapes.has_time_across(table):
        return False
    if _has_whole_x(table):
        return _are_apart(table, other)
    if _tell_times(*([t.grid.sheet or "", *titles_above(t)] for t in (table, other))):
        return True
    is_part = abscissa.is_part_of_date(abscissa.likeliest(table))
    return _are_apart(table, other) if is_part else are_related


def _are_apart(*tables: Table) -> bool:
    """Whether the x of one ends before that of the other begins."""
    with suppress(InputError):
        first, second = (abscissa.likeliest(t).parse(t, None, None).values for t in tables)
        first, second = first[~np.isnan(first)], second[~np.isnan(second)]
        if len(first) and len(second) and first.dtype.kind == second.dtype.kind:
            return bool(first.max() < second.min() or second.max() < first.min())
    return False


def _by_heading(table: Table) -> dict[str, Column]:
    return {f"{column.name.casefold()} ({column.unit})": column for column in table.columns}
