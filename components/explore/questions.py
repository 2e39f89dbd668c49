"""Counts, a known date and a control. Each control stands under the question that it answers."""

from dash import html
from dash.development.base_component import Component

from components import widgets
from components.explore import controls
from components.explore.controls import box_id, control_id, menu, switch, ticked, typed
from components.widgets import Props, attributes
from components.workspace import Choices
from trendtube.analysis.problem import Problem
from trendtube.analysis.studies.control import OTHERS
from trendtube.reading.tables.groups import EVERY
from trendtube.series.settings import Settings

_MOST_GROUPS = 5000


def count_fields() -> list[Component]:
    return [
        html.Div(ticked("log", "Log scale: changes in percent"), id=box_id("log")),
        html.Div(ticked("counts", "Are these counts of events?"), id=box_id("counts")),
        menu("exposure", "Out of (population or time)", clearable=True, placeholder="Nothing"),
    ]


def folded_questions() -> list[Component]:
    kinds = switch("effect", [("both", "Both"), ("step", "Step"), ("slope", "Slope")])
    date = [
        typed("intervention", "First point under the new rule", hint="Or click it in the figure."),
        html.Div(
            [html.Span("What may have changed", className="label"), kinds],
            id=box_id("effect"),
            className="field",
            role="group",
            **attributes(aria_label="What may have changed"),
        ),
    ]
    control = [
        menu("control", "Control", clearable=True, placeholder="None"),
        html.Div(ticked("both", "Show both series"), id=box_id("both")),
    ]
    return [
        _folded("ask-date", "Did something happen on a known date?", date),
        _folded("ask-control", "Compare with another series", control),
    ]


def question_props(settings: Settings, choices: Choices, problem: Problem | None) -> Props:
    counted, columns = (
        settings.overrides.is_counted,
        [c for c in choices.y_options if c != choices.y],
    )
    series = (*problem.series.both, problem.series)[0] if problem else None
    rivals = _controls(choices, [column for column in columns if column != choices.exposure])
    if settings.control is not None:
        rivals.setdefault(settings.control, settings.control)
    props = controls.values(settings, ("intervention", "effect", "both"))
    props |= {
        control_id("counts"): {"value": ["1"] * counted},
        control_id("exposure"): {
            "options": widgets.options([(column, column) for column in columns]),
            "value": choices.exposure,
        },
        control_id("control"): {
            "options": widgets.options(list(rivals.items())),
            "value": settings.control,
        },
        "ask-date": {"hidden": settings.source == "generate" or choices.y is None},
        "ask-control": {"hidden": not rivals},
    }
    if problem:
        props[control_id("intervention")]["placeholder"] = f"such as {_sample(problem)}"
    for name, answer in (("ask-date", settings.intervention), ("ask-control", settings.control)):
        props[name] |= {"open": True} if answer else {}
    return props | controls.shown_if(
        log=not counted,
        counts=counted or (series and series.could_be_counts),
        exposure=counted and columns,
        effect=settings.intervention,
        both=settings.control,
    )


def _sample(problem: Problem) -> str:
    axis = problem.series.axis
    text = str(axis.at(len(axis) // 2))
    return text.removesuffix("-01") if axis.is_dates and axis.cadence == "monthly" else text


def _folded(name: str, question: str, fields: list[Component]) -> Component:
    parts = [html.Summary(question), html.Div(fields, className="stack")]
    return html.Details(parts, id=name, className="question-box", hidden=True)


def _controls(choices: Choices, columns: list[str]) -> dict[str, str]:
    """The choices of control series: other groups first, as they are measured in the same way."""
    rivals: dict[str, str] = {}
    for group in choices.groups:
        others = [value for value in group.values if value != group.chosen][:_MOST_GROUPS]
        if group.chosen not in (None, EVERY):
            every = {EVERY: OTHERS} if len(others) > 1 else {}
            labels = every | {value: value or "(blank)" for value in others}
            rivals |= {f"{group.column}={v}": f"{group.column}: {t}" for v, t in labels.items()}
    return rivals | {column: column for column in columns}
