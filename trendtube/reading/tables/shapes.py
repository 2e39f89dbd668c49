"""Tables laid out for the eye, turned into one row for each point."""

import re
from collections.abc import Callable, Container, Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from trendtube.errors import InputError, Note, Remedy, quoted
from trendtube.reading.tables import folds, names
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.row_profile import is_period_header
from trendtube.reading.tables.table import Table
from trendtube.reading.time import abscissa, date_parts, fiscal, labels, periods
from trendtube.reading.time.date_spellings import month_number, spelled_date
from trendtube.reading.values.cells import is_written_as
from trendtube.series.settings import Overrides

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_LONGEST_TITLE = 80
_GUESSED = Overrides()
_NAMED_YEAR = re.compile(r"(.*?)(?<!\d)((?:1[89]|20)\d\d)(?!\d)(.*)")


class _YearGrid(NamedTuple):
    """A table with a column for each part of the year, such as each month."""

    labels: dict[Column, str]
    name: str
    part: str


def shaped(table: Table, overrides: Overrides = _GUESSED) -> tuple[Table, Column | None, list[str]]:
    """The table in long form, its column of values if it was melted, and the names open for y."""
    y = overrides.y
    if table.layout.example:
        return table, None, []
    if across := period_columns(table):
        first = spelled_date(next(iter(across.values())))
        label = "Date" if first and first.second else "Year"
        label = label if any(map(spelled_date, across.values())) else "x"
        long = table.kept("long", lambda: _melted_periods(table, across, label))
        if y is not None and long.find(y) is not long.columns[-1]:
            raise InputError(
                f"This table has time across its columns, so {quoted(y)} is not a series. "
                "Leave y unset, and pick a row instead.",
                Remedy("Leave y unset", "y", ""),
            )
        return long, long.columns[-1], [long.columns[-1].name]
    if families := table.kept("families", lambda: _families(table)):
        return _of_family(table, families, y)
    grid = table.kept("within", lambda: _year_grid(table))
    if grid is None:
        return _of_fold(table.kept("filled", lambda: _filled_down(table)) or table, overrides)
    numeric = (column for column in table.columns if column.kind == "number")
    y_options = [grid.name, *(column.name for column in numeric if not _holds_years(table, column))]
    if y is not None and y.strip().casefold().replace("–", "-") != grid.name.casefold():
        return table, None, y_options
    long = table.kept("long", lambda: _melted_grid(table, grid))
    return long, long.columns[-1], y_options


def period_columns(table: Table) -> dict[Column, str]:
    return table.kept("periods", lambda: _period_columns(table))


def has_time_across(table: Table) -> bool:
    return bool(period_columns(table) or table.kept("families", lambda: _families(table)))


def _families(table: Table) -> dict[str, dict[Column, str]]:
    """Columns named alike but for a year, such as "Sales 2020", with their years."""
    found: dict[str, dict[Column, str]] = {}
    for column in table.columns:
        if (match := _NAMED_YEAR.fullmatch(column.name)) and column.kind in ("number", "missing"):
            stem = " ".join(filter(None, (part.strip(" _-.,:") for part in match.group(1, 3))))
            found.setdefault(stem, {})[column] = match[2]
    families = {stem: years for stem, years in found.items() if _is_run(years.values())}
    dated = {column for years in found.values() for column in years}
    return families if families and _is_timeless(table, dated) else {}


def _of_family(
    table: Table, families: dict[str, dict[Column, str]], y: str | None
) -> tuple[Table, Column | None, list[str]]:
    wanted = (stem for stem in families if y is None or is_written_as(stem, y))
    if (stem := next(wanted, None)) is None:
        return table, None, [*families, *(c.name for c in table.columns if c.kind == "number")]

    def melted() -> Table:
        others = {column for name in families if name != stem for column in families[name]}
        own = replace(table, columns=[column for column in table.columns if column not in others])
        return own.melted(families[stem], "Year", stem)

    long = table.kept(("long", stem), melted)
    return long, long.columns[-1], list(families)


def _of_fold(table: Table, overrides: Overrides) -> tuple[Table, Column | None, list[str]]:
    y, spelling = overrides.y or "", (overrides.order_of_dates, overrides.decimal)
    found = folds.folds_in(table)
    fold = next((fold for fold in found if is_written_as(fold.name, y)), None)
    if fold is None:
        return table, None, []
    long = table.kept(("long", y, spelling), lambda: folds.unfolded(table, fold, *spelling))
    singles = (column.name for other in found for column in other.columns)
    return long, long.columns[-1], [*(other.name for other in found), *singles]


def _melted_periods(table: Table, across: dict[Column, str], label: str) -> Table:
    long = table.melted(across, label, "Value")
    worded = [(column.name, date) for column, date in across.items() if column.name != date]
    notes = [Note(f"{quoted(name)} is read as {date}.") for name, date in worded[-1:]]
    return replace(long, notes=(*long.notes, *notes))


