"""Rows gathered into periods of the calendar, and counted, added up or averaged."""

from dataclasses import dataclass

import numpy as np

from trendtube import limits
from trendtube.errors import InputError, Note, Remedy, counted, quoted
from trendtube.reading.account import Points
from trendtube.reading.files.grid import Whole
from trendtube.reading.plan import Plan
from trendtube.reading.rows import calendar, coverage
from trendtube.reading.tables import groups, names
from trendtube.reading.time import abscissa
from trendtube.reading.time.dates import NO_DATE, Moments
from trendtube.reading.values import counts, measurements
from trendtube.series.axis import Floats

VERBS = {"count": "counted", "sum": "added up", "mean": "averaged"}
_HOUR = np.timedelta64(1, "h")
_PROBED_ROWS = 5000
_FEWEST_TO_GATHER = 50


@dataclass(frozen=True, eq=False)
class Periods:
    """All finished periods by their `starts`, the `points` in them, and each point's place."""

    name: str
    starts: Moments
    points: Points
    places: Whole
    utc: bool


def suited_period(plan: Plan) -> str | None:
    """A period to suggest, if x holds dates and there are enough rows to gather."""
    if not abscissa.is_dated(plan.table, plan.x) or len(plan.rows) < _FEWEST_TO_GATHER:
        return None
    distinct, size = _whole_log(plan, "day")
    is_yearly = calendar.no_shorter_than_x(distinct) == ["year"]
    if is_yearly and not holds_events(plan):
        return None
    return calendar.suited_to(distinct, size)


def kinds_of_event(plan: Plan) -> list[groups.Group]:
    """The next column by which gathered rows could be narrowed. So far they are taken together."""
    if not plan.overrides.combining or any(group.chosen is None for group in plan.groups):
        return []
    taken = {plan.age, *plan.x.columns, *(plan.table.column(g.column) for g in plan.groups)}
    for column in plan.table.columns:
        is_label = column.kind == "text" and column not in taken
        if is_label and 1 < len(set(column.sample)) <= len(column.sample) / 4:
            return groups.narrow(plan.table, (f"{column.name}={groups.EVERY}",))[1]
    return []


def offer(plan: Plan, moments: np.ndarray) -> list[Note]:
    """A note for rows that were not gathered, but look like events."""
    if moments.dtype.kind != "M" or plan.se or plan.overrides.combining:
        return []
    distinct = coverage.distinct_of(moments)
    if len(distinct) < 3 or not coverage.look_like_events(
        moments[moments <= distinct[:_PROBED_ROWS][-1]]
    ):
        return []
    period = calendar.suited_to(distinct, len(moments))
    remedies = (
        Remedy(f"Count by {period}", "combine", "count"),
        Remedy(f"Add up by {period}", "combine", "sum"),
    )
    return [Note("If each row is an event, gather them into periods.", remedies=remedies)]


def periods_of(plan: Plan, points: Points, notes: list[Note]) -> Periods:
    """`points` includes the rows that lack a y."""
    _check_combination(plan)
    period = period_of(plan)
    clock, ahead_of_utc = _clock_of(plan, period)
    moments, (whole, size) = clock[points.rows], _whole_log(plan, period)
    distinct = whole if len(moments) in (size, 0) else coverage.distinct_of(moments)
    # A log covers the same time for all its groups, whereas a series has its own start and end.
    is_series = len(distinct) == len(moments) and coverage.steady_step(distinct[:_PROBED_ROWS])
    is_own = plan.overrides.combining == "mean" or (plan.overrides.combining == "sum" and is_series)
    covered = distinct if is_own else whole
    ends = calendar.numbers_of(covered[[0, -1]], period)
    _check_period(plan, period, whole, int(ends[1] - ends[0]) + 1)
    first, last = coverage.finished(covered, period)
    notes += _on_unfinished(period, covered, first > ends[0], last < ends[1])
    if last - first < 2:
        raise InputError(
            f"The rows cover {counted(last - first + 1, f'whole {period}')}, and a trend needs at "
            "least 3. Pick a shorter period.",
            Remedy("", "every", None),
        )
    starts = calendar.starts_of(np.arange(first, last + 1), period)
    places = calendar.numbers_of(moments, period) - first
    inside = (places >= 0) & (places < len(starts))
    places = places[inside]
    if ahead_of_utc is not None:
        starts -= ahead_of_utc
    kept = Points(points.rows[inside], starts[places], points.y[inside], points.missing)
    return Periods(period, starts, kept, places, ahead_of_utc is not None)


