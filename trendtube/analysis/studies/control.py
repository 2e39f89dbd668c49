"""A series set against a control: another column, or the same column in another group."""

from dataclasses import replace

import numpy as np

from solver.compiled import Floats
from solver.counts import Counts
from solver.synthetic import Synthetic, closest
from trendtube.analysis.studies import control_series
from trendtube.analysis.studies.known_date import first_sample
from trendtube.analysis.studies.rates import as_rates, without_zeros
from trendtube.errors import InputError, Note, Remedy, about, counted
from trendtube.reading.plan import Plan
from trendtube.series.series import Series, aligned
from trendtube.series.settings import Settings

_WEIGHTED = "weighted controls"
_WEIGHT_THEM = Remedy("Weight them", "synthetic", "1")
_EXACT = "The standard errors are those of y alone, so the control is taken as exact."


def compared(series: Series, plan: Plan, settings: Settings) -> Series:
    """Their difference, or on a log scale their ratio, at each x that both have."""
    log = settings.is_log
    with about("control"):
        if settings.synthetic and settings.intervention is not None:
            series, control = _synthetic(series, plan, settings, settings.intervention)
        else:
            series, (control,) = aligned(series, [_single(series, plan, settings)])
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
        crude=None,
        weights=1 / np.sum(variances, axis=0) if variances else None,
        weights_are_errors=False,
        scale=control.y if log else None,
    )


def _single(series: Series, plan: Plan, settings: Settings) -> Series:
    if len(settings.control) > 1:
        remedy = Remedy("", "intervention", None) if settings.synthetic else _WEIGHT_THEM
        raise InputError(
            f"There are {len(settings.control):,} controls. Give one, or weight them to match y "
            "before an intervention.",
            remedy,
        )
    return without_zeros(control_series.pooled(series, plan, settings.control[0]))


def _synthetic(series: Series, plan: Plan, settings: Settings, date: str) -> tuple[Series, Series]:
    if series.counted:
        raise InputError(
            "Controls are weighted on values or on their logarithms, not on counts.",
            Remedy("Treat the counts as values", "exposure" if plan.exposure else "counts", ""),
            Remedy("Do not weight them", "synthetic", ""),
        )
    found = [control_series.apart(series, plan, wanted) for wanted in settings.control]
    members = {name: without_zeros(one) for named, _ in found for name, one in named.items()}
    notes = [note for _, own in found for note in own]
    series, controls = aligned(series, list(members.values()))
    start, log = first_sample(series.axis, date), settings.is_log
    y, columns = series.on_scale(log), np.column_stack([one.on_scale(log) for one in controls])
    kept = closest(y[:start], columns[:start])
    if len(kept) < len(members):
        notes.append(
            Note(f"Of {len(members):,} controls, the {len(kept)} most like y are weighted.")
        )
    names = list(members)
    same_unit = all(one.name == series.name for one in controls)
    weighted = Synthetic(y, columns[:, kept], tuple(names[k] for k in kept), start, same_unit)
    values = np.exp(weighted.values) if log else weighted.values
    series = replace(series, synthetic=weighted, notes=(*series.notes, *notes))
    return series, Series(series.axis, values, _WEIGHTED)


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
