"""The columns of x that an example gives: what part of a date each is, and its cell for each y."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from trendtube.errors import InputError, Note, quoted
from trendtube.reading.by_example import lookup, pattern, picks
from trendtube.reading.by_example.notation import Address, Example
from trendtube.reading.by_example.picks import Pick
from trendtube.reading.by_example.sheet import NOWHERE, Places, Sheet, at
from trendtube.reading.files.grid import Grid, Whole
from trendtube.reading.files.ranges import FIND_THE_TABLE
from trendtube.reading.tables import names
from trendtube.reading.tables.column import Column
from trendtube.reading.time import date_parts, labels
from trendtube.reading.values.pieces import pieces_of

_ROLES = ("x", "year", "quarter", "month", "week", "day_of_year", "day", "hour", "minute", "time")
_FOLLOWING = {"x": "hour", "year": "month", "month": "day", "day": "hour", "hour": "minute"}
_DAY = 86_400


class Source(NamedTuple):
    """One part of x as the user gave it. It has no `cells` if it was typed."""

    pick: Pick
    text: str
    cells: list[Address]
    name: str


def sources_of(sheet: Sheet, example: Example) -> dict[str, Source]:
    """By their roles, the coarsest first. A lone part has the role "x"."""
    sources = []
    for given in zip(*example.x, strict=True):
        cells = [part for part in given if isinstance(part, Address)]
        text = sheet.text(*cells[0][:2]) if cells else str(given[0])
        found = picks.for_x(cells[0] if cells else Address(0, 0), text, len(example.x[0]) == 1)
        if text in picks.ROMAN_MONTHS and "V" in sheet.texts:  # Without it they are quarters.
            found = [picks.RomanMonth(("month",), is_whole=True)]
        for pick in found:
            name = _name(sheet, cells[0], example.y[0], pick) if cells else ""
            sources.append(Source(pick, text, cells, name))
    if len(sources) == 1 and sources[0].pick.kinds[0] not in ("month", "quarter"):
        return {"x": sources[0]}
    by_role: dict[str, Source] = {}
    # A cell that gives one part overrules a title that gives several. Bare numbers fill the rest.
    for source in sorted(sources, key=lambda s: (_role(s) is None, not s.pick.is_whole)):
        unfilled = (_FOLLOWING[role] for role in _ROLES if role in by_role and role in _FOLLOWING)
        role = _role(source) or next((r for r in unfilled if r not in by_role), "day")
        by_role.setdefault(role, source)
    if "x" in by_role:  # It says all that a year or a month could.
        by_role = {r: s for r, s in by_role.items() if r in ("x", "hour", "minute", "time")}
    elif "year" not in by_role:
        first = " ".join(source.pick(source.text) for source in sources)
        raise InputError(
            f"x begins with {quoted(first)}, which has no year. Add the cell that gives the year "
            "to x, or type it, as in x=2024+B5+A6.",
        )
    return {role: by_role[role] for role in _ROLES if role in by_role}


def _name(sheet: Sheet, cell: Address, y: Address, pick: Pick) -> str:
    """The word before it in its cell, or else its heading or its stub."""
    text = sheet.text(*cell[:2])
    pieces = [] if pick.is_whole else list(filter(pick.fits, pieces_of(text)))
    stub, heading = sheet.stub(cell.row, cell.column), sheet.transposed.stub(cell.column, cell.row)
    return (pieces[pick.after].label if pieces else "") or (heading if cell.row == y.row else stub)


def _role(source: Source) -> str | None:
    """None for a number whose name does not say what it counts."""
    kind = source.pick.kinds[0]
    if kind == "number":
        role = names.part_of_date(source.name)
        return role if role in _ROLES else None
    return "x" if kind == "date" else kind


def places_of(sheet: Sheet, source: Source, is_finest: bool, given_y: Places, y: Places) -> Places:
    if not source.cells:
        return np.full_like(y, NOWHERE)
    given, is_like = np.array(source.cells)[:, :2], sheet.where(source.pick)
    part = lookup.Part(given, is_like, source.pick.kinds[0] not in ("number", "year"), is_finest)
    places = lookup.looked_up(sheet, part, given_y, y)
    if places is None and len(np.unique(given, axis=0)) == len(given) > 1:  # A list of its own.
        listed = pattern.continued(sheet, given, is_like)
        listed = listed[at(is_like, listed)][: len(y)]
        places = np.vstack([listed, np.full((len(y) - len(listed), 2), NOWHERE)])
    if places is None:
        raise InputError(
            f"No pattern leads from the values to x in {', '.join(map(str, source.cells))}. "
            "Give the x of the first value only.",
            FIND_THE_TABLE,
        )
    return places


def columns_of(
    grid: Grid, sheet: Sheet, sources: dict[str, Source], places: dict[str, Places]
) -> tuple[list[Column], list[Note]]:
    columns = {}
    for role, source in sources.items():
        texts = sheet.read(places[role], source.pick)
        if not source.cells:
            texts[:] = source.pick(source.text)
        if source.pick.kinds == ("year",):
            texts = pd.Series(texts).map(lambda year: labels.as_date(year) or year).to_numpy()
        is_named = len(sources) == 1 and source.name
        is_date = source.pick.kinds[0] == "date"
        name = "Date" if is_date else role.replace("_", " ").capitalize() if role != "x" else "x"
        columns[role] = column_at(grid, source.name if is_named else name, places[role], texts)
    notes = _pass_new_year(columns, places) + _pass_midnight(columns, places)
    return list(columns.values()), notes


def column_at(grid: Grid, name: str, places: Places, texts: np.ndarray) -> Column:
    cells = texts.astype(grid.cells.dtype)
    return Column(
        name, "", grid, len(cells), lambda rows: tuple(places[rows].T), derived=cells.__getitem__
    )


def _pass_new_year(columns: dict[str, Column], places: dict[str, Places]) -> list[Note]:
    """Under one year, months that run from November to February reach into the next."""
    role = next((role for role in ("month", "quarter", "week") if role in columns), None)
    if role is None or "year" not in columns:
        return []
    years, parts = (date_parts.part_numbers(r, columns[r]) for r in ("year", role))
    turns = _turns(places["year"], places[role], parts)
    if not turns.any():
        return []
    cells = np.where(years > 0, np.nan_to_num(years + turns).astype(int).astype(str), "")
    columns["year"] = replace(columns["year"], derived=cells.astype("T").__getitem__)
    first = years[turns.argmax()]
    return [Note(f"The {role}s pass the new year, and are taken to start in {first:g}.")]


def _pass_midnight(columns: dict[str, Column], places: dict[str, Places]) -> list[Note]:
    day = next((role for role in ("x", "day", "day_of_year") if role in columns), None)
    if day is None or "time" not in columns:
        return []
    seconds = date_parts.part_numbers("time", columns["time"])
    turns = _turns(places[day], places["time"], seconds)
    if not turns.any():
        return []
    columns["time"] = replace(columns["time"], floats=lambda: seconds + _DAY * turns)
    return [Note("The times pass midnight, so they go on into the next day.")]


def _turns(coarse: Places, fine: Places, parts: np.ndarray) -> Whole:
    """How often a rising count has started again since the cell of the coarser part."""
    pairs = np.where((parts >= 0)[:, None], np.hstack([coarse, fine]), NOWHERE)
    cells, firsts, each = np.unique(pairs, True, True, axis=0)
    is_within = (cells[1:, :2] == cells[:-1, :2]).all(axis=1)
    steps = np.where(is_within, np.diff(parts[firsts]), 0)
    is_restart = steps < -0.4 * np.nanmax(parts, initial=0)
    if ((steps < 0) & ~is_restart).sum() > (steps > 0).sum():  # The newest come first.
        return np.zeros(len(parts), np.int64)
    restarts = np.cumsum([False, *is_restart])
    return (restarts - np.maximum.accumulate(restarts * np.append(True, ~is_within)))[each]
