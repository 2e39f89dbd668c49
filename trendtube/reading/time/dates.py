"""A whole column of dates: the order of day and month, the century, the time zone."""

import math
import re
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trendtube import limits
from trendtube.errors import InputError, Note, Question, Remedy, quoted
from trendtube.reading.tables import names
from trendtube.reading.time import periods
from trendtube.reading.time.date_spellings import DateFields, spelled_date
from trendtube.reading.values.numbers import Strings, is_missing

Moments = NDArray[np.datetime64]
Whole = NDArray[np.int64]

NO_DATE = np.datetime64("NaT", "us")
_ISO = re.compile(
    r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?(?P<utc>Z|\+00:00)?", re.ASCII
)
_YEAR_AND_COUNT = re.compile(r"^([12]\d{3})[-/_ ](\d\d?)$")
_WEEK = re.compile(r"(?i)([12]\d{3})[-_ /]?w(0?[1-9]|[1-4]\d|5[0-3])")
_TWO_TIMES = re.compile(r" (\d\d?):(\d\d)[-–](\d\d?):(\d\d)$")
_LAST_SHORT_YEAR = 50  # A series that ends in '50 or before ends in this century.
_ORDERS = {"day": (2, 1, 0), "month": (2, 0, 1), "year": (0, 1, 2)}
CONVERTED = Note("Times are converted to UTC.")
_ORDER_REMEDIES = tuple(
    Remedy(f"{order.title()} first", "order_of_dates", order) for order in _ORDERS
)


@dataclass(frozen=True, eq=False)
class ParsedX:
    """A column as x: numbers or dates, NaN or NaT where there is none or the cell is `bad`.

    `months` is given where periods of several lengths are mixed, and is 0 for a day. Where
    times were converted to UTC, `offsets` says how far ahead of it each row's own clock was.
    """

    values: np.ndarray
    bad: NDArray[np.bool_]
    notes: tuple[Note, ...] = ()
    utc: bool = False
    months: Whole | None = None
    offsets: NDArray[np.timedelta64] | None = None


def parse(cells: Strings, name: str, order: str | None) -> ParsedX:
    if quick := _plain_iso(cells):
        return quick
    codes, texts = pd.factorize(cells.astype(object))
    respelled = _with_weeks_marked(_with_intervals_marked(texts.tolist()), name)
    respelled, on_weeks = _with_weeks_dated(respelled)
    spelled = [spelled_date(text) for text in limits.watched(respelled)]
    known = np.array([date is not None for date in spelled], bool)
    dates = [date for date in spelled if date is not None]
    if not dates:
        parsed = ParsedX(np.empty(0), known[:0])
    else:
        parsed = _resolve(dates, texts[known], name, order)
    values = np.full(len(texts), np.nan if parsed.values.dtype.kind == "f" else NO_DATE)
    values[known] = parsed.values
    bad = np.zeros(len(texts), bool)
    bad[known], bad[~known] = parsed.bad, [not is_missing(text) for text in texts[~known]]
    if parsed.months is not None:
        months = np.zeros(len(texts), np.int64)
        months[known] = parsed.months
        parsed = replace(parsed, months=months[codes])
    if parsed.offsets is not None:
        offsets = np.zeros(len(texts), parsed.offsets.dtype)
        offsets[known] = parsed.offsets
        parsed = replace(parsed, offsets=offsets[codes])
    return replace(parsed, values=values[codes], bad=bad[codes], notes=(*parsed.notes, *on_weeks))


def from_datetimes(datetimes: pd.Series) -> ParsedX:
    """A frame's own dates. As in a file, times in a zone become UTC, and whole days stay local."""
    local, fine = (
        datetimes.dt.tz_localize(None).to_numpy("datetime64[us]"),
        np.zeros(len(datetimes), bool),
    )
    known = ~np.isnat(local)
    if datetimes.dt.tz is None or (local == local.astype("datetime64[D]"))[known].all():
        return ParsedX(local, fine)
    utc = datetimes.dt.tz_convert(None).to_numpy("datetime64[us]")
    if (utc == local)[known].all():
        return ParsedX(utc, fine, utc=True)
    return ParsedX(utc, fine, (CONVERTED,), utc=True, offsets=local - utc)


def from_parts(year: Whole, month: Whole, day: Whole) -> Moments:
    """NaT where the calendar has no such day."""
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    real = (year > 0) & (year < 10_000) & (month >= 1) & (month <= 12)
    real &= days.astype("datetime64[M]") == months
    return np.where(real, days.astype("datetime64[us]"), NO_DATE)


def microseconds(seconds: NDArray[np.floating]) -> NDArray[np.timedelta64]:
    return np.rint(seconds * 1e6).astype("timedelta64[us]")


