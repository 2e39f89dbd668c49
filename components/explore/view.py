"""The answer to the Explore page's one question: what is to be shown for these settings?"""

from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from components import widgets
from components.explore import guide
from components.explore.outcome import outcome_props
from components.explore.sidebar import sidebar_props
from components.overview import view as overview
from components.overview.run import unpicked
from components.workspace import Workspace
from trendtube.analysis.problem import Problem
from trendtube.analysis.result import Result
from trendtube.analysis.tuning.tuning import Tuning
from trendtube.errors import InputError, Question
from trendtube.reports import export, words
from trendtube.reports.figures.trend import Look, draw
from trendtube.series.settings import Settings

Reply = dict[str, Any]

_FRAME_RESTART_WORK = 1.5e6  # About ten milliseconds.
_FRAME_HP_POINTS = 20_000


def whole_view(
    workspace: Workspace, settings: Settings, look: Look, page: int, is_new: bool
) -> Reply:
    """Everything on the page. Settings that fail still get their sidebar, to be mended there.

    A table whose group is not yet picked gets its overview. Data that `is_new` is adjusted if
    it has anything to take out.
    """
    problem = None
    if settings.source == "upload" and settings.upload is None:
        return {"draft": True, "sidebar": sidebar_props(workspace, settings, None)}
    try:
        if unpicked(workspace, settings):
            return overview_of(workspace, settings, each_column=False)
        problem = workspace.problem(settings)
        if is_new:
            settings = replace(
                settings, adjust=bool(Tuning(problem, settings).available_adjustment)
            )
        result, name = Result(problem, settings), source_name(workspace, settings)
        drawing = draw(result, look)
        props = outcome_props(result, name, page)
    except InputError as error:
        return _refusal(workspace, settings, problem, error)
    props["legend"] = {"children": widgets.legend(drawing.keys)}
    props["figure-box"] = {
        "style": {"--more-panels": max(drawing.panels - 2, 0) + 0.7 * bool(drawing.map_axis)}
    }
    return {
        "link": settings.to_link(),
        "figure": drawing.figure,
        "props": props,
        "sidebar": _sidebar(workspace, settings, problem),
        "facts": {
            "steps": result.step_count,
            "step": result.step,
            "method": result.method.name,
            "changes": len(result.points),
            "onRelease": problem.form.uses_cvxpy,
            "mapAxis": drawing.map_axis,
            "guide": guide.facts(result),
            "per": result.in_display_units().settings.per,
            "stem": export.file_stem(name, result),
        },
    }


def overview_of(workspace: Workspace, settings: Settings, each_column: bool) -> Reply:
    try:
        return overview.opening(workspace, settings, each_column)
    except InputError as error:
        return _refusal(workspace, settings, None, error)


def _refusal(
    workspace: Workspace, settings: Settings, problem: Problem | None, error: InputError
) -> Reply:
    return {
        "draft": problem is None,
        "question": isinstance(error, Question),
        "message": message(error),
        "sidebar": _sidebar(workspace, settings, problem),
    }


def _sidebar(workspace: Workspace, settings: Settings, problem: Problem | None) -> widgets.Props:
    links = {"to-overview": {"children": overview.links(workspace, settings)}}
    return sidebar_props(workspace, settings, problem) | links


def frame(workspace: Workspace, settings: Settings, look: Look) -> Reply:
    """Only what moves with λ, and nothing slow: that can wait until the slider rests."""
    problem = workspace.problem(settings)
    settings = replace(settings, hp=settings.hp and len(problem.data) <= _FRAME_HP_POINTS)
    result = Result(problem, settings)
    hurried = result.method is result.restart and result.filter.restart_work > _FRAME_RESTART_WORK
    if hurried:
        result = result.as_filter()
    caption = (
        "Showing the filter while λ moves. The restart follows."
        if hurried
        else words.narrator_of(result).caption()
    )
    return {"figure": draw(result, replace(look, frame=True)).figure, "caption": caption}


def source_name(workspace: Workspace, settings: Settings) -> str:
    return settings.signal if settings.source == "generate" else workspace.name(settings)


def message(error: InputError) -> Component:
    remedies = widgets.remedy_buttons(error.remedies, "")
    close = html.Button("Dismiss", id="dismiss", className="link")
    return html.Div(
        [html.P(str(error)), html.Div([*remedies, close], className="buttons")],
        className="question" if isinstance(error, Question) else "error",
    )
