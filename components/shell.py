"""The Dash app: the header around the three pages, and which page a path gets."""

import mimetypes
from pathlib import Path

from dash import Dash, Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component
from flask import current_app

from components.config import Config
from components.explore import callbacks as explore_callbacks
from components.explore import layout as explore
from components.guards import guard
from components.lab import layout as lab
from components.learn import layout as learn
from components.overview import layout as overview
from components.overview.routes import routes as overview_routes
from components.routes import routes
from components.widgets import attributes, start_script
from components.workspace import Workspace
from solver import jit
from trendtube.analysis.panels.workers import Workers
from trendtube.examples.generator import OPENING
from trendtube.reports.downloads import DOWNLOADS
from trendtube.warm_up import COMPILING

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="PREFIXassets/icon.svg">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""
# Python asks the Windows registry, which may say text/plain. A browser would then refuse the file.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def build_app(config: Config) -> Dash:
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    app = Dash(
        __name__,
        title="Trendtube",
        update_title="",
        assets_folder=str(Path(__file__).parent.parent / "assets"),
        requests_pathname_prefix=config.prefix,
        routes_pathname_prefix="/",
        index_string=_INDEX.replace("PREFIX", config.prefix),
        suppress_callback_exceptions=True,
        enable_mcp=False,
        shared_storage=None,
    )
    workspace, workers = Workspace(config), Workers(config.processes, background=True)
    app.server.config.update(WORKSPACE=workspace, WORKERS=workers, OPENING=OPENING.to_link())
    app.server.register_blueprint(routes(workspace))
    app.server.register_blueprint(overview_routes(workspace, workers))
    app.layout = html.Div([dcc.Location(id="location"), html.Div(id="page")])

    @app.callback(
        Output("page", "children"), Input("location", "pathname"), State("location", "search")
    )
    def show_page(path: object, search: object) -> list[Component]:
        return _page(
            config.prefix,
            str(path).removeprefix(config.prefix.rstrip("/")).strip("/"),
            str(search or ""),
        )

    @app.callback(
        Output("compiling", "hidden"),
        Output("compiling-clock", "disabled"),
        Input("compiling-clock", "n_intervals"),
        prevent_initial_call=True,
    )
    def hide_once_compiled(_: object) -> object:
        return no_update if jit.compiling_elsewhere() else (True, True)

    explore_callbacks.register(app, workspace)
    start_script(app, "learn")
    start_script(app, "lab")
    guard(app.server, config, app.csp_hashes())
    return app


def _page(root: str, path: str, search: str) -> list[Component]:
    section, _, rest = path.partition("/")
    if section in ("", "explore") and not rest:
        page = explore.page(current_app.config["OPENING"])
        page["content"].children.append(overview.section())
        return [_header(root, "Explore"), page]
    if section == "learn" and (lesson := learn.page(root, rest)) is not None:
        return [_header(root, "Learn"), lesson]
    if path == "lab":
        return [_header(root, "Lab"), lab.page(root, search.removeprefix("?"))]
    lost = [html.H1("There is no such page"), html.A("Go to Explore", href=root)]
    return [_header(root, ""), html.Main(lost, id="content", className="sheet")]


def _header(root: str, current: str) -> Component:
    links = [
        html.A(
            name,
            href=root + path,
            id=f"to-{name.lower()}",
            **attributes(aria_current="page") if name == current else {},
        )
        for name, path in (("Explore", ""), ("Learn", "learn"), ("Lab", "lab"))
    ]
    tools: list[Component] = [html.Button("Copy link", id="copy-link")]
    tools += [_export_menu()] if current == "Explore" else []
    tools.append(
        html.Button(
            "◐",
            id="theme",
            title="Light or dark",
            **attributes(aria_label="Switch between light and dark"),
        )
    )
    return html.Header(
        [
            html.Button("Skip to content", id="skip"),
            html.Span(
                [html.Img(src=f"{root}assets/icon.svg", alt=""), "Trendtube"], className="brand"
            ),
            html.Nav(links, **attributes(aria_label="Pages")),
            *([_compiling()] if jit.compiling_elsewhere() else []),
            html.Div(tools, className="tools"),
            html.Div(id="toast", role="status"),
            html.Div("Working…", id="progress", role="status"),
        ]
    )


def _compiling() -> Component:
    clock = dcc.Interval(id="compiling-clock", interval=2000)
    return html.Div([COMPILING, clock], id="compiling", role="status")


def _export_menu() -> Component:
    files = [
        html.Button(file.label, id=f"export-{kind.split('.')[0]}", **attributes(data_export=kind))
        for kind, file in DOWNLOADS.items()
    ]
    pictures = [
        html.Button(f"Figure ({kind.upper()})", **attributes(data_picture=kind))
        for kind in ("png", "svg")
    ]
    command = [
        html.Button("Copy the command that reproduces this", id="copy-command"),
        html.Code(id="command-line"),
    ]
    entries = [*files, *pictures, *overview.export_buttons(), *command]
    return html.Details([html.Summary("Export"), html.Div(entries)], id="export")
