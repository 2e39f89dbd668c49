"""Where the table is in a grid: titles, header, units, body and footnotes."""

from dataclasses import dataclass, replace

import numpy as np

from trendtube import limits
from trendtube.errors import InputError, Note, counted
from trendtube.reading.files.decode import NoTable
from trendtube.reading.files.grid import Grid, Whole
from trendtube.reading.files.ranges import FIND_THE_TABLE, CellRange
from trendtube.reading.tables.header import (
    HEAD,
    Header,
    aligned_with_rows,
    find_header,
    header_at,
    years_over_periods,
)
from trendtube.reading.tables.row_profile import (
    RowProfile,
    cell_at,
    is_period_header,
    profile_of,
    sampled_rows,
)
from trendtube.reading.values.cells import is_comment, is_value, kind_of


@dataclass(frozen=True, eq=False)
class Layout:
    """`names` and `units` are by grid column; only `columns` hold anything.

    `head` runs from the header to the data. `given` is the range, where it was no guess. With
    an `example` there is no rectangle, and only `body` means anything. The table then begins
    with a column for each of the `x_roles`.
    """

    body: Whole
    columns: list[int]
    names: dict[int, str]
    units: dict[int, str]
    header: int | None
    titles: int
    footnotes: int
    notes: tuple[Note, ...]
    head: range = range(0)
    given: CellRange | None = None
    example: str = ""
    x_roles: tuple[str, ...] = ()


def find_layout(whole: Grid) -> Layout:
    grid, header = whole, years_over_periods(whole)
    if header is not None:
        grid = grid.only(range(header.rows[-1] + 1, len(grid)))
    profile = profile_of(grid)
    start = _first_data_row(grid, profile)
    stop = _last_data_row(grid, profile, start) + 1
    start += _announces_range(grid, profile, start, stop)
    # A long line above the table must not add columns to it.
    rows = sampled_rows(grid.only(range(start, stop)))
    filled = {j for row in rows for j, cell in enumerate(row) if cell}
    profile = replace(profile, filled=[j for j in profile.filled if j in filled] or profile.filled)
    header = header or find_header(grid, profile, range(start, stop))
    return _layout(whole, header, profile, max(start, header.rows.stop), stop)


def given_layout(grid: Grid, area: CellRange) -> Layout:
    """The grid holds only this range, and its first row is the header.

    Units may follow the header, and footnotes end a range that runs to the end.
    """
    header = years_over_periods(grid.only(range(area.top, area.top + 3)))
    header = header if header and header.rows.start == area.top else None
    below = grid.only(range(header.rows.stop if header else area.top + 1, len(grid)))
    try:
        profile = profile_of(below)
    except NoTable:
        whole = grid.whole
        raise InputError(
            f"Cells {area} hold no numbers under their first row, the header. Give a range within "
            f"the {counted(len(whole), 'row')} and {counted(whole.width, 'column')} of the file.",
            FIND_THE_TABLE,
        ) from None

    def is_data(r: int) -> bool:
        row = grid.row(r)
        return profile.is_data(row) if area.bottom is None else any(map(is_value, row))

    rows = below.filled_rows
    start = next(filter(is_data, limits.watched(map(int, rows))), int(rows[0]))
    if area.bottom is None:
        stop = _last_data_row(grid, profile, start) + 1
    else:
        stop = next(filter(is_data, limits.watched(map(int, rows[::-1]))), start) + 1
    is_units = rows[0] == area.top + 1 < start and not any(map(is_value, grid.row(area.top + 1)))
    header = header or header_at(grid, profile, area.top, area.top + 1 if is_units else None, start)
    if area.right is None:
        header = aligned_with_rows(grid, header, profile, range(start, stop))
    return replace(_layout(grid, header, profile, start, stop), given=area)


def _layout(grid: Grid, header: Header, profile: RowProfile, start: int, stop: int) -> Layout:
    return Layout(
        body=_body(grid, start, stop, header.row, profile),
        columns=sorted({*profile.filled, *header.names}),
        names=header.names,
        units=header.units,
        header=header.row,
        titles=int((grid.filled_rows < header.rows.start).sum()),
        footnotes=int((grid.filled_rows >= stop).sum()),
        notes=header.notes,
        head=header.rows,
    )


