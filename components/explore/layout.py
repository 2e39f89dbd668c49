"""The Explore page before any result is on it."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from components.explore import controls, guide, questions, raw_rows, reading
from components.explore.controls import box_id, menu, switch, ticked, typed
from components.widgets import action, attributes, help_tip, row
from trendtube import limits
from trendtube.examples.catalogue import EXAMPLES
from trendtube.examples.generator import OPENING, PRESETS
from trendtube.reports.figures import style
from trendtube.reports.words import METHOD_NAMES
from trendtube.series.settings import NOISE_KINDS, PER, as_text, names_in

_BEST_FIT_HELP = (
    "The data chose the number of changes; − and + overrule it. The bars show the misfit that more "
    "changes would remove. The lower panel shows how likely a change is near each x. Move λ "
    "to see the filter and its tube."
)


def page(opening: str) -> Component:
    return html.Div(
        [
            dcc.Store(id="explore-setup", data=_setup(opening)),
            dcc.Store(id="shown-link"),
            _sidebar(),
            _main(),
        ],
        id="explore",
    )


def _setup(opening: str) -> dict[str, Any]:
    """What the page's script needs to know of the settings."""
    return {
        "opening": opening,
        "fallback": OPENING.to_link(),
        "dataSettings": [*names_in("generator", "file", "data"), "intervention"],
        "lists": controls.LISTS,
        "mostBytes": limits.FILE_BYTES,
        "presets": {
            name: {"lam": as_text(p.lam), "seed": as_text(p.seed)} for name, p in PRESETS.items()
        },
        "examples": {name: example.opens_with for name, example in EXAMPLES.items()},
    }


def _group(label: str, *children: Component, **more: Any) -> Component:
    return html.Div(list(children), role="group", **attributes(aria_label=label), **more)


def _sidebar() -> Component:
    sources = [("generate", "Generate"), ("example", "Examples"), ("upload", "Upload")]
    return html.Aside(
        [
            _group("Source of the data", switch("source", sources, "tabs")),
            _generator(),
            html.Div(
                [
                    menu("example", "Series", [(name, e.title) for name, e in EXAMPLES.items()]),
                    html.P(id="example-credit", className="aside"),
                ],
                id="example-panel",
                className="stack",
                hidden=True,
            ),
            reading.upload_panel(),
            _reading(),
            html.Div(ticked("adjust", ""), id=box_id("adjust"), hidden=True),
            raw_rows.period_question(),
            *questions.folded_questions(),
            html.Details([html.Summary("More options"), _more_options()], id="more-options"),
        ],
        **attributes(aria_label="Data and options"),
    )


def _generator() -> Component:
    return html.Div(
        [
            menu("signal", "Signal", [(name, preset.title) for name, preset in PRESETS.items()]),
            html.P(id="signal-story", className="aside"),
            html.Div(
                [
                    html.Div(id="corner-editor"),
                    html.Small("Drag a corner. Double-click to add or remove one."),
                ],
                className="field",
            ),
            html.Button("New corners", id="new-corners", hidden=True),
            row(typed("n", "Points N"), typed("sigma", "Noise σ")),
            row(typed("seed", "Seed"), html.Button("New noise", id="new-noise")),
        ],
        id="generate-panel",
        className="stack",
    )


def _reading() -> Component:
    return html.Div(
        [
            *reading.series_fields(),
            *raw_rows.age_fields(),
            *questions.count_fields(),
            menu("per", "Slopes per", [(unit, unit.title()) for unit in PER[1:]], clearable=True),
        ],
        id="reading-panel",
        className="stack",
        hidden=True,
    )


def _more_options() -> Component:
    generated = [
        menu("noise_kind", "Kind of noise", list(NOISE_KINDS.items())),
        row(typed("correlation", "Noise correlation"), ticked("heavy_tails", "Heavy tails")),
        row(typed("season", "Season height"), typed("season_length", "Season length")),
        typed("corners", "Corners", hint="Percent of the way along : level"),
    ]
    from_file = [
        row(typed("start", "From", "first"), typed("end", "To", "last")),
        typed("average", "Average change over", "all the data", "From, to"),
        *questions.shape_fields(),
        menu("se", "Standard error", clearable=True, placeholder="None"),
        ticked("even", "Treat rows as evenly spaced"),
        menu(
            "together",
            "Columns that share the change points",
            multi=True,
            clearable=True,
            placeholder="None",
        ),
        *reading.spelling_fields(),
    ]
    shapes = switch("order", [("0", "Steps"), ("1", "Lines"), ("2", "Curves")])
    return html.Div(
        [
            _group(
                "Trend made of",
                html.Span("Trend made of", className="label"),
                shapes,
                className="field",
            ),
            _group(
                "Also show",
                html.Span("Also show", className="label"),
                ticked("residuals", "Residuals"),
                html.Div(ticked("map", "λ map: the knots at every λ"), id=box_id("map")),
                html.Div(ticked("hp", "Hodrick–Prescott trend"), id=box_id("hp")),
                className="field",
            ),
            html.Div(generated, id="generate-options", className="stack"),
            html.Div(from_file, id="file-options", className="stack", hidden=True),
        ],
        className="stack",
    )


