"""The linked figure: data and trend above, the evidence for its changes below, more on request.

That evidence is z in its tube for the filter and the restart, a probability for the best fit, and
the summed gap for an intervention.
"""

from dataclasses import dataclass

import numpy as np

from solver.compiled import Floats
from trendtube.analysis.comparisons.hp_overlay import hp_overlay, offers_hp
from trendtube.analysis.main_change import main_change
from trendtube.analysis.methods.method import Method, Stage
from trendtube.analysis.methods.threshold import Threshold
from trendtube.analysis.problem import Problem
from trendtube.analysis.result import Result
from trendtube.analysis.thresholds import is_time, rows_of
from trendtube.analysis.tuning.lambda_map import knot_map
from trendtube.reports.figures import style
from trendtube.reports.figures.canvas import Canvas, Key
from trendtube.reports.figures.probability import change_probability
from trendtube.reports.figures.projections import counterfactual, fan, summed_gap
from trendtube.reports.figures.series import (
    adjusted,
    both_series,
    crude_rate,
    data,
    is_log_axis,
    left_out,
    value_axis,
)
from trendtube.reports.figures.style import PALETTES, Json
from trendtube.reports.figures.threshold import every_row, places_in, profile_panel
from trendtube.reports.figures.viewport import Indices, Viewport
from trendtube.reports.words.positions import position_labels
from trendtube.series.labels import label_at
from trendtube.series.series import Series

_TRUE_TREND = Key("True trend", "text", "dash")
_TRUE_CORNERS = Key("True corner", "text", "dot")
_FILTER = Key("Filter", "plain", "solid")
_DUAL = Key("z", "plain", "solid")
_HP = Key("Hodrick–Prescott", "hp", "dashdot")
_VANISHED = Key("Vanished", "doubt", "x-thin")
_MARKS = {
    "given": Key("Intervention", "text", "diamond"),
    "clear": Key("Clear change", "best", "circle"),
    "chance": Key("May be chance", "best", "circle-open"),
    "suspect": Key("Suspect", "doubt", "diamond"),
    "vanished": _VANISHED,
    "accepted": Key("Accepted", "restart", "circle"),
    "pending": Key("Not yet judged", "plain", "circle-open"),
}
_TURNS = {1: Key("Turn up", "up", "triangle-up"), -1: Key("Turn down", "down", "triangle-down")}
_RULES_UP_TO = 40
_NARROWEST_CYCLE = 6  # pixels. A finer season would only blot out the data, until zoomed.
_NARROW = 560  # pixels
_FRAME_COLUMNS = 760  # For all lines together, which keeps a frame under 50 kB.


@dataclass(frozen=True)
class Look:
    """How to draw a result. A `frame` holds only what moves with λ."""

    theme: str = "light"
    width: int = 1000
    font_size: int = 12
    frame: bool = False
    tube: bool = True
    truth: bool = True
    sums: bool = False  # The residuals, and their running sum, between the data and z.
    beside: tuple[Key, Floats] | None = None  # One more trend, for comparison.
    later: tuple[tuple[Key, Floats], ...] = ()  # Other futures, beside a projection.
    both: bool = False  # A control or a crude rate too, whatever the settings say.


@dataclass(frozen=True, eq=False)
class Drawing:
    figure: Json
    keys: list[Key]
    panels: int
    map_axis: str | None


