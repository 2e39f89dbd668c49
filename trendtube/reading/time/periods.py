"""Parts of a year by name, and the year that a merged cell gives to several of them."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trendtube.errors import Note
from trendtube.reading.time.date_spellings import month_number

PER_YEAR = {"month": 12, "week": 52, "day_of_year": 365}
MOST_PER_YEAR = {"month": 12, "week": 53, "day_of_year": 366}
ROMAN_MONTHS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
WEEKDAY = re.compile(r"(?ai)\b(mon|tues?|wed(nes|s)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b")
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_INITIALS = "djfmamjjasondj"
_SEASONS = {_INITIALS[month - 1 : month + 2]: month for month in range(1, 13)}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_ORDINALS = {"first": "1", "second": "2", "third": "3", "fourth": "4"}
_QUARTER = re.compile(
    r"""(?:q|qtr|quarter|quartal)\.?\ ?0?([1-4])
    | ([1-4]|i{1,3}|iv)(?:st|nd|rd|th|er?|[.º°])?\ ?
      (?:q|qtr|quart(?:er|al)|trim(?:estre)?|кв\w*)\.?""",
    re.VERBOSE,
)


def season_number(label: str) -> int | None:
    """The middle month of a three-month season such as DJF."""
    return _SEASONS.get(label.casefold())


def quarter_number(label: str) -> int | None:
    label = re.sub("|".join(_ORDINALS), lambda word: _ORDINALS[word[0]], label.casefold())
    match = _QUARTER.fullmatch(label)
    if match is None:
        return _ROMAN.get(label)
    return _ROMAN.get(match[2]) or int(match[1] or match[2])


def weekday_number(label: str) -> int | None:
    """0 for Monday."""
    is_weekday = WEEKDAY.fullmatch(label.rstrip("."))
    return _WEEKDAYS.index(label[:3].lower()) if is_weekday else None


def first_month(label: str) -> int | None:
    """Where in the year a month or a quarter starts."""
    quarter = quarter_number(label)
    return 3 * quarter - 2 if quarter else month_number(label)


def with_year(year: str, label: str) -> str:
    """The month or quarter of that year, spelled as a date."""
    quarter = quarter_number(label)
    return f"{year} Q{quarter}" if quarter else f"{year} {label}"


def week_starts(year: NDArray[np.int64], week: NDArray[np.int64]) -> tuple[np.ndarray, list[Note]]:
    """By the first way of counting weeks under which every week 53 exists."""

    def new_year(year: NDArray[np.int64]) -> np.ndarray:
        return (year - 1970).astype("datetime64[Y]").astype("datetime64[D]")

    said = "A year has a week 53 that the ISO calendar lacks, so weeks are counted from "
    for weekday, notes in (("Mon", []), ("Sun", [Note(f"{said}Sundays, as in epidemiology.")])):
        first, following = (  # The first week is the one that holds 4 January.
            np.busday_offset(new_year(y) + 3, 0, "backward", weekday) for y in (year, year + 1)
        )
        if ((days := first + 7 * (week - 1)) < following)[week == 53].all():
            return days, notes
    return new_year(year) + 7 * (week - 1), [Note(f"{said}1 January.")]


def year_sources(has_year: NDArray[np.bool_], places: NDArray[np.float64]) -> NDArray[np.int64]:
    """For each entry, the one that gives its year, or itself if none does.

    `places` are positions within the year. A year may stand at the start, the middle or the end
    of its run of them, so the runs decide before mere order does.
    """
    steps = np.sign(np.nan_to_num(pd.Series(places).bfill().diff().to_numpy()))
    runs = np.cumsum(steps == (1 if steps.sum() < 0 else -1))
    own = pd.Series(np.arange(len(has_year)))
    sources = own.where(has_year).groupby(runs).ffill().groupby(runs).bfill().ffill()
    return sources.fillna(own).to_numpy(np.int64)