def _period_columns(table: Table) -> dict[Column, str]:
    """Columns headed by years or dates, when they are the bulk of the table, with those dates."""
    across = {c: c.name for c in table.columns if c.has_name and spelled_date(c.name)}
    across = _with_worded(table, across)
    if not _is_run(across.values()):
        return _numbered_columns(table) if table.layout.given else {}
    if (first := spelled_date(next(iter(across.values())))) and first.first <= 1500:
        early = {c: c.name for c in table.columns if re.fullmatch(r"\d{1,3}", c.name)}
        across = early | across
    rest = [column for column in table.columns if column not in across]
    if any(column.kind == "date" and len(set(column.sample)) == len(table) > 9 for column in rest):
        return {}
    return across


def _numbered_columns(table: Table) -> dict[Column, str]:
    """Columns headed by a run of numbers such as doses. Unless it is given, that is no header."""
    across = {c: c.name for c in table.columns if re.fullmatch(r"-?\d+(\.\d+)?", c.name)}
    steps = np.diff([float(name) for name in across.values()])
    is_run = len(steps) > 1 and ((steps > 0).all() or (steps < 0).all())
    return across if is_run and _is_timeless(table, across) else {}


def _is_run(dates: Iterable[str]) -> bool:
    distinct = list(dict.fromkeys(dates))
    return is_period_header(distinct, list(range(len(distinct))))


def _with_worded(table: Table, plain: dict[Column, str]) -> dict[Column, str]:
    """The dated columns and those such as "2024 Outlook" that carry on their run, step by step."""
    stub = " ".join([table.columns[0].name, *table.columns[0].sample[:5]])
    dates = {c: day for c in table.columns if c.has_name and (day := labels.as_date(c.name, stub))}
    if len(dates) == len(plain) or not (plain or _is_timeless(table, dates)):
        return plain
    if plain:
        taken = set(plain.values())  # Beside "2020", "2020 rank" is something else.
        dates = {
            c: day
            for c, day in dates.items()
            if c in plain or (labels.is_remarked(c.name) and day not in taken)
        }
    elif dates.keys() in map(dict.keys, table.kept("families", lambda: _families(table)).values()):
        return plain  # "Sales 2020" and "Sales 2021" keep their name.
    runs: list[list[Column]] = [list(dates)[:1]]
    for a, b in pairwise(dates):
        if not _is_next(dates[a], dates[b]) and not (plain and dates[a] == dates[b]):
            runs.append([])
        runs[-1].append(b)
    kept = [run for run in runs if len(runs) == 1 or not plain.keys().isdisjoint(run)]
    worded = {column: dates[column] for run in kept for column in run}
    return worded if _is_run(worded.values()) else plain


def _is_next(first: str, second: str) -> bool:
    a, b = spelled_date(first), spelled_date(second)
    return bool(a and b and abs(12 * (b.first - a.first) + b.second - a.second) in (1, 12))


def _is_timeless(table: Table, across: Container[Column]) -> bool:
    """Whether the other columns only label the rows, and none of them is a time."""
    rest = [column for column in table.columns if column not in across]
    for column in rest:
        is_time = column.kind in ("date", "time") or names.is_abscissa(column.name)
        if is_time or any(map(periods.first_month, column.sample[:1])):
            return False
    return any(column.kind == "text" for column in rest) or len(table) == 1


def _year_grid(table: Table) -> _YearGrid | None:
    def headed(
        number: Callable[[str], int | None], count: int, least: int = 0
    ) -> dict[Column, int]:
        """The longest run of the parts in turn, so that a further "Dec" is none of them."""
        runs: list[list[tuple[Column, int]]] = [[]]
        for column in table.columns:
            if n := number(column.name.removesuffix(" (2)")):
                if runs[-1] and (n - runs[-1][-1][1]) % count not in (1, count - 1):
                    runs.append([])
                runs[-1].append((column, n))
        found = dict(pair for run in runs for pair in run)
        if sorted(found.values()) == list(range(1, count + 1)):
            return found
        run = max(runs, key=len)
        start = next((k for k, (_, n) in enumerate(run[: len(run) - count + 1]) if n == 1), 0)
        found = dict(run[start * (len(run) > count) :][:count])
        return found if len(set(found.values())) == len(found) >= (least or count) else {}

    # Numbers that go on past 13, which may be the whole year, count weeks or days.
    goes_on = any(_numbered_month(column.name) == 14 for column in table.columns)
    numbered = {} if goes_on else headed(_numbered_month, 12)
    months = headed(month_number, 12, 3) or numbered or _unnamed_months(table)
    if months:
        parts = {column: _MONTHS[n - 1] for column, n in months.items()}
        first, *_, last = _MONTHS if len(parts) == 12 else parts.values()
        grid = _YearGrid(parts, f"{first}-{last}", "Month")
    elif seasons := headed(periods.season_number, 12):
        grid = _YearGrid({column: column.name for column in seasons}, "DJF-NDJ", "Season")
    elif quarters := headed(periods.quarter_number, 4):
        grid = _YearGrid({c: f"Q{n}" for c, n in quarters.items()}, "Q1-Q4", "Quarter")
    else:
        return None
    others = (column for column in table.columns if column not in grid.labels)
    return grid if any(_holds_years(table, column) for column in others) else None


