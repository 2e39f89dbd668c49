"""The x that would follow a series: its calendar and its spacing, carried on."""

from dataclasses import replace

import numpy as np

from trendtube.series.axis import SECONDS_IN, Axis

_WEEK = round(1e6 * SECONDS_IN["week"])  # In microseconds, as dates are.
_WEEKS_TO_TELL = 3
_PERIODS_A_YEAR = {"monthly": 12, "quarterly": 4, "half-yearly": 2}


def continued(axis: Axis, count: int) -> Axis:
    """The axis with `count` more samples."""
    steps = np.arange(1, count + 1)
    if axis.months is not None:
        later = _later_months(axis, steps)
    elif axis.is_dates:
        later = _later_dates(axis, steps)
    else:
        # Decimal years are rounded, so their median spacing is a little off.
        step = 1 / _PERIODS_A_YEAR[axis.cadence] if axis.cadence in _PERIODS_A_YEAR else axis.step
        later = np.round(axis.values[-1] + step * steps, 9 - int(np.floor(np.log10(step))))
    return replace(axis, values=np.append(axis.values, later))


def _later_months(axis: Axis, steps: np.ndarray) -> np.ndarray:
    """On the same day of the month as the last, counted from its end if the dates are near it."""
    last, month = axis.values[-1], axis.values[-1].astype("datetime64[M]")
    month += np.timedelta64(int(last - month >= np.timedelta64(25, "D")), "M")
    months = steps * round(axis.step / SECONDS_IN["month"])
    return month + months.astype("timedelta64[M]") + (last - month)


def _later_dates(axis: Axis, steps: np.ndarray) -> np.ndarray:
    """Days or hours of the week that never occur, such as weekends, are passed over."""
    step, instants = max(round(1e6 * axis.step), 1), axis.values.astype(np.int64)
    offsets = instants - instants[-1]
    if _WEEK % step == 0 and -offsets[0] >= _WEEKS_TO_TELL * _WEEK and not (offsets % step).any():
        week = _WEEK // step
        seen = np.unique((offsets // step - 1) % week) + 1
        if len(offsets) >= _WEEKS_TO_TELL * len(seen):
            weeks, places = np.divmod(steps - 1, len(seen))
            steps = weeks * week + seen[places]
    return axis.values[-1] + (steps * step).astype("timedelta64[us]")
