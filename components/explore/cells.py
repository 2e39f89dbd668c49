"""A window on a file's own cells: what each was taken for, and the settings that a click gives."""

from itertools import pairwise
from typing import Any

import numpy as np

from trendtube.errors import printable
from trendtube.reading.files.ranges import CellRange, letters
from trendtube.reading.marks import Marks
from trendtube.reading.values.pieces import pieces_of
from trendtube.series.settings import Settings

ROWS, COLUMNS = 60, 80
_LEAD = 3  # Rows or columns shown before the one of interest.
_LONGEST = 200  # Characters of a cell.


def window(marks: Marks, settings: Settings, top: int | None, left: int | None) -> dict[str, Any]:
    """With no `top` and `left`, it opens where there is most to see. The header is always in it."""
    grid, table = marks.grid, marks.table
    row, column = marks.place_of_interest
    top = _start(top, row, ROWS, len(grid))
    left = _start(left, column, COLUMNS, grid.width)
    header = table.layout.header if table else None
    rows = list(range(top, min(top + ROWS, len(grid))))
    rows = [header, *rows] if header is not None and header < top else rows
    columns = np.arange(left, min(left + COLUMNS, grid.width))
    roles = marks.roles(np.array(rows), columns).tolist()
    # A range is of the sheet on show. Naming the table also drops the choices made in the old one.
    place = {"table": str(table.number) if table and table.siblings and grid.is_json else ""}
    place |= {"sheet": grid.sheet or ""} if len(grid.sheets) > 1 else {}
    return {
        "size": [len(grid), grid.width],
        "page": [ROWS, COLUMNS],
        "corner": [top, left],
        "interest": [row, column],
        "header": header,
        "doubted": marks.doubted_rows,
        "cells": settings.cells or "",
        "place": place,
        "account": marks.account,
        "warnings": [
            [
                note.text,
                [[r.label, {r.setting: r.value}] for r in note.remedies if r.value is not None],
            ]
            for note in marks.warnings
        ],
        "columns": _columns(marks, settings, columns.tolist()),
        "rows": [
            {
                "number": r,
                **_contents(grid.row(r)[left : left + COLUMNS]),
                "roles": own,
                **_ranges(marks, r),
            }
            for r, own in zip(rows, roles, strict=True)
        ],
    }


def _contents(row: list[str]) -> dict[str, list]:
    cells = [cell[:_LONGEST] for cell in row]
    return {"texts": list(map(printable, cells)), "pieces": list(map(_in_pieces, cells))}


def _in_pieces(cell: str) -> list[str]:
    """The text cut before and after each piece, unless that is all of it."""
    cuts = [at for piece in pieces_of(cell) for at in (piece.start, piece.start + len(piece.text))]
    is_whole = cuts in ([], [0, len(cell)])
    return [] if is_whole else [printable(cell[a:b]) for a, b in pairwise([0, *cuts, len(cell)])]


def _start(asked: int | None, interest: int, size: int, whole: int) -> int:
    start = (0 if interest < size - _LEAD else interest - _LEAD) if asked is None else asked
    return max(min(start, whole - size), 0)


def _columns(marks: Marks, settings: Settings, shown: list[int]) -> list[dict[str, Any]]:
    """Each with the settings that make it x or y, where it can be. Neither can be both."""
    plan, whole = marks.plan, marks.table.columns if marks.table else []
    columns = {column.place: column for column in whole if column.position}
    of_x = {column.place for column in plan.x.columns if column.position} if plan else set()
    of_y = set(plan.y_places.tolist()) if plan else set()
    found = []
    for j in shown:
        entry: dict[str, Any] = {"number": j, "letters": letters(j)}
        found.append(entry)
        if (column := columns.get(j)) is None:
            continue
        is_x, is_y, name = j in of_x, j in of_y, column.name
        if is_x or (name in plan.x_options if plan else column.kind != "missing"):
            entry["x"] = [is_x, {"x": name} | ({"y": ""} if is_y and settings.y else {})]
        if plan is None or name in plan.y_options or (is_x and column.kind == "number"):
            entry["y"] = [is_y, {"y": name} | ({"x": ""} if is_x else {})]
        elif is_y:  # One of many columns that make up y.
            entry["y"] = [True, {}]
    return found


def _ranges(marks: Marks, r: int) -> dict[str, str]:
    """The range that has this row as its header, and the one that ends with it."""
    table, last = marks.table, marks.grid.width - 1
    now = (table.layout.given if table else None) or CellRange(0)
    right = last if now.right is None else now.right
    ends = sorted(int(rows[-1]) for rows in table.sibling_rows)[:-1] if table else []
    bottom = next((end for end in (now.bottom, *ends) if end is not None and end > r), None)
    ranges = {
        "starting": str(CellRange(r, now.left, bottom, now.right if bottom is None else right))
    }
    if table:
        top = table.layout.header
        top = int(table.layout.body[0]) - 1 if top is None else top
        ranges |= {"ending": str(CellRange(top, now.left, r, right))} if 0 <= top < r else {}
    return ranges