def period_of(plan: Plan) -> str:
    """The one that was asked for, or one that suits the span."""
    return plan.overrides.every or calendar.suited_to(*_whole_log(plan, "day"))


def starts_at(plan: Plan, rows: Whole) -> tuple[Moments, bool]:
    """The start of each row's period as the series has it, and whether that is in UTC."""
    clock, ahead_of_utc = _clock_of(plan, period := period_of(plan))
    starts = calendar.starts_of(calendar.numbers_of(clock[rows], period), period)
    starts[np.isnat(clock[rows])] = NO_DATE
    return (starts, False) if ahead_of_utc is None else (starts - ahead_of_utc, True)


def holds_events(plan: Plan) -> bool:
    """Whether the gathered rows are a log, and not a fine series."""
    if plan.overrides.combine == "count":
        return True
    moments = _clock_of(plan, "day")[0][plan.rows]
    return not plan.exposure and coverage.look_like_events(moments[~np.isnat(moments)])


def _clock_of(plan: Plan, period: str) -> tuple[Moments, np.timedelta64 | None]:
    """Every row's time by its own clock, and how far that is ahead of UTC if the axis is in UTC.

    Hours stay in UTC, or one would be doubled and one lost when the clocks change.
    """
    table, overrides = plan.table, plan.overrides
    parsed = plan.x.parse(table, overrides.order_of_dates, overrides.decimal)
    x, offsets = parsed.values, parsed.offsets
    if x.dtype.kind != "M":
        if not (plan.x.columns and abscissa.is_years(table, plan.x.columns[0])):
            raise InputError(
                f"x is {quoted(plan.x.name)}, which holds no dates, so it has no periods. "
                "Pick a column of dates for x, or do not gather the rows. A spreadsheet’s day "
                'numbers are dates in a column named "Date".',
                Remedy("", "x", None),
                Remedy("Do not gather them", "every" if overrides.every else "combine", ""),
            )
        known = (x > 0) & (x < 10_000)
        months = np.floor(12 * (np.where(known, x, 0) - 1970) + 0.1).astype(np.int64)
        return np.where(known, calendar.starts_of(months, "month"), NO_DATE), None
    if offsets is None:
        return x, np.timedelta64(0, "us") if parsed.utc else None
    if period == "hour":
        shift = offsets[~np.isnat(x)][0] % _HOUR
        return x + shift, shift
    return table.kept(("clock", plan.x.name, overrides.order_of_dates), lambda: x + offsets), None


