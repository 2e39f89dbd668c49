"""Where the table is in a grid: titles, header, units, body and footnotes."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analysis.errors import InputError, quoted
from analysis.reading import names
from analysis.reading.cells import is_comment, is_summary, is_value, kind_of
from analysis.reading.date_spellings import spelled_date
from analysis.reading.grid import Grid, Whole

_SAMPLED_CELLS = 40_000
_HEAD = 200
_HEADER_DEPTH = 4


@dataclass(frozen=True, eq=False)
class Layout:
    """`names` and `units` are by grid column; only `columns` hold anything."""

    body: Whole
    columns: list[int]
    names: dict[int, str]
    units: dict[int, str]
    header: int | None
    titles: int
    footnotes: int


@dataclass(frozen=True)
class _Profile:
    """Which columns a typical row fills, and which of them with values. `key` is the first."""

    filled: list[int]
    valued: list[int]

    @property
    def key(self) -> int:
        return self.valued[0]

    def is_data(self, row: list[str]) -> bool:
        if not row or is_comment(row[0]):
            return False
        key, others = _cell(row, self.key), [_cell(row, j) for j in self.valued[1:]]
        if is_value(key):
            return len(self.filled) == 1 or len(row) > 1
        return kind_of(key) == "missing" and any(map(is_value, others))

    def is_flawed_data(self, row: list[str]) -> bool:
        """A mistyped first or last row, which must be reported rather than passed over."""
        key, others = _cell(row, self.key), [_cell(row, j) for j in self.valued[1:]]
        mistyped = 2 * sum(c.isdigit() for c in key) >= len(key) > 0 and not is_comment(row[0])
        return mistyped and not is_summary(key) and all(map(is_value, others))

    def is_typical(self, row: list[str]) -> bool:
        return sum(map(bool, row)) <= len(self.filled) and all(
            kind_of(_cell(row, j)) != "text" and j < len(row) for j in self.valued
        )

    def covers(self, row: list[str]) -> bool:
        """Whether the row could name the columns."""
        named = sum(bool(_cell(row, j)) for j in self.valued)
        return 2 * named > len(self.valued) or bool(named and _cell(row, self.valued[-1]))


def find_layout(grid: Grid) -> Layout:
    profile = _profile(grid)
    start = _first_data_row(grid, profile)
    stop = _last_data_row(grid, profile, start) + 1
    header, units = _header(grid, profile, start)
    first = grid.row(start)
    if is_period_header(first, profile.valued) and (
        header is None or _is_title(grid, header, first)
    ):
        header, units, start = start, None, start + 1
    named = _names(grid, header, profile) if header is not None else {}
    unit_row = grid.row(units) if units is not None else []
    named = _aligned_with_rows(grid, named, profile, start, stop)
    top = min(row for row in (header, start) if row is not None)
    return Layout(
        body=_body(grid, start, stop, header, profile),
        columns=sorted({*profile.filled, *named}),
        names=named,
        units={j: unit.strip("()[]") for j, unit in enumerate(unit_row) if unit},
        header=header,
        titles=sum(any(grid.row(r)) for r in range(top)),
        footnotes=sum(any(grid.row(r)) for r in range(stop, len(grid))),
    )


def is_period_header(row: list[str], columns: list[int]) -> bool:
    """Whether the row is a run of years or dates, as over a table with time across the columns."""
    cells = [_cell(row, j) for j in columns if _cell(row, j)]
    dates = [date for cell in cells if (date := spelled_date(cell))]
    if len(dates) < max(3, 0.6 * len(cells)) or len(set(dates)) < len(dates):
        return False
    if any(date.second for date in dates):
        return all(date.second for date in dates[:3])
    steps = [b.first - a.first for a, b in pairwise(dates)]
    return all(0 < step <= 50 for step in steps) or all(-50 <= step < 0 for step in steps)


def _cell(row: list[str], j: int) -> str:
    return row[j] if j < len(row) else ""


def _profile(grid: Grid) -> _Profile:
    widest = int(np.diff(grid.starts).max(initial=1))
    count = int(np.clip(_SAMPLED_CELLS // max(widest, 1), 12, 400))
    filled_rows = np.flatnonzero(np.diff(grid.starts))
    places = np.linspace(0, len(filled_rows) - 1, min(count, len(filled_rows))).astype(np.int64)
    rows = [row for r in filled_rows[places] if not is_comment((row := grid.row(r))[0])]
    kinds = [[kind_of(cell) for cell in row] for row in rows]
    values = [sum(kind not in ("text", "missing") for kind in row) for row in kinds]
    if not any(values):
        what = "holds no numbers" if any(map(any, rows)) else "is empty"
        place = f"Sheet {quoted(grid.sheet)}" if grid.sheet else "The file"
        raise InputError(f"{place} {what}. Give a table with a column of numbers.")
    # Lines such as "Latitude,52.5" hold one value, and must not outvote a short table.
    least = 2 if sum(count >= 2 for count in values) >= 3 else 1
    filled: Counter[int] = Counter()
    lead: Counter[int] = Counter()
    for row, row_kinds, count in zip(rows, kinds, values, strict=True):
        if count >= least:
            filled.update(j for j, cell in enumerate(row) if cell)
            for j, kind in enumerate(row_kinds):
                lead[j] += {"text": -1, "missing": 0}.get(kind, 1)
    valued = [j for j in sorted(lead) if lead[j] > 0] or [max(lead, key=lambda j: lead[j])]
    return _Profile(sorted(filled), valued)


def _first_data_row(grid: Grid, profile: _Profile) -> int:
    start = next((r for r in range(len(grid)) if profile.is_data(grid.row(r))), None)
    if start is None:
        raise InputError("No column holds mainly numbers. Give a table with a column of numbers.")
    # What looked like data may be facts about the file, with the real header still to come.
    typical = 0
    for r in range(start, min(start + _HEAD, len(grid) - 3)):
        row = grid.row(r)
        if profile.is_data(row):
            typical += profile.is_typical(row) and all(_cell(row, j) for j in profile.valued[:2])
        elif _is_all_names(row, profile) and (
            not typical or (typical < 3 and not any(grid.row(r - 1)))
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


def _is_lone(row: list[str], profile: _Profile) -> bool:
    return len(profile.filled) > 1 and sum(map(bool, row)) <= 1


def _starts_over(grid: Grid, r: int, profile: _Profile) -> bool:
    return not any(grid.row(r)) or not any(grid.row(r + 1))


def _is_all_names(row: list[str], profile: _Profile) -> bool:
    cells = [_cell(row, j) for j in profile.valued]
    texts = sum(kind_of(cell) == "text" for cell in cells)
    return 2 * texts > len(cells) or is_period_header(row, profile.valued)


def _last_data_row(grid: Grid, profile: _Profile, start: int) -> int:
    for r in range(len(grid) - 1, start, -1):
        row = grid.row(r)
        if profile.is_data(row) and not _is_numbered_footnote(row, profile):
            return r
        if profile.is_flawed_data(row) and profile.is_data(grid.row(r - 1)):
            return r
    return start


def _is_numbered_footnote(row: list[str], profile: _Profile) -> bool:
    others = [_cell(row, j) for j in profile.valued[1:]]
    return any(" " in cell for cell in others) and not any(map(is_value, others))


def _header(grid: Grid, profile: _Profile, start: int) -> tuple[int | None, int | None]:
    """The rows of names and of units, if any."""
    above = []
    for r in range(start - 1, max(start - _HEAD, -1), -1):
        row = grid.row(r)
        if profile.covers(row) and not all(re.fullmatch(r"[-=+:| ]*", cell) for cell in row):
            if row[0].startswith("#") and sum(map(bool, row)) != len(profile.filled):
                break
            above.append(r)
        elif above:
            break
        if len(above) == _HEADER_DEPTH:
            break
    if not above:
        return None, None

    def merit(r: int) -> float:
        row = grid.row(r)
        cells = [cell for j in profile.filled if (cell := _cell(row, j))]
        key = _cell(row, profile.key)
        distinct = len(set(cells)) / len(profile.filled)
        unit_like = np.mean([names.is_unit(cell) for cell in cells if cell != key] or [False])
        values = np.mean([is_value(cell) for cell in cells])
        named_x = names.is_abscissa(key) and len(key) < 20
        return float(distinct + 0.4 * named_x - 0.6 * unit_like - values - 0.15 * above.index(r))

    header = max(above, key=merit)
    return header, above[above.index(header) - 1] if header != above[0] else None


def _is_title(grid: Grid, header: int, periods: list[str]) -> bool:
    return len(set(filter(None, grid.row(header)))) < 0.75 * sum(map(bool, periods))


def _names(grid: Grid, header: int, profile: _Profile) -> dict[int, str]:
    row = [" ".join(cell.split()) for cell in grid.row(header)]
    row[0] = row[0].lstrip("#% ") if is_comment(row[0]) and len(row[0]) > 1 else row[0]
    upper = [" ".join(cell.split()) for cell in grid.row(header - 1)] if header else []
    repeated = Counter(filter(None, row))
    named, group = {}, ""
    for j in range(max(len(row), profile.filled[-1] + 1)):
        group = _cell(upper, j) or group  # A merged cell names the columns to its right too.
        name = _cell(row, j)
        if name and repeated[name] > 1 and sum(map(bool, upper)) > 1:
            name = f"{group} {name}".strip()
        elif not name and j in profile.filled and sum(map(bool, upper)) > 1:
            name = _cell(upper, j) if any(row[:j]) or len(_cell(upper, j)) < 20 else ""
        if name:
            named[j] = name
    return named


def _aligned_with_rows(
    grid: Grid, named: dict[int, str], profile: _Profile, start: int, stop: int
) -> dict[int, str]:
    """Deal with rows longer than the header: row names, or a comma inside a number."""
    if not named or grid.sheet:
        return named
    width, rows = max(named) + 1, np.arange(start, stop)
    long = rows[np.diff(grid.starts)[rows] > width]
    long = long[grid.take(long, width) != ""]
    if len(long) == len(rows) and profile.filled[-1] == width:
        firsts = grid.take(rows[:20], 0).tolist()
        if 0 not in profile.valued or firsts == [str(i + 1) for i in range(len(firsts))]:
            return {j + 1: name for j, name in named.items()}
    for r in long[:_HEAD].tolist() if grid.separator == "," else ():
        row = grid.row(r)
        if profile.is_data(row) and is_value(row[width]) and len(named) > 1:
            raise InputError(
                f"Row {r + 1:,} has {len(row)} cells but the header has {width}, so a comma inside "
                "a cell seems to split it. Put such cells in quotes, or save with semicolons."
            )
    return named


def _body(grid: Grid, start: int, stop: int, header: int | None, profile: _Profile) -> Whole:
    """The rows of data, without blank lines, comments and repeats of the header."""
    rows = np.arange(start, stop)
    rows = rows[np.diff(grid.starts)[rows] > 0]
    firsts = grid.take(rows, 0)
    skip = np.strings.startswith(firsts, "#")
    if 0 not in profile.valued:  # "#1" may well be a label; a comment is shorter than a row.
        skip &= np.diff(grid.starts)[rows] <= profile.valued[-1]
    skip[skip] = [is_comment(cell) for cell in firsts[skip].tolist()]
    names_row = grid.row(header) if header is not None else []
    if names_row and names_row[0]:
        repeats = firsts == names_row[0]
        skip[repeats] |= np.array([grid.row(r) == names_row for r in rows[repeats]], bool)
    if len(profile.filled) > 1:
        blank = np.flatnonzero(firsts == "")
        for j in profile.filled:
            blank = blank[grid.take(rows[blank], j) == ""]
        skip[blank] = True
    return rows[~skip]
