"""Small pieces of page that Explore, Learn and Lab share."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import orjson
from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from trendtube.errors import Note, Remedy
from trendtube.reports.figures.canvas import Key
from trendtube.reports.tables import TextTable

Props = dict[str, dict[str, Any]]  # For each element id, the properties to set.


def attributes(**named: Any) -> dict[str, Any]:
    """Attributes with a hyphen in their name, such as aria-label."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def action(label: Any, change: dict[str, str], look: str = "link", **more: Any) -> Component:
    """A button that changes settings; an empty value restores a default."""
    return html.Button(
        label, className=look, **attributes(data_set=orjson.dumps(change).decode(), **more)
    )


def help_tip(label: str, text: str) -> Component:
    """For an explanation that is the same whatever the data."""
    summary = html.Summary("?", title=label, **attributes(aria_label=label))
    return html.Details([summary, html.P(text)], className="tip")


def row(*children: Component) -> Component:
    return html.Div(list(children), className="row")


def legend(keys: Iterable[Key]) -> list[Component]:
    return [
        html.Li([html.Span(className=f"swatch {key.mark} ink-{key.colour}"), key.label])
        for key in keys
    ]


def remedy_buttons(remedies: Iterable[Remedy], look: str = "link") -> list[Component]:
    return [action(r.label, {r.setting: r.value}, look) for r in remedies if r.value is not None]


def note(item: Note) -> Component:
    remedies = remedy_buttons(item.remedies)
    return html.P(
        [html.Span(item.text), *remedies], className="note warning" if item.warning else "note"
    )


def table(content: TextTable, label: str) -> Component:
    head = html.Thead(html.Tr([html.Th(heading, scope="col") for heading in content.headings]))
    body = html.Tbody(
        [html.Tr([html.Td(_breakable(cell)) for cell in row]) for row in content.rows]
    )
    return html.Div(
        html.Table([head, body]),
        className="table",
        tabIndex=0,
        role="group",
        **attributes(aria_label=label),
    )


def _breakable(cell: str) -> Any:
    """A long cell may break in a range, or before a time or a remark, but not inside a date."""
    first, *rest = re.split(r"(?<= to) |(?<= →) | (?=\(|\d\d:)", cell)
    if not rest:
        return cell
    parts = [html.Span(first), *(node for part in rest for node in (" ", html.Span(part)))]
    return html.Span(parts, className="breakable")


def labelled(text: str, control: Component, box_id: str | None = None, hint: str = "") -> Component:
    control_id = getattr(control, "id")  # noqa: B009  The base class does not declare it.
    name = (
        control_id
        if isinstance(control_id, str)
        else orjson.dumps(control_id, option=orjson.OPT_SORT_KEYS).decode()
    )
    parts: list[Any] = [html.Label(text, htmlFor=name), control]
    parts += [html.Small(hint)] if hint else []
    return html.Div(parts, className="field", **attributes(id=box_id) if box_id else {})


def options(pairs: Sequence[tuple[str, str]]) -> Any:
    return [{"value": value, "label": label} for value, label in pairs]


def start_script(app: Dash, page: str) -> None:
    """Hand a page's script the data of its store `<page>-setup`, once the page is there."""
    app.clientside_callback(
        f"setup => {{ window.trendtube.{page}.start(setup); return false; }}",
        Output(f"{page}-setup", "clear_data"),  # With no output, Dash would not call it on arrival.
        Input(f"{page}-setup", "data"),
    )


def to_json(reply: object) -> bytes:
    return orjson.dumps(
        reply, default=lambda c: c.to_plotly_json(), option=orjson.OPT_SERIALIZE_NUMPY
    )
