"""Wires Explore's controls to its script, which holds the settings and asks for each view."""

from dash import ALL, Dash, Input, Output, State

from components.explore import controls
from components.explore.outcome import check_text
from components.widgets import start_script
from components.workspace import Workspace
from trendtube.analysis.comparisons.cvxpy_check import check_with_cvxpy
from trendtube.analysis.result import Result
from trendtube.errors import InputError
from trendtube.series.settings import Settings


def register(app: Dash, workspace: Workspace) -> None:
    def relay(call: str, source: Input) -> None:
        script = f"value => {{ window.trendtube.explore.{call}; }}"
        app.clientside_callback(script, source, prevent_initial_call=True)

    start_script(app, "explore")
    relay("zoomed(value)", Input("trend-figure", "relayoutData"))
    relay("clicked(value)", Input("trend-figure", "clickData"))
    relay("jumped(value)", Input("step-number", "value"))
    relay("grouped(value)", Input({"group": ALL}, "value"))
    for setting in ("lam", *controls.TYPED, *controls.TICKED, *controls.PICKED):
        name = controls.control_id(setting)
        relay(f"entered('{setting}', '{name}', value)", Input(name, "value"))

    @app.callback(
        Output("check-result", "children"),
        Input("check-cvxpy", "n_clicks"),
        State("shown-link", "data"),
        running=[(Output("check-cvxpy", "children"), "Checking…", "Check with CVXPY")],
        prevent_initial_call=True,
    )
    def check(_clicks: int, link: object) -> str:
        try:
            settings = Settings.from_link(link)
            return check_text(check_with_cvxpy(Result(workspace.problem(settings), settings)))
        except InputError as error:
            return str(error)