def _first_data_row(grid: Grid, profile: RowProfile) -> int:
    rows = limits.watched(map(int, grid.filled_rows))
    start = next((r for r in rows if profile.is_data(grid.row(r))), None)
    if start is None:
        raise NoTable("No column holds mainly numbers. Give a table with a column of numbers.")
    # What looked like data may be facts about the file, with the real header still to come.
    typical = 0
    for r in range(start, min(start + HEAD, len(grid) - 1)):
        row = grid.row(r)
        if not typical and _outspans(grid, row, range(start, r), profile):
            start = r
        elif profile.is_data(row):
            typical += profile.is_typical(row) and all(cell_at(row, j) for j in profile.valued[:2])
        elif (
            r < len(grid) - 3
            and _is_all_names(row, profile)
            and (not typical or not any(grid.row(r - 1)))
        ):
            later = (k for k in range(r, len(grid)) if profile.is_data(grid.row(k)))
            start, typical = next(later, start), 0
        if typical >= 3:
            break
    while (
        start + 1 < len(grid)
        and _is_lone(grid.row(start), profile)
        and _starts_over(grid, start, profile)
    ):
        start += 1
    if start and len(profile.valued) > 1 and profile.is_flawed_data(grid.row(start - 1)):
        start -= 1
    return start


def _outspans(grid: Grid, row: list[str], above: range, profile: RowProfile) -> bool:
    """Whether the row is a run of periods under lines too short to belong to the table."""
    longest = max((sum(map(bool, grid.row(r))) for r in above), default=len(row))
    return 2 * longest < sum(map(bool, row)) and is_period_header(row, profile.valued)


def _announces_range(grid: Grid, profile: RowProfile, start: int, stop: int) -> bool:
    """Whether the row only gives the first and the last x, as "1980 2023" does."""
    if stop - start < 3 or len(profile.filled) < 3:
        return False
    ends = [cell_at(grid.row(r), profile.key) for r in (start + 1, stop - 1)]
    return list(filter(None, grid.row(start))) == ends


def _is_lone(row: list[str], profile: RowProfile) -> bool:
    return len(profile.filled) > 1 and sum(map(bool, row)) <= 1


def _starts_over(grid: Grid, r: int, profile: RowProfile) -> bool:
    return not any(grid.row(r)) or not any(grid.row(r + 1))


def _is_all_names(row: list[str], profile: RowProfile) -> bool:
    cells = [cell_at(row, j) for j in profile.valued]
    texts = sum(kind_of(cell) == "text" for cell in cells)
    return 2 * texts > len(cells) or is_period_header(row, profile.valued)


def _last_data_row(grid: Grid, profile: RowProfile, start: int) -> int:
    for r in limits.watched(map(int, grid.filled_rows[grid.filled_rows > start][::-1])):
        row = grid.row(r)
        if _is_lone(row, profile) and cell_at(row, profile.key).startswith("-"):
            continue  # The code for missing, stated under the table.
        if profile.is_data(row) and not _is_numbered_footnote(row, profile):
            return r
        if profile.is_flawed_data(row) and profile.is_data(grid.row(r - 1)):
            return r
    return start


def _is_numbered_footnote(row: list[str], profile: RowProfile) -> bool:
    others = [cell_at(row, j) for j in profile.valued[1:]]
    return any(" " in cell for cell in others) and not any(map(is_value, others))


def _body(grid: Grid, start: int, stop: int, header: int | None, profile: RowProfile) -> Whole:
    """The rows of data, without blank lines, comments and repeats of the header."""
    rows = np.arange(start, stop)
    rows = rows[np.diff(grid.starts)[rows] > 0]
    initials = grid.initials(rows)
    skip = initials == ord("#")
    if 0 not in profile.valued:  # "#1" may well be a label; a comment is shorter than a row.
        skip &= np.diff(grid.starts)[rows] <= profile.valued[-1]
    skip[skip] = [is_comment(cell) for cell in grid.take(rows[skip], 0).tolist()]
    names_row = grid.row(header) if header is not None else []
    for j in [j for j, name in enumerate(names_row) if name][:1]:
        repeats = initials == (0 if j else ord(names_row[0][0]))
        repeats[repeats] = grid.take(rows[repeats], j) == names_row[j]
        skip[repeats] |= np.array([grid.row(r) == names_row for r in rows[repeats]], bool)
    if len(profile.filled) > 1:
        blank = np.flatnonzero(initials == 0)
        for j in profile.filled:
            blank = blank[grid.take(rows[blank], j) == ""]
        skip[blank] = True
    return rows[~skip]
