"""The overview before any series is on it. Its script fills it, for Dash would be too slow."""

from dash import dcc, html
from dash.development.base_component import Component

from components.overview.routes import EXPORTS
from components.widgets import attributes
from trendtube.reports.figures import style

_SORTS = {
    "name": "By name",
    "evidence": "Strongest evidence",
    "recent": "Most recent change",
    "rising": "Latest slope, rising",
    "falling": "Latest slope, falling",
}


def section() -> Component:
    return html.Section(
        [_head(), _toolbar(), html.Div(id="overview-list"), _picks()], id="overview", hidden=True
    )


def export_buttons() -> list[Component]:
    return [
        html.Button(label, **attributes(data_export_all=kind))
        for kind, (label, _) in EXPORTS.items()
    ]


def _head() -> Component:
    run = [
        html.Progress(id="overview-progress", **attributes(aria_label="Series fitted")),
        html.Span(id="overview-status"),
        html.Button(id="overview-stop"),
    ]
    title = [
        html.H1(id="overview-title"),
        html.Div(run, id="overview-run"),
        html.Button("Settings", id="overview-settings", **attributes(aria_expanded="false")),
    ]
    legend = html.Ul(
        [
            _key("triangle-up ink-up", "Upward"),
            _key("triangle-down ink-down", "Downward"),
            html.Li(id="overview-stretch"),
        ],
        className="legend",
    )
    strip = html.Div(
        id="overview-strip",
        role="slider",
        tabIndex=0,
        title="Drag to keep the series that changed then. Keys: ← and →, with Shift for a stretch.",
        **attributes(aria_label="When did they change?", aria_valuemin="0"),
    )
    return html.Div(
        [
            html.Div(title, className="overview-line"),
            html.P(id="overview-verdict"),
            html.Div(
                [html.H2("When did they change?", id="overview-question"), legend],
                className="overview-line",
            ),
            strip,
            html.Div(id="overview-remarks"),
        ],
        className="card",
    )


def _toolbar() -> Component:
    search = dcc.Input(
        id="overview-search", type="search", placeholder="Search", autoComplete="off"
    )
    sort = html.Select(
        [html.Option(label, value=name) for name, label in _SORTS.items()],
        id="overview-sort",
        **attributes(aria_label="Order"),
    )
    legend = [
        _key("ink-data", "Data"),
        _key("ink-trend", "Trend"),
        _key("dash ink-text", "Without it"),
        _key("circle ink-trend", "Clear"),
        _key("circle-open ink-trend", "May be chance"),
    ]
    return html.Div(
        [
            html.Label([html.Span("Search by name", className="unseen"), search]),
            html.Div(id="overview-filters"),
            sort,
            _switch("show", "Show as", {"": "Cards", "table": "Table"}),
            html.Span(id="overview-count", role="status"),
            html.Ul(legend, className="legend"),
        ],
        id="overview-tools",
    )


def _picks() -> Component:
    graph = dcc.Graph(
        id="overview-overlay", figure=style.blank_figure(), config=style.STILL, responsive=True
    )
    bar = [
        html.H2("Side by side"),
        html.Div(id="overview-picked", className="buttons"),
        _switch("indexed", "Scale", {"": "As they are", "1": "Indexed to 100"}),
    ]
    return html.Div(
        [
            html.Div(bar, className="overview-line"),
            html.Div(graph, id="overview-figure"),
            html.P(id="overview-offer"),
        ],
        id="overview-picks",
        className="card",
        hidden=True,
    )


def _switch(name: str, label: str, positions: dict[str, str]) -> Component:
    buttons = [
        html.Button(text, value=value, **attributes(data_note=name))
        for value, text in positions.items()
    ]
    return html.Div(buttons, className="switch", role="group", **attributes(aria_label=label))


def _key(look: str, label: str) -> Component:
    return html.Li([html.Span(className=f"swatch {look}"), label])
