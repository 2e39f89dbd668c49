"""What the overview shows before any series is fitted, and the links that lead to it."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.explore import controls
from components.explore.sidebar import sidebar_props
from components.overview.run import Run, run_of
from components.widgets import action, attributes, note
from components.workspace import Workspace
from solver.bestfit.inference.p_values import CLEAR
from trendtube.analysis.panels.panel import name_of, value_columns
from trendtube.analysis.result import Result
from trendtube.errors import InputError
from trendtube.reading.tables import names
from trendtube.reports.figures.trend import Look
from trendtube.reports.many import overlay, report
from trendtube.series.settings import LABELS, Settings

EACH_COLUMN = "each=column"


def opening(workspace: Workspace, settings: Settings, each_column: bool) -> dict[str, Any]:
    panel, name = run_of(workspace, settings, each_column).panel, workspace.name(settings)
    sidebar = sidebar_props(workspace, panel.settings, panel.first)
    axis = panel.first.series.axis
    has_rates = (axis.is_dates or axis.years) and settings.order > 0
    sidebar |= controls.shown_if(y=not each_column, per=has_rates, together=False, adjust=False)
    per = None if settings.per == "auto" else settings.per
    sidebar[controls.control_id("per")] = {"value": per, "placeholder": "Auto"}
    offers = [
        note(offer)
        for offer in panel.first.series.notes
        if any(remedy.setting == "combine" for remedy in offer.remedies)
    ]
    sidebar["preview"] = {
        "children": [html.P(panel.understood.text), *offers, *_unseen(panel.settings)]
    }
    sidebar["to-overview"] = {"children": links(workspace, settings, not each_column)}
    return {
        "link": panel.settings.to_link() + f"&{EACH_COLUMN}" * each_column,
        "sidebar": sidebar,
        "props": {
            "command-line": {"children": report.command_line(panel, name)},
            "overview-question": {"children": report.question(panel)},
        },
        "overview": {
            "title": report.title(panel, name),
            "stem": report.file_stem(name),
            "by": panel.by,
            "keys": panel.keys,
            "labels": panel.labels,
            "names": list(map(name_of, panel.labels)),
            "categories": list(panel.categories.items()),
            "bins": panel.timeline.labels,
            "ticks": panel.timeline.ticks,
            "rate": CLEAR,
            "mostPicks": overlay.MOST,
        },
    }


def _unseen(settings: Settings) -> list[Component]:
    """The settings in force whose controls stand beside one series' figure."""
    query = settings.query_of("fit", "best")
    in_sidebar = ("intervention", "until", "effect", "ahead", "flat", "direction", "corners")
    query = {name: texts for name, texts in query.items() if name not in in_sidebar}
    said = "; ".join(
        LABELS[name] + f": {', '.join(texts)}" * (getattr(settings, name) is not True)
        for name, texts in query.items()
    )
    return [html.P([f"For all: {said}. ", action("Reset", dict.fromkeys(query, ""))])] * bool(query)


def side_by_side(
    workspace: Workspace, run: Run, numbers: list[int], indexed: bool, look: Look
) -> dict[str, Any]:
    named = []
    for number in numbers:
        settings = run.panel.settings_of(number)
        result = Result(workspace.problem(settings), settings)
        named.append((name_of(run.panel.labels[number]), result))
    return {"figure": overlay.overlay(named, indexed, run.panel.rates_per, look)}


def links(workspace: Workspace, settings: Settings, to_columns: bool = True) -> list[Component]:
    """From one series to the others of its file. What suits only this one is left behind."""
    found: list[Component] = []
    if settings.source == "generate":
        return found
    shared = replace(
        settings,
        method="best",
        lam=None,
        changes=None,
        at=(),
        together=(),
        control=(),
        synthetic=False,
    )
    with suppress(InputError):  # The message says what is wrong with the file.
        choices = workspace.choices(settings)
        if any(group.chosen is not None and len(group.values) > 1 for group in choices.groups):
            split = choices.groups[0].column if settings.overrides.combining else None
            found.append(_link("See all series", replace(shared, where=(), split=split).to_link()))
        beside = (choices.se, choices.exposure, choices.age)
        columns = value_columns(workspace.table(settings), choices.y_options)
        measured = [c for c in columns if c.name not in beside and not names.is_bookkeeping(c.name)]
        if to_columns and settings.combine != "count" and len(measured) > 1:
            link = f"{replace(shared, y=None, se=None).to_link()}&{EACH_COLUMN}"
            found.append(_link("See all columns", link))
    return found


def _link(text: str, link: str) -> Component:
    return html.A(text, href=f"?{link}", **attributes(data_open=""))
