"""From a plan to the series: parsed, checked, sorted, and with repeats averaged."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from trendtube import limits
from trendtube.errors import InputError, Note, Question, Remedy, counted, listed, quoted
from trendtube.reading import account, doubts, no_effect, slices, unused_time
from trendtube.reading.account import Points
from trendtube.reading.files.grid import Whole
from trendtube.reading.plan import Plan
from trendtube.reading.rows import gathering, standardising
from trendtube.reading.tables import groups, names
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.groups import Group
from trendtube.reading.time.dates import CONVERTED, ParsedX, microseconds
from trendtube.reading.time.periods import MOST_PER_YEAR, PER_YEAR
from trendtube.reading.values import measurements, numbers
from trendtube.reading.values.cells import is_summary, is_value
from trendtube.reading.values.counts import added_up
from trendtube.series.axis import Axis, Floats, could_be_years
from trendtube.series.series import Rows, Series
from trendtube.series.settings import Overrides

_OFFERED = 6
_DAY = 86_400
_PERIODS = {0: "day", 1: "month", 3: "quarter", 6: "half-year", 12: "year"}


def extract(plan: Plan) -> Series:
    check_group_chosen(plan)
    table, overrides = plan.table, plan.overrides
    parsed = plan.x.parse(table, overrides.order_of_dates, overrides.decimal)
    notes = [*table.notes, *parsed.notes, *doubts.warnings(plan)]
    notes += no_effect.in_opening(table, overrides)
    placed = _placed_points(plan, notes)
    rows, x, y, missing = points = _valued(placed)
    notes += measurements.sentinel_warnings(y)
    weights = exposure = replicates = crude = as_read = None
    name, utc, period, standard = _quantity(plan) or _with_unit(plan.y), parsed.utc, "", ""
    if overrides.combining:
        periods = gathering.periods_of(plan, placed, notes)
        placed, points, period, utc = periods.points, periods.points, periods.name, periods.utc
        notes = [note for note in notes if utc or note is not CONVERTED]
    if plan.age:
        x, y, weights, crude, standard = standardising.standardised(plan, plan.age, placed, notes)
        name = f"{name} per {standardising.PER:,}, age-standardised"
    elif overrides.combining:
        x, y, weights, exposure = gathering.combined(plan, periods, notes)
        name += f" per {period}" * (overrides.combining != "mean" and exposure is None)
    elif overrides.is_counted:
        x, y, exposure = added_up(plan, rows, x, y, notes)
    else:
        weights = None if plan.se is None else measurements.weights_of(plan, plan.se, rows, notes)
        as_read = Rows(x, y, np.ones(len(y)) if weights is None else weights)
        x, y, weights, replicates = _sorted_and_averaged(plan, points, weights, notes)
        notes += gathering.offer(plan, points.x)
    if len(y) > limits.POINTS:
        raise limits.too_many_points(is_dated=x.dtype.kind == "M")
    _check_enough(plan, len(y))

    layout = table.layout
    skipped = [
        f"{counted(count, noun)} {verb}"
        for count, noun, verb in (
            (layout.titles, "title line", "skipped"),
            (layout.footnotes, "line", "after the data skipped"),
            (missing, "missing value", "left out"),
        )
        if count
    ]
    if overrides.combining:
        verb = gathering.VERBS[overrides.combining]
        skipped.insert(0, f"{counted(len(points.rows), 'row')} {verb} by {period}")
    if standard:
        skipped.insert(0, f"weighted to the {standard}")
    if plan.y.is_shortened:
        skipped.append("endings such as K and M multiplied out")
    if table.grid.code_pages:
        skipped.append(f"text read as {next(iter(table.grid.code_pages))}")
    if overrides.cells and (given := layout.given or layout.example):
        skipped.append(f"cells {given}")
    if table.siblings:
        skipped.append(f"table {table.number:,} of {len(table.siblings):,}")
    if len(table.grid.sheets) > 1 and overrides.sheet is None:
        kinds = "files" if table.grid.is_text else "sheets"
        skipped.append(f"read from {quoted(table.grid.sheet or '')}, one of several {kinds}")
    years = len(plan.x.columns) == 1 and plan.x.columns[0].kind == "date"
    years = years or names.part_of_date(plan.x.name) == "year" or _look_like_years(x, plan.x.name)
    unit = plan.x.columns[0].unit or plan.x.columns[0].suffix if len(plan.x.columns) == 1 else ""
    unit = unit if plan.x.columns else "row"
    if clock := plan.x.is_clock:
        x = np.datetime64(0, "us") + microseconds(x)
    series = Series(
        axis=Axis(x, plan.x.name, years and x.dtype.kind == "f", utc, unit, clock),
        y=y,
        name=name,
        group=", ".join(g.chosen for g in plan.groups if g.chosen and g.chosen != groups.EVERY),
        weights=weights,
        replicates=replicates,
        repeats=len(x) < len(points.x) and not (plan.age or overrides.combining),
        rows=None if replicates is None or clock else as_read,
        weights_are_errors=bool(plan.se or plan.age) and weights is not None,
        counted=overrides.is_counted and not plan.age,
        exposure=exposure,
        remarks=tuple(skipped),
        in_file=table.in_file,
        in_workbook=bool(table.grid.sheet),
        period=period,
        combined=overrides.combining or "",
        standard=standard,
        crude=crude,
    )
    notes += account.warnings(plan, points, series)
    is_guessed = table.in_file and not layout.example and not overrides.combining
    if is_guessed and not any(note.warning for note in notes):
        notes += slices.warnings(plan) or unused_time.warnings(plan)
    return replace(series, notes=tuple(notes))


def points_of(plan: Plan, notes: list[Note]) -> Points:
    return _valued(_placed_points(plan, notes))


def _valued(points: Points) -> Points:
    known = ~np.isnan(points.y) if points.missing else slice(None)
    return Points(points.rows[known], points.x[known], points.y[known], points.missing)


def _placed_points(plan: Plan, notes: list[Note]) -> Points:
    """The rows that have an x, with NaN where y is missing."""
    parsed = plan.x.parse(plan.table, plan.overrides.order_of_dates, plan.overrides.decimal)
    rows = _placed_rows(plan, parsed, notes)
    y = measurements.values_of(plan, plan.y, rows, notes)
    missing = np.isnan(y)
    if parsed.months is not None:
        finest = _of_finest_period(parsed.months[rows], ~missing, notes)
        rows, y, missing = rows[finest], y[finest], missing[finest]
    x = _over_new_year(plan, _over_midnight(plan, parsed.values[rows], notes), notes)
    return Points(rows, x, y, int(missing.sum()))


def every(overrides: Overrides) -> str:
    """The name of the choice that takes all groups together."""
    is_sum = overrides.is_counted or overrides.combine == "sum"
    return "All, added up" if is_sum else "All, averaged"


def _quantity(plan: Plan) -> str:
    """What a column called just "Value" holds, if another one says so in every row."""
    for column in plan.table.columns[:20] if names.is_the_value(plan.y.name) else ():
        if names.names_the_quantity(column.name) and len(set(column.sample)) == 1:
            return column.sample[0] if " " in column.sample[0] else ""
    return ""


def _with_unit(column: Column) -> str:
    named = any(f"{a}{column.suffix}{b}" in column.name for a, b in ("()", "[]"))
    unit = column.unit or ("" if named else column.suffix)
    name = column.meaning or column.name
    return f"{name} ({unit})" if unit else name


def _look_like_years(x: np.ndarray, name: str) -> bool:
    if x.dtype.kind != "f" or x[0] < 1500 or x[-1] > 2200:
        return False
    return names.is_temporal(name) or (could_be_years(x) and not names.is_abscissa(name))


def check_group_chosen(plan: Plan) -> None:
    if plan.groups and (group := plan.groups[-1]).chosen is None:
        usable = _with_values(plan, group)
        offered = usable if len(group.values) <= _OFFERED else usable[:1]
        events = _events_in_groups(plan)
        raise Question(
            f"The table holds {len(group.values):,} series, told apart by {quoted(group.column)}: "
            f"{listed(group.values, _OFFERED)}. Which one?"
            + "".join(f" {note.text}" for note in events),
            *(Remedy(value or "(blank)", "where", f"{group.column}={value}") for value in offered),
            Remedy(every(plan.overrides), "where", f"{group.column}={groups.EVERY}"),
            *(remedy for note in events for remedy in note.remedies),
        )


def _events_in_groups(plan: Plan) -> list[Note]:
    """The offer to gather rows, unless the groups are series side by side."""
    if groups.is_panel(plan.rows, plan.x.columns, plan.table.column(plan.groups[-1].column)):
        return []
    with suppress(InputError):  # The question of the group comes first.
        x = plan.x.parse(plan.table, plan.overrides.order_of_dates, plan.overrides.decimal)
        return gathering.offer(plan, x.values[plan.rows])
    return []


def _with_values(plan: Plan, group: Group) -> list[str]:
    """The groups with at least 3 points. Raises if even all together have too few."""
    codes, texts = plan.table.column(group.column).levels
    try:
        parsed = plan.table.numbers(plan.y, plan.overrides.decimal)
    except Question:
        return list(group.values)
    rows = plan.rows[~np.isnan(parsed.values[plan.rows])]
    places = groups.places_of(rows, plan.x.columns)
    if 0 < (count := int(places.max(initial=-1)) + 1) < 3:
        _check_enough(plan, count)
    owners = np.unique(codes[rows] * count + places) // max(count, 1)
    return [texts[code] for code in np.flatnonzero(np.bincount(owners) >= 3)]


def _of_finest_period(
    months: Whole, present: NDArray[np.bool_], notes: list[Note]
) -> NDArray[np.bool_]:
    """Years, quarters and months in one column tell the same story at several grains."""
    lengths, counts = np.unique(months[present], return_counts=True)
    if not len(lengths):
        return np.ones(len(months), bool)
    kept = int((counts >= min(3, counts.max())).argmax())
    if len(lengths) > 1:
        others = [counted(int(n), _PERIODS[m]) for m, n in zip(lengths, counts, strict=True)]
        finest = others.pop(kept)
        text = f"x mixes periods: the {finest} are kept, and {' and '.join(others)} left out."
        notes.append(Note(text, warning=bool(counts[kept] < counts.max())))
    return months == lengths[kept]


def _over_midnight(plan: Plan, x: np.ndarray, notes: list[Note]) -> np.ndarray:
    """Times of day that are in order but for jumps at midnight run on into the next day."""
    averaged = any(group.chosen == groups.EVERY for group in plan.groups)
    if not plan.x.is_clock or averaged or x.max(initial=0) > _DAY:
        return x
    if (later := _running_on(x, _DAY)) is None:
        return x
    notes.append(Note("The times pass midnight, so they count on from the start of the first day."))
    return later


def _over_new_year(plan: Plan, x: np.ndarray, notes: list[Note]) -> np.ndarray:
    """Weeks 40 to 52 and then 1 to 20, with no year beside them, are one winter."""
    role = names.part_of_date(plan.x.name)
    if role is None or role not in PER_YEAR or x.dtype.kind != "f":
        return x
    if not 2 < len(set(x[: PER_YEAR[role] + 2])) == len(x) or x.max() > MOST_PER_YEAR[role]:
        return x
    last = max(PER_YEAR[role], x.max())
    if (later := _running_on(x, last)) is None:
        return x
    notes.append(Note(f"x passes the new year, so 1 is counted on as {last + 1:g}."))
    return later


def _running_on(x: np.ndarray, period: float) -> np.ndarray | None:
    """x unwrapped by `period`, or None if it never wraps or is still out of order."""
    turns = np.rint((np.unwrap(x, period=period) - x) / period)
    steps = np.diff(x + period * turns)
    if not turns.any() or steps.min() < 0 < steps.max():
        return None
    return x + period * (turns - turns.min())


def _placed_rows(plan: Plan, parsed: ParsedX, notes: list[Note]) -> Whole:
    """The rows that have an x. Headings and totals have none; anything else is an error."""
    rows, table = plan.rows, plan.table
    unplaced = np.isnan(parsed.values[rows])
    cells = plan.y.cells(rows[unplaced]).tolist()
    valued = np.array([not (numbers.is_missing(c) or c in plan.overrides.missing) for c in cells])
    lost = rows[unplaced][valued.astype(bool)]
    for row in lost[parsed.bad[lost]].tolist():
        cells = [column.cells(np.array([row]))[0] for column in plan.x.columns]
        if not any(is_summary(cell) or cell in plan.overrides.missing for cell in cells):
            word = next((cell for cell in cells[::-1] if not is_value(cell)), cells[0])
            what = "a number, as the others are" if is_value(word) else "a number or a date"
            what = "a date" if parsed.values.dtype.kind == "M" else what
            rest = "".join(f"with {quoted(cell)} " for cell in cells[1:])
            raise table.fault(
                plan.x.columns[0],
                row,
                f"{rest}is not {what}. Correct or remove that row, or pick another column for x.",
                *[Remedy(f"Leave out {quoted(word, 20)}", "missing", word)] * (";" not in word),
            )
    if len(lost):
        first = int(plan.y.locate(lost[:1])[0][0])
        rows_lost = counted(len(lost), "row")
        text = f"{rows_lost} with no x left out (first: row {first + 1:,})."
        notes.append(Note(text, warning=not parsed.bad[lost].all(), row=first))
    return rows[~unplaced]


def _sorted_and_averaged(
    plan: Plan, points: Points, weights: Floats | None, notes: list[Note]
) -> tuple[np.ndarray, Floats, Floats | None, Floats | None]:
    """With the weights of the means, and what `Series.replicates` holds."""
    x, y = points.x, points.y
    if (x[1:] > x[:-1]).all():
        return x, y, weights, None
    distinct, firsts, places, counts = np.unique(x, True, True, True)
    if len(distinct) == len(x):
        order = np.argsort(places)
        return distinct, y[order], None if weights is None else weights[order], None
    repeats = counted(int((counts > 1).sum()), "value of x repeats", "values of x repeat")
    said = f"{repeats}: those rows are averaged, and weigh as much as they did apart."
    is_time = x.dtype.kind == "M" or names.is_temporal(plan.x.name)
    notes.append(
        account.on_repeats(plan, points, said, is_time or _look_like_years(distinct, plan.x.name))
    )
    weights = np.ones(len(y)) if weights is None else weights
    totals = np.bincount(places, weights).astype(np.float64)
    means = np.bincount(places, weights * y) / totals
    # About one of the rows first, so that rows which are equal leave exactly nothing.
    off = y - y[firsts][places]
    with np.errstate(over="ignore", invalid="ignore"):
        off -= (np.bincount(places, weights * off) / totals)[places]
        variances = np.bincount(places, weights * off**2) / totals
    replicates = np.column_stack((counts, variances)).astype(np.float64)
    return distinct, means, totals, replicates if np.isfinite(variances).all() else None


def _check_enough(plan: Plan, count: int) -> None:
    if count < 3:
        raise InputError(
            f"Column {quoted(plan.y.name)} has {counted(count, 'point')} along "
            f"{quoted(plan.x.name)}, and a trend needs at least 3. Pick other columns or rows."
        )
