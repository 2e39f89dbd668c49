"""The Lab page before any run."""

from dataclasses import replace

from dash import dcc, html
from dash.development.base_component import Component

from components import widgets
from components.explore.view import message
from components.widgets import attributes
from trendtube.errors import InputError
from trendtube.examples import lab
from trendtube.examples.generator import OPENING, PRESETS
from trendtube.reports.figures import style
from trendtube.reports.formats import number
from trendtube.reports.words import PAPER
from trendtube.series.settings import Settings

GRAPHS = {"recovery": 2, "consistency": len(lab.CASES)}
# The page opens running, but a class that opens it at once must not hold up the server for long.
_FIRST_DRAWS = {"recovery": 20, "consistency": 5}


def page(root: str, link: str) -> Component:
    problem = None
    try:
        settings = Settings.from_link(link) if link else OPENING
    except InputError as error:
        settings, problem = OPENING, message(error)
    if settings.source != "generate":  # Only a generated signal has a truth to recover.
        settings = OPENING
    settings = replace(settings, zoom=None)
    name = "Your own signal" if settings.shape else PRESETS[settings.signal].title
    signal: list[str | Component] = [
        html.Strong(name),
        f": N = {settings.n:,}, σ = {number(settings.sigma)}, seeds from {settings.seed}. ",
        html.A("Change the signal in Explore", href=f"{root}?{settings.to_link()}"),
    ]
    return html.Main(
        [
            dcc.Store(id="lab-setup", data={"link": settings.to_link(), "first": _FIRST_DRAWS}),
            html.H1("Lab"),
            html.P(
                "One draw can mislead. These experiments repeat the analysis on fresh noise. A "
                "draw counts as recovered when the number of points is right and each lies "
                "within 5% of N of a true corner.",
                className="lead",
            ),
            html.Div(problem, id="message", role="alert"),
            _experiment("recovery", "How often is the answer right?", signal),
            _experiment(
                "consistency",
                "Does more data make it right?",
                [
                    f"The two examples of {PAPER}, made longer with their slopes kept, at "
                    "λ = 0.1 N",
                    html.Sup("c"),
                    ". The paper expects any c between 1 and 2 to work when the turns alternate.",
                ],
            ),
        ],
        id="content",
        className="sheet wide",
    )


def _experiment(name: str, heading: str, description: list[str | Component]) -> Component:
    draws = dcc.Input(
        id=f"{name}-draws",
        type="text",
        inputMode="numeric",
        value=str(lab.EXPERIMENTS[name].default_draws),
    )
    controls = [
        widgets.labelled("Draws", draws),
        html.Button("Run", id=f"{name}-run", className="primary"),
        html.Button("Cancel", id=f"{name}-cancel", disabled=True),
        html.Button("Download CSV", id=f"{name}-download", disabled=True),
        html.Progress(
            id=f"{name}-progress", max="1", value="0", **attributes(aria_label="Draws done")
        ),
        html.Span(id=f"{name}-status", role="status"),
    ]
    graphs = [
        dcc.Graph(
            id=f"{name}-figure-{k}",
            figure=style.blank_figure(),
            config=style.STILL,
            responsive=True,
        )
        for k in range(GRAPHS[name])
    ]
    return html.Section(
        [
            html.H2(heading),
            html.P(description),
            html.Div(controls, className="run-bar"),
            html.Div(graphs, id=f"{name}-figures", className="lab-figures", hidden=True),
            html.P(id=f"{name}-finding", className="lab-finding"),
        ],
        className="card",
    )
