"""Positions on the x axis as a sentence says them, such as "since March 2020"."""

import re

import numpy as np

from solver.compiled import Indices
from trendtube.analysis.methods.method import Method
from trendtube.analysis.methods.threshold import Threshold
from trendtube.analysis.problem import Problem
from trendtube.analysis.slope_units import time_unit
from trendtube.errors import Note, Remedy
from trendtube.reading import positions
from trendtube.reports.formats import in_words, number
from trendtube.series.axis import Axis
from trendtube.series.labels import MONTHS, label_at, rough_labels

_UNCERTAIN = 0.1  # A position whose interval covers this share of the data is only "about" there.
_LONGEST_NAME = 20
_GIVEN_DIGITS = 7
_SHORT_MONTHS = {month[:3]: month for month in MONTHS}


def position_labels(method: Method, j: int) -> list[str]:
    """Change point j and the ends of its interval, no finer than that interval warrants."""
    axis, pieces = method.problem.series.axis, method.pieces
    point, ranges = pieces.places[j + 1].item(), pieces.position_ranges
    low, high = (point, point) if ranges is None else ranges[j].tolist()
    if pieces.between is None or axis.is_calendar:
        return rough_labels(axis, point, low, high)
    x, x_low, x_high = axis.values_at(np.array([point, low, high])).tolist()
    if method.settings.at or x_high - x_low < 1e-4 * axis.step:
        return [number(x, _GIVEN_DIGITS)] * 3
    within = min(x_high - x_low, max(abs(x), axis.step / 100))
    return [label_at(axis, end, within) for end in (point, low, high)]


def moved_points(method: Method) -> list[Note]:
    """A warning for each given change point that had to move to a sample."""
    axis, settings = method.problem.series.axis, method.settings
    if method.follows_lambda or (isinstance(method, Threshold) and method.fits.shape.anywhere):
        return []
    samples = {text.strip(): positions.nearest(axis, text, "") for text in settings.at}
    moves = [
        f"{text} to {label_at(axis, sample)}"
        for text, sample in samples.items()
        if not positions.is_at(axis, text, sample) and text != label_at(axis, sample)
    ]
    text = f"Change points lie on samples here, so this fit moved {in_words(moves)}."
    is_offered = method.problem.form.has_corners and not (method.effect or method.outlook)
    remedies = (Remedy("Let corners lie anywhere", "corners", "anywhere"),) * is_offered
    return [Note(text, True, remedies)] if moves else []


def bound_label(method: Method, k: int) -> str:
    """Where segment k begins. One past the last segment, that is the end of the data."""
    if 0 < k <= len(method.points):
        return position_labels(method, k - 1)[0]
    return label_at(method.problem.series.axis, method.pieces.bounds[k])


def places(problem: Problem, points: Indices, most: int = 4) -> str:
    labels = [label_at(problem.series.axis, point) for point in points[:most].tolist()]
    return in_words(labels + [""] * (len(points) - len(labels)), most)


def x_name(axis: Axis) -> str:
    """What a sentence calls an x that is no date."""
    return axis.name if len(axis.name) <= _LONGEST_NAME else "x"


def place(axis: Axis, label: str) -> str:
    """A label in full: "10 March 2020", "day 40" or "Dose = 5"."""
    if axis.is_calendar:
        return _spelled_out(axis, label)
    noun = _counted_in(axis)
    return f"{noun} {label}" if noun else f"{x_name(axis)} = {label}"


def at(axis: Axis, label: str) -> str:
    """The place with its preposition."""
    if not axis.is_calendar or ":" in label:
        return f"at {place(axis, label)}"
    return f"{'on' if label.count('-') == 2 else 'in'} {place(axis, label)}"


def since(method: Method, j: int) -> str:
    """From change point j to the end."""
    axis, ranges = method.problem.series.axis, method.pieces.position_ranges
    about = "about " * bool(ranges is not None and np.ptp(ranges[j]) > _UNCERTAIN * len(axis))
    start = about + place(axis, position_labels(method, j)[0])
    return f"since {start}" if axis.is_calendar or _counted_in(axis) else f"from {start} on"


def during(method: Method, k: int) -> str:
    """The span of segment k, as in "between 10 and 27 March 2020"."""
    axis = method.problem.series.axis
    first, last = bound_label(method, k), bound_label(method, k + 1)
    if first in last or last in first:  # Rounded to suit their intervals, the ends have merged.
        first, last = (label_at(axis, end) for end in method.pieces.bounds[k : k + 2])
    if not axis.is_calendar:
        return f"between {place(axis, first)} and {last}"
    start, end = (_spelled_out(axis, label).split() for label in (first, last))
    for word in reversed(end[1:]):  # What the two share is said once.
        if len(start) == 1 or start[-1] != word:
            break
        start.pop()
    return f"between {' '.join(start)} and {' '.join(end)}"


def _counted_in(axis: Axis) -> str | None:
    """The noun of a position, if x counts samples or units of time."""
    return axis.unit if axis.unit in ("sample", "row") else time_unit(axis.unit)


def _spelled_out(axis: Axis, label: str) -> str:
    if day := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d) ?(.*)", label):
        date = f"{int(day[3])} {MONTHS[int(day[2]) - 1]} {day[1]}"
        return f"{day[4]}{' UTC' * axis.utc} on {date}" if day[4] else date
    return " ".join(_SHORT_MONTHS.get(word, word) for word in label.split())
