"""Stacked panels that share one x axis, and so zoom and hover together."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from solver.compiled import Floats
from trendtube.reports.figures import style, ticks
from trendtube.reports.figures.style import Json, Palette
from trendtube.reports.figures.viewport import Indices, Viewport, packed

_GAP = 0.035
_RULER = "y99"  # Spans every panel from 0 to 1, for lines that cross them all.


@dataclass(frozen=True)
class Key:
    """A legend entry. `mark` is a dash or a marker's symbol; `colour` names a palette field."""

    label: str
    colour: str
    mark: str


@dataclass
class Canvas:
    """Collects traces on the current `layer`. While λ is dragged, only the moving layer is sent."""

    viewport: Viewport
    palette: Palette
    layer: Literal["still", "answer", "moving"] = "moving"
    traces: list[Json] = field(default_factory=list)
    shapes: list[Json] = field(default_factory=list)
    keys: dict[str, Key] = field(default_factory=dict)
    _panels: list[tuple[float, Json]] = field(default_factory=list)

    def panel(self, weight: float, title: str, **axis: Any) -> str:
        """Add a panel below the others, and return the name that traces know it by."""
        self._panels.append((weight, style.axis(self.palette, title, **axis)))
        return "y" if len(self._panels) == 1 else f"y{len(self._panels)}"

    def line(
        self, panel: str, at: np.ndarray, values: Floats, key: Key, width: float = 2, **more: Any
    ) -> None:
        line = {"color": self._colour(key), "width": width, "dash": key.mark} | more.pop("line", {})
        hover = {"hovertemplate": "%{y:,.6~g}", "name": key.label}
        self._add(panel, at, values, key, {"mode": "lines", "line": line} | hover | more)

    def markers(
        self, panel: str, at: Indices, values: Floats, key: Key, size: float = 9, **more: Any
    ) -> None:
        hollow = key.mark.endswith(("-open", "-thin"))
        edge = (
            {"color": self._colour(key), "width": 2}
            if hollow
            else {"color": self.palette.paper, "width": size // 8}
        )
        marker = {"color": self._colour(key), "symbol": key.mark, "size": size, "line": edge}
        trace = {"mode": "markers", "marker": marker, "name": key.label, "hoverinfo": "skip"}
        self._add(panel, at, values, key, trace | more)

    def ribbon(
        self, panel: str, at: Indices, low: Floats, high: Floats, key: Key, **more: Any
    ) -> None:
        trace: Json = {"mode": "none", "fill": "toself", "hoverinfo": "skip", "name": key.label}
        trace["fillcolor"] = style.faded(self._colour(key), 0.18)
        self._add(panel, np.append(at, at[::-1]), np.append(low, high[::-1]), key, trace | more)

    def stretches(self, ranges: Indices, key: Key) -> None:
        """Bands through every panel. Their edge keeps a short one visible in a long series."""
        colour = style.faded(self._colour(key), 0.16)
        trace = {"mode": "lines", "fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}
        more = {"line": {"color": colour, "width": 1}, "name": key.label}
        heights = np.tile([0, 1, 1, 0, np.nan], len(ranges))
        self._add(_RULER, ranges[:, [0, 0, 1, 1, 1]].ravel(), heights, key, trace | more)

    def rules(self, at: Indices, key: Key, opacity: float) -> None:
        """Vertical lines through every panel, all in one trace."""
        line = {"color": style.faded(self._colour(key), opacity), "width": 1, "dash": key.mark}
        trace = {"mode": "lines", "line": line, "hoverinfo": "skip", "name": key.label}
        self._add(_RULER, np.repeat(at, 3), np.tile([0, 1, np.nan], len(at)), key, trace)

    def labels(self, at: Indices, texts: list[str], colours: list[str]) -> None:
        """Text along the top edge."""
        font = {"color": [getattr(self.palette, colour) for colour in colours]}
        trace = {"mode": "text", "text": texts, "textposition": "top center", "textfont": font}
        more = {"cliponaxis": False, "hoverinfo": "skip"}
        self._add(_RULER, at, np.ones(len(at)), Key("", "text", ""), trace | more)

    def level(self, panel: str, height: float, colour: str) -> None:
        line = {"color": colour, "width": 1}
        self.shapes.append(self._across(panel, height, height) | {"type": "line", "line": line})

    def shade(self, panel: str, low: float, high: float, colour: str) -> None:
        fill = {"type": "rect", "fillcolor": colour, "line": {"width": 0}, "layer": "below"}
        self.shapes.append(self._across(panel, low, high) | fill)

    def dim_outside(self, first: int, last: int) -> None:
        view = self.viewport
        left, right = np.clip(
            view.shares(np.array([first, last])) + np.array([-6, 6]) / view.columns, 0, 1
        ).tolist()
        veil = {
            "type": "rect",
            "fillcolor": style.faded(self.palette.paper, 0.62),
            "line": {"width": 0},
        }
        for x0, x1 in ((0, left), (right, 1)):
            place = {"xref": "paper", "yref": "paper", "x0": x0, "x1": x1, "y0": 0, "y1": 1}
            self.shapes.append(veil | place | {"layer": "above"})

    def figure(self, x_title: str, font_size: int, narrow: bool) -> Json:
        view, palette = self.viewport, self.palette
        layout = style.base_layout(palette, font_size)
        scale = (1 - _GAP * (len(self._panels) - 1)) / sum(weight for weight, _ in self._panels)
        top = 1.0
        for number, (weight, axis) in enumerate(self._panels, 1):
            bottom = max(top - scale * weight, 0.0)
            layout["yaxis" if number == 1 else f"yaxis{number}"] = axis | {
                "domain": [bottom, top],
                "anchor": "x",
                "automargin": narrow,  # Or long ticks would run into the title.
            }
            top = bottom - _GAP
        ruler = {"domain": [0, 1], "range": [0, 1], "visible": False, "fixedrange": True}
        layout[f"yaxis{_RULER[1:]}"] = ruler | {"anchor": "x"}
        layout["xaxis"] = style.axis(
            palette,
            x_title,
            type="date" if view.axis.is_dates else "linear",
            anchor="free",
            position=0,
            range=[view.coordinate(view.low), view.coordinate(view.high)],
            autorangeoptions={"include": [view.coordinate(end) for end in view.extent]},
            fixedrange=False,
            showgrid=False,
            showline=True,
            ticks="outside",
            ticklen=4,
            tickcolor=palette.data,
            showspikes=False,  # Plotly draws none across linked panels; the page has its own line.
            **ticks.x_ticks(view.axis, view.low, view.high),
        )
        two_lines = ticks.take_two_lines(view.axis, view.low, view.high)
        left = (4.6 if narrow else 6) * font_size
        layout |= {
            "margin": {
                "l": left,
                "r": 2 * font_size,
                "t": 2 * font_size,
                "b": (3.9 if x_title else 3.4 if two_lines else 2.4) * font_size,
            },
            "hovermode": "x unified",
            "hoversubplots": "axis",
            "shapes": self.shapes,
            "dragmode": False if narrow else "zoom",  # On a phone, a swipe must scroll the page.
        }
        return {"data": self.traces, "layout": layout}

    def _colour(self, key: Key) -> str:
        return getattr(self.palette, key.colour)

    def _add(self, panel: str, at: Indices, values: Floats, key: Key, trace: Json) -> None:
        first = bool(len(at) and key.label) and key.label not in self.keys
        listed = trace.pop("listed", True) and first
        if listed:
            self.keys[key.label] = key
        place = {"type": "scatter", "x": self.viewport.x(at), "y": packed(values), "yaxis": panel}
        self.traces.append(place | trace | {"showlegend": listed, "meta": self.layer})

    @staticmethod
    def _across(panel: str, low: float, high: float) -> Json:
        return {"xref": "paper", "x0": 0, "x1": 1, "yref": panel, "y0": low, "y1": high}