def full_years(years: Whole) -> Whole:
    """Give two-digit years the centuries that keep the series in one piece."""
    short = years < 100
    if not short.any():
        return years
    run = np.unwrap(years[short], period=100)
    steps = np.diff(run)
    if not ((steps >= 0).all() or (steps <= 0).all()):
        distinct = np.unique(years[short])
        last = distinct[np.diff(distinct, append=distinct[0] + 100).argmax()]
        run = years[short] - 100 * (years[short] > last)
    last = run.max() % 100
    years = years.copy()
    years[short] = run - run.max() + last + (2000 if last <= _LAST_SHORT_YEAR else 1900)
    return years


def _with_intervals_marked(texts: list[str]) -> list[str]:
    """Tell intervals such as 08:00-09:00 from times in a zone, such as 08:00-05:00.

    Intervals each have an end of their own, and few lengths. A zone stays the same.
    """
    spans = {match.groups() for text in texts[:50] if (match := _TWO_TIMES.search(text))}
    ends = {span[2:] for span in spans}
    lengths = {(60 * (int(c) - int(a)) + int(d) - int(b)) % 1440 for a, b, c, d in spans}
    are_intervals = len(ends) == len(spans) >= 2 and len(lengths) <= len(spans) // 2
    if not are_intervals:
        return texts
    return [_TWO_TIMES.sub(r" \1:\2 - \3:\4", text) for text in texts]


def _with_weeks_marked(texts: list[str], name: str) -> list[str]:
    """2020-37 is a week, if it is not a lone slip among months, nor a year such as 2019-20."""
    pairs = [match for text in texts if (match := _YEAR_AND_COUNT.fullmatch(text))]
    pairs = [match for match in pairs if int(match[2]) != (int(match[1]) + 1) % 100]
    beyond = sum(12 < int(match[2]) <= 53 for match in pairs)
    if 2 * len(pairs) < len(texts) or not (names.is_week(name) or beyond > len(pairs) / 3):
        return texts
    return [_YEAR_AND_COUNT.sub(r"\1W\2", text) for text in texts]


def _with_weeks_dated(texts: list[str]) -> tuple[list[str], list[Note]]:
    """Alone, a week is read by the ISO calendar, in which not every year has a 53rd."""
    if not any(t.endswith("53") and _WEEK.fullmatch(t) and not spelled_date(t) for t in texts):
        return texts, []
    weeks = {t: (int(m[1]), int(m[2])) for t in texts if (m := _WEEK.fullmatch(t))}
    days, notes = periods.week_starts(*np.array(list(weeks.values())).T)
    dated = dict(zip(weeks, days.astype(str).tolist(), strict=True))
    return [dated.get(text, text) for text in texts], notes


def _plain_iso(cells: Strings) -> ParsedX | None:
    """The quick way, for a column in which every cell is ISO 8601 written just as the first."""
    first = _ISO.fullmatch(cells[0])
    if first is None:
        return None
    try:
        written = cells.astype(f"S{first.end() + 1}")  # One more, to see a longer cell.
    except UnicodeError:
        return None
    codes = np.ascontiguousarray(written.view(np.uint8).reshape(len(cells), -1).T)
    digits = codes - np.uint8(ord("0"))
    spans = [run.span() for run in re.finditer(r"\d+", cells[0].removesuffix("+00:00"))]
    varies = np.zeros(len(codes), bool)
    varies[[k for span in spans for k in range(*span)]] = True
    if (digits[varies] > 9).any() or (codes[~varies] != codes[~varies, :1]).any():
        return None
    if (datetimes := _of_digits([digits[start:stop] for start, stop in spans])) is None:
        return None
    timed = bool(first["utc"]) and bool((datetimes != datetimes.astype("datetime64[D]")).any())
    return ParsedX(datetimes, np.zeros(len(cells), bool), utc=timed)


