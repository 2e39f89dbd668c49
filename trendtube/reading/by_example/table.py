"""The table that an example gives: the parts of x, if there are any, and then y."""

from functools import lru_cache
from itertools import chain

import numpy as np

from trendtube.errors import InputError, Note
from trendtube.reading.by_example import (
    exclusion,
    lookup,
    pattern,
    picks,
    points,
    roles,
    x_columns,
    y_column,
)
from trendtube.reading.by_example.notation import Address, Example
from trendtube.reading.by_example.roles import Source
from trendtube.reading.by_example.sheet import Places, Sheet, at, sheet_of
from trendtube.reading.files.grid import Grid, Mask
from trendtube.reading.files.ranges import FIND_THE_TABLE
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.layout import Layout
from trendtube.reading.tables.table import Table, uniquely_named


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
    is_counted = roles.counted_role(sources) is not None
    y = pattern.without_blank_ends(sheet, given, y, is_counted)
    sources, x = _parts_of_x(sheet, sources, given, y)
    if in_cells := [x[role] for role, source in sources.items() if source.cells]:
        is_point = points.with_x(sheet, has_value, given, y, in_cells)
    else:
        is_point = points.without_x(sheet, has_value, given, y)
    if list(sources)[-1:] == ["week"] and sources["week"].cells:
        is_point &= at(has_value | sheet.is_word, y)  # A gap does not give its year a week 53.
    y, x = y[is_point], {role: places[is_point] for role, places in x.items()}
    if not at(has_value, y).any():
        raise InputError(f"Cells {example} lead to no values. Pick others.", FIND_THE_TABLE)

    columns, on_x = x_columns.of_parts(grid, sheet, sources, x)
    if example.typed_x:
        columns = {"x": x_columns.counted_on(grid, example.typed_x, len(y))}
        on_x = x_columns.on_short_rows(given, y)
    values, on_values = y_column.values(sheet, pick, y, unwanted)
    on_values += [] if pick.is_whole else y_column.on_unlike_cells(sheet, pick, given, y)
    name = pick.label or y_column.name(sheet, given, y[at(has_value, y)], has_value)
    columns["y"] = x_columns.column_at(grid, name, y, values)
    return columns, [*notes, *on_x, *on_values]


def _parts_of_x(
    sheet: Sheet, sources: dict[str, Source], given: Places, y: Places
) -> tuple[dict[str, Source], dict[str, Places]]:
    """By role: each part as it was given, and its cell for each value."""
    sources, parts = dict(sources), list(sources.values())
    x = {
        role: lookup.places_of(sheet, parts[k], parts[k + 1 :], given, y)
        for k, role in enumerate(sources)
    }
    if list(sources) == ["year", "month"] and sources["month"].is_assumed:
        role = roles.by_range(sheet.read(x["month"], sources["month"].pick.span))
        sources[role], x[role] = sources.pop("month"), x.pop("month")
    return sources, x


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