def _main() -> Component:
    graph = dcc.Graph(
        id="trend-figure", figure=style.blank_figure(), config=style.CONFIG, responsive=True
    )
    heading = html.Div(
        [
            html.H1(id="figure-title"),
            html.Ul(id="legend", className="legend"),
            action("Reset zoom", {"zoom": ""}, id="reset-zoom", hidden=True),
        ],
        className="figure-head",
    )
    return html.Main(
        [
            html.Div(id="message", role="alert"),
            reading.file_panel(),
            html.Section(
                [_toolbar(), heading, html.Div(graph, id="figure-box"), _stepper(), _counter()],
                className="card",
                id="instrument",
            ),
            _details(),
        ],
        id="content",
    )


def _toolbar() -> Component:
    slider = dcc.Slider(
        0,
        1,
        0.01,
        value=0,
        marks=None,
        id="lambda-slider",
        updatemode="drag",
        allow_direct_input=False,
    )
    box = dcc.Input(
        id="lambda-input",
        type="text",
        value="",
        debounce=True,
        inputMode="numeric",
        autoComplete="off",
    )
    auto = action(
        "Auto",
        {"lam": ""},
        "",
        id="lambda-auto",
        title="Move λ to where the restart agrees best with the best fit",
    )
    return html.Div(
        [
            html.Label(["Stiffness ", html.I("λ")], htmlFor="lambda-input"),
            html.Div([slider, html.Div(id="lambda-marks")], className="lambda-track"),
            html.Div([box, auto], className="lambda-box"),
            _group("Result to show", switch("method", list(METHOD_NAMES.items())), id="method-box"),
            *guide.strip(),
        ],
        className="toolbar",
    )


def _stepper() -> Component:
    def button(sign: str, name: str, key: str = "", **more: Any) -> Component:
        label = f"{name.title()} step"
        more |= attributes(aria_label=label)
        return html.Button(sign, id=f"step-{name}", title=label + key, **more)

    number = dcc.Input(
        id="step-number", type="text", debounce=True, inputMode="numeric", autoComplete="off"
    )
    buttons = [
        button("⇤", "first", hidden=True),
        button("◀", "previous", " (←)"),
        html.Span(id="step-count"),
        html.Label(["Step", number, html.Span(id="step-total")], id="step-jump", hidden=True),
        button("▶", "next", " (→)"),
        button("⇥", "last", hidden=True),
        html.Button("Play", id="step-play"),
    ]
    caption = html.P(id="step-caption", **attributes(aria_live="polite"))
    return html.Div(
        [html.Div(buttons, className="buttons", id="step-buttons"), caption],
        id="stepper",
        className="bar",
    )


def _counter() -> Component:
    buttons = [
        html.Button("−", id="fewer-changes", **attributes(aria_label="One change fewer")),
        html.Span(id="change-count"),
        html.Button("+", id="more-changes", **attributes(aria_label="One change more")),
    ]
    return html.Div(
        [
            html.Div(buttons, className="buttons"),
            html.Div(
                id="count-plot",
                role="group",
                **attributes(aria_label="Variance left unexplained, by number of changes"),
            ),
            help_tip("About the best fit", _BEST_FIT_HELP),
            html.P(id="count-caption"),
        ],
        id="counter",
        className="bar",
        hidden=True,
    )


def _details() -> Component:
    noise = [("auto", "Automatic"), ("white", "Independent"), ("ar1", "Correlated, AR(1)")]
    overrides = html.Div(
        [
            menu("noise", "Noise", noise),
            typed("period", "Season", "automatic", "none, week, year, or samples"),
            typed("at", "Change points at", "automatic", "positions, with commas between"),
            ticked("keep_outliers", "Keep outliers in the fit"),
        ],
        className="overrides",
    )
    check = [
        html.Span(id="exactness"),
        html.Button("Check with CVXPY", id="check-cvxpy"),
        html.Span(id="check-result", role="status"),
    ]
    return html.Section(
        [
            html.P(id="finding"),
            html.Div(id="cautions"),
            html.Details(
                [html.Summary(id="assumptions"), overrides], id="best-options", hidden=True
            ),
            html.Div(
                [html.Div([html.Div(id="segments"), html.Div(id="pager")]), html.Div(id="score")],
                className="tables",
            ),
            html.Div(check, id="check", className="check"),
        ],
        id="details",
        className="card",
    )
