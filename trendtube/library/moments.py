"""Keywords that name a place on x, as pandas reads them: in the series' zone, and by a Period's
own calendar. Settings hold only text, which knows neither, so each becomes an exact instant.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from trendtube.errors import InputError
from trendtube.reading import positions
from trendtube.reading.plan import make_plan
from trendtube.reading.rows import gathering
from trendtube.reading.tables.table import Table
from trendtube.reading.time.date_spellings import spelled_date
from trendtube.series.axis import Axis
from trendtube.series.settings import OPTIONS, Settings

_PLACES = [option for option in OPTIONS if option.metavar in ("X", "X,X", "FROM,TO")]
_INCLUSIVE_ENDS = ("to", "until")


def with_exact_moments(
    settings: Settings, given: Mapping[str, Any], table: Table, zones: Mapping[str, tzinfo]
) -> Settings:
    """`given` are the keywords behind the settings, and `zones` those of the table's columns."""
    for option in _PLACES:
        value = given.get(option.keyword, given.get(option.name))
        values = value if pd.api.types.is_list_like(value) else [value]
        periods = {str(one): one for one in values if isinstance(one, pd.Period)}
        if not ((typed := getattr(settings, option.setting)) and (periods or zones)):
            continue
        plan = make_plan(table, settings.overrides)
        parsed = plan.x.parse(plan.table, settings.order_of_dates, settings.decimal)
        x, is_utc = parsed.values, parsed.utc
        if plan.overrides.combining:
            x, is_utc = gathering.starts_at(plan, plan.rows)
        if x.dtype.kind != "M":
            break
        calendar = _Calendar(x, is_utc, zones.get(plan.x.name), periods)
        exact: str | tuple[str, ...]
        if option.repeats:
            exact = tuple(calendar.instant(text, "sample") for text in typed)
        elif "," in option.metavar:
            exact = ",".join(map(calendar.instant, typed.split(","), ("first", "last")))
        else:
            exact = calendar.instant(typed, "last" if option.name in _INCLUSIVE_ENDS else "first")
        changed: dict[str, Any] = {option.setting: exact}
        settings = replace(settings, **changed)
    return settings


class _Calendar:
    """`x` is in UTC if `is_utc`. Otherwise it is local, as whole days in a `zone` are."""

    def __init__(
        self, x: np.ndarray, is_utc: bool, zone: tzinfo | None, periods: Mapping[str, pd.Period]
    ) -> None:
        self._x, self._is_utc, self._zone, self._periods = x, is_utc, zone, periods

    def instant(self, text: str, which: str) -> str:
        """The first or the last moment that the text stands for, or the first sample in between."""
        if (span := self._span(text.strip())) is None:
            return text
        first, last = (end.to_datetime64().astype("datetime64[us]") for end in span)
        inside = self._x[(self._x >= first) & (self._x <= last)]
        if which == "sample" and len(inside):
            first = inside.min()
        return f"{last if which == 'last' else first}{'Z' * self._is_utc}".replace(".000000", "")

    def _span(self, text: str) -> list[pd.Timestamp] | None:
        """In the terms of x. None if the text already means what it should, or is no date."""
        has_offset = False
        if (period := self._periods.get(text)) is not None:
            ends = [period.start_time, period.end_time]
        else:
            has_offset = getattr(spelled_date(text), "utc_offset", None) is not None
            if self._zone is None or has_offset == self._is_utc:
                return None
            try:
                bounds: Any = positions.bounds(Axis(self._x, "", utc=True), text, "")
            except InputError:  # The fit will say so, under the keyword's name.
                return None
            ends = [pd.Timestamp(end) for end in bounds]
        if has_offset:
            return [end.tz_localize("UTC").tz_convert(self._zone).tz_localize(None) for end in ends]
        if not (self._is_utc and self._zone):
            return ends
        # An hour that comes twice is taken the first time, unless it ends a longer span.
        return [
            end.tz_localize(self._zone, end == ends[0], "shift_forward").tz_convert(None)
            for end in ends
        ]