def draw(result: Result, look: Look) -> Drawing:
    problem, settings, method = result.problem, result.settings, result.method
    moving_lines = 2 + 2 * settings.hp + settings.residuals
    viewport = Viewport(
        problem.series.axis,
        settings.zoom,
        int(np.clip(look.width - 100, 200, 1100)),
        _FRAME_COLUMNS // moving_lines if look.frame else None,
        result.axis,
    )
    canvas = Canvas(viewport, PALETTES[look.theme])
    everything = (problem.series, *problem.companions)
    most = 18 if len(everything) > 1 else 30 if look.width < _NARROW else 36
    height = 1.4 if look.sums else 2.2 / len(everything) ** 0.5
    panels = [
        canvas.panel(height, style.escaped(s.name, most), **value_axis(problem, s))
        for s in everything
    ]
    hp = hp_overlay(result) if settings.hp and offers_hp(problem) else None

    if not look.frame:
        canvas.layer = "still"
        # The best fit draws what it took out for itself.
        adjustment = (
            result.filter.tuning.adjustment if method.effective_problem is not problem else None
        )
        is_trial = isinstance(method, Threshold) or not is_time(problem.series.axis)
        rows = rows_of(problem) if is_trial and not problem.companions else None
        for k, (panel, series) in enumerate(zip(panels, everything, strict=True)):
            if adjustment:
                adjusted(canvas, panel, series, adjustment.columns[k])
            elif rows:
                every_row(canvas, panel, rows, listed=method.follows_lambda)
            else:
                data(canvas, panel, series, listed=method.follows_lambda)
        if settings.crude or look.both:
            crude_rate(canvas, panels[0], problem.series)
        if look.truth:
            _truth(canvas, panels[0], problem.series)
        if not method.follows_lambda:
            canvas.layer = "answer"
            _answer(canvas, panels[0], method)
            if method.outlook:
                fan(canvas, panels[0], problem, method.outlook, look.later)
        elif result.reference:
            _reference(canvas, panels[0], result.reference)
        canvas.layer = "moving"
    stage = method.stage
    if hp is not None:
        at = viewport.extremes(hp[0])
        canvas.line(panels[0], at, problem.in_data_units(hp[0][at]), _HP)
    if method.follows_lambda:
        _filter(canvas, panels, result.problem, stage)
    if method.follows_lambda and stage.number is None:
        _answer(canvas, panels[0], method)
    if look.beside is not None:
        at = viewport.extremes(look.beside[1])
        canvas.line(panels[0], at, look.beside[1][at], look.beside[0])
    _points(canvas, panels[0], result, stage)

    if problem.series.both and (settings.both or look.both or problem.series.synthetic):
        canvas.layer = "still"
        both_series(canvas, problem, not look.frame)
        canvas.layer = "moving"
    if look.sums:
        _sums(canvas, result)
    if look.tube and method.follows_lambda:
        _tube(canvas, result, stage, None if hp is None or stage.offset else hp[1])
    elif look.tube and method.effect:
        summed_gap(canvas, method.effect)
    elif look.tube and isinstance(method, Threshold):
        profile_panel(canvas, method)
    elif look.tube and method.change_probability is not None:
        change_probability(canvas, method.change_probability)
    if settings.residuals:
        _residuals(canvas, result)
    map_axis = _map(canvas, result, look) if settings.map and not problem.form.uses_cvxpy else None
    axis = problem.series.axis
    x_title = (
        "" if axis.is_dates and not axis.utc else style.escaped(axis.name + " (UTC)" * axis.utc)
    )
    figure = canvas.figure(x_title, look.font_size, look.width < _NARROW)
    count = sum(name.startswith("yaxis") for name in figure["layout"]) - 1
    return Drawing(figure, list(canvas.keys.values()), count, map_axis)


def standalone(result: Result, title: str) -> Json:
    """The figure for a file, which carries its own title and legend."""
    drawing = _titled(draw(result, Look(width=1200, font_size=14, both=True)), title, 18)
    layout = drawing.figure["layout"]
    layout["margin"] |= {"t": 110, "l": 90}
    layout["height"] = 420 + 130 * drawing.panels
    layout["legend"] |= {"y": 1.045, "yanchor": "bottom"}
    return drawing.figure


def compact(result: Result, title: str) -> Json:
    """The figure for a notebook, whose width is not known: the legend may wrap, so it is below."""
    drawing = _titled(draw(result, Look(width=900, both=True)), title, 15)
    layout = drawing.figure["layout"]
    layout["margin"] |= {"t": 60 if title else 28, "b": 90}
    layout["height"] = 260 + 130 * drawing.panels
    layout["legend"] |= {"y": 0, "yref": "container", "yanchor": "bottom"}
    return drawing.figure


def _titled(drawing: Drawing, title: str, size: int) -> Drawing:
    heading = {
        "text": style.escaped(title, 110),
        "font": {"size": size, "color": PALETTES["light"].text},
    }
    drawing.figure["layout"] |= {
        "title": heading | {"x": 0, "xref": "paper", "y": 0.975, "yanchor": "top"},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0},
    }
    return drawing


def _truth(canvas: Canvas, panel: str, series: Series) -> None:
    if (truth := series.truth) is None:
        return
    if truth.corners is None:
        at = canvas.viewport.extremes(truth.trend)
    else:
        at = canvas.viewport.outline(truth.corners)
        canvas.rules(truth.corners, _TRUE_CORNERS, 0.55)
    canvas.line(panel, at, truth.trend[at], _TRUE_TREND, 1.3)


