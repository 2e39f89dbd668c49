"""The table that an example gives: the parts of x, if there are any, and then y."""

import re
from decimal import Decimal, InvalidOperation

import numpy as np

from trendtube.errors import InputError, Note, quoted
from trendtube.reading.by_example import exclusion, pattern, picks, x_parts
from trendtube.reading.by_example.notation import Address, Example
from trendtube.reading.by_example.sheet import NOWHERE, Places, Sheet, at, sheet_of
from trendtube.reading.files.grid import Grid, Mask
from trendtube.reading.files.ranges import FIND_THE_TABLE
from trendtube.reading.tables.layout import Layout
from trendtube.reading.tables.table import Table, uniquely_named
from trendtube.reading.time import dates
from trendtube.reading.time.date_spellings import spelled_date
from trendtube.reading.values.cells import is_summary

_NAMING = 20  # Values whose labels are compared to name y.


def table_from(whole: Grid, example: Example) -> Table:
    grid = whole.within(example.area) if example.area else whole
    sheet = sheet_of(grid)
    _check_inside(sheet, example)
    given = np.array(example.y)[:, :2]
    pick = picks.for_y([(cell, sheet.text(*cell[:2])) for cell in example.y])
    has_value = sheet.where(pick)
    y, on_unwanted = _places_of_y(grid, sheet, example, has_value)
    typed = [part for parts in example.x for part in parts if isinstance(part, str)]
    is_counted_on = len(typed) == sum(map(len, example.x)) > 0
    sources = {} if is_counted_on or not example.x else x_parts.sources_of(sheet, example)
    x = {
        role: x_parts.places_of(sheet, source, role == list(sources)[-1], given, y)
        for role, source in sources.items()
    }
    is_point = _are_points(
        sheet, has_value, given, y, [x[r] for r, s in sources.items() if s.cells]
    )
    if at(has_value, y[is_point]).sum() < 3:
        raise InputError(
            f"Cells {example} lead to fewer than 3 values. Add a value that was missed.",
            FIND_THE_TABLE,
        )
    y, x = y[is_point], {role: places[is_point] for role, places in x.items()}
    columns, notes = x_parts.columns_of(grid, sheet, sources, x)
    if is_counted_on:
        columns = [
            x_parts.column_at(grid, "x", np.full_like(y, NOWHERE), _counted_on(example, len(y)))
        ]
    values = sheet.read(y, _unflagged if pick.is_whole else pick)
    if pick.is_whole and (is_flagged := values != sheet.read(y)).any():
        cell = sheet.text(*y[is_flagged.argmax()])
        notes.append(
            Note(f"Cells such as {quoted(cell)} are read without the letter.", warning=True)
        )
    name = pick.label or _name(sheet, given, y, has_value)
    columns.append(x_parts.column_at(grid, name, y, values))
    layout = Layout(
        np.unique(y[:, 0]), [], {}, {}, None, 0, 0, (),
        example=example, x_roles=("x",) if is_counted_on else tuple(sources),
    )  # fmt: skip
    return Table(grid, layout, uniquely_named(columns[::-1])[::-1], (*on_unwanted, *notes))


def _check_inside(sheet: Sheet, example: Example) -> None:
    for cell in (*example.y, *(part for parts in example.x for part in parts)):
        if isinstance(cell, Address) and not sheet.read(np.array([cell[:2]]))[0]:
            raise InputError(f"Cell {cell} is empty. Pick another for the example.", FIND_THE_TABLE)


def _places_of_y(
    grid: Grid, sheet: Sheet, example: Example, has_value: Mask
) -> tuple[Places, list[Note]]:
    given, unwanted = (
        np.array(cells, np.int64).reshape(-1, 3)[:, :2] for cells in (example.y, example.unwanted)
    )
    y = pattern.continued(sheet, given, has_value)
    if not (grid.is_json or grid.width == 1):  # A blank row parts blocks, and is no gap.
        y = y[np.isin(y[:, 0], grid.filled_rows)]
    passed_over = exclusion.passed_over(y[at(has_value, y)], given)
    return exclusion.without(sheet, y, given, np.vstack([passed_over, unwanted]))


