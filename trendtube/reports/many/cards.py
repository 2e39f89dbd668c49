"""One series as a card: a small drawing and a line of words, in plain values that JSON can carry.

The page and the report both draw from these. Places are percentages of the drawing, from its top
left corner.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from solver.compiled import Floats, Indices
from trendtube.analysis import slope_units
from trendtube.analysis.outlook import Outlook
from trendtube.analysis.panels.panel import Panel, per_of
from trendtube.analysis.panels.timeline import Timeline
from trendtube.analysis.pieces import percent
from trendtube.analysis.result import Result
from trendtube.analysis.studies.intervention import Impact
from trendtube.errors import InputError, Note
from trendtube.reports.figures.series import is_log_axis
from trendtube.reports.formats import number
from trendtube.reports.many import notes, rows
from trendtube.reports.words.findings import story
from trendtube.reports.words.intervention import effect_story
from trendtube.reports.words.positions import position_labels
from trendtube.series.labels import rough_labels

Card = dict[str, Any]

_COLUMNS = 120  # A long series keeps its least and greatest value in each of so many stretches.
_MOST_MARKS = 40
_NARROWEST = 0.2  # A series with less of the timeline than this is drawn on an x of its own.
_HEADROOM = 10  # Percent of the height. What would have been is cut off beyond that.
_UNCHANGED = ("", "One line: ", "One parabola: ")  # By order.
_SCALES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))


def card_maker(panel: Panel) -> Callable[[Result], Card]:
    return partial(_card, panel.timeline, panel.rates_per)


def _card(timeline: Timeline, rates_per: float, result: Result) -> Card:
    result, found, main = result.finished(), rows.searched(result), rows.main_of(result)
    problem, effect = result.problem, result.method.effect
    x, (jumps, turns) = (
        problem.series.axis.values_at(result.pieces.places[found + 1]),
        _moves(result),
    )
    factor = rates_per / per_of(problem.series)
    lines = [_change(result, j, abs(jumps[j]) > abs(turns[j])) for j in found]
    card = {
        "row": rows.row_of(result),
        "segments": rows.segments_of(result),
        "notes": [_note(note) for note in notes.notes_of(result)],
        "method": result.method.name,
        "story": effect_story(result, effect) if effect else story(result),
        "ups": (jumps + turns > 0)[found].tolist(),
        "lines": lines,
        "bins": timeline.bins(x).tolist(),
        "last": position_labels(result.method, found[-1])[0] if len(found) else "",
        "latest": _latest(result, factor),
        # For sorting: series may differ in their unit, and one bin may hold many samples.
        "slope": float(slope_units.for_display(problem, result.method.pieces, "year").slopes[-1]),
        "along": timeline.shares(x).round(6).tolist(),
    } | _drawing(timeline, result, factor)
    if outlook := result.method.outlook:
        card["heading"] = _heading(outlook, factor)
    # `main` is the change that the line tells of, and `up` its direction.
    if effect:
        return card | {"line": _effect(result, effect), "main": None, "up": effect.total.value > 0}
    if main is None:
        line = _UNCHANGED[problem.order] + card["latest"]
        return card | {"line": line, "main": None, "up": None}
    return card | {"line": lines[main], "main": main, "up": card["ups"][main]}


def card_of_failure(error: InputError) -> Card:
    return {"row": {"error": str(error)}, "notes": [_note(Note(str(error), True, error.remedies))]}


def _note(note: Note) -> dict[str, Any]:
    remedies = [[r.label, r.setting, r.value] for r in note.remedies if r.value is not None]
    kind = notes.kind_of(note.text)
    return {"text": note.text, "kind": kind, "warning": note.warning, "remedies": remedies}


def _effect(result: Result, effect: Impact) -> str:
    is_count = result.problem.series.counts is not None
    size = (effect.total if is_count else effect.mean).value
    share = f" ({short(effect.percent.value, 2, True)}%)" if effect.percent else ""
    return f"{short(size, 2, True)} {'in all' if is_count else 'on average'}{share}"


def _heading(outlook: Outlook, factor: float) -> str:
    value, low, high = (
        short(factor * v[-1], 3) for v in (outlook.value, outlook.low, outlook.high)
    )
    return f"Heading for {value} ({low} to {high})"


def _change(result: Result, j: int, as_step: bool) -> str:
    pieces, place = result.display_pieces, position_labels(result.method, j)[0]
    if as_step:
        return f"{place}: a step of {_amount(result, pieces.jumps[j])}"
    if brief := [k for k in (j + 1, j) if result.has_rates and pieces.is_brief(k)]:
        start, end = (short(v, 3) for v in result.problem.in_data_units(pieces.heights[brief[0]]))
        return f"{place}: {'from' if brief[0] > j else 'after going from'} {start} to {end}"
    before, after = (_amount(result, slope) for slope in pieces.slopes[j : j + 2])
    return f"{place}: {before} → {after} {_per(pieces.unit)}"


def _moves(result: Result) -> tuple[Floats, Floats]:
    """How far each change's jump, and its turn, move the trend nearby. A change may have both."""
    bounds, x, trend = result.pieces.bounds, result.problem.data.all_x(), result.trend
    if result.pieces.between is not None:  # A segment may hold no sample.
        return result.pieces.jumps, np.diff(result.pieces.slopes)
    middles = (bounds[:-1] + bounds[1:] - 1) // 2  # A jump lies in a segment's last step.
    slopes = (trend[middles + 1] - trend[middles]) / (x[middles + 1] - x[middles])
    lengths = np.diff(x[bounds])
    turns = np.diff(slopes) * np.minimum(lengths[:-1], lengths[1:]) / 2
    return result.pieces.jumps, 0 * turns if result.problem.form.has_levels else turns