def _of_digits(fields: list[NDArray[np.uint8]]) -> Moments | None:
    """From the digits of year, month, day and any finer field. None if a date does not exist.

    NumPy can parse ISO 8601 itself, but a long array with one bad date crashes it.
    """
    year, month, day, *clock = (
        reduce(lambda sum_, digit: 10 * sum_ + digit, field[1:], field[0].astype(np.int32))
        for field in fields
    )
    if min(year.min(), month.min(), day.min()) < 1 or month.max() > 12:
        return None
    months = 12 * (year - 1970) + month - 1
    firsts = (
        np.arange(months.min(), months.max() + 2).astype("M8[M]").astype("M8[D]").view(np.int64)
    )
    months -= months.min()
    if (day > np.diff(firsts)[months]).any():
        return None
    count = firsts[months] + day - 1
    sizes = (24, 60, 60, 10 ** len(fields[-1]))[: len(clock)]
    for part, size in zip(clock, sizes, strict=True):
        if part.max() >= size:
            return None
        count = count * size + part
    return (count * (86_400_000_000 // math.prod(sizes))).view("M8[us]")


def _resolve(dates: list[DateFields], texts: np.ndarray, name: str, order: str | None) -> ParsedX:
    numbers = np.array([date[1:4] for date in dates], np.int64)
    open_order = np.array([date.form != "ymd" for date in dates])
    notes = []
    if any(date.is_interval for date in dates):
        notes.append(Note("Each interval is placed at its start."))
    if open_order.any():
        short = np.array([date.form == "???" for date in dates])
        if order is None or (order == "year" and not short.any()):
            order, rivals = _infer_order(numbers, open_order, short, texts, name)
            if rivals:
                text = f"{quoted(texts[open_order][0])} is read {order} first."
                others = tuple(r for r in _ORDER_REMEDIES[:2] if r.value in rivals)
                notes.append(Note(text, remedies=others))
        numbers = _in_order(numbers, open_order, order)

    year, month, day = numbers.T
    split_years = ((month % 100 == (year + 1) % 100) | (month == 0)) & (year > 999)
    if not day.any() and (split_years.all() or not month.any()):
        return ParsedX(year.astype(np.float64), np.zeros(len(year), bool), tuple(notes))
    if (is_short := year < 100).any():
        _check_has_years(year[is_short], month[is_short], day[is_short], texts[is_short], name)
        year = full_years(year)
        span = " to ".join(map(str, sorted({year.min(), year.max()})))
        notes.append(Note(f"Two-digit years are read as {span}."))
    whole_years = (month == 0) & ~open_order
    months = np.where(whole_years, 12, np.where(day, 0, [date.months for date in dates]))
    month = month + whole_years
    datetimes = from_parts(year, month, np.where(open_order, day, np.maximum(day, 1)))
    seconds = np.array([date.seconds for date in dates])
    offsets = np.array([date.utc_offset for date in dates], np.float64)
    utc = bool(seconds.any() and np.isfinite(offsets).any())
    if utc:
        seconds -= offsets  # A time with no zone among zoned ones cannot be placed.
    ahead = microseconds(offsets) if utc and np.nan_to_num(offsets).any() else None
    notes += [CONVERTED] * (ahead is not None)
    datetimes = datetimes + microseconds(seconds)
    return ParsedX(
        datetimes, np.isnat(datetimes), tuple(notes), utc, months if np.ptp(months) else None, ahead
    )


def _in_order(numbers: Whole, open_order: NDArray[np.bool_], order: str) -> Whole:
    return np.where(open_order[:, None], numbers[:, _ORDERS[order]], numbers)


def _infer_order(
    numbers: Whole,
    open_order: NDArray[np.bool_],
    short: NDArray[np.bool_],
    texts: np.ndarray,
    name: str,
) -> tuple[str, set[str]]:
    """The order, and if it is a guess, the others that the calendar allows."""
    readings = {}
    for order in ("day", "month", "year")[: 2 + bool(short[open_order].all())]:
        year, month, day = _in_order(numbers, open_order, order)[open_order].T
        readings[order] = from_parts(full_years(year), month, day)
    failures = {order: int(np.isnat(days).sum()) for order, days in readings.items()}
    possible = [order for order in readings if failures[order] == min(failures.values())]
    if all(np.array_equal(readings[possible[0]], readings[o], equal_nan=True) for o in possible):
        return possible[0], set()

    allowed = set(possible)
    uneven = {order: _unevenness(readings[order]) for order in possible}
    possible = [order for order in possible if uneven[order] <= 5 * min(uneven.values())]
    example = texts[open_order][0]
    if len(possible) > 1 and "/" in example and "year" in possible:
        possible.remove("year")
    if len(possible) == 1:
        return possible[0], allowed - {possible[0]}
    if "day" in possible and re.match(r"\d+\.\d+\.", example):
        return "day", allowed - {"day"}  # Nobody writes the month first with dots.
    differing = texts[open_order][readings[possible[0]] != readings[possible[1]]]
    raise Question(
        f"Column {quoted(name)}: the date {quoted([*differing, example][0])} reads either way, "
        f"and no other settles it. Which comes first, the {' or the '.join(possible)}?",
        *(remedy for remedy in _ORDER_REMEDIES if remedy.value in possible),
    )


def _unevenness(days: Moments) -> float:
    """The longest gap over the usual one. The wrong order makes bursts with long gaps between."""
    gaps = np.diff(np.unique(days[~np.isnat(days)])).astype(np.float64)
    return float(gaps.max() / np.median(gaps)) if len(gaps) else 1.0


def _check_has_years(year: Whole, month: Whole, day: Whole, texts: np.ndarray, name: str) -> None:
    """In "Jan-30, Jan-31, Feb-01" the number is a day, and so it is in "Sep 8, Oct 20"."""
    restarts = (np.diff(month) != 0) & (np.abs(np.diff(year)) > 20) & (year[1:] <= 31)
    runs = (np.diff(month) == 0).mean() > 0.5 if len(year) > 1 else False
    is_unpadded = any(re.fullmatch(r"\D*\d\D*", text) for text in texts[:1000])
    is_unpadded = is_unpadded and (np.abs(np.diff(12 * year + month)) != 1).any()
    if not day.any() and year.max() <= 31 and (is_unpadded or (runs and restarts.any())):
        raise InputError(
            f"Column {quoted(name)}: dates such as {quoted(texts[0])} have no year. "
            "Add the year, pick it by example, or use the row number as x.",
            Remedy("Number the rows", "x", "Row number"),
        )
