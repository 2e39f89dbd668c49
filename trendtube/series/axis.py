"""The x axis: its rhythm, its units, and how a position on it is written and read."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from propcache.api import cached_property

from trendtube.errors import InputError, quoted
from trendtube.reading.time import dates, fiscal
from trendtube.reading.time.date_spellings import seconds_of_day
from trendtube.reading.values import numbers

Floats = NDArray[np.float64]

_CSV_ROWS = 20_000
_ROUGH = 3  # An interval longer than this many years, months, days or hours is given in them.
_DAY = 86_400.0
SECONDS_IN = {
    "second": 1.0,
    "minute": 60.0,
    "hour": 3600.0,
    "day": _DAY,
    "week": 7 * _DAY,
    "month": 365.25 * _DAY / 12,
    "year": 365.25 * _DAY,
}
_MONTHLY = {1: "monthly", 3: "quarterly", 6: "half-yearly", 12: "yearly"}
_CADENCES = {"hour": "hourly", "day": "daily", "week": "weekly", "year": "yearly"}
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"


@dataclass(frozen=True, eq=False)
class Axis:
    """Ascending numbers, or moments.

    `years` says that the numbers are calendar years, and `clock` that the moments are times of day,
    counted from the start of 1970.
    """

    values: np.ndarray
    name: str
    years: bool = False
    utc: bool = False
    given_unit: str = ""
    clock: bool = False

    def __len__(self) -> int:
        return len(self.values)

    def part(self, samples: slice | NDArray[np.int64]) -> "Axis":
        return replace(self, values=self.values[samples])

    @property
    def is_dates(self) -> bool:
        return self.values.dtype.kind == "M"

    @cached_property
    def _months(self) -> Floats | None:
        """Months since the first, if all dates lie near a month's start, its middle or its end."""
        if not self.is_dates or len(self) > 200_000:
            return None
        months = self.values.astype("datetime64[M]")
        days = (self.values - months) / np.timedelta64(1, "D")
        if not np.diff(months).all() or np.ptp(days) > 6:
            return None
        return (months - months[0]).astype(np.float64)

    @cached_property
    def _elapsed(self) -> Floats:
        """Distance from the first x: in seconds for dates, with calendar months all equal."""
        if self._months is not None:
            return self._months * SECONDS_IN["month"]
        offsets = self.values - self.values[0]
        return offsets / np.timedelta64(1, "s") if self.is_dates else offsets

    @cached_property
    def step(self) -> float:
        """The median spacing: in seconds for dates, otherwise in units of x."""
        return float(np.median(np.diff(self._elapsed)))

    @cached_property
    def positions(self) -> Floats | None:
        """x in median spacings from the first, or None when that is just 0..N−1."""
        positions = self._elapsed / self.step
        return None if np.abs(positions - np.arange(len(self))).max() < 1e-6 else positions

    @cached_property
    def unit(self) -> str:
        """What slopes are measured against."""
        if not self.is_dates:
            return "year" if self.years else self.given_unit or self.name
        if self.step > 1.5 * SECONDS_IN["month"]:
            return "year"
        fitting = [unit for unit, seconds in SECONDS_IN.items() if seconds <= 1.1 * self.step]
        return fitting[-1] if fitting else "second"

    def steps_in(self, unit: str) -> float:
        """How many median spacings make one `unit`."""
        return (SECONDS_IN[unit] if self.is_dates else 1.0) / self.step

    @property
    def cadence(self) -> str:
        if self._months is not None:
            months = round(self.step / SECONDS_IN["month"])
            return _MONTHLY.get(months, f"every {months} months")
        if not self.is_dates and not self.years:
            return "evenly spaced" if self.positions is None else "unevenly spaced"
        count = 1 / self.steps_in(self.unit)
        if self.years and round(12 * count, 1) in _MONTHLY:
            return _MONTHLY[round(12 * count)]
        if abs(count - 1) < 0.02:
            return _CADENCES.get(self.unit, f"every {self.unit}")
        return f"{'' if self.positions is None else 'about '}every {count:.3g} {self.unit}s"

    def calendar_periods(self) -> dict[float, str]:
        """The seasons this calendar could hold three times over, by their length in spacings."""
        if not self.is_dates and not self.years:
            return {}
        step = self.step if self.is_dates else self.step * SECONDS_IN["year"]
        span = self._elapsed[-1] / self.step + 1
        lengths = {unit: round(SECONDS_IN[unit] / step, 6) for unit in ("day", "week", "year")}
        if not self.is_dates:  # Decimal years are rounded, so the median spacing is a little off.
            lengths = {"year": lengths["year"]}
        return {
            steps: _CADENCES[unit] for unit, steps in lengths.items() if 2 <= steps <= span / 2.99
        }

    @cached_property
    def _precision(self) -> str:
        return next(
            unit
            for unit in ("D", "s", "ms", "us")
            if (self.values == self.values.astype(f"datetime64[{unit}]")).all()
        )

    def exact(self, indices: NDArray[np.int64] | slice) -> list[str] | list[float]:
        """Positions for files and scripts: ISO 8601 text, or numbers."""
        if self.is_dates and not self.clock:
            texts = self.iso(indices)
            return [text + "Z" for text in texts] if self.utc and self._precision != "D" else texts
        values = self.values[indices].astype(np.int64) / 1e6 if self.clock else self.values[indices]
        return [int(v) if v.is_integer() and abs(v) < 1e15 else v for v in values.tolist()]

    def iso(self, indices: NDArray[np.int64] | slice) -> list[str]:
        return np.datetime_as_string(self.values[indices], self._precision).tolist()  # type: ignore[call-overload]

    def csv_beside(self, columns: Mapping[str, np.ndarray]) -> Iterator[str]:
        """CSV with x as the first column, in pieces so that a long series never stands whole."""
        yield ",".join(("x", *columns)) + "\n"
        for start in range(0, len(self), _CSV_ROWS):
            part = slice(start, start + _CSV_ROWS)
            values = (self.exact(part), *(column[part].tolist() for column in columns.values()))
            yield "".join(",".join(map(str, row)) + "\n" for row in zip(*values, strict=True))

    def at(self, index: int) -> str | float:
        return self.exact(slice(index, index + 1))[0]

    def label(self, index: int) -> str:
        """A position as a person would say it."""
        value = self.values[index]
        if not self.is_dates:
            decimals = 0 if value % 1 == 0 else max(0, 1 - int(np.floor(np.log10(self.step))))
            may_be_years = self.years or (self.values[0] >= 1000 and self.values[-1] < 10_000)
            text = f"{value:{'' if may_be_years else ','}.{decimals}f}"
            return (text if len(text) < 20 else f"{value:.12g}").replace("-", "−")
        [text] = self.iso(np.array([index]))
        if self._months is None:
            text = text.replace("T", " ")
            text = text.removesuffix(":00") if self.step >= 60 and self._precision == "s" else text
            if not self.clock:
                return text
            day = int(value.astype("datetime64[D]").astype(np.int64)) + 1
            return f"{text[11:] or '00:00'}{f' on day {day}' * (day > 1)}"
        year, month = text[:4], int(text[5:7])
        if self.cadence == "quarterly":
            return f"{year} Q{(month + 2) // 3}"
        return year if self.cadence == "yearly" else _month_and_year(text)

    def rough_labels(self, *indices: int) -> list[str]:
        """Positions with no more detail than the distance between them deserves."""
        labels, values = [self.label(index) for index in indices], self.values[list(indices)]
        if self.years and np.ptp(values) > _ROUGH:
            return [f"{year:.0f}" for year in np.floor(values)]
        if not self.is_dates or self.clock:
            return labels
        seconds, texts = np.ptp(values) / np.timedelta64(1, "s"), self.iso(np.array(indices))
        for unit, written in _ROUGHLY.items():
            rough = list(map(written, texts))
            if seconds > _ROUGH * SECONDS_IN[unit] and len(rough[0]) <= len(labels[0]):
                return rough
        return labels

    def bounds(self, text: str, what: str) -> tuple[np.generic | float, np.generic | float]:
        """The first and last x that a typed position stands for: "2020" is all of that year."""
        text = text.strip()
        if not self.is_dates:
            if (number := numbers.to_number(text, ".")) is not None:
                return number, number
            if self.years and (year := fiscal.labelled_year(text)):
                return year, year
        elif self.clock:
            if (moment := self._time_of_day(text)) is not None:
                return moment, moment
        elif text:
            whole_year = text.isdecimal() and len(text) == 4
            # Alone, 1900-01 would be read as a fiscal year.
            day = "-01-01" if whole_year else "-01" * bool(re.fullmatch(r"\d{4}-\d\d", text))
            cell = np.array([text + day], np.dtypes.StringDType())
            parsed = dates.parse(cell, what, None).values
            if parsed.dtype.kind == "M" and not np.isnat(parsed[0]):
                spelled = dates.spelled_date(text)
                unit = "Y" if whole_year else "D" if spelled and spelled.third else "M"
                if ":" in text:
                    moment = parsed[0]
                    if self.utc and spelled and spelled.utc_offset and not spelled.seconds:
                        # Alone, a midnight is read as a local day. Here it is a moment.
                        moment -= np.timedelta64(round(spelled.utc_offset), "s")
                    return moment, moment
                start = parsed[0].astype(f"datetime64[{unit}]")
                after = start + np.array(3 if "q" in text.lower() else 1, f"timedelta64[{unit}]")
                return parsed[0], after - np.timedelta64(1, "us")
        raise InputError(
            f"{what}: {quoted(text)} is not a position on this axis. Write it like {self.at(0)}."
        )

    def _time_of_day(self, text: str) -> np.generic | None:
        """Seconds, or a time. In a night's data, 03:00 is the one after midnight."""
        seconds = seconds_of_day(text) if ":" in text else numbers.to_number(text, ".")
        if seconds is None or not 0 <= seconds < 1e9:
            return None
        moment, day = np.datetime64(round(seconds * 1e6), "us"), np.timedelta64(1, "D")
        return (
            moment + day if moment < self.values[0] and moment + day <= self.values[-1] else moment
        )

    def first_from(self, text: str, what: str) -> int:
        """The first sample at or after a typed position, which may have been rounded."""
        low, _ = self.bounds(text, what)
        slack = np.timedelta64(0) if self.is_dates else 0.01 * self.step
        return int(np.searchsorted(self.values + slack, low))

    def last_until(self, text: str, what: str) -> int:
        return int(np.searchsorted(self.values, self.bounds(text, what)[1], side="right")) - 1

    def nearest(self, text: str, what: str) -> int:
        low, high = self.bounds(text, what)
        first = int(np.searchsorted(self.values, low))
        if first < len(self) and self.values[first] <= high:
            return first
        if first in (0, len(self)):
            raise InputError(
                f"{what}: {quoted(text)} lies outside the data. "
                f"Give a position from {self.at(0)} to {self.at(len(self) - 1)}."
            )
        return first - int(low - self.values[first - 1] < self.values[first] - high)


def _month_and_year(iso: str) -> str:
    return f"{_MONTHS.split()[int(iso[5:7]) - 1]} {iso[:4]}"


_ROUGHLY: dict[str, Callable[[str], str]] = {
    "year": lambda iso: iso[:4],
    "month": _month_and_year,
    "day": lambda iso: iso[:10],
    "hour": lambda iso: f"{iso[:10]} {iso[11:13]}:00",
}
