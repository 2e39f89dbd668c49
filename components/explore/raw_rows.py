"""Rows gathered into periods, and rates standardised by age, where the file calls for them."""

from dash import html
from dash.development.base_component import Component

from components import widgets
from components.explore import controls
from components.explore.controls import box_id, control_id, menu, ticked
from components.explore.questions import folded
from components.widgets import Props, row
from components.workspace import Choices
from trendtube.analysis.problem import Problem
from trendtube.reading.rows.standards import STANDARDS
from trendtube.series.settings import Settings
from trendtube.series.settings.table import EVERY_PERIOD


def age_fields() -> list[Component]:
    return [
        menu("age", "Standardise by age", clearable=True, placeholder="No"),
        menu("standard", "Standard population", [(k, s.title) for k, s in STANDARDS.items()]),
        html.Div(ticked("crude", "Show the crude rate"), id=box_id("crude")),
    ]


def period_question() -> Component:
    ways = [("count", "Count"), ("sum", "Sum"), ("mean", "Mean")]
    fields = row(
        menu("every", "Every", [(p, p.title()) for p in EVERY_PERIOD], clearable=True),
        menu("combine", "Take the", ways, placeholder="Mean"),
    )
    return folded("ask-period", "Gather rows into periods", [fields])


def raw_rows_props(settings: Settings, choices: Choices, problem: Problem | None) -> Props:
    series, combining = problem and problem.series, settings.overrides.combining
    period = settings.every or (series and series.period) or None
    props: Props = {
        "ask-period": {"hidden": not (combining or choices.suited_period)},
        control_id("every"): {
            "value": period,
            "placeholder": f"{choices.suited_period or 'week'}?",
        },
        control_id("combine"): {"value": combining},
        control_id("age"): {
            "options": widgets.options([(name, name) for name in choices.age_options]),
            "value": choices.age,
        },
        control_id("standard"): {"value": settings.standard or "us2000"},
    }
    props["ask-period"] |= {"open": True} if combining else {}
    return (
        props
        | controls.values(settings, ("crude",))
        | controls.shown_if(
            age=choices.age_options,
            standard=choices.age,
            crude=series and series.crude is not None,
        )
    )
