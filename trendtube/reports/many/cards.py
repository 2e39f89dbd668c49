"""One series as a card: a small drawing and a line of words, in plain values that JSON can carry.

The page and the report both draw from these. Places are percentages of the drawing, from its top
left corner.
"""

from functools import partial
from typing import Any

import numpy as np

from solver.compiled import Floats, Indices
from trendtube.analysis import slope_units
from trendtube.analysis.main_change import main_change
from trendtube.analysis.pieces import percent
from trendtube.analysis.result import Result
from trendtube.analysis.timeline import Timeline
from trendtube.errors import InputError, Note
from trendtube.reports.formats import number
from trendtube.reports.many import notes, rows
from trendtube.reports.words.findings import story
from trendtube.reports.words.telling import position_labels

Card = dict[str, Any]

_COLUMNS = 120  # A long series keeps its least and greatest value in each of so many stretches.
_MOST_MARKS = 40
_NARROWEST = 0.2  # A series with less of the timeline than this is drawn on an x of its own.
_SCALES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))


def card_of(timeline: Timeline, result: Result) -> Card:
    result = result.finished()
    pieces, x = result.spoken_pieces, result.problem.series.axis.values
    main = main_change(result.method) if len(result.points) else None
    return {
        "row": rows.row_of(result),
        "segments": rows.segments_of(result),
        "notes": [_note(note) for note in notes.notes_of(result)],
        "method": result.method.name,
        "story": story(result),
        "line": _line(result, main),
        "main": main,
        "ups": (np.add(*_moves(result)) > 0).tolist(),
        "bins": timeline.bins(x[result.points]).tolist(),
        "places": [position_labels(result.method, j)[0] for j in range(len(result.points))],
        "latest": _latest(result),
        # For sorting: series may differ in their unit, and one bin may hold many samples.
        "slope": float(slope_units.for_people(result.problem, pieces, "year").slopes[-1]),
        "along": timeline.shares(x[result.points]).round(6).tolist(),
        "effect": None,
        "rule": None,
    } | _drawing(timeline, result)


def card_of_failure(error: InputError) -> Card:
    return {"row": {"error": str(error)}, "notes": [_note(Note(str(error), True, error.remedies))]}


def _note(note: Note) -> dict[str, Any]:
    remedies = [[r.label, r.setting, r.value] for r in note.remedies if r.value is not None]
    kind = notes.kind_of(note.text)
    return {"text": note.text, "kind": kind, "warning": note.warning, "remedies": remedies}


def _line(result: Result, main: int | None) -> str:
    """The main change, in a few words."""
    pieces = result.spoken_pieces
    if main is None:
        return f"One line: {_latest(result)}" if pieces.levels is None else _latest(result)
    place = position_labels(result.method, main)[0]
    jump, turn = (moves[main] for moves in _moves(result))
    if abs(jump) > abs(turn):
        return f"{place}: a step of {_amount(result, jump)}"
    before, after = (_amount(result, slope) for slope in pieces.slopes[main : main + 2])
    return f"{place}: {before} to {after} {_per(pieces.unit)}"


def _moves(result: Result) -> tuple[Floats, Floats]:
    """How far each change's jump, and its turn, move the trend on average until the next one."""
    bounds, x, trend = result.pieces.bounds, result.problem.data.all_x(), result.trend
    middles = (bounds[:-1] + bounds[1:] - 1) // 2  # A jump lies in a segment's last step.
    slopes = (trend[middles + 1] - trend[middles]) / (x[middles + 1] - x[middles])
    turns = np.diff(slopes) * np.diff(x[bounds])[1:] / 2
    return result.pieces.jumps, 0 * turns if result.problem.form.has_levels else turns


def _latest(result: Result) -> str:
    pieces = result.spoken_pieces
    if pieces.levels is not None:
        return f"Level at {short(float(result.problem.in_data_units(pieces.levels)[-1]), 3)}"
    return f"{_amount(result, pieces.slopes[-1])} {_per(pieces.unit)}"


def _per(unit: str) -> str:
    if unit != slope_units.time_unit(unit):
        return f"per {unit}"
    return f"{'an' if unit == 'hour' else 'a'} {unit}"


def _amount(result: Result, change: float) -> str:
    if result.problem.log:
        return f"{short(float(percent(np.array(change))), 2, True)}%"
    return short(float(change), 2, True)


def short(value: float, digits: int, signed: bool = False) -> str:
    value = float(f"{value:.{digits}g}")
    for scale, letter in _SCALES:
        if max(scale, 10_000) <= abs(value) < 1e16:
            return number(value / scale, digits, signed) + letter
    return number(value, digits, signed)


def _drawing(timeline: Timeline, result: Result) -> Card:
    problem, points = result.problem, result.points
    axis, data, trend = problem.series.axis, problem.series.y, problem.in_data_units(result.trend)
    along = timeline.shares(axis.values)
    aligned = timeline.holds(axis.values) and along[-1] - along[0] >= _NARROWEST
    if not aligned:
        along = (axis.values - axis.values[0]) / (axis.values[-1] - axis.values[0])
    both = np.concatenate((data[data > 0] if problem.log else data, trend))
    low, high = float(both.min()), float(both.max())
    height = partial(_heights, low=low, high=high, log=problem.log)
    corners = np.unique(np.concatenate(([0, len(trend) - 1], points - 1, points)))
    if not (problem.form.has_corners or problem.form.has_levels) or len(points) > _COLUMNS:
        corners = extremes(trend, _COLUMNS)
    shown = extremes(data, _COLUMNS)
    marks = points if len(points) <= _MOST_MARKS else points[:0]
    ends = (timeline.labels[0], timeline.labels[-1])
    return {
        "data": _path(100 * along[shown], height(data[shown])),
        "trend": _path(100 * along[corners], height(trend[corners])),
        "marks": np.column_stack([100 * along[marks], height(trend[marks])]).round(1).tolist(),
        "range": _range(low, high),
        "ends": ends if aligned else axis.rough_labels(0, len(axis) - 1),
        "aligned": bool(aligned),
    }


def _range(low: float, high: float) -> list[str]:
    """With more digits if they are needed to tell the ends apart."""
    labels = ([short(low, digits), short(high, digits)] for digits in (3, 4, 5))
    return next((pair for pair in labels if pair[0] != pair[1]), [short(low, 3)] * 2)


def _heights(values: Floats, low: float, high: float, log: bool) -> Floats:
    """On a log scale, a count of zero lies at the bottom."""
    if high - low <= 1e-12 * abs(high):
        return np.full(len(values), 50.0)
    if log:
        return 100 * np.log(high / np.maximum(values, low)) / np.log(high / low)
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
