"""The columns of x: from the cells of its parts, or counted on from two typed values."""

import re
from dataclasses import replace
from decimal import Decimal
from functools import partial

import numpy as np
import pandas as pd

from trendtube.errors import InputError, Note, listed, quoted
from trendtube.reading.by_example.roles import Source, counted_role
from trendtube.reading.by_example.sheet import NOWHERE, Places, Sheet, differ
from trendtube.reading.files.grid import Grid, Whole
from trendtube.reading.files.ranges import FIND_THE_TABLE
from trendtube.reading.tables import groups
from trendtube.reading.tables.column import Column
from trendtube.reading.time import date_parts, dates, labels, periods
from trendtube.reading.time.date_spellings import spelled_date

_DAY = 86_400
_IN_DIGITS = re.compile(r"((?:18|19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)?")
_CYCLES = {"month": 12, "quarter": 4, "week": 52, "day": 31, "time": _DAY}


def of_parts(
    grid: Grid, sheet: Sheet, sources: dict[str, Source], x: dict[str, Places]
) -> tuple[dict[str, Column], list[Note]]:
    columns = {}
    for role, source in sources.items():
        texts = sheet.read(x[role], source.pick.span)
        texts[:] = texts if source.cells else source.first
        codes, distinct = pd.factorize(texts)
        texts = np.array([_respelled(text, source) for text in distinct])[codes]
        name = source.name if len(sources) == 1 else role.partition("_")[0].capitalize()
        name = {"X": "Date", "": "x"}.get(name, name)
        columns[role] = column_at(grid, name, x[role], texts)
    if counted := counted_role(sources):
        others = [column for role, column in columns.items() if role != counted]
        texts = _counted_within(sources[counted], counted, others)
        columns[counted] = column_at(grid, columns[counted].name, x[counted], texts)
    notes = [
        *_on_assumed(sources, columns),
        *_pass_new_year(columns, x),
        *_pass_midnight(columns, x),
    ]
    has_days = {"month", "day"} <= columns.keys() and sources["month"].cells
    if has_days and _restarts(columns, x, "month", "day").any():
        notes.append(Note("The days start over under one month, so some are misdated.", True))
    return columns, notes


def counted_on(grid: Grid, typed: list[str], count: int) -> Column:
    nowhere = np.full((count, 2), NOWHERE)
    if all(matches := list(map(_IN_DIGITS.fullmatch, typed))):
        typed = ["-".join(filter(None, match.groups())) for match in matches if match]
    try:
        first, second = map(Decimal, typed)
        texts = np.array([str(first + k * (second - first)) for k in range(count)])
    except (ArithmeticError, ValueError):
        return column_at(grid, "Date", nowhere, _dates_counted_on(typed, count))
    return column_at(grid, "x", nowhere, texts)


def on_short_rows(given: Places, y: Places) -> list[Note]:
    """A blank at the end of a row may be a gap, which would put every later x out."""
    rows, counts = np.unique(y[:, 0 if differ(given[:2, 1]) else 1], return_counts=True)
    if len(rows) < 3 or not differ(counts[1:-1]):
        return []
    text = "The lines hold unequal numbers of values, and x assumes that none is missing."
    return [Note(text, warning=True)]


def column_at(grid: Grid, name: str, places: Places, texts: np.ndarray) -> Column:
    cells = texts.astype(grid.cells.dtype)
    return Column(
        name, "", grid, len(cells), lambda rows: tuple(places[rows].T), derived=cells.__getitem__
    )


def joined(grid: Grid, columns: list[Column]) -> Column:
    """One after another, under the name of the first."""
    places = np.vstack([np.column_stack(c.locate(np.arange(c.length))) for c in columns])
    whole = column_at(grid, columns[0].name, places, np.concatenate([c.cells() for c in columns]))
    seconds = [column.floats() for column in columns if column.floats]
    return replace(whole, floats=partial(np.concatenate, seconds)) if seconds else whole


def _counted_within(source: Source, role: str, others: list[Column]) -> np.ndarray:
    """For x=A1+Jan, the months of each year's values: January, February and so on."""
    shared = pd.Series(groups.places_of(np.arange(others[0].length), others))
    steps = shared.groupby(shared).cumcount().to_numpy()
    first, *later = (
        date_parts.part_number(role, text[source.pick.span(text) or slice(0)])
        for text in source.typed
    )
    if not all(number >= 0 for number in (first, *later)):
        raise InputError(f"x cannot be counted on from {listed(source.typed)}.", FIND_THE_TABLE)
    usual_step = 3600 if role == "time" else 1
    numbers = (first + steps * (later[0] - first if later else usual_step)).astype(int)
    if role == "time":
        return np.array([f"{n // 3600}:{n // 60 % 60:02}:{n % 60:02}" for n in numbers.tolist()])
    return ((numbers - 1) % 12 + 1 if role == "month" else numbers).astype(str)