def _numbered_month(name: str) -> int | None:
    match = re.fullmatch(r"[Mm]?([0-9]{1,2})", name)
    return int(match[1]) if match else None


def _unnamed_months(table: Table) -> dict[Column, int]:
    """With no header: a row for each year, twelve values, and perhaps their mean or sum."""
    year, *rest = table.columns
    if len(rest) not in (12, 13) or any(c.has_name or c.kind != "number" for c in table.columns):
        return {}
    if not year.is_sorted or len(set(year.sample)) < len(year.sample):
        return {}
    if len(rest) == 13:
        values = np.array([table.numbers(column, None).values for column in rest])
        total, last, room = values[:12].sum(0), values[12], 0.02 * np.abs(values[:12]).sum(0)
        agrees = (np.abs(total - last) <= room) | (np.abs(total - 12 * last) <= room)
        if agrees.mean() < 0.5:
            return {}
    return {column: month for month, column in enumerate(rest[:12], 1)}


def _melted_grid(table: Table, grid: _YearGrid) -> Table:
    long = table.melted(grid.labels, grid.part, grid.name)
    *others, values = long.columns
    meaning = _title(table) or f"Value by {grid.part.lower()}"
    long = replace(long, columns=[*others, replace(values, meaning=meaning)])
    if any(column.has_name for column in grid.labels):
        return long
    note = Note("The twelve columns after the year are read as January to December.")
    return replace(long, notes=(*long.notes, note))


def _title(table: Table) -> str:
    """The first line above the table, if it is a phrase short enough to name the values."""
    if not table.layout.titles:
        return ""
    cells = filter(None, table.grid.row(int(table.grid.filled_rows[0])))
    title = " ".join(" ".join(cells).lstrip("#% ").split())
    words = re.findall(r"[^\W\d_]{2,}", title)
    is_phrase = 2 * len("".join(words)) > len(title) and "://" not in title
    return title if is_phrase and len(title) <= _LONGEST_TITLE else ""


def _holds_years(table: Table, column: Column) -> bool:
    return (
        abscissa.is_years(table, column) if column.kind == "number" else fiscal.holds_labels(column)
    )


def _filled_down(table: Table) -> Table | None:
    """The table with a year or a day in every row, if merged cells give each only once."""
    filled = {c: dated for c in table.columns[:3] if (dated := _with_years_repeated(c))}
    parts = {} if filled else abscissa.likeliest(table).parts
    for role, finer in pairwise(parts):
        column = parts[role]
        given = column.cells() != ""
        if given.all():
            continue
        places = date_parts.part_numbers(finer, parts[finer])
        sources = periods.year_sources(given, np.where(places < 0, np.nan, places))
        filled[column] = column.drawn_from(sources.__getitem__, len(table))
    if not filled:
        return None
    note = Note(f"Column {quoted(next(iter(filled)).name)} is filled down into the rows it spans.")
    columns = [filled.get(column, column) for column in table.columns]
    return replace(table, columns=columns, notes=(*table.notes, note))


def _with_years_repeated(column: Column) -> Column | None:
    """Dates for a column such as "2020 Jan", "Feb", "Mar"."""
    if (
        column.kind != "text"
        or np.mean([bool(periods.first_month(c)) for c in column.sample]) < 0.5
    ):
        return None
    codes, texts = column.levels
    years = [match[0] if (match := re.search(r"\b[12]\d{3}\b", t)) else "" for t in texts]
    parts = [text.replace(year, "").strip(" -:,/") for text, year in zip(texts, years, strict=True)]
    places = np.array([periods.first_month(part) or np.nan for part in parts])[codes]
    has_year = np.array(list(map(bool, years)))[codes]
    if not has_year.any():
        return None
    sources = codes[periods.year_sources(has_year, places)]
    above = int(column.locate(np.zeros(1, np.int64))[0][0]) - 1
    heading = "".join(column.grid.row(above)) if 0 <= above < len(column.grid) else ""
    if re.fullmatch(r"[12]\d{3}", heading):  # The first year's own row lies above the data.
        sources[: has_year.argmax()] = len(years)
        years.append(heading)
    cells = [
        texts[code] if np.isnan(place) else periods.with_year(years[source], parts[code]).strip()
        for code, source, place in zip(codes, sources, places, strict=True)
    ]
    return replace(column, derived=np.array(cells, np.dtypes.StringDType()).__getitem__)