def combined(
    plan: Plan, periods: Periods, notes: list[Note]
) -> tuple[np.ndarray, Floats, Floats | None, Floats | None]:
    """x and y, with the weights and the exposure if there are any."""
    overrides, (rows, _, y, _), places = plan.overrides, periods.points, periods.places
    length, known, exposure = len(periods.starts), ~np.isnan(y), None
    has_rows = np.bincount(places, minlength=length) > 0
    rows, y, places = rows[known], y[known], places[known]
    if overrides.is_counted and overrides.combining == "sum":
        exposure, usable = counts.checked(plan, rows, y, notes)
        y, places = y[usable], places[usable]

    def totals(values: Floats | None) -> Floats:
        return np.bincount(places, values, length).astype(np.float64)

    sizes, weights = totals(None), None
    if plan.se is not None and not overrides.is_counted:
        weights = measurements.weights_of(plan, plan.se, rows, notes)
    if overrides.combining == "mean":
        kept, sums = sizes > 0, totals(y if weights is None else weights * y)
        weights = totals(weights)[kept]
        return periods.starts[kept], sums[kept] / weights, weights, None
    # A sum of values that are all unknown is not zero, nor is a rate with nobody at risk.
    is_count = overrides.combining == "count"
    kept = (sizes > 0) | (~has_rows & (exposure is None)) | is_count
    if empty := int((kept & (sizes == 0)).sum()):
        notes.append(Note(f"{counted(empty, periods.name)} with no row taken as zero."))
    if weights is not None:
        weights = 1 / np.where(sizes, totals(1 / weights), np.mean(1 / weights))[kept]
    exposure = None if exposure is None else totals(exposure)[kept]
    return periods.starts[kept], (sizes if is_count else totals(y))[kept], weights, exposure


def _whole_log(plan: Plan, period: str) -> tuple[Moments, int]:
    """The distinct times of all groups, and the number of rows. A chosen year still narrows it."""
    dated = (g for g in plan.groups if g.chosen is not None and names.is_temporal(g.column))
    conditions = tuple(f"{group.column}={group.chosen}" for group in dated)

    def find() -> tuple[Moments, int]:
        clock = _clock_of(plan, period)[0]
        moments = clock[groups.narrow(plan.table, conditions)[0]] if conditions else clock
        if len(distinct := coverage.distinct_of(moments)) < 3:
            raise InputError(
                f"{quoted(plan.x.name)} has {counted(len(distinct), 'date')}, and a trend needs "
                "at least 3. Pick another x.",
                Remedy("", "x", None),
            )
        return distinct, int((~np.isnat(moments)).sum())

    given = plan.overrides
    key = ("log", plan.x.name, given.order_of_dates, given.decimal, period == "hour", conditions)
    return plan.table.kept(key, find)


def _check_combination(plan: Plan) -> None:
    if plan.overrides.combining == "mean" and plan.overrides.is_counted:
        raise InputError(
            "Counts are added up over a period, as their mean is no count.",
            Remedy("Add them up", "combine", "sum"),
            Remedy("These are not counts", "exposure" if plan.exposure else "counts", ""),
        )
    if plan.overrides.combining == "count" and plan.exposure:
        raise InputError(
            f"Each row is counted as one event, so {quoted(plan.exposure.name)} cannot be its "
            "exposure. Add up a column of counts, or do without the exposure.",
            Remedy("Add up y", "combine", "sum"),
            Remedy("No exposure", "exposure", ""),
        )


def _check_period(plan: Plan, period: str, distinct: Moments, count: int) -> None:
    if count > limits.POINTS:
        raise InputError(
            f"By {period}, the rows from {distinct[0].astype('M8[D]')} to "
            f"{distinct[-1].astype('M8[D]')} make {count:,} points, more than {limits.POINTS:,}, "
            "the limit. Pick a longer period, or correct a date that is far off.",
            Remedy("By day", "every", "day"),
        )
    possible = calendar.no_shorter_than_x(distinct)
    if period not in possible:
        raise InputError(
            f"{quoted(plan.x.name)} tells no {period} from the next: its finest period is the "
            f"{possible[0]}. Pick that, or a longer one.",
            Remedy(f"By {possible[0]}", "every", possible[0]),
        )


def _on_unfinished(period: str, covered: Moments, first: bool, last: bool) -> list[Note]:
    ends = (("first", "start", first, covered[0]), ("last", "stop", last, covered[-1]))
    return [
        Note(
            f"The {which} {period} is left out as unfinished: the rows {verb} on "
            f"{np.datetime_as_string(moment, 'auto').replace('T', ' at ')[:19]}."
        )
        for which, verb, is_short, moment in ends
        if is_short
    ]
