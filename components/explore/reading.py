"""The part of the sidebar that takes a file, and says which of its cells are the series."""

from contextlib import suppress
from dataclasses import asdict

from dash import dcc, html
from dash.development.base_component import Component

from components import widgets
from components.explore import controls
from components.explore.controls import control_id, menu, typed
from components.widgets import Props, attributes, row
from components.workspace import Choices, Workspace
from trendtube.analysis.problem import Problem
from trendtube.errors import InputError
from trendtube.reading.extract import every
from trendtube.reading.files import code_pages
from trendtube.reading.opening import PICK_TABLE
from trendtube.reading.tables.groups import EVERY, Group
from trendtube.reading.tables.stacking import EVERY_SHEET
from trendtube.series.settings import Settings

_MOST_OPTIONS = 5000


def upload_panel() -> Component:
    # The script puts the file input here: Dash's own would send the file inside JSON.
    drop = html.Label(
        [
            html.Strong("Choose a file"),
            " or drop it here",
            html.Small("CSV, xlsx, JSON, zip; up to 250 MB"),
        ],
        id="upload",
    )
    paste = html.Details(
        [
            html.Summary("Or paste cells"),
            html.Textarea(
                id="pasted", rows=4, **attributes(aria_label="Cells copied from a spreadsheet")
            ),
            html.Button("Read these cells", id="read-pasted"),
        ]
    )
    stored = html.P(
        [html.Strong(id="file-name"), html.Button("Delete", id="delete-upload", className="link")],
        id="stored-file",
        hidden=True,
    )
    progress = html.Progress(
        id="upload-progress", max="1", hidden=True, **attributes(aria_label="Upload")
    )
    see = html.Button(
        "See the file",
        id="see-file",
        className="link",
        hidden=True,
        **attributes(aria_expanded="false", aria_controls="file-cells"),
    )
    return html.Div(
        [drop, progress, paste, stored, see], id="upload-panel", className="stack", hidden=True
    )


def series_fields() -> list[Component]:
    return [
        html.Div(id="preview"),
        menu("sheet", "Sheet or file"),
        menu("table", "Table"),
        menu("encoding", "Text encoding"),
        html.Div(id="groups", className="stack"),
        html.Div(id="to-overview"),
        menu("y", "Values (y)"),
        menu("x", "Time or position (x)"),
    ]


def spelling_fields() -> list[Component]:
    """For "More options": how the file writes its dates and numbers."""
    return [
        row(
            menu(
                "order_of_dates",
                "Dates",
                [(o, f"{o.title()} first") for o in ("day", "month", "year")],
                clearable=True,
                placeholder="Auto",
            ),
            menu(
                "decimal",
                "Decimal mark",
                [("point", "Point"), ("comma", "Comma")],
                clearable=True,
                placeholder="Auto",
            ),
        ),
        typed("missing", "Also means missing", "such as -999; n.v."),
    ]


def reading_props(settings: Settings, choices: Choices, problem: Problem | None) -> Props:
    others = choices.other_columns
    menus = {
        "x": (choices.x_options, choices.x),
        "y": (choices.y_options, choices.y),
        "se": (others, choices.se),
        "together": (others, list(choices.together)),
    }
    props = {
        control_id(name): {"options": widgets.options([(v, v) for v in values]), "value": chosen}
        for name, (values, chosen) in menus.items()
    }
    sheets = [*((name, name) for name in choices.sheets), (EVERY_SHEET, "All, one under another")]
    props[control_id("sheet")] = {"options": widgets.options(sheets), "value": choices.sheet}
    tables = [(str(k), f"{k}. {label}") for k, label in enumerate(choices.tables, 1)]
    props[control_id("table")] = {"options": widgets.options(tables), "value": str(choices.table)}
    encoding = settings.encoding or choices.guessed_encoding
    encodings = dict.fromkeys(filter(None, (*code_pages.code_pages(), "utf-8", encoding)))
    props[control_id("encoding")] = {
        "options": widgets.options([(name, code_pages.titled(name)) for name in encodings]),
        "value": encoding,
    }
    props |= controls.shown_if(
        sheet=len(choices.sheets) > 1,
        table=tables,
        encoding=encoding,
        x=choices.x,
        y=choices.y and settings.combine != "count",
        se=others,
        together=others and settings.order == 1,
    )
    props["groups"] = {
        "children": [_group_menu(k, group, settings) for k, group in enumerate(choices.groups)],
        "data-chosen": widgets.to_json([_condition(group) for group in choices.groups]).decode(),
    }
    preview: list[Component] = []
    if problem is not None:
        preview.append(html.P(f"{problem.series.summary}."))
        notes = (note for note in problem.series.notes if not note.warning)
        # The menu lists the tables.
        preview += [widgets.note(note) for note in notes if PICK_TABLE not in note.remedies]
    props["preview"] = {"children": preview}
    return props


