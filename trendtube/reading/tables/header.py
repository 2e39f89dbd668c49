"""The names and units of the columns, from the rows above the data."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from trendtube.errors import InputError, Note
from trendtube.reading.files import spaced
from trendtube.reading.files.grid import Grid
from trendtube.reading.tables import names
from trendtube.reading.tables.row_profile import RowProfile, cell_at, is_period_header
from trendtube.reading.time import periods
from trendtube.reading.time.date_spellings import spelled_date
from trendtube.reading.values.cells import is_comment, is_prose, is_summary, is_value, kind_of

HEAD = 200
_DEPTH = 4
_FACT_DEPTH = 30
_YEAR = re.compile(r"(?:FY ?)?([12]\d{3})(?: ?[年년]|\W?[a-z]?\W?)")


@dataclass(frozen=True)
class Header:
    """`rows` lie between the titles and the data, and `row` is the one that gives the names."""

    rows: range
    row: int | None = None
    names: dict[int, str] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()


def find_header(grid: Grid, profile: RowProfile, data: range) -> Header:
    start, first = data.start, grid.row(data.start)
    row, units = _over_facts(grid, profile, start) or _nearest(grid, profile, start)
    if is_period_header(first, profile.valued) and (row is None or _is_title(grid, row, first)):
        row, start = start, start + 1
        while start < data.stop - 1 and _is_units(grid.row(start), first):
            start += 1
        units = row + 1 if start > row + 1 else None
    if row is None and start and _is_one_short(grid.row(start - 1), profile):
        row = start - 1
    if row is None:
        return Header(range(start, start))
    header = header_at(grid, profile, row, units, start)
    return aligned_with_rows(grid, header, profile, range(start, data.stop))


def header_at(grid: Grid, profile: RowProfile, row: int, units: int | None, start: int) -> Header:
    """From the rows of names and of units, over data that begins at `start`."""
    named = _names(grid, row, profile)
    unit_row = grid.row(units) if units is not None else []
    given = {j: _unbracketed(unit) for j, unit in enumerate(unit_row) if unit}
    for j in sorted(given.keys() - named.keys()):  # A merged name spans the columns to its right.
        owner = max((k for k in given if k < j and cell_at(grid.row(row), k)), default=None)
        if owner is not None and j - 1 in given and owner != profile.key:
            named[j] = f"{named[owner]} ({given[j]})"
            given[j] = ""
    for r in range(row + 1, start):
        label = cell_at(below := grid.row(r), profile.key)
        names_x = _is_label_alone(below, profile) or (
            profile.key not in named and names.is_temporal(label) and label[:1].isalpha()
        )
        if names_x and not names.is_abscissa(named.get(profile.key, "")):
            named[profile.key] = label  # As under "Price, Close" and "Ticker, AAPL" comes "Date,".
        if r == units and (names.labels_a_fact(label) or named.get(profile.key) == label):
            given.pop(profile.key, None)
    return Header(range(row, start), row, named, given)


def years_over_periods(grid: Grid) -> Header | None:
    """Two rows that together name columns of time: years, and their quarters, months or parts."""
    for upper, lower in pairwise(grid.filled_rows[:30].tolist()):
        above, below = grid.row(upper), grid.row(lower)
        named = _dated_names(above, below) or _dated_names(below, above) or _parts(above, below)
        if named and lower < grid.filled_rows[-1]:
            return Header(range(upper, lower + 1), lower, named)
    return None


def _unbracketed(unit: str) -> str:
    return unit[1:-1] if re.fullmatch(r"\([^()]*\)|\[[^][]*]", unit) else unit


def _dated_names(years: list[str], labels: list[str]) -> dict[int, str]:
    found = {j: match[1] for j, cell in enumerate(years) if (match := _YEAR.fullmatch(cell))}
    months = [periods.first_month(label) for label in labels] if found else []
    dated = [j for j, month in enumerate(months) if month]
    if len(dated) < 3:
        return {}
    spanned = [cell_at(years, j) for j in dated]
    if not any(spanned) or not all(_YEAR.fullmatch(cell) for cell in spanned if cell):
        return {}
    sources = periods.year_sources(
        np.array([j in found for j in dated]), np.array([months[j] for j in dated], float)
    )
    named = {}
    for j in range(max(len(years), len(labels))):
        name = f"{cell_at(years, j)} {cell_at(labels, j)}".strip()
        if name:  # A year over no part of it is a total, and no point in time among the parts.
            named[j] = f"{name} total" if _YEAR.fullmatch(name) else name
    for j, source in zip(dated, sources.tolist(), strict=True):
        named[j] = periods.with_year(found.get(dated[source], ""), labels[j]).strip()
    return named


def _parts(years: list[str], labels: list[str]) -> dict[int, str]:
    """Names such as "Men 2020", where each year spans the same few labels."""
    first = next((j for j, cell in enumerate(years) if _YEAR.fullmatch(cell)), len(labels))
    spanned: dict[int, tuple[str, str]] = {}
    year = ""
    for j in range(first, len(labels)):
        match = _YEAR.fullmatch(cell := cell_at(years, j))
        if (cell and not match) or is_value(labels[j]):
            return {}
        year = match[1] if match else year
        spanned |= {j: (labels[j], year)} if labels[j] else {}
    kinds, distinct = (len({pair[k] for pair in spanned.values()}) for k in (0, 1))
    is_full = len(set(spanned.values())) == len(spanned) >= 0.75 * kinds * distinct
    if not is_full or kinds < 2 or distinct < 3 or len(spanned) < 1.5 * distinct:
        return {}
    stubs = {j: name for j in range(first) if (name := cell_at(labels, j) or years[j])}
    return stubs | {j: " ".join(pair) for j, pair in spanned.items()}


def _over_facts(grid: Grid, profile: RowProfile, start: int) -> tuple[int, int | None] | None:
    """The rows of names and of units, where rows such as "Source, …" part them from the data."""

    def label(r: int) -> str:
        return cell_at(grid.row(r), profile.key)

    def is_fact(r: int) -> bool:
        others = [cell for j in profile.valued[1:] if (cell := cell_at(grid.row(r), j))]
        return names.labels_a_fact(label(r)) or (bool(others) and all(map(is_value, others)))

    def could_name(r: int) -> bool:
        row = grid.row(r)
        cells = [cell_at(row, j) for j in profile.valued[1:]]
        return (
            not is_fact(r)
            and not is_comment(row[0])
            and all(cells)
            and sum(map(bool, row)) <= len(profile.filled)
        )

    above = grid.filled_rows[grid.filled_rows < start][::-1][:_FACT_DEPTH].tolist()
    block = above[:1]
    for r in above[1:]:
        if r < block[-1] - 1 and not is_fact(r):
            break
        block.append(r)
    if len(block) < 3 or len(profile.valued) < 2 or kind_of(label(block[0])) != "text":
        return None
    if not names.labels_a_fact(label(block[0])) and could_name(block[0]):
        return None
    if any(is_period_header(grid.row(r), profile.valued) for r in (start, block[0])):
        return None
    candidates = [r for r in block if could_name(r)]
    if not candidates or sum(is_fact(r) for r in block if r > candidates[-1]) < 2:
        return None
    row = next((r for r in candidates if names.is_abscissa(label(r))), candidates[-1])
    return row, next((r for r in block if re.fullmatch(r"(?i)units?:?", label(r))), None)


def _nearest(grid: Grid, profile: RowProfile, start: int) -> tuple[int | None, int | None]:
    """The rows of names and of units, if any."""
    above = []
    for r in range(start - 1, max(start - HEAD, -1), -1):
        row = grid.row(r)
        if _is_remark(row, grid, cell_at(grid.row(start), profile.key)) or _sums_up(row, profile):
            continue
        if profile.covers(row) and not all(re.fullmatch(r"[-=+:| ]*", cell) for cell in row):
            numbering = row[0] == "#" and all(cell_at(row, j) for j in profile.filled)
            if (
                row[0].startswith("#")
                and sum(map(bool, row)) != len(profile.filled)
                and not numbering
            ):
                break
            above.append(r)
        elif above and (any(row) or any(grid.row(above[-1])[: profile.valued[:2][-1] + 1])):
            break  # But an empty row may part a line of flags from the names above it.
        if len(above) == _DEPTH:
            break
    if not above:
        return None, None

    def measured(r: int) -> list[str]:
        row = grid.row(r)
        cells = (cell_at(row, j) for j in profile.filled)
        return [
            c
            for c in cells
            if c not in ("", cell_at(row, profile.key)) and not names.part_of_date(c)
        ]

    def unit_like(r: int) -> float:
        return float(np.mean([names.is_unit(cell) for cell in measured(r)] or [False]))

    def merit(r: int) -> float:
        row = grid.row(r)
        cells = [cell for j in profile.filled if (cell := cell_at(row, j))]
        key = cell_at(row, profile.key)
        distinct = len(set(cells)) / len(profile.filled)
        values = np.mean([is_value(cell) for cell in cells] or [False])
        named_x = names.is_abscissa(key) and len(key) < 20
        return float(distinct + 0.4 * named_x - 0.6 * unit_like(r) - values - 0.15 * above.index(r))

    header = max(above, key=merit)
    # Names stand over their units, whatever follows: codes, or the name of x beside the units.
    for units, upper in pairwise(above[above.index(header) :][:3]):
        names_each = len(set(measured(upper))) >= len(measured(units)) > 1
        if names_each and unit_like(units) > 0.5 > unit_like(upper):
            is_dated = units != header and names.is_abscissa(cell_at(grid.row(header), profile.key))
            header = header if is_dated else upper
            break
    return header, above[above.index(header) - 1] if header != above[0] else None


def _sums_up(row: list[str], profile: RowProfile) -> bool:
    """Whether the row holds values under a label such as "1971-1980" or "Average"."""
    label, others = cell_at(row, profile.key), [cell_at(row, j) for j in profile.valued[1:]]
    is_labelled = re.match(r"\d{4}", label) or is_summary(label)
    are_values = bool(others) and all(map(is_value, others))
    return bool(is_labelled) and are_values and not is_period_header(row, profile.valued)


def _is_remark(row: list[str], grid: Grid, first_x: str) -> bool:
    """Whether a comment is prose. Over dates, so is a phrase that names no time."""
    if not row or not is_comment(row[0]):
        return False
    words = [row[0].lstrip("#%/ ")[:20], *row[1:]]
    if is_prose(row):
        return not names.is_abscissa(words[0])
    is_phrase = grid.separator in spaced.WORDS and re.fullmatch(
        r"[A-Z]\w+( [a-z]+)+", " ".join(words)
    )
    return bool(is_phrase and spelled_date(first_x)) and not any(map(names.is_abscissa, words))


def _is_units(row: list[str], across: list[str]) -> bool:
    """Whether the row has only words under the periods, such as "2015=100" or "EUR"."""
    cells = {cell_at(row, j) for j, period in enumerate(across) if is_value(period)}
    kinds = {"text" if re.fullmatch(r"\W*000", cell) else kind_of(cell) for cell in cells}
    return kinds - {"missing"} == {"text"}


def _is_label_alone(row: list[str], profile: RowProfile) -> bool:
    return (
        sum(map(bool, row)) == 1
        and names.is_abscissa(cell_at(row, profile.key))
        and not names.is_unit(cell_at(row, profile.key))
    )


def _is_one_short(row: list[str], profile: RowProfile) -> bool:
    """Whether the row could name all columns but the first. A lone phrase is a title."""
    is_words = all(kind_of(cell) == "text" for cell in row) and not is_comment("".join(row[:1]))
    return is_words and len(row) == profile.filled[-1] > 0 and (len(row) > 1 or " " not in row[0])


def _is_title(grid: Grid, header: int, across: list[str]) -> bool:
    return len(set(filter(None, grid.row(header)))) < 0.75 * sum(map(bool, across))


def _names(grid: Grid, header: int, profile: RowProfile) -> dict[int, str]:
    row = [" ".join(cell.split()) for cell in grid.row(header)] or [""]  # A given one may be blank.
    row[0] = row[0].lstrip("#% ") if is_comment(row[0]) and len(row[0]) > 1 else row[0]
    upper = [" ".join(cell.split()) for cell in grid.row(header - 1)] if header else []
    repeated = Counter(filter(None, row))
    named, group = {}, ""
    for j in range(max(len(row), profile.filled[-1] + 1)):
        group = cell_at(upper, j) or group  # A merged cell names the columns to its right too.
        name = cell_at(row, j)
        if name and repeated[name] > 1 and sum(map(bool, upper)) > 1:
            name = f"{group} {name}".strip()
        elif not name and j in profile.filled and sum(map(bool, upper)) > 1:
            name = cell_at(upper, j) if any(row[:j]) or len(cell_at(upper, j)) < 20 else ""
        if name:
            named[j] = name
    return named


def aligned_with_rows(grid: Grid, header: Header, profile: RowProfile, data: range) -> Header:
    """Deal with rows longer than the header: row names, or a comma inside a number."""
    if not header.names or grid.exact:
        return header
    width, rows = max(header.names) + 1, np.arange(data.start, data.stop)
    long = rows[np.diff(grid.starts)[rows] > width]
    long = long[grid.take(long, width) != ""]
    head = [grid.row(r) for r in long[:HEAD].tolist()]
    is_one_short = len(long) == len(rows) > 0 and profile.filled[-1] == width
    if is_one_short and _has_row_names(head, header.names.get(0, ""), profile, grid.separator):
        return replace(
            header,
            names={j + 1: name for j, name in header.names.items()},
            units={j + 1: unit for j, unit in header.units.items()},
            notes=(Note("The header is one name short, so the first column goes without."),),
        )
    for r, row in zip(long.tolist(), head, strict=False) if grid.separator == "," else ():
        if profile.is_data(row) and is_value(row[width]) and len(header.names) > 1:
            raise InputError(
                f"Row {r + 1:,} has {len(row)} cells but the header has {width}, so a comma inside "
                "a cell seems to split it. Put such cells in quotes, or save with semicolons.",
                row=r,
            )
    return header


def _has_row_names(
    rows: list[list[str]], first_name: str, profile: RowProfile, separator: str
) -> bool:
    """Whether the column that lacks a name is the first, rather than the last."""
    firsts = [row[0] for row in rows]
    if 0 not in profile.valued or firsts == [str(i + 1) for i in range(len(firsts))]:
        return True
    if len(set(firsts)) < len(firsts) or profile.filled[-1] not in profile.valued:
        return False
    if kind_of(firsts[0]) == "number" and not all(map(str.isdecimal, firsts)):
        return False
    if separator == ",":  # Two columns of whole numbers may be one with a decimal comma.
        whole = [
            all(re.fullmatch(r"-?\d+", cell_at(row, j)) for row in rows) for j in profile.filled
        ]
        if any(a and b for a, b in pairwise(whole[1:])):
            return False
    if names.part_of_date(first_name) == "year":
        return not _YEAR.fullmatch(firsts[0]) and bool(_YEAR.fullmatch(rows[0][1]))
    if names.is_temporal(first_name):
        return kind_of(firsts[0]) == "number" and kind_of(rows[0][1]) == "date"
    return not names.is_abscissa(first_name) and not names.is_identifier(first_name)
