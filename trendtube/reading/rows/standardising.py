"""Counts and populations by age group, as a directly standardised rate.

With weights w that add up to 1, the rate is Σ w d / n and its Poisson variance Σ w² d / n².
"""

from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from trendtube.errors import InputError, Note, Question, Remedy, counted, listed, quoted
from trendtube.reading.account import Points
from trendtube.reading.files.grid import Whole
from trendtube.reading.plan import Plan
from trendtube.reading.rows import age_labels
from trendtube.reading.rows.age_labels import AgeGroup, span
from trendtube.reading.rows.standards import STANDARDS, Standard
from trendtube.reading.tables.column import Column
from trendtube.reading.values import counts, measurements
from trendtube.series.axis import Axis, Floats

PER = 100_000
_OFFERED = 4


class Rates(NamedTuple):
    """`weights` are inverse variances. `standard` names the population, and any range of ages."""

    x: np.ndarray
    y: Floats
    weights: Floats
    crude: Floats
    standard: str


def age_options(plan: Plan) -> tuple[str, ...]:
    """The columns of ages, if there are also two of numbers, for the counts and the population."""
    free = [c for c in plan.table.columns if c not in plan.x.columns]
    ages = [c for c in free[:50] if c is plan.age or (c is not plan.y and age_labels.holds_ages(c))]
    is_possible = plan.age or sum(c.kind == "number" and c not in ages for c in free) > 1
    return tuple(column.name for column in ages if is_possible)


def standardised(plan: Plan, age: Column, points: Points, notes: list[Note]) -> Rates:
    """`points` includes the rows that lack a count."""
    if plan.exposure is None:
        others = [c for c in plan.y_options if c not in (plan.y.name, age.name)][:_OFFERED]
        raise Question(
            f"To standardise {quoted(plan.y.name)} by age takes the population of each age group. "
            "Which column holds it?",
            *[Remedy(name, "exposure", name) for name in others] or [Remedy("", "exposure", None)],
        )
    standard = STANDARDS[plan.overrides.standard or "us2000"]
    found, of_row = _groups_of(plan, age, points.rows, notes)
    cuts = _shared_cuts(found, standard, notes)
    used = of_row >= 0
    rows, x, y, of_row = points.rows[used], points.x[used], points.y[used], of_row[used]
    counts.check(plan, rows, y)
    people = measurements.values_of(plan, plan.exposure, rows, notes)
    if (impossible := (people < 0) | ((people == 0) & (y > 0))).any():
        raise plan.table.fault(
            plan.exposure,
            rows[impossible.argmax()],
            "is not a positive population, so that row has no rate. Correct it.",
        )
    x, places = np.unique(x, return_inverse=True)

    def by_group(values: Floats | None) -> Floats:
        cells = np.bincount(places * len(found) + of_row, values, len(x) * len(found))
        return cells.reshape(len(x), len(found)).astype(np.float64)

    events, people = by_group(y), by_group(people)
    lacking = (by_group(None) == 0) | np.isnan(events + people)
    merged = np.searchsorted(cuts, [group.low for group in found], "right") - 1
    firsts = np.searchsorted(merged, np.arange(len(cuts) - 1))
    events, people = (np.add.reduceat(values, firsts, axis=1) for values in (events, people))
    kept = _complete(x, found, lacking | (people == 0)[:, merged], notes)
    x, events, people = x[kept], events[kept], people[kept]

    shares = np.diff(
        np.append(0, np.cumsum(standard.weights))[np.searchsorted(standard.bounds, cuts)]
    )
    an_event = PER * shares / shares.sum() / people
    variances, rates = (an_event**2 * events).sum(1), (an_event * events).sum(1)
    crude = PER * events.sum(1) / people.sum(1)
    # A rate of zero has the variance of half an event, which is how it is fitted.
    variances = np.where(rates > 0, variances, 0.5 * (PER / people.sum(1)) ** 2)
    title = f"{standard.title} standard population"
    if (cuts[0], cuts[-1]) != (0, inf):
        ages, share = span(cuts[0], cuts[-1]), shares.sum() / sum(standard.weights)
        title += f", ages {ages}"
        text = f"The rate is for ages {ages}, with their own {share:.0%} of the standard’s weights."
        notes.append(Note(text))
    return Rates(x, rates, 1 / variances, crude, title)


