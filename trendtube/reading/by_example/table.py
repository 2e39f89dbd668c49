"""The table that an example gives: the parts of x, if there are any, and then y."""

import re
from functools import lru_cache
from itertools import chain

import numpy as np

from trendtube.errors import InputError, Note, listed, quoted
from trendtube.reading.by_example import exclusion, lookup, pattern, picks, points, roles, x_columns
from trendtube.reading.by_example.notation import Address, Example
from trendtube.reading.by_example.picks import Pick
from trendtube.reading.by_example.sheet import Places, Sheet, at, differ, sheet_of
from trendtube.reading.files.grid import Grid, Mask
from trendtube.reading.files.ranges import FIND_THE_TABLE
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.layout import Layout
from trendtube.reading.tables.table import Table, uniquely_named

_NAMING = 20  # Values whose labels are compared to name y.
_FLAG = re.compile(r"[a-zA-Z~*] ?(?=[-.]?\d)")
_UNIT = re.compile(r" ?([^\W\d_]{1,3})\b")


def table_from(grid: Grid, examples: list[Example]) -> Table:
    spelled = " and ".join(map(str, examples))
    sheet_in = lru_cache(1)(lambda area: sheet_of(grid.within(area) if area else grid))
    parts, notes = zip(*(_stretch(grid, sheet_in(one.area), one) for one in examples), strict=True)
    if any(part.keys() != parts[0].keys() for part in parts):
        raise InputError("Give x in the same parts for each stretch of the series.", FIND_THE_TABLE)
    columns = {role: x_columns.joined(grid, [part[role] for part in parts]) for role in parts[0]}
    y, *x = uniquely_named([columns.pop("y"), *columns.values()])
    if (y.cells() != "").sum() < 3:
        raise InputError(
            f"Cells {spelled} lead to fewer than 3 values. Add a value that was missed.",
            FIND_THE_TABLE,
        )
    rows = np.unique(y.locate(np.arange(y.length))[0])
    layout = Layout(rows, [], {}, {}, None, 0, 0, (), example=spelled, x_roles=tuple(columns))
    return Table(grid, layout, [*x, y], tuple(dict.fromkeys(chain(*notes))))


def _stretch(grid: Grid, sheet: Sheet, example: Example) -> tuple[dict[str, Column], list[Note]]:
    """Its columns by their roles."""
    _check_filled(sheet, example)
    given, unwanted = _places(example.y), _places(example.unwanted)
    pick = picks.for_y([(cell, sheet.text(*cell[:2])) for cell in example.y])
    has_value = sheet.where(pick.span)
    y, notes = _continued(grid, sheet, given, unwanted, has_value)

    sources = {} if example.typed_x or not example.x else roles.by_role(sheet, example)
    x = {
        role: lookup.places_of(sheet, source, role == list(sources)[-1], given, y)
        for role, source in sources.items()
    }
    if in_cells := [x[role] for role, source in sources.items() if source.cells]:
        is_point = points.with_x(sheet, has_value, given, y, in_cells)
    else:
        is_point = points.without_x(sheet, has_value, given, y)
    y, x = y[is_point], {role: places[is_point] for role, places in x.items()}
    if not at(has_value, y).any():
        raise InputError(f"Cells {example} lead to no values. Pick others.", FIND_THE_TABLE)

    columns, on_x = x_columns.of_parts(grid, sheet, sources, x)
    if example.typed_x:
        columns = {"x": x_columns.counted_on(grid, example.typed_x, len(y))}
        on_x = _on_short_rows(given, y)
    values, on_values = _values(sheet, pick, y, unwanted)
    on_values += [] if pick.is_whole else _on_unlike_cells(sheet, pick, given, y)
    name = pick.label or _name(sheet, given, y[at(has_value, y)], has_value)
    columns["y"] = x_columns.column_at(grid, name, y, values)
    return columns, [*notes, *on_x, *on_values]


def _places(cells: tuple[Address, ...]) -> Places:
    return np.array([cell[:2] for cell in cells], np.int64).reshape(-1, 2)


def _check_filled(sheet: Sheet, example: Example) -> None:
    for cell in (*example.y, *(part for parts in example.x for part in parts)):
        if isinstance(cell, Address) and sheet.is_blank(_places((cell,)))[0]:
            raise InputError(f"Cell {cell} is empty. Pick another for the example.", FIND_THE_TABLE)


