"""A result in a notebook. Nothing here asks any host for anything."""

import base64
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

import numpy as np
import orjson

from trendtube.analysis.result import Result
from trendtube.library.frontends import Place
from trendtube.reports import tables, words
from trendtube.reports.figures import style
from trendtube.reports.figures.trend import compact

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_CONFIG = style.CONFIG | {"responsive": True}
_PAGE_HEIGHT = 820
_NO_EXTENSION = "To see the figure, install plotly where Jupyter itself runs, and restart Jupyter."


def plotly_figure(result: Result, title: str) -> "Figure":
    from plotly.graph_objects import Figure

    figure = compact(result, title)
    for trace in figure["data"]:
        trace |= {axis: _unpacked(trace[axis]) for axis in "xy"}
    return Figure(figure["data"], figure["layout"] | {"template": {}})


def show(result: Result, warnings: list[str], notes: list[str], most_rows: int) -> None:
    """In parts, so that the notebook's own Plotly draws the figure and the file stays small."""
    from IPython.display import display
    from plotly.io import renderers

    above, below = _around_the_figure(result, warnings, notes, most_rows)
    figure = plotly_figure(result, "")
    display({"text/html": above, "text/plain": words.finding(result)}, raw=True)
    if renderers.default in ("plotly_mimetype", "vscode"):  # `show` would demand nbformat.
        drawn = orjson.loads(figure.to_json()) | {"config": _CONFIG}
        display({"application/vnd.plotly.v1+json": drawn, "text/plain": _NO_EXTENSION}, raw=True)
    else:
        figure.show(config=_CONFIG)
    text = tables.terminal_table(result, most_rows)
    display({"text/html": below, "text/plain": "\n".join([text, *warnings])}, raw=True)


def whole_html(result: Result, warnings: list[str], notes: list[str], most_rows: int) -> str:
    """For hosts other than IPython. It carries Plotly with it."""
    above, below = _around_the_figure(result, warnings, notes, most_rows)
    return above + plotly_figure(result, "").to_html(config=_CONFIG, full_html=False) + below


def many_html(table: tables.TextTable, remarks: list[str]) -> str:
    return str(_macros().below(table, remarks, "left"))


def show_dashboard(url: str, place: Place) -> None:
    """The page itself where the browser can reach it, or else a link."""
    text = f"Trendtube is at {url}"
    if place == "script":
        print(text, flush=True)
    elif place == "colab":
        from google.colab import output

        output.serve_kernel_port_as_iframe(urlsplit(url).port, height=_PAGE_HEIGHT)
    else:
        from IPython.display import display

        page = _macros().dashboard(url, _PAGE_HEIGHT if place == "local" else 0)
        display({"text/html": str(page), "text/plain": text}, raw=True)


def _around_the_figure(
    result: Result, warnings: list[str], notes: list[str], most_rows: int
) -> tuple[str, str]:
    remarks = [
        *tables.rows_left_out(result, most_rows),
        words.narrator_of(result).method_line(),
        *notes,
    ]
    above = _macros().above(result.problem.series.title, words.finding(result), warnings)
    below = _macros().below(tables.segment_table(result, 0, most_rows), remarks, "right")
    if episodes := tables.episode_table(result, tables.MOST_EPISODES):
        below += _macros().below(episodes, [], "right")
    return str(above), str(below)


@cache
def _macros() -> Any:
    import jinja2

    source = Path(__file__).with_name("notebook.html").read_text(encoding="utf-8")
    return jinja2.Template(source, autoescape=True).module


def _unpacked(values: Any) -> Any:
    """Arrays, which a caller can read, in place of the page's binary form."""
    if not isinstance(values, dict):
        return values
    return np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])
