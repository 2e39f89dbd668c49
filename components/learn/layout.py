"""A lesson's page: the live figure first, then the words."""

from dash import dcc, html
from dash.development.base_component import Component

from components.learn.lesson import Dial, Lesson
from components.learn.lessons import BY_SLUG, LESSONS
from components.widgets import attributes
from trendtube.reports.figures import style


def page(root: str, slug: str) -> Component | None:
    lesson = BY_SLUG.get(slug or LESSONS[0].slug)
    if lesson is None:
        return None
    position = LESSONS.index(lesson)
    start = {dial.name: dial.start for dial in lesson.dials} | {"seed": lesson.seed}
    figures = [html.Div(_graph("trend-figure"), id="figure-box")]
    if lesson.chart:
        figures.append(html.Div(_graph("lesson-chart"), id="chart-box"))
    onward = html.A("Try it in the Lab →", href=f"{root}lab", className="onward")
    if following := LESSONS[position + 1 : position + 2]:
        onward = html.A(
            f"Next: {following[0].title} →",
            href=f"{root}learn/{following[0].slug}",
            className="onward",
        )
    formula = [
        html.Summary("Show the formula"),
        dcc.Markdown(lesson.formula.replace("$$", "\n$$\n"), mathjax=True),
    ]
    words = [
        html.P(lesson.instruction, className="instruction"),
        *map(_dial, lesson.dials),
        html.Div(
            [
                html.Button("New noise", id="new-noise"),
                html.A("Open in Explore", id="open-in-explore", href=root),
            ],
            className="buttons",
        ),
        html.P(id="observation", **attributes(aria_live="polite")),
    ]
    return html.Main(
        [
            dcc.Store(id="learn-setup", data={"slug": lesson.slug, "values": start}),
            _contents(root, lesson),
            html.Div(id="message", role="alert"),
            html.Div(
                [
                    html.Div(
                        [html.H1(lesson.title), html.Ul(id="legend", className="legend")],
                        className="figure-head",
                    ),
                    html.Div(figures, className="figures"),
                    html.Div(words, className="stack lesson-controls"),
                    html.Div(
                        [html.P(lesson.explanation), onward, html.Details(formula, id="formula")],
                        className="explanation",
                    ),
                ],
                className="card lesson",
            ),
        ],
        id="content",
        className="sheet wide",
    )


def _graph(name: str) -> Component:
    return dcc.Graph(id=name, figure=style.blank_figure(), config=style.STILL, responsive=True)


def _contents(root: str, current: Lesson) -> Component:
    links = [
        html.A(
            [html.B(str(number)), lesson.title],
            href=f"{root}learn/{lesson.slug}",
            **attributes(aria_current="page") if lesson is current else {},
        )
        for number, lesson in enumerate(LESSONS, 1)
    ]
    return html.Nav(links, className="contents", **attributes(aria_label="Lessons"))


def _dial(dial: Dial) -> Component:
    slider = dcc.Slider(
        dial.low,
        dial.high,
        dial.step,
        value=dial.start,
        marks=None,
        id=f"slider-{dial.name}",
        updatemode="drag",
        allow_direct_input=False,
    )
    heading = html.Div([html.Span(dial.label), html.Strong(id=f"readout-{dial.name}")])
    return html.Div(
        [heading, slider],
        id=f"dial-{dial.name}",
        className="dial",
        **attributes(data_label=dial.label),
    )
