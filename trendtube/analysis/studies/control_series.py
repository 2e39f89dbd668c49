"""The series that a control names: a column, another group, or a pool of all other groups."""

from dataclasses import replace

import numpy as np

from solver.checkpoints import checkpoint
from trendtube.errors import InputError, Note, counted, listed, quoted
from trendtube.reading.extract import extract
from trendtube.reading.plan import Plan
from trendtube.reading.rows import gathering
from trendtube.reading.tables import groups
from trendtube.reading.values import measurements
from trendtube.series.series import Series

OTHERS = "all others"


def pooled(series: Series, plan: Plan, wanted: str) -> Series:
    """As one series. A pool is averaged, or added up if it counts events."""
    own, group = _plan_of(plan, wanted)
    if group is None or group.chosen != groups.EVERY:
        return replace(extract(own), group=_label(group.chosen)) if group else extract(own)
    members, notes = _complete_members(series, own, group.column)
    pool = extract(replace(own, rows=np.sort(np.concatenate(list(members.values())))))
    return replace(pool, group=OTHERS, notes=(*(n for n in pool.notes if n.warning), *notes))


def apart(series: Series, plan: Plan, wanted: str) -> tuple[dict[str, Series], list[Note]]:
    """Each member by its name, and what must be said of them."""
    own, group = _plan_of(plan, wanted)
    notes: list[Note] = []
    if group is None or group.chosen != groups.EVERY:
        members = {_label(group.chosen) if group else own.y.name: own.rows}
    else:
        members, notes = _complete_members(series, own, group.column)
    found = {}
    for name, rows in members.items():
        checkpoint()
        found[name] = extract(replace(own, rows=rows))
    doubts = (n for one in found.values() for n in one.notes if n.warning and n not in series.notes)
    notes += dict.fromkeys(doubts)
    return found, [replace(note, text=f"Control: {note.text}") for note in notes]


def _plan_of(plan: Plan, wanted: str) -> tuple[Plan, groups.Group | None]:
    """With the group that `wanted` names, or None for a column."""
    table = plan.table
    if table.find(wanted) or "=" not in wanted:
        if (column := table.column(wanted)) is plan.y:
            raise InputError("The control is y itself. Pick another column.")
        return replace(plan, y=column, se=None), None
    _, [group] = groups.narrow(table, (wanted,))
    rest = [f"{g.column}={g.chosen}" for g in plan.groups if g.column != group.column]
    rows, chosen = groups.narrow(table, (*rest, wanted))
    if not len(rows := np.setdiff1d(rows, plan.rows, assume_unique=True)):
        raise InputError(
            f"The control {quoted(wanted)} has no rows but those of the series itself. "
            "Pick another group."
        )
    return replace(plan, rows=rows, groups=chosen), group


def _complete_members(
    series: Series, plan: Plan, column: str
) -> tuple[dict[str, np.ndarray], list[Note]]:
    """The rows of each group that has a value wherever the fullest one has, in the series' range.

    One that came or went would move the pool's level, and pass for a change in the series.
    """
    table, overrides, rows = plan.table, plan.overrides, plan.rows
    codes, texts = table.column(column).levels
    x = plan.x.parse(table, overrides.order_of_dates, overrides.decimal).values[rows]
    order = rows[np.argsort(codes[rows], kind="stable")]
    present, firsts = np.unique(codes[order], return_index=True)
    parts = list(zip(present, np.split(order, firsts[1:]), strict=True))
    if series.period:
        if gathering.holds_events(plan):  # A group with no row in some period had no event.
            return {_label(texts[code]): part for code, part in parts}, []
        x = gathering.starts_at(plan, rows)[0]
    is_there = ~np.isnan(measurements.values_of(plan, plan.y, rows, [])) & ~np.isnan(x)
    if x.dtype == series.axis.values.dtype:
        is_there &= np.isin(x, series.axis.values)
    distinct, places = np.unique(x[is_there], return_inverse=True)
    count = max(len(distinct), 1)
    owners, places = np.divmod(
        np.unique(codes[rows[is_there]].astype(np.int64) * count + places), count
    )
    fullest = np.bincount(owners, minlength=len(texts)).argmax()
    needed = np.isin(places, places[owners == fullest])
    shared = np.bincount(owners[needed], minlength=len(texts))
    members = {_label(texts[code]): part for code, part in parts if shared[code] == shared[fullest]}
    if not (lacking := [_label(texts[code]) for code in present if shared[code] < shared[fullest]]):
        return members, []
    text = (
        f"{counted(len(lacking), 'group')} of {len(present):,} left out, for lack of a value at "
        f"some x: {listed(lacking)}."
    )
    return members, [Note(text, True)]


def _label(value: str | None) -> str:
    return value or "(blank)"
