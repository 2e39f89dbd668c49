"""The values that an example takes from its cells, what is doubtful in them, and their name."""

import re

import numpy as np

from trendtube.errors import Note, listed, quoted
from trendtube.reading.by_example.notation import Address
from trendtube.reading.by_example.picks import Pick
from trendtube.reading.by_example.sheet import Places, Sheet, at, differ
from trendtube.reading.files.grid import Mask

_NAMING = 20  # Values whose labels are compared to name y.
_FLAG = re.compile(r"[a-zA-Z~*] ?(?=[-.]?\d)")
_UNIT = re.compile(r" ?([^\W\d_]{1,3})\b")


def values(sheet: Sheet, pick: Pick, y: Places, unwanted: Places) -> tuple[np.ndarray, list[Note]]:
    """The cells of y. An unwanted one is left as a gap."""
    shapes = [sheet.shapes[k] for k in np.unique(at(sheet.shape_ids, y))]
    cells = sheet.read(y, _unflagged if pick.is_whole else pick.span)
    for cell in unwanted:
        cells[(y == cell).all(axis=1)] = ""
    if pick.is_whole:
        flags = sorted({flag[0].strip() for shape in shapes if (flag := _FLAG.match(shape))})
        text = f"{listed(flags)} before a value is passed over."
        return cells, [Note(text, warning=True)] * bool(flags)
    ends = (shape[span.stop :] for shape in shapes if (span := pick.span(shape)))
    units = sorted({unit[1] for end in ends if (unit := _UNIT.match(end))})
    text = f"The values are followed by {listed(units)}. If those are units, they are mixed."
    return cells, [Note(text, warning=True)] * (len(units) > 1)


def on_unlike_cells(sheet: Sheet, pick: Pick, given: Places, y: Places) -> list[Note]:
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


def name(sheet: Sheet, given: Places, y: Places, has_value: Mask) -> str:
    """The labels that the values share, such as "Revenue Actual"."""
    spread = y[np.unique(np.linspace(0, len(y) - 1, _NAMING).astype(int))].tolist()
    stubs = {sheet.stub(row, column) for row, column in spread}
    is_every_row = given[1, 0] - given[0, 0] == 1  # Then no label was needed to find them.
    stub = stubs.pop() if len(stubs) == 1 and not is_every_row else ""
    before = 2 * given[:1] - given[1:2]
    if not stub and not differ(given[:, 1]) and at(sheet.is_word, before)[0]:
        return sheet.text(*before[0])  # Records of several lines have a header of as many.
    headers = sheet._replace(is_word=sheet.is_word & sheet.headings(has_value)[:, None])
    headings = {headers.transposed.stub(column, row) for row, column in spread}
    heading = headings.pop() if len(headings) == 1 else ""
    return " ".join(dict.fromkeys([stub.rstrip(":"), heading])).strip() or "Value"


def _unflagged(cell: str) -> slice:
    return slice(flag.end() if (flag := _FLAG.match(cell)) else 0, None)
