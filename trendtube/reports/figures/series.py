"""The data in its panel, with what was left out of it."""

import numpy as np

from solver.compiled import Floats
from trendtube.analysis.problem import Problem
from trendtube.analysis.tuning.adjustment import Removed
from trendtube.reports.figures import style
from trendtube.reports.figures.canvas import Canvas, Key
from trendtube.reports.figures.style import Json
from trendtube.reports.figures.viewport import Indices
from trendtube.series.series import Series

_DATA = Key("Data", "data", "solid")
_OUTLIER, _EPISODE = Key("Outlier", "doubt", "x-thin"), Key("Episode", "doubt", "band")
_CRUDE = Key("Crude rate", "muted", "dashdot")
_OF_BOTH = (("text", "solid"), ("muted", "dashdot"))
_DOTS_UP_TO = 700


def is_log_axis(problem: Problem) -> bool:
    """Whether y is drawn on a log axis. Counts that include zeros are not."""
    return problem.log and all(s.y.min() > 0 for s in (problem.series, *problem.series.both))


def value_axis(problem: Problem, *shown: Series) -> Json:
    if not is_log_axis(problem):
        return {}
    low, high = min(s.y.min() for s in shown), max(s.y.max() for s in shown)
    # Left alone, Plotly writes 9,000 and then 10k.
    ticks = ",~r" if low >= 1e-4 and high < 1e7 else "~s"
    axis = {"type": "log", "minorloglabels": "complete", "tickformat": ticks}
    # Over a few decades it would also label every digit, each on top of the last.
    return axis | ({"dtick": "D2"} if 5 < high / low < 1000 else {})


def both_series(canvas: Canvas, problem: Problem, still: bool) -> None:
    """A panel with the series and its control. A frame of a drag has only the empty panel."""
    both = problem.series.both
    panel = canvas.panel(1.3, "both series", **value_axis(problem, *both))
    for series, (colour, dash) in zip(both if still else (), _OF_BOTH, strict=False):
        at, label = canvas.viewport.extremes(series.y), style.escaped(series.name, 30)
        canvas.line(panel, at, series.y[at], Key(series.name, colour, dash), 1.4, name=label)


def crude_rate(canvas: Canvas, panel: str, series: Series) -> None:
    if series.crude is not None:
        at = canvas.viewport.extremes(series.crude)
        values = np.where(series.crude > 0, series.crude, series.y)  # As a zero is fitted.
        canvas.line(panel, at, values[at], _CRUDE, 1.4)


def adjusted(canvas: Canvas, panel: str, series: Series, taken: Removed) -> None:
    if taken.has_season:
        at = canvas.viewport.extremes(series.y)
        canvas.line(panel, at, series.y[at], _DATA, 1, opacity=0.6)
        data(canvas, panel, taken.series, "Adjusted")
    else:
        data(canvas, panel, series)
    left_out(canvas, panel, series, taken.outliers, taken.episodes)


def left_out(
    canvas: Canvas, panel: str, series: Series, outliers: Indices, episodes: Indices
) -> None:
    if len(at := canvas.viewport.distinct(outliers)):
        canvas.markers(panel, at, series.y[at], _OUTLIER, 7)
    if len(episodes):
        canvas.stretches(episodes, _EPISODE)


def data(
    canvas: Canvas, panel: str, series: Series, label: str = "Data", listed: bool = True
) -> None:
    at = canvas.viewport.extremes(series.y)
    is_dense = len(canvas.viewport) > 5 * canvas.viewport.columns and _is_rough(series.y[at])
    if is_dense and label == _DATA.label:  # Adjusted values must stand out from the data's band.
        canvas.line(panel, at, series.y[at], _DATA, 1, opacity=0.75, listed=listed)
    elif len(canvas.viewport) > min(_DOTS_UP_TO, canvas.viewport.columns):
        canvas.line(
            panel, at, series.y[at], Key(label, "muted", "solid"), 1, opacity=0.55, listed=listed
        )
    else:
        at = np.arange(canvas.viewport.first, canvas.viewport.stop)
        more = {"listed": listed, "hoverinfo": "y+name", "hovertemplate": "%{y:,.7~g}"}
        size = 7 if len(at) < 60 else 5.5 if len(at) < 250 else 4
        canvas.markers(
            panel, at, series.y[at], Key(label, "muted", "circle"), size, opacity=0.65, **more
        )


def _is_rough(values: Floats) -> bool:
    """Whether a line through the values would fill a band, and so needs a lighter colour."""
    return bool(np.abs(np.diff(values)).mean() > 0.04 * np.ptp(values))