def _dates_counted_on(typed: list[str], count: int) -> np.ndarray:
    """The same day of two months, or their last days, go on by the calendar."""
    if len(typed) != 2 or not all((d := spelled_date(t)) and d.form == "ymd" for t in typed):
        raise InputError(
            "To count x on, type its first two values, as in x=400,405 or x=2024-01,2024-02.",
            FIND_THE_TABLE,
        )
    ends, steps = dates.parse(np.array(typed, "T"), "x", None).values, np.arange(count)
    for days_on in np.array([1, 0], "m8[D]") if ends.dtype.kind == "M" else ():
        months = (ends + days_on).astype("M8[M]")
        into_month = ends + days_on - months
        if into_month[0] == into_month[1] and not (days_on and into_month[0]):
            return (months[0] + steps * (months[1] - months[0]) + into_month[0] - days_on).astype(
                str
            )
    return (ends[0] + steps * (ends[1] - ends[0])).astype(str)


def _respelled(text: str, source: Source) -> str:
    """As the reader's parts of dates are spelled."""
    if source.pick.kinds == ("roman",):
        return str(periods.ROMAN_MONTHS.index(text) + 1) if text else ""
    if source.pick.kinds == ("date",) and source.pick.digits:
        return re.sub(r"^(..)_?(..)_?", r"\1/\2/", text)
    if source.pick.kinds == ("year",):
        return labels.as_date(text) or text
    return re.sub(r"(?i)^(\d+)(?= ?[ap]m)", r"\1:00", text)


def _on_assumed(sources: dict[str, Source], columns: dict[str, Column]) -> list[Note]:
    """Warn if bare numbers do not reach as high as the part that they are taken for does."""
    could_swap = "month" in sources and sources["month"].is_assumed
    ranges = {
        "month": (1 if "day" in sources else 5, 12),
        "day": (13 if could_swap else 1, 31),
        "hour": (0, 24),
    }
    for role, (least, most) in ranges.items():
        if role in sources and sources[role].is_assumed:
            highest = np.nanmax(date_parts.part_numbers(role, columns[role]), initial=0)
            if not least <= highest <= most:
                text = (
                    f"{quoted(sources[role].first)} in {quoted(sources[role].text)} is taken for "
                    f"the {role}, but such numbers go up to {highest:g}. If that is wrong, give "
                    "the parts of x from the coarsest to the finest, or type two values of x."
                )
                return [Note(text, warning=True)]
    return []


def _pass_new_year(columns: dict[str, Column], x: dict[str, Places]) -> list[Note]:
    """Under one year, months that run from November to February reach into the next."""
    role = next((role for role in ("month", "quarter", "week") if role in columns), None)
    if role is None:
        return []
    years = date_parts.part_numbers("year", columns["year"])
    if not (restarts := _restarts(columns, x, "year", role) * (years > 0)).any():
        return []
    cells = np.where(years > 0, np.nan_to_num(years + restarts).astype(int).astype(str), "")
    columns["year"] = replace(columns["year"], derived=cells.astype("T").__getitem__)
    first = years[(restarts > 0).argmax()]
    text = f"The {role}s pass the new year. Those under {first:g} are taken to start in that year."
    return [Note(text, warning=True)]


def _pass_midnight(columns: dict[str, Column], x: dict[str, Places]) -> list[Note]:
    day = next((role for role in ("x", "day", "day_of_year") if role in columns), None)
    if day is None or "time" not in columns or columns.keys() & {"weekday", "weekday_before"}:
        return []
    seconds = date_parts.part_numbers("time", columns["time"])
    restarts = _restarts(columns, x, day, "time")
    columns["time"] = replace(columns["time"], floats=lambda: seconds + _DAY * restarts)
    return [Note("The times pass midnight, so they go on into the next day.")] * bool(
        restarts.any()
    )


def _restarts(columns: dict[str, Column], x: dict[str, Places], coarse: str, fine: str) -> Whole:
    """How often the finer part has fallen back by over half its cycle, under one coarser cell."""
    places = pd.DataFrame(np.hstack([x[coarse], x[fine]]))
    parts = pd.Series(date_parts.part_numbers(fine, columns[fine]))
    in_order = places[parts >= 0].sort_values(places.columns.tolist()).index
    under = [places[0], places[1]]
    steps = parts[in_order].groupby(under).diff()
    is_restart = steps < -_CYCLES[fine] / 2
    is_newest_first = ((steps < 0) & ~is_restart).sum() > (steps > 0).sum()
    restarts = (is_restart & ~is_newest_first).groupby(under).cumsum()
    return np.asarray(restarts.reindex(places.index, fill_value=0), np.int64)
