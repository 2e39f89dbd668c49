"""What the times of a table's rows show: whether they are events, and which periods they cover."""

import numpy as np

from trendtube.reading.files.grid import Whole
from trendtube.reading.rows import calendar
from trendtube.reading.time.dates import Moments
from trendtube.series.axis import Axis

_FEWEST_EVENTS = 50
_NEIGHBOURS = 24  # Periods that show what is usual.
_SURELY_SOME = 5  # Of so many expected events, none occurs less than once in a hundred times.
_SLIGHT = 0.02  # Of a period's rows: less than a day of a month.


def distinct_of(moments: Moments) -> Moments:
    """As `np.unique`, which is many times slower on dates."""
    if (moments[1:] > moments[:-1]).all() and len(moments) > 1:
        return moments
    ticks = np.sort(moments[~np.isnat(moments)].view(np.int64))
    return ticks[np.diff(ticks, prepend=ticks[:1] - 1) > 0].view(moments.dtype)


def steady_step(ticks: np.ndarray) -> float | None:
    """The spacing of ascending times, if they keep to one but for breaks such as weekends."""
    gaps = np.diff(ticks).astype(np.float64)
    step = float(np.median(gaps)) if len(gaps) else 0.0
    return step if step and np.mean(np.abs(gaps - step) <= 0.11 * step) >= 0.7 else None


def look_like_events(moments: Moments) -> bool:
    """Events come at odd times, or in numbers that vary from one date to the next."""
    distinct, sizes = np.unique(moments, return_counts=True)
    if len(moments) < _FEWEST_EVENTS or len(distinct) < 3:
        return False
    return steady_step(distinct) is None or np.bincount(sizes).max() < 0.7 * len(sizes)


def finished(distinct: Moments, period: str) -> tuple[int, int]:
    """The numbers of the first and the last period, less one whose rows plainly stop short."""
    first, last = calendar.numbers_of(distinct[[0, -1]], period).tolist()
    if last - first < 2:
        return first, last
    reach = np.arange(min(last - first, _NEIGHBOURS + 1) + 1)
    edges = (calendar.starts_of(n, period) for n in (first + reach, last + 1 - reach[::-1]))
    # Months differ in length, so monthly rows are counted in months.
    is_monthly = period in ("quarter", "year") and Axis(distinct, "").months is not None
    ticks, early, late = (
        moments.astype("M8[M]" if is_monthly else "M8[us]").view(np.int64)
        for moments in (distinct, *edges)
    )
    # Backwards in time, a late start is an early end.
    starts_late = _stops_short(-ticks[ticks < early[-1]][::-1], 1 - early[::-1])
    return first + starts_late, last - _stops_short(ticks[ticks >= late[0]], late)


def _stops_short(ticks: Whole, edges: Whole) -> bool:
    """Whether the last period lacks rows in a closing stretch in which those before it have some.

    So a week that ends on Friday is finished, if the others do too.
    """
    empty, ends = edges[-1] - ticks[-1], edges[1:-1]
    sizes = np.diff(np.searchsorted(ticks, edges[:-1]))
    closing = np.searchsorted(ticks, ends) - np.searchsorted(ticks, ends - empty, "right")
    if np.median(closing) <= _SLIGHT * np.median(sizes):
        return False
    step = steady_step(ticks)
    is_overdue = step is not None and empty > step and np.mean(closing > 0) >= 0.9
    return bool(is_overdue or np.median(closing) >= _SURELY_SOME)
