"""Counts of events, and the population or time that they are out of."""

import numpy as np

from trendtube.errors import InputError, Note, Remedy, counted
from trendtube.reading.files.grid import Mask, Whole
from trendtube.reading.plan import Plan
from trendtube.reading.values.measurements import values_of
from trendtube.series.axis import Floats


def added_up(
    plan: Plan, rows: Whole, x: np.ndarray, counts: Floats, notes: list[Note]
) -> tuple[np.ndarray, Floats, Floats | None]:
    """x in order, with the counts and the exposure at each."""
    exposure, known = checked(plan, rows, counts, notes)
    x, counts = x[known], counts[known]
    if (x[1:] > x[:-1]).all():
        return x, counts, exposure
    distinct, places, sizes = np.unique(x, return_inverse=True, return_counts=True)
    if len(distinct) < len(x):
        repeats = counted(int((sizes > 1).sum()), "value of x repeats", "values of x repeat")
        too = "" if exposure is None else ", and so are their exposures"
        notes.append(Note(f"{repeats}: the counts of those rows are added up{too}."))
    exposure = None if exposure is None else np.bincount(places, exposure).astype(np.float64)
    return distinct, np.bincount(places, counts).astype(np.float64), exposure


def check(plan: Plan, rows: Whole, counts: Floats) -> None:
    if (negative := counts < 0).any():
        raise plan.table.fault(
            plan.y,
            rows[negative.argmax()],
            "is negative, and a count cannot be. "
            "Correct it, treat it as missing, or do not take these as counts.",
            Remedy("Treat it as missing", "missing", repr(float(counts[negative.argmax()]))),
            Remedy("These are not counts", "exposure" if plan.exposure else "counts", ""),
        )
    if plan.exposure is plan.y:
        raise InputError(
            "The exposure is y itself. Pick the column of counts for y.", Remedy("", "y", None)
        )


def checked(
    plan: Plan, rows: Whole, counts: Floats, notes: list[Note]
) -> tuple[Floats | None, Mask | slice]:
    """The exposure of the rows that can be used, and which those are."""
    check(plan, rows, counts)
    exposure = _exposure(plan, rows, notes)
    if exposure is None or not (unknown := np.isnan(exposure)).any():
        return exposure, slice(None)
    notes.append(Note(f"{counted(int(unknown.sum()), 'row')} with no exposure left out.", True))
    return exposure[~unknown], ~unknown


def _exposure(plan: Plan, rows: Whole, notes: list[Note]) -> Floats | None:
    if plan.exposure is None:
        return None
    values = values_of(plan, plan.exposure, rows, notes)
    if (unusable := values < 1e-100).any():
        raise plan.table.fault(
            plan.exposure,
            rows[unusable.argmax()],
            "is not a positive exposure, so that row has no rate. "
            "Correct it, or empty the cell to leave the row out.",
        )
    return values