def _continued(
    grid: Grid, sheet: Sheet, given: Places, unwanted: Places, has_value: Mask
) -> tuple[Places, list[Note]]:
    """One unwanted cell may be an outlier, so it takes two to leave out their like."""
    y, notes = pattern.continued(sheet, given, has_value), []
    if not (grid.is_json or grid.width == 1):  # A blank row parts blocks, and is no gap.
        y = y[np.isin(y[:, 0], grid.filled_rows)]
    passed_over = exclusion.passed_over(y[at(has_value, y)], given)
    for cells in [passed_over] * len(passed_over) + [unwanted] * (len(unwanted) > 1):
        y, said = exclusion.without(sheet, y, given, cells)
        notes += said
    return y, notes


def _values(sheet: Sheet, pick: Pick, y: Places, unwanted: Places) -> tuple[np.ndarray, list[Note]]:
    """The cells of y. An unwanted one is left as a gap."""
    shapes = [sheet.shapes[k] for k in np.unique(at(sheet.shape_ids, y))]
    values = sheet.read(y, _unflagged if pick.is_whole else pick.span)
    for cell in unwanted:
        values[(y == cell).all(axis=1)] = ""
    if pick.is_whole:
        flags = sorted({flag[0].strip() for shape in shapes if (flag := _FLAG.match(shape))})
        text = f"{listed(flags)} before a value is passed over."
        return values, [Note(text, warning=True)] * bool(flags)
    ends = (shape[span.stop :] for shape in shapes if (span := pick.span(shape)))
    units = sorted({unit[1] for end in ends if (unit := _UNIT.match(end))})
    text = f"The values are followed by {listed(units)}. If those are units, they are mixed."
    return values, [Note(text, warning=True)] * (len(units) > 1)


def _on_unlike_cells(sheet: Sheet, pick: Pick, given: Places, y: Places) -> list[Note]:
    """Among more numbers than the examples have, or fewer, the wrong one may be picked."""
    usual = {0, *(pick.choices(sheet.text(*cell)) for cell in given)}
    is_unlike = at(sheet.where(lambda shape: pick.choices(shape) not in usual), y)
    if not is_unlike.any():
        return []
    cell = Address(*y[is_unlike.argmax()].tolist())
    text = (
        f"Cell {cell} ({quoted(sheet.text(*cell[:2]))}) holds more or fewer numbers than the "
        "examples. Check what is taken from it."
    )
    return [Note(text, warning=True, row=cell.row)]


def _unflagged(cell: str) -> slice:
    return slice(flag.end() if (flag := _FLAG.match(cell)) else 0, None)


def _on_short_rows(given: Places, y: Places) -> list[Note]:
    """A blank at the end of a row may be a gap, which would put every later x out."""
    rows, counts = np.unique(y[:, 0 if differ(given[:2, 1]) else 1], return_counts=True)
    if len(rows) < 3 or not differ(counts[1:-1]):
        return []
    text = "The lines hold unequal numbers of values, and x is counted on as if none were lacking."
    return [Note(text, warning=True)]


def _name(sheet: Sheet, given: Places, y: Places, has_value: Mask) -> str:
    """The labels that the values share, such as "Revenue Actual"."""
    spread = y[np.unique(np.linspace(0, len(y) - 1, _NAMING).astype(int))].tolist()
    stubs = {sheet.stub(row, column) for row, column in spread}
    is_every_row = given[1, 0] - given[0, 0] == 1  # Then no label was needed to find them.
    stub = stubs.pop() if len(stubs) == 1 and not is_every_row else ""
    before = 2 * given[:1] - given[1:2]
    if not stub and not differ(given[:, 1]) and at(sheet.is_word, before)[0]:
        return sheet.text(*before[0])  # Records of several lines have a header of as many.
    headers = sheet._replace(is_word=sheet.is_word & sheet.headings(has_value)[:, None])
    headings = {headers.transposed.stub(column, row) for row, column in given.tolist()}
    heading = headings.pop() if len(headings) == 1 else ""
    return " ".join(dict.fromkeys([stub, heading])).strip() or "Value"
