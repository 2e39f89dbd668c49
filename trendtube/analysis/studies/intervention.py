"""An interrupted time series: the sample of a known date, and the effect from then on."""

from dataclasses import dataclass

import numpy as np

from solver.bestfit.inference.effect import Effect, Ranged
from solver.bestfit.result import Segmentation
from solver.bestfit.trend.points import Points
from solver.compiled import Floats
from trendtube.errors import InputError, Remedy, about, counted, quoted
from trendtube.reading import positions
from trendtube.series.series import Series
from trendtube.series.settings import Settings

FEWEST = 3  # Samples on each side.


@dataclass(frozen=True, eq=False)
class Impact:
    """An intervention's estimated effect, with 95% intervals.

    The intervention is change point `number`, at sample `start`. `last` is observed minus
    counterfactual at the last sample, and `total` that difference summed from `start` on. `total`
    is in the data's units, or in events; the rest is on the solver's scale.
    """

    number: int
    start: int
    step: Ranged
    last: Ranged
    total: Ranged
    p_value: float
    counterfactual: Floats
    band: Floats


def given_point(series: Series, settings: Settings) -> Points | None:
    """The intervention as a change point that the best fit must include."""
    if (text := settings.intervention) is None:
        return None
    axis = series.axis
    with about("intervention"):
        start = positions.first_from(axis, text, "Intervention")
        if len(axis) < 2 * FEWEST:
            raise InputError(
                f"An intervention needs {FEWEST} points on each side, and there are {len(axis)} in "
                "all. Widen the range, or leave it out."
            )
        if not FEWEST <= start <= len(axis) - FEWEST:
            side, count = ("before", start) if start < FEWEST else ("from", len(axis) - start)
            raise InputError(
                f"Intervention: the data has {counted(count, 'point')} {side} {quoted(text)}, and "
                f"each side needs {FEWEST}. Give a position from {axis.at(FEWEST)} to "
                f"{axis.at(len(axis) - FEWEST)}."
            )
    if series.counts is not None and not series.counts.events.any():
        raise InputError(
            "There is no event at all, so no effect can be measured. Pick another series.",
            Remedy("Leave out the date", "intervention", ""),
        )
    if settings.effect == "slope":
        return Points.one(start, 0, True)
    return Points.one(start - 1, 1, settings.effect == "both")


def impact_of(found: Segmentation, effect: Effect, series: Series, log: bool) -> Impact:
    samples = np.arange(len(series))
    after = (samples >= effect.start).astype(np.float64)
    return Impact(
        int(np.searchsorted(found.change_points, effect.start)),
        effect.start,
        effect.step,
        effect.gap((samples == samples[-1]).astype(np.float64)),
        _total_of_logs(found, effect, after, series) if log else effect.gap(after),
        effect.p_value,
        effect.counterfactual,
        effect.band,
    )


def _total_of_logs(found: Segmentation, effect: Effect, after: Floats, series: Series) -> Ranged:
    """Fitted minus counterfactual, summed in the data's units, for a fit on the log scale.

    The error of their log ratio is shared between the two in proportion to their bands.
    """
    after = after if series.scale is None else after * series.scale
    was, would = (
        after * np.exp(np.clip(trend + found.season, -300, 300))
        for trend in (found.trend, effect.counterfactual)
    )
    ratio = effect.gap((was / was.sum() + would / would.sum()) / 2)
    own, other = np.average(found.band, weights=was), np.average(effect.band, weights=would)
    share = other / (own + other or 1.0)
    errors = np.clip(np.array(ratio) - ratio.value, -100, 100)
    totals = was.sum() * np.exp((1 - share) * errors) - would.sum() * np.exp(-share * errors)
    return Ranged(*totals.tolist())
