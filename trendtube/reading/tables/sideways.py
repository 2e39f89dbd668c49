"""A table on its side and in blocks, each a row of x over rows of values, turned upright.

Yearbooks set a long series so, and calendars a month. A table pasted from a web page may have one
cell on each line, which makes blocks one cell wide.
"""

import re
from dataclasses import replace
from functools import partial
from itertools import chain, product, takewhile

import numpy as np

from trendtube import limits
from trendtube.errors import Note
from trendtube.reading.files.grid import Grid
from trendtube.reading.tables.row_profile import cell_at
from trendtube.reading.values.cells import is_value, kind_of

_MOST_CELLS = 100_000
_LEAD = 20  # Rows of titles and names.
_TALLEST = 12  # Rows of a block.
_FEWEST = 6  # Points.
_BLANK = -1  # The place of a grid's last cell.
_WHOLE = re.compile(r"[0-9]{1,9}")


def upright(grid: Grid) -> Grid | None:
    """None unless x runs on from block to block. Rows after the last block stay as they are."""
    if len(grid.cells) > _MOST_CELLS or grid.is_json or grid.is_headed:
        return None
    blocks = _blocks(grid)
    if not blocks:
        return None
    filled = grid.filled_rows
    above, below = filled[filled < blocks[0][0]].tolist(), filled[filled > blocks[-1][-1]].tolist()
    height = len(blocks[0])
    if grid.width == 1:
        names = [_place(grid, r, 0) for r in above[-height:]] * (len(above) >= height)
    else:
        names = [_place(grid, r, 0) for r in blocks[0]] * bool(_names(grid, blocks[0]))
    rows = [
        names,
        *(
            [_place(grid, r, j) for r in block]
            for block in blocks
            for j in _x_of(grid.row(block[0]))
        ),
        *([*range(grid.starts[r], grid.starts[r + 1])] for r in below),
    ]
    places = [*chain.from_iterable(rows), _BLANK]
    said = f"x and its values take turns in rows {blocks[0][0] + 1:,} to {blocks[-1][-1] + 1:,}"
    return replace(
        grid,
        cells=grid.cells[places],
        starts=np.cumsum([0, *map(len, rows)]),
        separator="\t" if grid.width == 1 else grid.separator,
        typed=None if grid.typed is None else grid.typed[places],
        merged=[],
        notes=(*grid.notes, Note(f"{said}, and are rearranged into columns.")),
    )


def _blocks(grid: Grid) -> list[list[int]]:
    """The rows of each block. Most rows of the grid must be in one."""
    filled = grid.filled_rows.tolist()
    tops = [k for k, r in enumerate(filled[:_LEAD]) if _x_of(grid.row(r))]
    for top, height in product(tops[:2], range(2, _TALLEST + 1)):  # A title may be a date.
        rows = filled[top:]
        cut = (rows[k : k + height] for k in range(0, len(rows) - height + 1, height))
        blocks = list(takewhile(partial(_is_like, grid, rows[:height]), limits.watched(cut)))
        x = [cell for block in blocks for cell in _x_of(grid.row(block[0])).values()]
        is_most = len(blocks) > 1 and 2 * len(blocks) * height > len(rows)
        if is_most and _runs_on(x, len(blocks)) and not _is_sorted_list(grid, blocks):
            return blocks
    return []


def _x_of(row: list[str]) -> dict[int, str]:
    """By column, if the row holds only dates or only whole numbers, perhaps after a name."""
    cells = {j: cell for j, cell in enumerate(row) if cell and (j or is_value(cell))}
    are_dates = all(kind_of(cell) == "date" for cell in cells.values())
    return cells if are_dates or all(map(_WHOLE.fullmatch, cells.values())) else {}


def _is_like(grid: Grid, first: list[int], block: list[int]) -> bool:
    """Whether it has x over values, in rows that are named as those of the `first` block are."""
    top, *lower = [grid.row(r) for r in block]
    x = _x_of(top)
    under = [cell_at(row, j) for row in lower for j in x]
    if not x or "date" in map(kind_of, under):
        return False
    return _names(grid, block) == _names(grid, first) or grid.width == 1


def _names(grid: Grid, block: list[int]) -> list[str]:
    return [name for r in block if not is_value(name := grid.row(r)[0]) and name]


def _runs_on(x: list[str], blocks: int) -> bool:
    """Numbers must be evenly spaced. In narrow blocks that can be chance, unless they count."""
    if len(set(x)) < max(len(x), _FEWEST):
        return False
    if not all(map(_WHOLE.fullmatch, x)):
        return all(kind_of(cell) == "date" for cell in x)
    steps = set(np.abs(np.diff([int(cell) for cell in x])).tolist())
    return steps == {1} or (len(steps) == 1 and len(x) > 2 * blocks)


def _is_sorted_list(grid: Grid, blocks: list[list[int]]) -> bool:
    """Such as the year of each event, in which every other row may count on too."""
    cells = [grid.row(r)[-1] for block in blocks for r in block]
    numbers = [int(cell) for cell in cells if _WHOLE.fullmatch(cell)]
    return len(numbers) == len(cells) and sorted(numbers) in (numbers, numbers[::-1])


def _place(grid: Grid, r: int, j: int) -> int:
    return int(grid.starts[r] + j) if grid.starts[r] + j < grid.starts[r + 1] else _BLANK
