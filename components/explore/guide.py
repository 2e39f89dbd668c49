"""The strip under the slider: its place on the page, and what its script is to draw there."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from components.widgets import attributes
from solver.compiled import Floats
from trendtube.analysis.result import Result
from trendtube.analysis.tuning.tuning import Tuning
from trendtube.errors import counted
from trendtube.examples.generator import PRESETS
from trendtube.reports.formats import number
from trendtube.reports.words.filter import RULE_NAMES
from trendtube.series.settings import RULES, Settings, as_text, names_in

_LABELS = {"cv": "CV", "bic": "BIC", "auto": "Auto"}


def strip() -> list[Component]:
    """The strip's empty elements.

    The script fills them directly, as Dash is too slow for a drag.
    """
    plot = html.Div(
        id="guide-plot",
        role="slider",
        tabIndex=0,
        **attributes(aria_label="Guide to λ", aria_describedby="guide-advice"),
    )
    readings = [
        html.Li([html.Span(className=f"swatch {look}"), html.Span(id=f"guide-{name}")])
        for name, look in (("error", "ink-text"), ("changes", "band ink-plain"))
    ]
    advice = "CV is for the closest curve, BIC and Auto for changes."
    return [
        html.Div([plot, html.Div(id="guide-marks")], id="guide"),
        html.Div(
            [html.Ul(readings, className="legend"), html.P(advice, id="guide-advice")],
            id="guide-words",
        ),
    ]


def facts(result: Result) -> dict[str, Any] | None:
    """What a view tells the strip. `link` identifies the guide; `waits` hides it until λ moves."""
    settings = result.settings
    if result.filter.tuning.why_no_guide:
        return None
    unrelated = {name: getattr(Settings, name) for name in names_in("view")}
    return {
        "link": replace(settings, lam=None, method=Settings.method, **unrelated).to_link(),
        "waits": settings.source == "generate" and settings.lam == PRESETS[settings.signal].lam,
        "rule": settings.rule,
        "changes": _changes(len(result.filter.points)),
    }


def slider_ends(tuning: Tuning) -> tuple[float, float]:
    """The ends of the slider, as log10 λ."""
    low, high = (round(math.log10(end), 2) for end in tuning.range)
    return low, high


def drawing(tuning: Tuning) -> dict[str, Any]:
    """The CV and BIC curves to draw. Heights run from 0 to 1, and positions are log10 λ."""
    guide = tuning.guide
    errors, standard_errors = guide.errors, guide.standard_errors
    names = RULE_NAMES | {"auto": "agreement with the best fit, where there is one"}
    names["cv"] += f" on blocks of {guide.block:,} samples" * (guide.block > 1)
    marks = {rule: tuning.lam_by(rule) for rule in (*RULES, "auto")}
    return {
        "ends": slider_ends(tuning),
        "lams": guide.lams.tolist(),
        "errors": _error_heights(errors, standard_errors).round(3).tolist(),
        "changes": (np.log1p(guide.changes) / math.log1p(max(guide.changes.max(), 1))).tolist(),
        "readings": [
            (_error(error, standard_error), _changes(count))
            for error, standard_error, count in zip(
                errors, standard_errors, guide.changes.tolist(), strict=True
            )
        ],
        "marks": [
            {
                "rule": rule,
                "lam": lam,
                "label": _LABELS[rule],
                "setting": as_text(None if rule == "auto" else rule),
                "title": f"Set λ to {number(lam)}, by {names[rule]}",
            }
            for rule, lam in sorted(marks.items(), key=lambda mark: mark[1])
        ],
    }


def _error(squared: float, standard_error: float) -> str:
    """As a root mean square, which is in the data's units."""
    root = math.sqrt(squared)
    return f"CV error {number(root)} ± {number(standard_error / (2 * root or 1), 2)}"


def _changes(count: int) -> str:
    return f"Filter: {counted(count, 'change')}"


def _error_heights(errors: Floats, standard_errors: Floats) -> Floats:
    """Rows for the band's foot, the error and the band's top.

    The scale is linear near the least error and logarithmic far from it. Otherwise the great error
    of one straight line would flatten the bowl, which is the part that matters.
    """
    least = errors.argmin()
    unit = max(2 * standard_errors[least], 1e-4 * np.ptp(errors)) or 1.0
    foot = np.maximum(errors - standard_errors, errors[least] - standard_errors[least])
    heights = np.arcsinh(
        (np.array([foot, errors, errors + standard_errors]) - errors[least]) / unit
    )
    return (heights - heights.min()) / (np.ptp(heights) or 1.0)