def _groups_of(
    plan: Plan, age: Column, rows: Whole, notes: list[Note]
) -> tuple[list[AgeGroup], Whole]:
    """The groups in order of age, and each row's place among them: −1 if it is in none."""
    codes, texts = age.levels
    present, found, left_out = np.unique(codes[rows]).tolist(), [], []
    for label in (texts[code] for code in present):
        if label in plan.overrides.missing or age_labels.is_no_group(label):
            left_out.append(label)
        elif group := age_labels.group_of(label):
            found.append(group)
        else:
            raise plan.table.fault(
                age,
                rows[(codes[rows] == texts.index(label)).argmax()],
                "is not an age group. Write it in years, like 5-9 or 85+, or leave it out.",
                *_leave_out(label),
            )
    if not found:
        raise InputError(
            f"Column {quoted(age.name)} holds no age group in these rows. Pick another column.",
            Remedy("", "age", None),
        )
    if left_out:
        notes.append(Note(f"Rows with the age {listed(left_out)} are left out."))
    found = age_labels.closed(found, notes)
    spelled = {group[:2]: group for group in found}  # A publisher may change its spelling.
    places, spans = np.full(len(texts), -1), list(spelled)
    for group in found:
        places[texts.index(group.label)] = spans.index(group[:2])
    return list(spelled.values()), places[codes[rows]]


def _shared_cuts(found: list[AgeGroup], standard: Standard, notes: list[Note]) -> list[float]:
    """The ages at which both the data and the standard start a group, and the last one's end."""
    for one, other in pairwise(found):
        both = f"The age groups {quoted(one.label)} and {quoted(other.label)}"
        if other.low < one.high:
            wider = max(one, other, key=lambda group: group.high - group.low)
            raise InputError(
                f"{both} overlap, so some events would count twice. Leave one out.",
                *_leave_out(wider.label),
            )
        if other.low > one.high:
            raise InputError(
                f"{both} have nothing between them for the ages {span(one.high, other.low)}. "
                "Add those rows, with a count of 0 if there was no event."
            )
    bounds, first, last = {*standard.bounds, inf}, found[0], found[-1]
    end = inf if last.high > standard.bounds[-1] else last.high
    for group, age in ((first, first.low), (last, end)):
        if age not in bounds:
            raise InputError(
                f"The age group {quoted(group.label)} does not fit the {standard.title} standard, "
                f"which has no group that starts at {age:g}. Leave it out, or regroup the ages.",
                *_leave_out(group.label),
            )
    astride = [
        group.label
        for group in found
        if not {group.low, end if group is last else group.high} <= bounds
        and any(group.low < bound < group.high for bound in bounds)
    ]
    cuts = [group.low for group in found if group.low in bounds] + [end]
    if astride:
        text = (
            f"Some age groups cut across those of the {standard.title} standard: {listed(astride)}."
            " They are merged with their neighbours, so the rate is less well adjusted for age."
        )
        notes.append(Note(text, warning=True))
    return cuts


def _complete(
    x: np.ndarray, found: list[AgeGroup], lacking: np.ndarray, notes: list[Note]
) -> np.ndarray:
    """Which x have every group. A rate from only some would look like a fall."""
    kept = lacking.sum(axis=1) == 0
    if kept.all():
        return kept
    labels = [found[k].label for k in np.flatnonzero(lacking.any(axis=0))]
    when = ", ".join(map(str, Axis(x[~kept], "").exact(slice(5)))) + "…" * int((~kept).sum() > 5)
    fault = (
        f"The count or the population of the age group{'s' * (len(labels) > 1)} {listed(labels)} "
        f"is missing or suppressed at {counted(int((~kept).sum()), 'value')} of x ({when})"
    )
    cure = (
        "Write 0 where there was no event, use wider groups, or leave out the youngest or oldest."
    )
    remedies = [r for g in (found[0], found[-1]) if g.label in labels for r in _leave_out(g.label)]
    if kept.sum() < 3:
        raise InputError(f"{fault}, which leaves fewer than 3. {cure}", *remedies)
    notes.append(Note(f"{fault}, which are left out. {cure}", True, tuple(remedies)))
    return kept


def _leave_out(label: str) -> list[Remedy]:
    """A number would also be taken for a missing count."""
    is_safe = not label.replace(".", "").isdecimal() and ";" not in label
    return [Remedy(f"Leave out {quoted(label, 20)}", "missing", label)] * is_safe