def _answer(canvas: Canvas, panel: str, method: Method) -> None:
    """Draw a method's final trend, with its season, band or counterfactual if it has them."""
    view, problem, colour = canvas.viewport, method.problem, method.name
    units = problem.in_data_units
    cycles = len(view) / max(method.periods, default=np.inf)
    if method.season is not None and 0 < cycles * _NARROWEST_CYCLE < view.columns:
        fitted = method.trend + method.season
        at = view.extremes(fitted)
        key = Key("With season", colour, "faint")
        canvas.line(panel, at, units(fitted[at]), key, 0.8, opacity=0.4, line={"dash": "solid"})
    at = _places(view, method)
    trend, key = method.trend_at(at), Key(method.title, colour, "solid")
    if method.effect:
        counterfactual(canvas, panel, problem, method.effect)
    elif method.band is not None:
        low, high = (units(trend + side * method.band_at(at)) for side in (-1, 1))
        canvas.ribbon(panel, at, low, high, Key("95% band", colour, "band"), listed=False)
        key = Key(f"{method.title} and 95% band", colour, "banded")
    line = {"dash": "solid"} | _line_shape(problem).get("line", {})
    canvas.line(panel, at, units(trend), key, 2.4, name=method.title, line=line)
    episodes = np.array([(episode.start, episode.end) for episode in method.episodes])
    left_out(canvas, panel, problem.series, method.outliers, episodes)


def _reference(canvas: Canvas, panel: str, method: Method) -> None:
    at, key = _places(canvas.viewport, method), Key(method.title, "best", "dash")
    values = method.problem.in_data_units(method.trend_at(at))
    canvas.line(panel, at, values, key, 1.5, opacity=0.6, **_line_shape(method.problem))


def _places(view: Viewport, method: Method) -> np.ndarray:
    if isinstance(method, Threshold):
        return places_in(view, method)
    return _outline(view, method.problem, method.trend, method.points)


def _line_shape(problem: Problem) -> Json:
    return {"line": {"shape": "hv"}} if problem.form.has_levels else {}


def _outline(
    view: Viewport, problem: Problem, trend: Floats, knots: Indices, offset: int = 0
) -> Indices:
    if len(knots) > view.columns / 4 or problem.log != is_log_axis(problem):
        return view.extremes(trend, offset)
    return view.outline(knots + offset, offset, offset + len(trend))


def _filter(canvas: Canvas, panels: list[str], problem: Problem, stage: Stage) -> None:
    width, offset = 1.1 if stage.number is None else 2.4, stage.offset
    for panel, trend in zip(panels, stage.trends, strict=True):
        at = _outline(canvas.viewport, problem, trend, stage.fit.knots, offset)
        values = problem.in_data_units(trend[at - offset])
        canvas.line(panel, at, values, _FILTER, width, **_line_shape(problem))
    if offset:
        canvas.dim_outside(offset, offset + len(stage.fit.trend) - 1)


def _points(canvas: Canvas, panel: str, result: Result, stage: Stage) -> None:
    view, problem = canvas.viewport, result.problem
    finder = result.method if stage.number is None else result.filter
    keys = _MARKS | {"found": Key("Change point", finder.name, "circle")}
    marks = [(keys[verdict], view.distinct(points, 3)) for verdict, points in stage.marks.items()]
    few = sum(len(at) for _, at in marks) <= _RULES_UP_TO
    labelled: dict[float, tuple[str, str]] = {}
    for key, at in marks:
        canvas.rules(at if few else at[:0], Key("", key.colour, "solid"), 0.5)
        at = at if few else view.distinct(at, 12)
        canvas.markers(panel, at, problem.in_data_units(finder.trend_at(at)), key, 10 if few else 5)
        for point in _greatest_first(at, finder).tolist() if few else ():
            text = _label(finder, point)
            room = (
                8 * max(map(len, [text, *(t for t, _ in labelled.values())])) + 6
            ) / view.columns
            shares = view.shares(np.array([point, *labelled]))
            if 0 <= shares[0] <= 1 and (np.abs(shares[1:] - shares[0]) > room).all():
                labelled[point] = text, key.colour
    texts, colours = ([pair[k] for pair in labelled.values()] for k in (0, 1))
    canvas.labels(np.array(list(labelled)), texts, colours)


def _label(finder: Method, point: float) -> str:
    if finder.follows_lambda:
        return label_at(finder.problem.series.axis, point)
    return position_labels(finder, int(np.searchsorted(finder.pieces.places[1:-1], point)))[0]