def _latest(result: Result, factor: float) -> str:
    pieces = result.display_pieces
    if pieces.levels is not None:
        return f"Level at {short(factor * result.problem.in_data_units(pieces.levels)[-1], 3)}"
    return f"{_amount(result, pieces.slopes[-1])} {_per(pieces.unit)}"


def _per(unit: str) -> str:
    if unit != slope_units.time_unit(unit):
        return f"per {unit}"
    return f"{'an' if unit == 'hour' else 'a'} {unit}"


def _amount(result: Result, change: float) -> str:
    if result.problem.log:
        size = float(percent(np.array(change)))
        return f"{short(size, 1 if abs(size) < 0.1 else 2, True)}%"
    return short(float(change), 2, True)


def short(value: float, digits: int, signed: bool = False) -> str:
    value = float(f"{value:.{digits}g}")
    for scale, letter in _SCALES:
        if max(scale, 10_000) <= abs(value) < 1e16:
            return number(value / scale, digits, signed) + letter
    return number(value, digits, signed)


def _drawing(timeline: Timeline, result: Result, factor: float) -> Card:
    problem, points = result.problem, result.points
    axis, data, trend = problem.series.axis, problem.series.y, problem.in_data_units(result.trend)
    along = timeline.shares(axis.values)
    aligned = timeline.holds(axis.values) and along[-1] - along[0] >= _NARROWEST
    if not aligned:
        along = (axis.values - axis.values[0]) / (axis.values[-1] - axis.values[0])
    drawn = [data, trend, problem.in_data_units(result.pieces.heights)]
    if outlook := result.method.outlook:  # The fan needs room, which the shared timeline lacks.
        x, aligned = outlook.axis.values, False
        axis, along, drawn = outlook.axis, (x - x[0]) / (x[-1] - x[0]), [*drawn, outlook.value]
    low, high = float(min(map(np.min, drawn))), float(max(map(np.max, drawn)))
    log = is_log_axis(problem) and low > 0
    height = partial(_heights, low=low, high=high, log=log)
    corners = np.unique(np.concatenate(([0, len(trend) - 1], points - 1, points)))
    is_straight = problem.form.has_levels or (problem.form.has_corners and log == problem.log)
    if not is_straight or len(points) > _COLUMNS:
        corners = extremes(trend, _COLUMNS)
    places = result.pieces.places[1:-1]
    if result.pieces.between is not None:
        corners = np.union1d(corners.clip(0), places)
    shown = extremes(data, _COLUMNS)
    marks = places[rows.searched(result)] if len(points) <= _MOST_MARKS else points[:0]

    def on_trend(at: np.ndarray) -> tuple[Floats, Floats]:
        values = problem.in_data_units(result.method.trend_at(at))
        return 100 * np.interp(at, np.arange(len(along)), along), height(values)

    ends = (timeline.labels[0], timeline.labels[-1])
    drawing = {
        "data": _path(100 * along[shown], height(data[shown])),
        "trend": _path(*on_trend(corners)),
        "marks": np.column_stack(on_trend(marks)).round(1).tolist(),
        "range": _range(factor * low, factor * high),
        "ends": ends if aligned else rough_labels(axis, 0, len(axis) - 1),
        "aligned": bool(aligned),
    }
    if effect := result.method.effect:
        would = height(problem.in_data_units(effect.counterfactual))
        within = np.logical_and.accumulate(abs(would[effect.start - 1 :] - 50) <= 50 + _HEADROOM)
        after = effect.start - 1 + np.flatnonzero(within)
        after = after[extremes(would[after], _COLUMNS)]
        drawing["rule"] = f"{100 * along[effect.start]:.1f}"
        drawing["without"] = _path(100 * along[after], would[after])
    if outlook:
        ahead = extremes(outlook.value, _COLUMNS)
        places = 100 * along[np.append(len(data) - 1, outlook.samples[ahead])]
        value, lower, upper = (
            np.clip(height(np.append(data[-1], row[ahead])), -_HEADROOM, 100 + _HEADROOM)
            for row in (outlook.value, outlook.low, outlook.high)
        )
        drawing["ahead"] = _path(places, value)
        drawing["fan"] = _path(np.append(places, places[::-1]), np.append(lower, upper[::-1]))
    return drawing


def _range(low: float, high: float) -> list[str]:
    """With more digits if they are needed to tell the ends apart."""
    labels = ([short(low, digits), short(high, digits)] for digits in (3, 4, 5))
    return next((pair for pair in labels if pair[0] != pair[1]), [short(low, 3)] * 2)


def _heights(values: Floats, low: float, high: float, log: bool) -> Floats:
    if high - low <= 1e-12 * abs(high):
        return np.full(len(values), 50.0)
    if log:
        return 100 * np.log(high / np.maximum(values, low / 1e9)) / np.log(high / low)
    return 100 * (high - values) / (high - low)


def extremes(values: Floats, stretches: int) -> Indices:
    """The samples that draw much the same picture as all of them."""
    if len(values) <= 2 * stretches:
        return np.arange(len(values))
    bounds = np.linspace(0, len(values), stretches + 1).astype(np.int64)
    parts = list(zip(bounds, np.split(values, bounds[1:-1]), strict=False))
    kept = [start + pick(part) for start, part in parts for pick in (np.argmin, np.argmax)]
    return np.unique([0, len(values) - 1, *kept])


def _path(x: Floats, y: Floats) -> str:
    return " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x.tolist(), y.tolist(), strict=True))
