"""What a lesson shows for given positions of its controls."""

from dataclasses import replace
from typing import Any

from components import widgets
from components.learn.lesson import Lesson
from components.learn.lessons import BY_SLUG
from components.workspace import Workspace
from trendtube.analysis.result import Result
from trendtube.errors import InputError, quoted
from trendtube.reports.figures.trend import Look, draw

_PROJECTOR_FONT = 15
_PROJECTOR_WIDTH = 600


def lesson_view(workspace: Workspace, slug: str, given: object, look: Look) -> dict[str, Any]:
    if slug not in BY_SLUG:
        raise InputError(f"There is no lesson {quoted(slug)}. Pick one from the list.")
    lesson = BY_SLUG[slug]
    values = _checked(lesson, given)
    settings = replace(lesson.settings(values), seed=int(values["seed"]))
    result = Result(workspace.problem(settings), settings)
    font_size = _PROJECTOR_FONT if look.width > _PROJECTOR_WIDTH else look.font_size
    look = replace(look, font_size=font_size, **lesson.look(result))
    drawing = draw(result, look)
    props: widgets.Props = {
        "trend-figure": {"figure": drawing.figure},
        "legend": {"children": widgets.legend(drawing.keys)},
        "observation": {"children": lesson.observe(result)},
        "open-in-explore": {"href": f"{workspace.config.prefix}?{settings.to_link()}"},
    }
    if lesson.chart:
        props["lesson-chart"] = {"figure": lesson.chart(result, look)}
    for dial in lesson.dials:
        props[f"readout-{dial.name}"] = {"children": dial.readout(values[dial.name], result)}
    if "step" in values:
        props["slider-step"] = {"max": max(len(result.restart.steps) + 1, values["step"])}
    return {"props": props}


def _checked(lesson: Lesson, given: object) -> dict[str, float]:
    ranges = {dial.name: (dial.low, dial.high) for dial in lesson.dials} | {"seed": (0, 2**32 - 1)}
    values = {}
    for name, (low, high) in ranges.items():
        value = given.get(name) if isinstance(given, dict) else None
        if not isinstance(value, int | float) or not low <= value <= high:
            raise InputError(
                f"In this link, {name} is not a number from {low:g} to {high:g}. Open the lesson "
                "afresh."
            )
        values[name] = value
    return values