def _are_points(sheet: Sheet, has_value: Mask, given: Places, y: Places, x: list[Places]) -> Mask:
    """Not headings or totals, but gaps and words that have an x. The last value ends the series."""
    is_valued, is_x = at(has_value, y), np.zeros_like(has_value)
    for places in x:
        is_x[*places[(places != y).any(axis=1) & (places >= 0).all(axis=1)].T] = True
    is_total = _among_totals(sheet, given, y, [places[0] - y[0] for places in x])
    if x:
        is_placed = np.all([places[:, 0] != NOWHERE for places in x], axis=0)
        each = np.unique(np.hstack(x), axis=0, return_inverse=True)[1]
        is_placed &= ~(is_total & np.isin(each, each[~is_total]))  # A total borrows its x.
    else:
        is_placed = ~is_total & ~sheet.headings(has_value)[y[:, 0].clip(0, len(has_value) - 1)]
    is_point = (is_placed | (is_valued & ~is_total)) & ~at(is_x, y)
    return is_point & np.logical_or.accumulate((is_point & is_valued)[::-1])[::-1]


def _among_totals(sheet: Sheet, given: Places, y: Places, to_x: list[Places]) -> Mask:
    """Whether a word such as "Total" stands in place of x, or before or above y.

    A word that stands so to the examples too does not count.
    """
    is_word, found = sheet.where(is_summary), np.zeros(len(y), bool)
    for offset in to_x[-1:]:
        found |= at(is_word, y + offset)
    for axis in np.flatnonzero(np.ptp(given, axis=0)[::-1]):
        follows = np.logical_or.accumulate(is_word, axis)
        found |= at(follows, y) & ~at(follows, given).any()
    return found


def _unflagged(cell: str) -> str:
    return re.sub(r"^[a-zA-Z~*] ?(?=[-.]?\d)", "", cell)


def _counted_on(example: Example, count: int) -> np.ndarray:
    """x in the step between two typed numbers or dates. Months and years keep to the calendar."""
    texts = [" ".join(map(str, parts)) for parts in example.x]
    if len(texts) == 2 and texts[0] != texts[1]:
        try:
            first, second = map(Decimal, texts)
            return np.array([str(first + k * (second - first)) for k in range(count)])
        except InvalidOperation:
            if all((date := spelled_date(text)) and date.form == "ymd" for text in texts):
                ends = dates.parse(np.array(texts, "T"), "x", None).values
                ends = ends.astype("M8[M]") if (ends == ends.astype("M8[M]")).all() else ends
                return (ends[0] + np.arange(count) * (ends[1] - ends[0])).astype(str)
    raise InputError(
        "To count x on, type its first two values, as in x=400,405 or x=2024-01,2024-02.",
        FIND_THE_TABLE,
    )


def _name(sheet: Sheet, given: Places, y: Places, has_value: Mask) -> str:
    """The labels that the values share, such as "Revenue Actual"."""
    y = y[at(has_value, y)]
    spread = y[np.unique(np.linspace(0, len(y) - 1, _NAMING).astype(int))].tolist()
    stubs = {sheet.stub(row, column) for row, column in spread}
    is_every_row = given[1, 0] - given[0, 0] == 1  # Then no label was needed to find them.
    stub = stubs.pop() if len(stubs) == 1 and not is_every_row else ""
    before = 2 * given[:1] - given[1:2]
    if not stub and not np.ptp(given[:, 1]) and at(sheet.is_word, before)[0]:
        return sheet.text(*before[0])  # Records of several lines have a header of as many.
    headers = sheet._replace(is_word=sheet.is_word & sheet.headings(has_value)[:, None])
    headings = {headers.transposed.stub(column, row) for row, column in given.tolist()}
    heading = headings.pop() if len(headings) == 1 else ""
    return " ".join(dict.fromkeys([stub, heading])).strip() or "Value"
