"""Tables that hold several series: picking one, and noticing that one must be picked."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from trendtube.errors import InputError, listed, quoted
from trendtube.reading.files.grid import Whole
from trendtube.reading.tables import names
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.table import Table
from trendtube.reading.values.cells import is_written_as

EVERY = "*"
_FEW = 12  # Up to so many quantities, such as "10 years" and "30 years", may be labels.


@dataclass(frozen=True)
class Group:
    """A category column, the values open to choice, and the chosen one if any."""

    column: str
    values: tuple[str, ...]
    chosen: str | None


def narrow(table: Table, conditions: tuple[str, ...]) -> tuple[Whole, list[Group]]:
    """The rows that meet every condition, each written COLUMN=VALUE."""
    rows, groups = np.arange(len(table)), []
    for condition in conditions:
        column, wanted = _split(table, condition)
        codes, texts = column.levels
        present = np.unique(codes[rows])
        values = tuple(texts[code] for code in present)
        matches = [code for code in present if texts[code] == wanted]
        if not matches and wanted != EVERY:
            matches = [code for code in present if is_written_as(texts[code], wanted)]
        if matches:
            rows = rows[np.isin(codes[rows], matches)]
        elif wanted != EVERY:
            close = [value for value in values if wanted.strip().casefold() in value.casefold()]
            raise InputError(
                f"Column {quoted(column.name)} has no value {quoted(wanted)}. "
                f"Pick one of {listed(close or values)}."
            )
        groups.append(Group(column.name, values, texts[matches[0]] if matches else EVERY))
    return rows, groups


def explaining_repeats(rows: Whole, x_columns: list[Column], others: list[Column]) -> Group | None:
    """The first of `others` that tells apart rows with the same x."""
    candidates = [column for column in others if may_be_category(column)]
    if not candidates or not x_columns:
        return None
    places = places_of(rows, x_columns)
    distinct = int(places.max(initial=-1)) + 1
    if distinct == len(rows):
        return None
    # A column with blanks, such as a province, subdivides a full one and is asked about after it.
    candidates.sort(key=lambda column: (column.kind != "text", "" in column.levels[1]))
    for column in candidates:
        codes, texts = column.levels
        present = np.unique(codes[rows])
        apart = len(pd.unique(places * len(texts) + codes[rows]))
        if column.kind == "text" and _is_free_text(column, rows, apart / len(present) / distinct):
            continue
        is_label = column.kind == "text" or names.is_identifier(column.name)
        is_label = is_label or (bool(column.suffix) and len(present) <= _FEW)
        # Numbers are labels only in a full panel; otherwise they are more measurements.
        panel = apart == len(rows) and len(present) * distinct <= 1.25 * len(rows)
        if 2 * len(present) <= len(rows) and apart - distinct >= 2 and (is_label or panel):
            return Group(column.name, tuple(texts[code] for code in present), None)
    return None


def is_panel(rows: Whole, x_columns: list[Column], column: Column) -> bool:
    """Whether its groups are series side by side: most x have each, with equally many rows."""
    places = places_of(rows, x_columns)
    codes, texts = column.levels
    sizes = np.unique(places * len(texts) + codes[rows], return_counts=True)[1]
    cells = (places.max() + 1) * len(np.unique(codes[rows]))
    return bool(2 * len(sizes) > cells and np.bincount(sizes).max() >= 0.9 * len(sizes))


def places_of(rows: Whole, columns: list[Column]) -> Whole:
    """A number from 0 for each row, the same where the rows agree in these columns."""
    places = np.zeros(len(rows), np.int64)
    for column in columns:
        codes, texts = column.levels
        places = np.unique(places * len(texts) + codes[rows], return_inverse=True)[1]
    return places


def _is_free_text(column: Column, rows: Whole, coverage: float) -> bool:
    """Whether a column holds remarks, rather than groups.

    `coverage` is the share of all x at which an average value of it occurs.
    """
    if coverage >= 0.5:
        return False
    counts = np.bincount(column.levels[0][rows])
    phrases = np.mean([" " in cell for cell in column.sample]) > 0.7
    one_offs = 2 * (counts == 1).sum() > (counts > 0).sum()
    return names.is_free_text(column.name) or bool(phrases and one_offs)


def may_be_category(column: Column) -> bool:
    if column.kind == "number":
        values = column.sample_values
        few = len(set(values)) <= 0.8 * len(values) or names.is_identifier(column.name)
        return few and bool((values % 1 == 0).all())
    return column.kind in ("text", "date")


def _split(table: Table, condition: str) -> tuple[Column, str]:
    """Either side may itself hold an equals sign, so the column names decide where to cut."""
    cuts = [i for i, character in enumerate(condition) if character == "="]
    if not cuts:
        raise InputError(f"The condition {quoted(condition)} has no =. Write it as COLUMN=VALUE.")
    cut = next((i for i in cuts if table.find(condition[:i])), cuts[0])
    return table.column(condition[:cut]), condition[cut + 1 :]
