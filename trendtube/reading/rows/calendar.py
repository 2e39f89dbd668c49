"""Hours, days, ISO weeks, months, quarters and years, numbered on from 1970."""

import numpy as np

from trendtube.reading.files.grid import Whole
from trendtube.reading.time.dates import Moments
from trendtube.series.axis import SECONDS_IN

# numpy's unit, how many of it make the period, and how many before 1970 the period 0 starts.
_UNITS = {
    "hour": ("h", 1, 0),
    "day": ("D", 1, 0),
    "week": ("D", 7, 3),
    "month": ("M", 1, 0),
    "quarter": ("M", 3, 0),
    "year": ("Y", 1, 0),
}
_SECONDS_IN = SECONDS_IN | {"quarter": 3 * SECONDS_IN["month"]}
_MOST_TO_READ = 200  # Points in a figure.
_FEWEST_ROWS = 5  # In a period, on average.
_FEWEST_PERIODS = 12


def numbers_of(moments: Moments, period: str) -> Whole:
    unit, length, lead = _UNITS[period]
    return (moments.astype(f"M8[{unit}]").view(np.int64) + lead) // length


def starts_of(numbers: Whole, period: str) -> Moments:
    unit, length, lead = _UNITS[period]
    return (numbers * length - lead).astype(f"M8[{unit}]").astype("M8[us]")


def no_shorter_than_x(distinct: Moments) -> list[str]:
    """The periods that these ascending dates can tell apart: whole days have no hours."""
    periods = list(_UNITS)
    if not _are_starts(distinct, "D"):
        return periods
    days = np.diff(distinct) / np.timedelta64(1, "D")
    is_regular = len(days) >= _FEWEST_PERIODS and np.median(days) < 1.2 * days.min()
    on_firsts = (n for unit, n in (("Y", 365), ("M", 28)) if _are_starts(distinct, unit))
    spacing = days.min() if is_regular else next(on_firsts, 1)
    return [p for p in periods if 1.1 * _SECONDS_IN[p] >= min(spacing, 365) * _SECONDS_IN["day"]]


def suited_to(distinct: Moments, rows: int) -> str:
    """The shortest period that gives a readable number of points, with several rows in each."""
    span = (distinct[-1] - distinct[0]) / np.timedelta64(1, "s")
    periods = no_shorter_than_x(distinct)
    enough = [p for p in periods if span >= _FEWEST_PERIODS * _SECONDS_IN[p]] or periods[:1]
    most = min(_MOST_TO_READ, rows / _FEWEST_ROWS)
    return next((p for p in enough if span <= most * _SECONDS_IN[p]), enough[-1])


def _are_starts(moments: Moments, unit: str) -> bool:
    return bool((moments == moments.astype(f"M8[{unit}]")).all())
