"""A few series in one figure. They differ by their dashes, and are named where they end."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.compiled import Floats
from trendtube.analysis.panels.panel import per_of
from trendtube.analysis.result import Result
from trendtube.errors import InputError, quoted
from trendtube.reports.figures import style, ticks
from trendtube.reports.figures.series import value_axis
from trendtube.reports.figures.style import Json
from trendtube.reports.figures.trend import Look
from trendtube.reports.many.cards import extremes
from trendtube.series.labels import label_at

_DASHES = (
    "solid", "7px,4px", "2px,3px", "10px,3px,2px,3px", "16px,5px", "4px,7px",
    "10px,3px,2px,3px,2px,3px", "22px,3px,5px,3px",
)  # fmt: skip
MOST = len(_DASHES)
_STRETCHES = 500
_LABEL_HEIGHT = 0.075  # Of the panel's.
_LETTER_WIDTH = 7


def overlay(named: Sequence[tuple[str, Result]], indexed: bool, per: float, look: Look) -> Json:
    """The figure. `indexed` scales each series to 100; rates share the denominator `per`."""
    palette, first = style.PALETTES[look.theme], named[0][1].problem
    factors, title = np.array([per / per_of(result.problem.series) for _, result in named]), ""
    if indexed:
        factors, title = _index(named)
    data, trends, ends = [], [], []
    for (name, result), factor, dash in zip(named, factors, _DASHES, strict=False):
        at = extremes(result.trend, _STRETCHES)
        at = at if result.pieces.between is None else np.union1d(at, result.pieces.between)
        trend = factor * result.problem.in_data_units(result.method.trend_at(at))
        line = {"color": getattr(palette, result.method.name), "width": 2, "dash": dash}
        faint = {"color": style.faded(palette.data, 0.7), "width": 1}
        y = factor * result.problem.series.y
        shown = extremes(y, _STRETCHES)
        data.append(_trace(result, shown, y[shown], faint) | {"hoverinfo": "skip"})
        hover = f"{style.escaped(name)}<br>%{{x}}: %{{y:,.4~r}}<extra></extra>"
        trends.append(_trace(result, at, trend, line) | {"hovertemplate": hover})
        ends.append((trends[-1]["x"][-1], trend[-1]))
    values = np.concatenate([trace["y"] for trace in data + trends])
    up: Json = {"exponentformat": "B", "nticks": 7}
    if log := first.log and values.min() > 0:
        up = value_axis(first, replace(first.series, y=values))
    scaled = np.log10 if log else np.asarray
    low, high = scaled([values.min(), values.max()]).tolist()
    room = 0.05 * (high - low) or 1.0
    low, high = low - room, high + room
    longest = min(max(len(name) for name, _ in named), 12 if look.width < 600 else 28)
    heights = scaled(np.array([y for _, y in ends]))
    labels = [
        {
            "text": style.escaped(name, longest),
            "x": x,
            "y": float(y),
            "ayref": "y",
            "ax": 12,
            "ay": float(place),
            "xanchor": "left",
            "arrowhead": 0,
            "arrowwidth": 1,
            "arrowcolor": palette.muted,
            "font": {"color": palette.text},
        }
        for (name, _), (x, _), y, place in zip(
            named, ends, heights, _apart(heights, low, high), strict=True
        )
    ]
    span = [min(trace["x"][0] for trace in trends), max(x for x, _ in ends)]
    across: Json = {"range": span, "showgrid": False}
    if not (axis := first.series.axis).is_dates:
        across |= ticks.x_ticks(axis, *map(float, span))
    across |= {"tickformat": "%H:%M"} if axis.clock else {}
    layout = style.base_layout(palette) | {
        "margin": {"l": 52, "r": 20 + _LETTER_WIDTH * longest, "t": 6, "b": 24},
        "xaxis": style.axis(palette, **across),
        "yaxis": style.axis(palette, title, automargin=True, range=[low, high], **up),
        "annotations": labels,
        "hovermode": "closest",
    }
    return {"data": data + trends, "layout": layout}


def _trace(result: Result, at: np.ndarray, y: Floats, line: Json) -> Json:
    axis = result.problem.series.axis
    x = axis.iso(at) if axis.is_dates else axis.values_at(at).tolist()
    return {"x": x, "y": y.tolist(), "mode": "lines", "line": line}


def _index(named: Sequence[tuple[str, Result]]) -> tuple[Floats, str]:
    """The factors that make each series 100 where all have begun, or else where each begins."""
    axes = [result.problem.series.axis for _, result in named]
    latest = max(axes, key=lambda axis: axis.values[0])
    overlap = all(axis.values[-1] >= latest.values[0] for axis in axes)
    place, bases = label_at(latest, 0) if overlap else "its start", []
    for (name, result), axis in zip(named, axes, strict=True):
        along = (axis.values - latest.values[0]) / (latest.values[1] - latest.values[0])
        bases.append(np.interp(0 if overlap else along[0], along, result.problem.series.y))
        if bases[-1] <= 0:
            raise InputError(
                f"{quoted(name)} is not above zero at {place}, so it has no index. "
                "Show them as they are, or pick another series."
            )
    return 100 / np.array(bases), f"{place if overlap else 'Start'} = 100"


def _apart(heights: Floats, low: float, high: float) -> Floats:
    """Places for labels, in the order of `heights`, that neither overlap nor leave the panel."""
    gap, order = _LABEL_HEIGHT * (high - low), np.argsort(heights)
    steps = gap * np.arange(len(heights))
    lifted = np.maximum.accumulate(heights[order] - steps)
    lowered = np.minimum.accumulate((heights[order] - steps)[::-1])[::-1]
    places = np.empty(len(heights))
    places[order] = steps + np.clip((lifted + lowered) / 2, low, high - steps[-1] - gap / 2)
    return places
