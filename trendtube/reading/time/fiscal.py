"""Years that do not start in January, such as financial years and influenza seasons."""

import calendar
import re

import numpy as np

from trendtube.errors import Note
from trendtube.reading.files.grid import Whole
from trendtube.reading.tables.column import Column
from trendtube.reading.time.date_spellings import spelled_date
from trendtube.reading.time.periods import MOST_PER_YEAR, PER_YEAR

_LABEL = re.compile(r"(?i)(?:fy ?)?([12]\d{3})(?: ?[-–/] ?(\d\d)?(\d\d))?")


def labelled_year(cell: str) -> int | None:
    """The first year in 2015, FY2015, 2015/16 or 2015年."""
    match = _LABEL.fullmatch(cell)
    if match is None:
        date, start = spelled_date(cell), _LABEL.match(cell)
        if date and not date.third and start and start[3]:  # A flag follows, as in 2015/16 (p).
            return labelled_year(start[0])
        return date.first if date and not date.second else None
    if match[3] and int(match[3]) != (int(match[1]) + 1) % 100:
        return None
    return int(match[1])


def holds_labels(column: Column) -> bool:
    return column.kind == "date" and all(map(labelled_year, column.sample))


def calendar_years(
    column: Column, years: Whole, role: str, parts: Whole
) -> tuple[Whole, list[Note]]:
    """The calendar year of each month or week, whose order shows where a year starts."""
    cell = column.sample[0]
    match = _LABEL.fullmatch(cell)
    is_split = bool(match and match[3])
    start = _first_part(years, parts, role)
    if start == 1:
        text = f"The rows do not show where a year such as {cell} starts, so January is assumed."
        return years, [Note(text, warning=True)] if is_split else []
    # One number names the year that holds the most of it, as it does in most countries.
    earlier = int(not is_split and start > PER_YEAR[role] / 2)
    first = (labelled_year(cell) or int(years[0])) - earlier
    where = calendar.month_abbr[start] if role == "month" else f"week {start} of"
    text = f"The year {cell} is read as starting in {where} {first}."
    if not is_split:
        other = first + (1 if earlier else -1)
        text += f" If it starts in {other}, write it as {other}/{(other + 1) % 100:02}."
    return years - earlier + (parts < start), [Note(text, warning=not is_split)]


def _first_part(years: Whole, parts: Whole, role: str) -> int:
    if np.sign(np.diff(parts)).sum() < 0:
        years, parts = years[::-1], parts[::-1]
    turns = np.diff(years) != 0
    new_year = (parts[:-1] >= PER_YEAR[role]) & (parts[1:] == 1)
    if not new_year.any() or (new_year & turns).any() or parts.max() > MOST_PER_YEAR[role]:
        return 1
    if turns.any():
        return int(np.bincount(parts[1:][turns]).argmax())
    return int(parts[0]) if len(np.unique(parts)) == len(parts) else 1
