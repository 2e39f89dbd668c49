"""Positions on the x axis as pandas holds them: real dates, durations or numbers."""

from contextlib import suppress
from datetime import tzinfo

import numpy as np
import pandas as pd

from trendtube.series.axis import Axis

_UNIT = pd.date_range("2000", periods=1).unit  # In pandas 2, indexes of two units are not equal.


def index_of(axis: Axis, zone: tzinfo | None = None) -> pd.Index:
    """The axis as a pandas index, in the time `zone` of the caller's own dates."""
    values = axis.values
    if axis.clock:
        return pd.TimedeltaIndex(values - np.datetime64(0, "us"), name=axis.name).as_unit(_UNIT)
    if not axis.is_dates:
        whole = (values % 1 == 0).all() and np.abs(values).max() < 1e15
        return pd.Index(values.astype(np.int64) if whole else values, name=axis.name, copy=True)
    dates = pd.DatetimeIndex(values, name=axis.name, copy=True)
    with suppress(pd.errors.OutOfBoundsDatetime):
        dates = dates.as_unit(_UNIT)
    if axis.utc:
        return dates.tz_localize("UTC").tz_convert(zone or "UTC")
    # Whole days are read as the local days that they are. A few zones change clocks at midnight.
    return dates.tz_localize(zone, np.ones(len(dates), bool), "shift_forward")
