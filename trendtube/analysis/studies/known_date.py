"""The samples that an intervention covers."""

from solver.bestfit.trend.points import Points
from trendtube.errors import InputError, Remedy, about, counted, quoted
from trendtube.reading import positions
from trendtube.series.axis import Axis
from trendtube.series.series import Series
from trendtube.series.settings import Settings

FEWEST = 3  # Samples on each side.


def first_sample(axis: Axis, text: str) -> int:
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
    return start


def stop_of(axis: Axis, start: int, until: str | None) -> int:
    """One past the last sample over which the effect is summed."""
    if until is None:
        return len(axis)
    with about("until"):
        if (stop := positions.last_until(axis, until, "Effect until") + 1) <= start:
            raise InputError(
                f"Effect until: {quoted(until)} comes before the intervention. Give a position "
                f"from {axis.at(start)} to {axis.at(len(axis) - 1)}."
            )
    return stop


def given_point(series: Series, settings: Settings) -> Points | None:
    """The intervention as a change point that the best fit must include."""
    if settings.intervention is None:
        return None
    start = first_sample(series.axis, settings.intervention)
    if series.counts is not None and not series.counts.events.any():
        raise InputError(
            "There is no event at all, so no effect can be measured. Pick another series.",
            Remedy("Leave out the date", "intervention", ""),
        )
    if settings.effect == "slope":
        return Points.one(start, 0, True)
    return Points.one(start - 1, 1, settings.effect == "both")