def _condition(group: Group) -> str | None:
    return None if group.chosen is None else f"{group.column}={group.chosen}"


def _group_menu(position: int, group: Group, settings: Settings) -> Component:
    values = dict.fromkeys((*group.values[:_MOST_OPTIONS], *filter(None, [group.chosen]), EVERY))
    labels = {"": "(blank)", EVERY: every(settings.overrides)}
    pairs = [(f"{group.column}={value}", labels.get(value, value)) for value in values]
    chosen = _condition(group)
    dropdown = dcc.Dropdown(
        widgets.options(pairs),
        chosen,
        id={"group": position},
        clearable=False,
        placeholder="Pick one",
        className="asking" if chosen is None else "",
    )
    return widgets.labelled(group.column, dropdown)


def file_panel() -> Component:
    """The frame of the file's own cells, which its script fills."""
    head = [
        html.H2("The file, as read", id="cells-title"),
        html.P(id="cells-account", role="status"),
        html.Button("Close", id="cells-close", className="link"),
    ]
    keys = html.Span(
        " Shift-click ends the table there. Keys: arrows, X, Y, H, E.", id="cells-keys"
    )
    buttons = [
        html.Button("Read", id="cells-read"),
        html.Button("Pick by example", id="cells-pick", className="link", type="button"),
        html.Button("Reset", id="cells-reset", className="link", type="button"),
    ]
    foot = [
        html.Small(
            ["Click x or y over a column, or a row’s number for the header.", keys], id="cells-help"
        ),
        html.Div(id="cells-pager", className="buttons"),
        html.Form(buttons, id="cells-form", className="buttons"),
    ]
    steps = [html.Button("1. Values", id="pick-y"), html.Button("2. Their x", id="pick-x")]
    picking = [
        html.Div(steps, className="buttons"),
        html.Small(id="pick-prompt", role="status"),
        html.Button(
            "Add a stretch",
            title="For a part of the series that is laid out differently",
            id="pick-more",
            className="link",
        ),
    ]
    parts = [
        html.Div(head, className="cells-bar"),
        html.Div(id="cells-warnings"),
        html.Div(picking, id="cells-picking", className="cells-bar", hidden=True),
        html.Div(id="cells-grid"),
        html.Div(foot, className="cells-bar"),
    ]
    return html.Section(
        parts,
        id="file-cells",
        className="card",
        hidden=True,
        **attributes(aria_labelledby="cells-title"),
    )


def file_props(workspace: Workspace, settings: Settings, problem: Problem | None) -> Props:
    """For that script: a link to the reading alone, and whether it is in doubt or refused."""
    link, in_doubt = None, False
    with suppress(InputError):  # A file that cannot be split into cells has none to show.
        if workspace.is_uploaded_file(settings):
            if problem is None or any(note.warning for note in problem.series.notes):
                marks = workspace.marks(settings)
                in_doubt = bool(marks.refusal or marks.warnings)
            link = Settings(
                "upload", upload=settings.upload, **asdict(settings.overrides)
            ).to_link()
    return {
        "see-file": {"hidden": link is None},
        "file-cells": attributes(data_reading=link, data_doubt="1" * in_doubt),
    }
