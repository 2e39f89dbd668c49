"""Positions on the x axis as people write them, such as "2020 Q3"."""

from collections.abc import Callable

import numpy as np

from trendtube.series.axis import SECONDS_IN, Axis

_ROUGH = 3  # An interval longer than this many years, months, days or hours is given in them.
_ROUNDING = 0.1  # Of a month or a quarter: 1977.33 is May, though a little before its first day.
MONTHS = (
    "January", "February", "March", "April", "May", "June", "July", "August", "September",
    "October", "November", "December",
)  # fmt: skip


def label_at(axis: Axis, index: float, within: float | None = None) -> str:
    """A position as a person would say it. A number is exact to a tenth of `within`."""
    [value] = axis.values_at(np.array([index]))
    if axis.years and axis.step < 0.9 and value >= 1000:
        return _part_of_year(value, axis)
    if not axis.is_dates:
        decimals = 0 if value % 1 == 0 else max(0, 1 - int(np.floor(np.log10(within or axis.step))))
        text = f"{value:{'' if axis.may_be_years else ','}.{decimals}f}"
        return (text if len(text) < 20 else f"{value:.12g}").replace("-", "−")
    [text] = axis.iso(np.array([index]))
    if axis.months is None:
        text = text.replace("T", " ")
        text = text.removesuffix(":00") if axis.step >= 60 and axis.precision == "s" else text
        return time_of_day(text) if axis.clock else text
    year, month = text[:4], int(text[5:7])
    if axis.cadence == "quarterly":
        return f"{year} Q{(month + 2) // 3}"
    return year if axis.cadence == "yearly" else _month_and_year(text)


def rough_labels(axis: Axis, *indices: float) -> list[str]:
    """Labels rounded to suit the distance between them: years only, if they are years apart."""
    labels, values = [label_at(axis, index) for index in indices], axis.values_at(np.array(indices))
    if axis.years and np.ptp(values) > _ROUGH:
        return [f"{year:.0f}" for year in np.floor(values)]
    if not axis.is_dates or axis.clock:
        return labels
    seconds, texts = np.ptp(values) / np.timedelta64(1, "s"), axis.iso(np.array(indices))
    for unit, written in _ROUGHLY.items():
        rough = list(map(written, texts))
        if seconds > _ROUGH * SECONDS_IN[unit] and len(rough[0]) <= len(labels[0]):
            return rough
    return labels


def time_of_day(instant: str) -> str:
    """An ISO datetime of a `clock` axis, as in "00:30 on day 2"."""
    day = int(np.datetime64(instant[:10]).astype(np.int64)) + 1
    return f"{instant[11:] or '00:00'}{f' on day {day}' * (day > 1)}"


def decimal_year(instant: np.datetime64, axis: Axis) -> float:
    """The inverse of a label: where this date lies on an axis of decimal years."""
    unit, in_year = ("M", 12) if axis.step > 0.9 / 12 else ("Y", 1)
    start = instant.astype(f"datetime64[{unit}]")
    length = (start + np.ones((), f"timedelta64[{unit}]")).astype("datetime64[D]") - start
    rounding = _ROUNDING if unit == "M" else _ROUNDING / 365
    return float(1970 + (start.astype(np.int64) + (instant - start) / length - rounding) / in_year)


def _part_of_year(value: float, axis: Axis) -> str:
    """The quarter, the month or the day, whichever the spacing can tell apart."""
    if axis.cadence == "quarterly":
        year, quarter = divmod(int(4 * value + _ROUNDING), 4)
        return f"{year} Q{quarter + 1}"
    if axis.step > 0.9 / 12:
        year, month = divmod(int(12 * value + _ROUNDING), 12)
        return f"{MONTHS[month][:3]} {year}"
    year, share = int(value), value % 1
    first, stop = (np.datetime64(f"{year + k}-01-01") for k in range(2))
    return str(first + int(share * (stop - first).astype(np.int64) + _ROUNDING))


def _month_and_year(iso: str) -> str:
    return f"{MONTHS[int(iso[5:7]) - 1][:3]} {iso[:4]}"


_ROUGHLY: dict[str, Callable[[str], str]] = {
    "year": lambda iso: iso[:4],
    "month": _month_and_year,
    "day": lambda iso: iso[:10],
    "hour": lambda iso: f"{iso[:10]} {iso[11:13]}:00",
}
