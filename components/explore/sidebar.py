"""What the sidebar shows for given settings, whether or not they lead to a result."""

from contextlib import suppress

from dash import dcc, html
from dash.development.base_component import Component

from components import widgets
from components.explore import controls
from components.explore.controls import control_id
from components.widgets import Props
from components.workspace import Choices, Workspace
from trendtube.analysis.hp_overlay import offers_hp
from trendtube.analysis.problem import Problem
from trendtube.analysis.settings import Settings, as_text, names_in
from trendtube.errors import InputError
from trendtube.examples.catalogue import EXAMPLES
from trendtube.examples.generator import PRESETS, shape_of
from trendtube.reading.tables.groups import EVERY, Group
from trendtube.reports.words import PAPER

_MOST_OPTIONS = 5000
_OWN = (*names_in("generator", "file", "data"), "residuals", "hp", "map")
_CONTROLS = tuple(n for n in (*controls.TYPED, *controls.TICKED, *controls.PICKED) if n in _OWN)


def sidebar_props(workspace: Workspace, settings: Settings, problem: Problem | None) -> Props:
    source = settings.source
    props = controls.values(settings, _CONTROLS)
    props |= {
        f"{name}-panel": {"hidden": name != source} for name in ("generate", "example", "upload")
    }
    props |= controls.shown_if(
        map=problem and not problem.form.uses_cvxpy, hp=problem and offers_hp(problem)
    )
    props["generate-options"] = {"hidden": source != "generate"}
    name, choices = None, Choices()
    if source == "generate":
        props |= _generator(settings)
    else:
        with suppress(InputError):  # The message says what is wrong with the file.
            name, choices = workspace.name(settings), workspace.choices(settings)
        props |= _reading(settings, choices, problem)
    if source == "example" and (example := EXAMPLES.get(settings.example or "")):
        props["example-credit"] = {"children": f"{example.source} {example.licence}."}
    props["reading-panel"] = props["file-options"] = {"hidden": name is None}
    props["stored-file"], props["file-name"] = {"hidden": name is None}, {"children": name}
    return props


def _generator(settings: Settings) -> Props:
    story = "Your own corners." if settings.corners else PRESETS[settings.signal].story
    if settings.order == 0:
        story = "With steps, the signal is the slope of this shape: each corner becomes a step."
    cited = not settings.corners and "paper" in PRESETS[settings.signal].title.lower()
    return {
        "signal-story": {"children": f"{story} From {PAPER}." if cited else story},
        "new-corners": {"hidden": settings.signal != "random"},
        control_id("corners"): {"value": as_text(shape_of(settings))},
    }


def _reading(settings: Settings, choices: Choices, problem: Problem | None) -> Props:
    others = tuple(name for name in choices.y_options if name != choices.y)
    menus = {
        "sheet": (choices.sheets, choices.sheet),
        "x": (choices.x_options, choices.x),
        "y": (choices.y_options, choices.y),
        "se": (others, choices.se),
        "together": (others, list(choices.together)),
    }
    props = {
        control_id(name): {"options": widgets.options([(v, v) for v in values]), "value": chosen}
        for name, (values, chosen) in menus.items()
    }
    props |= controls.shown_if(
        sheet=len(choices.sheets) > 1,
        x=choices.x,
        y=choices.y,
        se=others,
        together=others and settings.order == 1,
    )
    props["groups"] = {
        "children": [_group_menu(k, group) for k, group in enumerate(choices.groups)],
        "data-chosen": widgets.to_json([_condition(group) for group in choices.groups]).decode(),
    }
    preview: list[Component] = []
    if problem is not None:
        preview.append(html.P(f"{problem.series.summary}."))
        preview += [widgets.note(note) for note in problem.series.notes if not note.warning]
    props["preview"] = {"children": preview}
    return props


def _condition(group: Group) -> str | None:
    return None if group.chosen is None else f"{group.column}={group.chosen}"


def _group_menu(position: int, group: Group) -> Component:
    values = dict.fromkeys((*group.values[:_MOST_OPTIONS], *filter(None, [group.chosen]), EVERY))
    labels = {"": "(blank)", EVERY: "All, averaged"}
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
