"""The lesson on choosing λ, in which the truth is known and cross-validation can be marked."""

from collections.abc import Iterable

import numpy as np

from components.learn.lesson import Lesson, lam_of, lambda_dial, signal
from solver.compiled import Floats
from solver.filter import solve
from trendtube.analysis.result import Result
from trendtube.errors import counted
from trendtube.examples import generator
from trendtube.reports.figures import style
from trendtube.reports.figures.style import PALETTES, Json
from trendtube.reports.figures.trend import Look
from trendtube.reports.formats import number

_SHAPE = ((0, 1), (0.25, 4), (0.5, 1.5), (0.75, 3), (1, 2))
_DIAL = lambda_dial(-0.3, 3.1, 0)


def _true_error(result: Result, lams: Iterable[float]) -> Floats:
    """The mean squared distance of the filter from the true trend, at each λ."""
    data, truth = result.problem.data, generator.draw(result.settings).trend
    return np.array([np.mean((solve(data, lam).trend - truth) ** 2) for lam in lams])


def _along_guide(result: Result) -> Floats:
    lams = result.filter.tuning.guide.lams
    return result.problem.answers.get(("true",), lambda: _true_error(result, lams), lambda _: 1)


def _observe(result: Result) -> str:
    guide, least = result.filter.tuning.guide, _along_guide(result).min()
    here, at_cv = np.maximum(_true_error(result, (result.lam, guide.cv)) / least, 1)
    return (
        f"Here the true error is {here:.2f} times its least, with "
        f"{counted(len(result.points), 'change point')} for {len(_SHAPE) - 2} corners. "
        f"Cross-validation picks λ = {number(guide.cv)}, where it is {at_cv:.2f} times. "
        f"BIC picks {number(guide.bic)}."
    )


def _rule(lam: float, colour: str, width: int, text: str = "", side: str = "left") -> Json:
    place = {"x0": lam, "x1": lam, "yref": "paper", "y0": 0, "y1": 1}
    label = {"text": text, "textposition": "end", "textangle": 0, "xanchor": side, "yanchor": "top"}
    return {"type": "line", "line": {"color": colour, "width": width}, "label": label} | place


def _chart(result: Result, look: Look) -> Json:
    """A held-out sample brings its own noise, so σ² is added to put the true error on its scale."""
    guide, palette = result.filter.tuning.guide, PALETTES[look.theme]
    lams, errors, spreads = guide.lams, guide.errors, guide.standard_errors
    true = _along_guide(result) + result.settings.sigma**2
    band = {"x": np.r_[lams, lams[::-1]], "y": np.r_[errors - spreads, (errors + spreads)[::-1]]}
    band |= {"fill": "toself", "fillcolor": style.faded(palette.text, 0.1), "mode": "none"}
    curves = [
        {"x": lams, "y": values, "name": name, "mode": "lines", "hovertemplate": "%{y:.3f}"}
        | {"line": {"color": palette.text, "dash": dash}}
        for name, values, dash in (
            ("Cross-validated", errors, "solid"),
            ("True error + σ²", true, "dash"),
        )
    ]
    rules = [
        _rule(guide.cv, palette.muted, 1, "CV ", "right"),
        _rule(guide.bic, palette.muted, 1, " BIC"),
        _rule(result.lam, palette.plain, 2),
    ]
    low, size = min(true.min(), (errors - spreads).min()), look.font_size
    layout = style.base_layout(palette, size) | {
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "x unified",
        "margin": {"l": 6 * size, "r": 2 * size, "t": 0, "b": 3 * size},
        "shapes": rules,
        "xaxis": style.axis(
            palette,
            "λ",
            type="log",
            range=[_DIAL.low, _DIAL.high],
            dtick=1,
            showgrid=False,
            showline=True,
            tickformat=",~r",
            hoverformat=",.3~r",
        ),
        # One straight line errs so much more that it would flatten the bowl.
        "yaxis": style.axis(palette, "squared error", range=[0.97 * low, 1.4 * low], nticks=4),
    }
    return {"data": [band | {"showlegend": False, "hoverinfo": "skip"}, *curves], "layout": layout}


CHOOSING = Lesson(
    "choosing",
    "Choosing λ",
    "Drag λ to the bottom of the solid curve, and count the change points. Then go on to BIC.",
    (_DIAL,),
    lambda values: signal(_SHAPE, 400, 0.5, lam=lam_of(values)),
    _observe,
    "Real data does not come with its true error. Cross-validation estimates it: hide every fifth "
    "sample, filter the rest, and see how far the trend misses what was hidden. Its λ gives nearly "
    "the closest curve, but with spare corners, since small ones cost little. BIC charges for each "
    "change point, and so is the better guide to where the trend changed.",
    r"$$\mathrm{CV}(\lambda)=\frac1N\sum_t\big(y_t-m^{(-t)}_t\big)^2"
    r"\approx\sigma^2+\text{true error},\qquad"
    r"\mathrm{BIC}(\lambda)=N\log\frac{\mathrm{RSS}}N+2K\log N$$"
    "\n\n$m^{(-t)}$ is the trend fitted with the fold of sample $t$ hidden. RSS is the squared "
    "error of the restart, which has $K$ change points.",
    look=lambda _: {"tube": False},
    chart=_chart,
)