def _greatest_first(points: Indices, finder: Method) -> Indices:
    """The points in order of priority for a label: the main change, then the sharpest."""
    if isinstance(finder, Threshold):
        return points
    trend = finder.trend
    bends = trend[points - 1] - 2 * trend[points] + trend[np.minimum(points + 1, len(trend) - 1)]
    if len(points) > 1 and not finder.follows_lambda:
        bends[points == finder.points[main_change(finder)]] = np.inf
    return points[np.argsort(-np.abs(bends), kind="stable")]


def _tube(canvas: Canvas, result: Result, stage: Stage, hp_dual: Floats | None) -> None:
    """z is drawn in units of λ, so the walls and the axis stand still while λ moves."""
    view, palette = canvas.viewport, canvas.palette
    unit, wall = result.lam or 1.0, float(result.lam > 0)
    is_norm = not result.filter.dual_is_signed
    fit, dual, offset = stage.fit, stage.fit.dual, stage.offset
    reach = max(wall, 0 if hp_dual is None else float(np.abs(hp_dual).max()) / unit) or 1.0
    floor = 0 if is_norm else -wall
    ticks = {floor: "−λ", wall: "+λ", 0: "0"}
    panel = canvas.panel(
        1,
        "dual ‖z‖" if is_norm else "dual z",
        range=[(-0.1 if is_norm else -1.25) * reach, 1.25 * reach],
        tickvals=list(ticks),
        ticktext=list(ticks.values()),
        showgrid=False,
    )
    canvas.shade(panel, floor, wall, style.faded(palette.plain, 0.08))
    for height in {wall, floor or wall}:
        canvas.level(panel, height, style.faded(palette.plain, 0.55))
    hover = "%{y:.4~f} λ"
    if hp_dual is not None:
        at = view.extremes(hp_dual)
        canvas.line(panel, at, hp_dual[at] / unit, _HP, 1.4, hovertemplate=hover)
    at = view.extremes(dual, offset)  # A touch of the wall is an extreme of its column.
    width = 1.7 if len(fit.knots) < 200 else 0.8
    canvas.line(
        panel, at, dual[at - offset] / unit, _DUAL, width, listed=False, hovertemplate=hover
    )
    signs = np.ones(len(fit.knots)) if is_norm else np.sign(fit.sizes)
    touches = {sign: view.distinct(fit.knots[signs == sign] + offset) for sign in _TURNS}
    crowded = sum(map(len, touches.values())) > _RULES_UP_TO
    for sign, at in touches.items():
        key = Key("Touch", "plain", "circle") if is_norm else _TURNS[sign]
        at = view.distinct(at, 12) if crowded else at
        canvas.markers(panel, at, np.full(len(at), sign * wall), key, 6 if crowded else 11)
    if "vanished" in stage.marks:
        at = view.distinct(stage.marks["vanished"], 3)
        at = at[(at >= offset) & (at < offset + len(dual))]
        canvas.markers(panel, at, dual[at - offset] / unit, _VANISHED, 9)


def _series_panel(canvas: Canvas, title: str, values: Floats, colour: str) -> None:
    panel = canvas.panel(0.8, title, zeroline=True, zerolinecolor=canvas.palette.muted, nticks=4)
    at = canvas.viewport.extremes(values)
    canvas.line(panel, at, values[at], Key(title, colour, "solid"), 1, listed=False)


def _sums(canvas: Canvas, result: Result) -> None:
    _series_panel(canvas, "residual", result.method.residuals, "muted")
    _series_panel(canvas, "sum", np.cumsum(result.method.residuals), "muted")


def _residuals(canvas: Canvas, result: Result) -> None:
    _series_panel(
        canvas,
        "log residual" if result.problem.log else "residual",
        result.method.residuals,
        "muted",
    )


def _map(canvas: Canvas, result: Result, look: Look) -> str:
    knots = knot_map(result.filter.effective_problem)
    span = np.log10([knots.lowest / 1.15, result.filter.tuning.range[1]]).tolist()
    panel = canvas.panel(
        1.9, "λ (click to set)", type="log", range=span, dtick=1, exponentformat="power"
    )
    view, now = canvas.viewport, np.full(2, max(result.lam, knots.lowest / 10))
    canvas.line(
        panel, np.array([view.first, view.stop - 1]), now, Key("λ", "plain", "solid"), listed=False
    )
    if not look.frame:
        canvas.layer = "still"
        for sign, key in _TURNS.items():
            shown = (knots.signs == sign) & (knots.knots >= view.first) & (knots.knots < view.stop)
            canvas.markers(panel, knots.knots[shown], knots.lams[shown], key, 5)
        canvas.layer = "moving"
    return panel
