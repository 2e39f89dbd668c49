"""Counts of events as rates, per a round number of their exposure."""

from dataclasses import replace

import numpy as np

from solver.counts import Counts
from trendtube.errors import Note
from trendtube.series.series import Series

_ROUND = {100: "100", 1000: "1,000", 10**5: "100,000", 10**6: "million", 10**9: "billion"}


def as_rates(exposure_name: str, *counted: Series) -> list[Series]:
    """Rates per 100, 1,000 and so on: the least at which the first series' rate is 1 or more."""
    first = counted[0]
    if first.exposure is None:
        return [replace(one, counts=Counts(one.y, np.ones(len(one)))) for one in counted]
    overall = first.y.sum() / first.exposure.sum() or 1.0
    per = next((per for per in (1, *_ROUND) if per * overall >= 1), max(_ROUND))
    unit = f"{_ROUND.get(per, 'unit of')} {exposure_name}"
    return [
        replace(
            one,
            y=one.y * per / one.exposure,
            name=f"{one.name} per {unit}",
            counts=Counts(one.y, one.exposure / per),
            subject=one.name,
            scale=one.exposure / per,
        )
        for one in counted
        if one.exposure is not None
    ]


def without_zeros(series: Series) -> Series:
    """A standardised rate of zero has no logarithm, so it is fitted as half an event."""
    if not series.standard or series.weights is None or series.y.all():
        return series
    empty = np.flatnonzero(series.y == 0)
    more = f" and {len(empty) - 1:,} more" * (len(empty) > 1)
    text = f"There is no event at {series.axis.at(empty[0])}{more}: half an event stands in."
    is_common = 5 * len(empty) > len(series)
    text += " With so few events, fit the counts without ages." * is_common
    # The variance of half an event's rate is twice the square of that rate.
    y = np.where(series.y > 0, series.y, np.sqrt(0.5 / series.weights))
    return replace(series, y=y, notes=(*series.notes, Note(text, is_common)))
