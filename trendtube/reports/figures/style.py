"""Colours and layout parts common to all figures. assets/common/base.css has the same colours."""

import html
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]

FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif'
CONFIG: Any = {
    "showSendToCloud": False,
    "displaylogo": False,
    "doubleClick": "autosize",
    "showTips": False,
    "modeBarButtons": [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d"]],
}
STILL: Any = {"showSendToCloud": False, "displayModeBar": False}


@dataclass(frozen=True)
class Palette:
    """One meaning to a colour: `plain` is the ℓ1 filter and its dual, `doubt` a false point."""

    paper: str
    text: str
    muted: str
    grid: str
    data: str
    plain: str
    restart: str
    best: str
    doubt: str
    up: str
    down: str
    hp: str


PALETTES = {
    "light": Palette(
        "#ffffff", "#1b2430", "#566171", "#e7eaee", "#a9b2bd",
        "#0b63c5", "#00795a", "#9c2f8e", "#c2410c", "#a86a00", "#334e68", "#6b5d00",
    ),
    "dark": Palette(
        "#151a21", "#e6eaf0", "#9aa6b5", "#262e39", "#556070",
        "#62aeff", "#3ccf9e", "#ea8fdc", "#ff8f5e", "#f0b73e", "#a9c5e0", "#d4cc72",
    ),
}  # fmt: skip


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def escaped(text: str, most: int = 60) -> str:
    """Escape a user's text for a label, where Plotly would interpret HTML, templates and TeX."""
    text = text if len(text) <= most else text[: most - 1] + "…"
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def base_layout(palette: Palette, font_size: int = 12) -> Json:
    return {
        "paper_bgcolor": palette.paper,
        "plot_bgcolor": faded(palette.paper, 0),  # Panels overlap the axis of the rules.
        "font": {"family": FONT, "size": font_size, "color": palette.muted},
        "showlegend": False,
        "hoverlabel": {
            "bgcolor": palette.paper,
            "bordercolor": palette.data,
            "font": {"color": palette.text, "family": FONT},
        },
        "modebar": {
            "bgcolor": faded(palette.paper, 0.9),
            "color": palette.muted,
            "activecolor": palette.text,
        },
    }


def axis(palette: Palette, title: str = "", **more: Any) -> Json:
    return {
        "title": {"text": title, "standoff": 8},
        "gridcolor": palette.grid,
        "linecolor": palette.data,
        "zeroline": False,
        "fixedrange": True,
        "exponentformat": "SI",
        "minexponent": 3,
        "separatethousands": True,
    } | more


def blank_figure() -> Json:
    hidden, clear = {"visible": False}, "rgba(0,0,0,0)"
    layout = {"xaxis": hidden, "yaxis": hidden, "paper_bgcolor": clear, "plot_bgcolor": clear}
    return {"data": [], "layout": layout}
