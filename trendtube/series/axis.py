"""The x axis: its values, their spacing and their calendar."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from propcache.api import cached_property

Floats = NDArray[np.float64]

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


def could_be_years(x: Floats) -> bool:
    """Whether these ascending numbers lie where years do, at most a decade apart."""
    return bool(1500 <= x[0] <= x[-1] <= 2100 and (len(x) < 2 or np.median(np.diff(x)) <= 10))


@dataclass(frozen=True, eq=False)
class Axis:
    """Ascending numbers or datetimes.

    `years` says that the numbers are calendar years. `clock` says that the datetimes are only
    times of day, stored as if on 1 January 1970.
    """

    values: np.ndarray
    name: str
    years: bool = False
    utc: bool = False
    given_unit: str = ""
    clock: bool = False

    def __len__(self) -> int:
        return len(self.values)

    def part(self, samples: slice | np.ndarray) -> "Axis":
        return replace(self, values=self.values_at(samples))

    def values_at(self, places: slice | np.ndarray) -> np.ndarray:
        """At samples, or between them where the places are fractions."""
        if isinstance(places, slice) or places.dtype.kind != "f":
            return self.values[places]
        start, end = (self.values[side(places).astype(np.int64)] for side in (np.floor, np.ceil))
        between = start + (end - start) * (places % 1)
        if self.is_dates:
            return between.astype(f"datetime64[{self.precision}]").astype(start.dtype)
        # Or the way through a place would turn 0.041 into 0.04100000000000001.
        rounded = np.array([float(f"{value:.13g}") for value in between.tolist()])
        return np.where(places % 1 == 0, start, rounded)

    @property
    def is_dates(self) -> bool:
        return self.values.dtype.kind == "M"

    @property
    def may_be_years(self) -> bool:
        """Whether the numbers are years, or look so much like them that they are written so."""
        return self.years or (not self.is_dates and 1000 <= self.values[0] < self.values[-1] < 1e4)

    @property
    def is_calendar(self) -> bool:
        return self.is_dates or self.years

    @cached_property
    def months(self) -> Floats | None:
        """Months since the first, if all dates lie near a month's start, its middle or its end."""
        if not self.is_dates or len(self) > 200_000:
            return None
        months = self.values.astype("datetime64[M]")
        days = (self.values - months) / np.timedelta64(1, "D")
        if not np.diff(months).all() or np.ptp(days) > 6:
            return None
        return (months - months[0]).astype(np.float64)

    @cached_property
    def elapsed(self) -> Floats:
        """Distance from the first x: in seconds for dates, with calendar months all equal."""
        if self.months is not None:
            return self.months * SECONDS_IN["month"]
        offsets = self.values - self.values[0]
        return offsets / np.timedelta64(1, "s") if self.is_dates else offsets

    @cached_property
    def step(self) -> float:
        """The median spacing: in seconds for dates, otherwise in units of x."""
        return float(np.median(np.diff(self.elapsed)))

    @cached_property
    def positions(self) -> Floats | None:
        """x in median spacings from the first, or None when that is just 0..N−1."""
        positions = self.elapsed / self.step
        return None if np.abs(positions - np.arange(len(self))).max() < 1e-6 else positions

    @cached_property
    def unit(self) -> str:
        """The unit of x in a slope, such as "year"."""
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
        """The sampling frequency in words, such as "quarterly"."""
        if self.months is not None:
            months = round(self.step / SECONDS_IN["month"])
            return _MONTHLY.get(months, f"every {months} months")
        if not self.is_calendar:
            return "evenly spaced" if self.positions is None else "unevenly spaced"
        count = 1 / self.steps_in(self.unit)
        if self.years and round(12 * count, 1) in _MONTHLY:
            return _MONTHLY[round(12 * count)]
        if abs(count - 1) < 0.02:
            return _CADENCES.get(self.unit, f"every {self.unit}")
        return f"{'' if self.positions is None else 'about '}every {count:.3g} {self.unit}s"

    def calendar_periods(self) -> dict[float, str]:
        """The daily, weekly and yearly periods that fit three times, by length in spacings."""
        if not self.is_calendar:
            return {}
        step = self.step if self.is_dates else self.step * SECONDS_IN["year"]
        span = self.elapsed[-1] / self.step + 1
        lengths = {unit: round(SECONDS_IN[unit] / step, 6) for unit in ("day", "week", "year")}
        if not self.is_dates:  # Decimal years are rounded, so the median spacing is a little off.
            lengths = {"year": lengths["year"]}
        return {
            steps: _CADENCES[unit] for unit, steps in lengths.items() if 2 <= steps <= span / 2.99
        }

    @cached_property
    def precision(self) -> str:
        """The coarsest of numpy's units that holds every date exactly."""
        return next(
            unit
            for unit in ("D", "s", "ms", "us")
            if (self.values == self.values.astype(f"datetime64[{unit}]")).all()
        )

    def exact(self, indices: np.ndarray | slice) -> list[str] | list[float]:
        """Positions for files and scripts: ISO 8601 text, or numbers."""
        if self.is_dates and not self.clock:
            texts = self.iso(indices)
            return [text + "Z" for text in texts] if self.utc and self.precision != "D" else texts
        values = self.values_at(indices)
        values = values.astype(np.int64) / 1e6 if self.clock else values
        return [int(v) if v.is_integer() and abs(v) < 1e15 else v for v in values.tolist()]

    def iso(self, indices: np.ndarray | slice) -> list[str]:
        return np.datetime_as_string(self.values_at(indices), self.precision).tolist()  # type: ignore[call-overload]

    def at(self, index: int) -> str | float:
        return self.exact(slice(index, index + 1))[0]
