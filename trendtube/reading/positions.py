"""From a position that the user typed, such as "2020-03", to samples of an axis.

`what` names the setting in an error message.
"""

import re

import numpy as np

from trendtube.errors import InputError, about, counted, quoted
from trendtube.reading.time import dates, fiscal
from trendtube.reading.time.date_spellings import seconds_of_day
from trendtube.reading.values import numbers
from trendtube.series.axis import Axis
from trendtube.series.labels import decimal_year
from trendtube.series.series import Series


def bounds(axis: Axis, text: str, what: str) -> tuple[np.generic | float, np.generic | float]:
    """The first and last x that a typed position stands for: "2020" is all of that year."""
    text = text.strip()
    if not axis.is_dates:
        if (number := numbers.to_number(text, ".")) is not None:
            return number, number
        if axis.years and (year := fiscal.labelled_year(text)):
            return year, year
        if axis.years and (span := _span_of_date(text, what, False)):
            return decimal_year(span[0], axis), decimal_year(span[1], axis)
    elif axis.clock:
        if (instant := _time_of_day(axis, text)) is not None:
            return instant, instant
    elif span := _span_of_date(text, what, axis.utc):
        return span
    raise InputError(
        f"{what}: {quoted(text)} is not a position on this axis. Write it like {axis.at(0)}."
    )


def _span_of_date(text: str, what: str, utc: bool) -> tuple[np.datetime64, np.datetime64] | None:
    if not text:
        return None
    whole_year = text.isdecimal() and len(text) == 4
    # Alone, 1900-01 would be read as a fiscal year.
    day = "-01-01" if whole_year else "-01" * bool(re.fullmatch(r"\d{4}-\d\d", text))
    parsed = dates.parse(np.array([text + day], np.dtypes.StringDType()), what, None).values
    if parsed.dtype.kind != "M" or np.isnat(instant := parsed[0]):
        return None
    spelled = dates.spelled_date(text)
    if ":" in text:
        if utc and spelled and spelled.utc_offset and not spelled.seconds:
            # Alone, a midnight is read as a local day. Here it is an instant.
            instant -= np.timedelta64(round(spelled.utc_offset), "s")
        return instant, instant
    unit = "Y" if whole_year else "D" if spelled and spelled.third else "M"
    length = np.array(3 if "q" in text.lower() else 1, f"timedelta64[{unit}]")
    return instant, instant.astype(f"datetime64[{unit}]") + length - np.timedelta64(1, "us")


def _time_of_day(axis: Axis, text: str) -> np.generic | None:
    """Seconds, or a time. In a night's data, 03:00 is the one after midnight."""
    seconds = seconds_of_day(text) if ":" in text else numbers.to_number(text, ".")
    if seconds is None or not 0 <= seconds < 1e9:
        return None
    instant, day = np.datetime64(round(seconds * 1e6), "us"), np.timedelta64(1, "D")
    return (
        instant + day if instant < axis.values[0] and instant + day <= axis.values[-1] else instant
    )


def first_from(axis: Axis, text: str, what: str) -> int:
    """The first sample at or after a typed position, which may have been rounded."""
    low, _ = bounds(axis, text, what)
    slack = np.timedelta64(0) if axis.is_dates else 0.01 * axis.step
    return int(np.searchsorted(axis.values + slack, low))


def last_until(axis: Axis, text: str, what: str) -> int:
    return int(np.searchsorted(axis.values, bounds(axis, text, what)[1], side="right")) - 1


def nearest(axis: Axis, text: str, what: str) -> int:
    low, high = bounds(axis, text, what)
    first = int(np.searchsorted(axis.values, low))
    if first < len(axis) and axis.values[first] <= high:
        return first
    if first in (0, len(axis)):
        raise InputError(
            f"{what}: {quoted(text)} lies outside the data. "
            f"Give a position from {axis.at(0)} to {axis.at(len(axis) - 1)}."
        )
    return first - int(low - axis.values[first - 1] < axis.values[first] - high)


def inside(axis: Axis, text: str, what: str) -> float:
    """The place of a typed position: a sample's index, or a fraction of the way to the next."""
    low, sample = bounds(axis, text, what)[0], nearest(axis, text, what)
    if is_at(axis, text, sample):
        if sample in (0, len(axis) - 1):
            raise InputError(
                f"{what}: {quoted(text)} is at an end of the data, where nothing can bend. "
                f"Give a position between {axis.at(0)} and {axis.at(len(axis) - 1)}."
            )
        return sample
    before = int(np.searchsorted(axis.values, low)) - 1
    start, end = axis.values[before : before + 2]
    return before + float((low - start) / (end - start))


def is_at(axis: Axis, text: str, sample: int) -> bool:
    """Whether a typed position, which was valid, stands for this sample."""
    low, high = bounds(axis, text, "")
    return bool(low <= axis.values[sample] <= high)


def between(series: Series, start: str | None, end: str | None) -> Series:
    """The part of the series from `start` to `end`, both included."""
    if start is None and end is None:
        return series
    axis, first, stop = series.axis, 0, len(series)
    if start is not None:
        with about("start"):
            first = int(np.searchsorted(axis.values, bounds(axis, start, "From")[0]))
    if end is not None:
        with about("end"):
            stop = last_until(axis, end, "To") + 1
    if stop - first < 3:
        raise InputError(
            f"The chosen range holds {counted(max(stop - first, 0), 'point')}, and a trend "
            f"needs at least 3. The data runs from {axis.at(0)} to {axis.at(len(series) - 1)}."
        )
    return series.part(slice(first, stop))
