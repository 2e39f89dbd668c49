"""Counts, a plateau, a date, a control and a horizon, each under the question that it answers."""

from dash import html
from dash.development.base_component import Component

from components import widgets
from components.explore import controls
from components.explore.controls import box_id, control_id, menu, switch, ticked, typed
from components.widgets import Props, attributes
from components.workspace import Choices
from trendtube.analysis.problem import Problem
from trendtube.analysis.studies.control_series import OTHERS
from trendtube.analysis.thresholds import is_time
from trendtube.errors import counted
from trendtube.reading.tables.groups import EVERY
from trendtube.series.axis import Axis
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
        typed("until", "Sum the effect until", "the end"),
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
        html.Div(ticked("synthetic", "Weight controls to match the past"), id=box_id("synthetic")),
        html.Div(ticked("both", "Show both series"), id=box_id("both")),
    ]
    sides = [("last", "At the end"), ("first", "It starts flat"), ("both", "At both ends")]
    return [
        folded(
            "ask-flat",
            "Does it level off?",
            [menu("flat", "Where it is flat", sides, clearable=True, placeholder="Nowhere")],
        ),
        folded("ask-date", "Did something happen on a known date?", date),
        folded("ask-control", "Compare with another series", control),
        folded("ask-ahead", "Where is it heading?", [typed("ahead", "How far ahead")]),
    ]


def shape_fields() -> list[Component]:
    ways = [("rising", "Only rising"), ("falling", "Only falling")]
    places = [("auto", "Automatic"), ("samples", "On samples"), ("anywhere", "Anywhere")]
    return [
        menu("direction", "Direction", ways, clearable=True, placeholder="Either"),
        menu("placement", "Corners lie", places),
    ]


def question_props(settings: Settings, choices: Choices, problem: Problem | None) -> Props:
    is_counted = settings.overrides.is_counted
    columns = [name for name in choices.other_columns if name != choices.age]
    is_measured = settings.combine != "count"
    is_implied = settings.age or not is_measured
    series = (*problem.series.both, problem.series)[0] if problem else None
    rivals = _controls(choices, [c for c in columns if c != choices.exposure] * is_measured)
    rivals |= {name: name for name in settings.control if name not in rivals}
    names = ("intervention", "until", "effect", "both", "synthetic", "ahead")
    props = controls.values(settings, (*names, "flat", "direction", "placement"))
    axis = problem.series.axis if problem and problem.form.has_corners else None
    is_dose = axis and (not is_time(axis) or settings.placement == "anywhere")
    is_plain = axis and not axis.is_calendar  # A time of growth, say, may be a dose all the same.
    has_shape = settings.flat or settings.direction or settings.placement == "anywhere"
    is_series = settings.source != "generate" and choices.y is not None and not has_shape
    props |= {
        control_id("counts"): {"value": ["1"] * is_counted},
        control_id("exposure"): {
            "options": widgets.options([(column, column) for column in columns]),
            "value": choices.exposure,
        },
        control_id("control"): {
            "options": widgets.options(list(rivals.items())),
            "multi": settings.synthetic,
            "value": list(settings.control)
            if settings.synthetic
            else next(iter(settings.control), None),
        },
        "ask-flat": {"hidden": not (is_dose or settings.flat)},
        "ask-date": {"hidden": not (is_series or settings.intervention)},
        "ask-ahead": {"hidden": not (is_series or settings.ahead)},
        "ask-control": {"hidden": not rivals},
    }
    if problem:
        props[control_id("intervention")]["placeholder"] = f"such as {_sample(problem)}"
        props[control_id("ahead")]["placeholder"] = f"such as {_horizon(problem.series.axis)}"
    answers = {"date": settings.intervention, "control": settings.control, "ahead": settings.ahead}
    for name, answer in (answers | {"flat": settings.flat}).items():
        props[f"ask-{name}"] |= {"open": True} if answer else {}
    return props | controls.shown_if(
        log=not is_counted,
        direction=is_dose or is_plain or settings.direction,
        placement=is_plain or settings.placement != "auto",
        counts=not is_implied and (is_counted or (series and series.could_be_counts)),
        exposure=is_counted and columns and is_measured,
        effect=settings.intervention,
        until=settings.intervention,
        synthetic=settings.synthetic
        or (settings.control and settings.intervention and (settings.age or not is_counted)),
        both=settings.control and not (problem and problem.series.synthetic),
    )


def _sample(problem: Problem) -> str:
    axis = problem.series.axis
    text = str(axis.at(len(axis) // 2))
    return text.removesuffix("-01") if axis.is_dates and axis.cadence == "monthly" else text


def _horizon(axis: Axis) -> str:
    """About a tenth of the data, in a unit that suits it."""
    samples = max(len(axis) // 10, 1)
    units = ("year", "month", "day", "hour") if axis.is_dates else ("year",) * axis.years
    for unit in units:
        if (count := int(samples / axis.steps_in(unit))) >= 2:
            return f"{count} {unit}s"
    return counted(samples, "sample")


def folded(name: str, question: str, fields: list[Component]) -> Component:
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
