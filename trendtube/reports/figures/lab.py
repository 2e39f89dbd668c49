"""The Lab's figures."""

import numpy as np

from trendtube.examples import lab
from trendtube.reports.figures import style
from trendtube.reports.figures.style import PALETTES, Json
from trendtube.reports.figures.trend import Look
from trendtube.reports.formats import number
from trendtube.reports.words import METHOD_NAMES

_SYMBOLS = {"plain": "circle", "restart": "square"}


def recovery_figure(experiment: lab.Recovery, tally: lab.Integers, look: Look) -> Json:
    palette, draws = PALETTES[look.theme], int(tally[0])
    recovered, _ = experiment.split(tally[1:])
    traces = []
    for method, counts in zip(experiment.methods, recovered, strict=False):
        colour, rate = getattr(palette, method), counts / draws
        low, high = lab.wilson(counts, draws)
        trace: Json = {
            "x": experiment.lams,
            "y": rate,
            "name": METHOD_NAMES[method],
            "hovertemplate": "%{y:.0%}",
        }
        if method == "best":
            band = {"x": np.r_[experiment.lams, experiment.lams[::-1]], "y": np.r_[low, high[::-1]]}
            band |= {"fill": "toself", "fillcolor": style.faded(colour, 0.14), "mode": "none"}
            traces.append(band | {"showlegend": False, "hoverinfo": "skip"})
            trace |= {"mode": "lines", "line": {"color": colour, "dash": "dash"}}
        else:
            bars = {"array": high - rate, "arrayminus": rate - low, "thickness": 1, "width": 3}
            marker = {"symbol": _SYMBOLS[method], "size": 8}
            trace |= {
                "mode": "lines+markers",
                "line": {"color": colour},
                "marker": marker,
                "error_y": bars,
            }
        traces.append(trace)
    return {
        "data": traces,
        "layout": style.base_layout(palette, 13)
        | {
            "showlegend": True,
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "hovermode": "x unified",
            "margin": {"l": 64, "r": 16, "t": 34, "b": 48},
            "xaxis": style.axis(
                palette, "λ", type="log", dtick=1, exponentformat="power", hoverformat=",.3~g"
            ),
            "yaxis": style.axis(palette, "draws recovered", range=[-0.03, 1.03], tickformat=".0%"),
        },
    }


def places_figure(experiment: lab.Recovery, tally: lab.Integers, look: Look) -> Json:
    """A histogram for each method, one above the other."""
    palette, n, methods = PALETTES[look.theme], experiment.settings.n, experiment.methods
    places = experiment.split(tally[1:])[1] / tally[0]
    rule = {
        "type": "line",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"color": palette.text, "width": 1, "dash": "dot"},
    }
    layout = style.base_layout(palette, 13) | {
        "margin": {"l": 64, "r": 24, "t": 34, "b": 48},
        "bargap": 0,
        "xaxis": style.axis(
            palette,
            "sample",
            range=[0, n],
            anchor="free",
            position=0,
            showgrid=False,
            minexponent=7,
        ),
        "shapes": [
            rule | {"x0": corner + 1, "x1": corner + 1}
            for corner in experiment.signal.corners.tolist()
        ],
    }
    heading = (
        f"Where points were found, per draw, at λ = {number(experiment.lams[experiment.marked])}"
    )
    layout["title"] = {"text": heading, "x": 0, "xref": "paper", "font": {"size": 13}}
    traces = []
    for k, method in enumerate(methods):
        suffix, colour = str(k + 1) if k else "", getattr(palette, method)
        domain = [max(1 - (k + 1) / len(methods), 0), 1 - (k + 0.12) / len(methods)]
        span = [0, 1.05 * places.max() or 1]
        layout[f"yaxis{suffix}"] = style.axis(
            palette, METHOD_NAMES[method], domain=domain, range=span, nticks=3
        )
        bars = {"type": "bar", "x": (np.arange(lab.BINS) + 0.5) * n / lab.BINS, "y": places[k]}
        hover = "%{y:.2f} a draw near %{x:,.0f}<extra></extra>"
        traces.append(
            bars
            | {
                "yaxis": f"y{suffix}",
                "marker": {"color": colour, "line": {"width": 0}},
                "hovertemplate": hover,
            }
        )
    return {"data": traces, "layout": layout}


def consistency_figures(tally: lab.Integers, look: Look) -> list[Json]:
    """For each case, the recovery rate over N and the exponent."""
    palette, figures = PALETTES[look.theme], []
    for case, counts in zip(lab.CASES, lab.Consistency.split(tally[1:]), strict=True):
        colour = palette.restart if case.endswith("restart") else palette.plain
        grid = {
            "type": "heatmap",
            "x": [f"{n // 1000}k" for n in lab.SIZES],
            "y": [str(exponent) for exponent in lab.EXPONENTS],
            "z": (counts / tally[0]).tolist(),
            "zmin": 0,
            "zmax": 1,
            "colorscale": [[0, style.faded(colour, 0.04)], [1, style.faded(colour, 0.5)]],
            "showscale": False,
            "texttemplate": "%{z:.0%}",
            "textfont": {"color": palette.text, "size": 13},
            "xgap": 2,
            "ygap": 2,
            "hoverinfo": "skip",
        }
        layout = style.base_layout(palette, 13) | {
            "title": {
                "text": case,
                "x": 0,
                "xref": "paper",
                "font": {"size": 14, "color": palette.text},
            },
            "margin": {"l": 56, "r": 8, "t": 34, "b": 48},
            "xaxis": style.axis(
                palette, "points N", type="category", showgrid=False, showline=False
            ),
            "yaxis": style.axis(
                palette, "exponent c", type="category", showgrid=False, showline=False
            ),
        }
        figures.append({"data": [grid], "layout": layout})
    return figures
