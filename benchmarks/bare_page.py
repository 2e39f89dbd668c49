"""The yardstick for a drag: a Dash page that patches two traces through a gate, with no solver."""

import base64
import sys
from typing import Any

import numpy as np
import waitress
from dash import Dash, Input, Output, Patch, dcc, html

_X = np.linspace(0, 1, 1000)
_GATE = """(value, acknowledged) => {
    const gate = window.gate ??= {};
    if (gate.sent !== acknowledged && gate.sent !== undefined) return dash_clientside.no_update;
    return value === gate.sent ? dash_clientside.no_update : gate.sent = value;
}"""


def _packed(values: np.ndarray) -> dict[str, str]:
    return {"dtype": "f4", "bdata": base64.b64encode(values.astype("<f4").tobytes()).decode()}


def build() -> Dash:
    app = Dash(__name__, update_title="")
    traces = [{"x": _packed(_X), "y": _packed(_X), "name": name} for name in ("Filter", "z")]
    slider = dcc.Slider(0, 7, 0.01, value=4, marks=None, updatemode="drag", id="lambda-slider")
    graph = dcc.Graph(id="trend-figure", figure={"data": traces})
    app.layout = html.Div([slider, graph, dcc.Store(id="sent"), dcc.Store(id="acknowledged")])
    app.clientside_callback(
        _GATE,
        Output("sent", "data"),
        Input("lambda-slider", "value"),
        Input("acknowledged", "data"),
    )

    @app.callback(
        Output("trend-figure", "figure"),
        Output("acknowledged", "data"),
        Input("sent", "data"),
        prevent_initial_call=True,
    )
    def repaint(value: float) -> tuple[Any, float]:
        patch = Patch()
        for k in range(2):
            patch["data"][k]["y"] = _packed(np.sin(value * _X + k))
        return patch, value

    return app


if __name__ == "__main__":
    waitress.serve(build().server, host="127.0.0.1", port=int(sys.argv[1]))
