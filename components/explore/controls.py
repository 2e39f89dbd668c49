"""The controls that each stand for one setting, and the values they show."""

from typing import Any

from dash import dcc
from dash.development.base_component import Component

from components import widgets
from components.widgets import Props
from trendtube.series.settings import Settings, as_text

TYPED = (
    "n", "sigma", "seed", "corners", "correlation", "season", "season_length",
    "start", "end", "period", "at", "missing", "intervention", "until", "ahead", "average",
)  # fmt: skip
TICKED = (
    "heavy_tails", "log", "even", "adjust", "keep_outliers", "residuals", "hp", "map",
    "counts", "both", "synthetic", "crude",
)  # fmt: skip
PICKED = (
    "source", "signal", "example", "sheet", "table", "encoding", "x", "y", "se", "together",
    "order_of_dates", "decimal", "order", "method", "noise", "noise_kind", "per",
    "exposure", "control", "effect", "every", "combine", "age", "standard",
    "flat", "direction", "placement",
)  # fmt: skip
LISTS = {"at": ", ", "missing": "; "}  # Typed settings that hold several values, and their joints.


def control_id(setting: str) -> str:
    return "lambda-input" if setting == "lam" else f"set-{setting.replace('_', '-')}"


def box_id(setting: str) -> str:
    return f"{control_id(setting)}-box"


def typed(setting: str, label: str, placeholder: str = "", hint: str = "") -> Component:
    box = dcc.Input(
        id=control_id(setting),
        type="text",
        value="",
        debounce=True,
        placeholder=placeholder,
        autoComplete="off",
    )
    return widgets.labelled(label, box, box_id(setting), hint)


def ticked(setting: str, label: str) -> Component:
    return dcc.Checklist(
        widgets.options([("1", label)]), [], id=control_id(setting), className="tick"
    )


def menu(
    setting: str, label: str, pairs: list[tuple[str, str]] | None = None, **more: Any
) -> Component:
    more = {"clearable": False, "searchable": pairs is None} | more
    dropdown = dcc.Dropdown(widgets.options(pairs or []), id=control_id(setting), **more)
    return widgets.labelled(label, dropdown, box_id(setting))


def switch(setting: str, pairs: list[tuple[str, str]], look: str = "switch") -> Component:
    return dcc.RadioItems(widgets.options(pairs), id=control_id(setting), className=look)


def values(settings: Settings, names: tuple[str, ...]) -> Props:
    props = {}
    for name in names:
        value = getattr(settings, name)
        if name in TICKED:
            value = ["1"] if value else []
        elif name in LISTS:
            value = LISTS[name].join(value)
        elif name in TYPED:
            value = "" if value == "auto" else as_text(value)
        else:
            value = list(value) if isinstance(value, tuple) else as_text(value) or None
        props[control_id(name)] = {"value": value}
    return props


def shown_if(**conditions: object) -> Props:
    """Hide the fields of settings that do not apply."""
    return {box_id(name): {"hidden": not condition} for name, condition in conditions.items()}
