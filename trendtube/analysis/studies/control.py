"""A series set against a control: another column, or the same column in another group."""

from dataclasses import replace

import numpy as np

from solver.compiled import Floats
from solver.counts import Counts
from trendtube.analysis.studies.rates import as_rates
from trendtube.errors import InputError, Note, about, counted, quoted
from trendtube.reading.extract import extract
from trendtube.reading.plan import Plan
from trendtube.reading.tables import groups
from trendtube.series.series import Series, aligned

OTHERS = "all others"
_EXACT = "The standard errors are those of y alone, so the control is taken as exact."


def compared(series: Series, plan: Plan, wanted: str, log: bool) -> Series:
    """Their difference, or on a log scale their ratio, at each x that both have."""
    with about("control"):
        control = _control(plan, wanted)
        series, (control,) = aligned(series, [control])
    names = (series.name, control.name)
    if series.name == control.name:
        names = (series.group, control.group)
    both = tuple(
        replace(one, name=name) for one, name in zip((series, control), names, strict=True)
    )
    doubts = [replace(n, text=f"Control: {n.text}") for n in control.notes if n not in series.notes]
    if series.weights_are_errors and not control.weights_are_errors:
        doubts.append(Note(_EXACT))
    named = replace(
        series,
        name=f"{series.name} {'relative to' if log else 'less'} {names[1]}",
        notes=(*series.notes, *doubts),
        both=both,
    )
    if series.counted:
        return _ratio_of_counts(named, plan)
    own, theirs = (one.on_scale(log) for one in both)
    variances = [1 / weights for one in both if (weights := one.weights_on(log)) is not None]
    if len(variances) == 1 and not series.weights_are_errors:
        variances.append(np.ones(len(series)))  # The other has one row for each x.
    return replace(
        named,
        y=series.y / control.y if log else own - theirs,
        replicates=None,
        weights=1 / np.sum(variances, axis=0) if variances else None,
        weights_are_errors=False,
        scale=control.y if log else None,
    )


def _control(plan: Plan, wanted: str) -> Series:
    table = plan.table
    if table.find(wanted) or "=" not in wanted:
        if (column := table.column(wanted)) is plan.y:
            raise InputError("The control is y itself. Pick another column.")
        return extract(replace(plan, y=column, se=None))
    _, [group] = groups.narrow(table, (wanted,))
    rest = [f"{g.column}={g.chosen}" for g in plan.groups if g.column != group.column]
    rows, chosen = groups.narrow(table, (*rest, wanted))
    if not len(rows := np.setdiff1d(rows, plan.rows, assume_unique=True)):
        raise InputError(
            f"The control {quoted(wanted)} has no rows but those of the series itself. "
            "Pick another group."
        )
    control = extract(replace(plan, rows=rows, groups=chosen))
    if group.chosen != groups.EVERY:
        return replace(control, group=group.chosen or "(blank)")
    doubts = tuple(note for note in control.notes if note.warning)
    return replace(control, group=OTHERS, notes=doubts)


def _ratio_of_counts(series: Series, plan: Plan) -> Series:
    """The rate ratio. A zero in the control is drawn as a half, but fitted as a zero."""
    seen = np.flatnonzero(series.both[0].y + series.both[1].y)
    if len(seen) < 3:
        raise InputError(
            f"The series and its control have events at {counted(len(seen), 'value')} of x, and a "
            "trend needs at least 3. Add them up over longer periods, or leave out the control."
        )
    own, theirs = (one.part(seen) for one in series.both)
    exposure: Floats = np.ones(len(seen))
    if own.exposure is not None and theirs.exposure is not None:
        exposure = own.exposure / theirs.exposure
    scale, empty = exposure * np.maximum(theirs.y, 0.5), len(series) - len(seen)
    remarks = (f"{counted(empty, 'row')} with no event in either left out",) if empty else ()
    unit = plan.exposure.name if plan.exposure else ""
    return replace(
        series.part(seen),
        y=own.y / scale,
        counts=Counts(own.y, exposure, theirs.y),
        both=tuple(
            replace(one, name=one.subject or one.name) for one in as_rates(unit, own, theirs)
        ),
        subject=series.name,
        scale=scale,
        remarks=series.remarks + remarks,
    )
