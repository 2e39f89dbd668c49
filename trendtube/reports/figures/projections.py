"""Projections: the fan past the data, and an intervention's counterfactual with its gap."""

from dataclasses import replace

import numpy as np

from solver.compiled import Floats
from trendtube.analysis.outlook import Outlook
from trendtube.analysis.problem import Problem
from trendtube.analysis.studies.intervention import Impact
from trendtube.reports.figures.canvas import Canvas, Key
from trendtube.reports.figures.series import is_log_axis
from trendtube.reports.figures.viewport import Viewport

_WITHOUT = Key("Projected from before", "text", "dash")
_BAND = Key("95% band", "muted", "band")
_SUMMED = Key("Gap, summed", "text", "solid")
_AHEAD = Key("Projection", "best", "dash")
_FAN = Key("95% of new values", "best", "band")
_HEADROOM = 0.35  # Of the height of all else. A band that is wider still is cut off there.
_HEADROOM_OF_FAN = 1.0
_NARROWEST_SWING = 6  # pixels. Dots would blot a finer season.


def fan(
    canvas: Canvas,
    panel: str,
    problem: Problem,
    outlook: Outlook,
    others: tuple[tuple[Key, Floats], ...],
) -> None:
    """It opens from the last observation."""
    view, last = canvas.viewport, len(problem.series) - 1
    later = Viewport(outlook.axis, (view.low, view.high), view.columns)
    canvas = replace(canvas, viewport=later)  # It shares the traces.
    value, low, high = (
        np.append(problem.series.y[last], row) for row in (outlook.value, outlook.low, outlook.high)
    )
    if later.stop <= last + 1:
        return
    at = later.extremes(value, last)
    value, ends = value[at - last], np.array([low, high])[:, at - last]
    turns = np.count_nonzero(np.diff(np.sign(np.diff(value))))
    is_fine = _NARROWEST_SWING * turns > view.columns * np.ptp(later.shares(at))
    line = {"dash": "solid", "width": 0.7} if is_fine else {"dash": "dot"}
    canvas.line(panel, at, value, _AHEAD, 1.6, line=line)
    low, high = np.clip(ends, *_limits(problem, value, _HEADROOM_OF_FAN))
    canvas.ribbon(panel, at, low, high, _FAN)
    for key, row in others:
        canvas.line(panel, outlook.samples, row, key, 1.6)


def counterfactual(canvas: Canvas, panel: str, problem: Problem, impact: Impact) -> None:
    after = impact.counterfactual[impact.start :]
    if not len(at := canvas.viewport.extremes(after, impact.start)):
        return
    units, would = problem.in_data_units, impact.counterfactual[at]
    limits = _limits(problem, units(would), _HEADROOM)
    low, high = (np.clip(units(would + side * impact.band[at]), *limits) for side in (-1, 1))
    canvas.line(panel, at, units(would), _WITHOUT, 1.6)
    canvas.ribbon(panel, at, low, high, _BAND)


def summed_gap(canvas: Canvas, impact: Impact) -> None:
    """The effect so far. It is clear wherever its band is off zero."""
    first, summed = impact.start - 1, np.pad(impact.summed, ((0, 0), (1, 0)))
    panel = canvas.panel(
        0.8, "gap, summed", zeroline=True, zerolinecolor=canvas.palette.muted, nticks=4
    )
    at, reach = canvas.viewport.extremes(summed[0], first), 4 * np.abs(summed[0]).max()
    # A lopsided band may be vast on one side. The side nearer to zero is the one that decides.
    reach = max(reach, np.abs(summed[1:]).min(axis=0).max())
    total, low, high = np.clip(summed[:, at - first], -reach, reach)
    canvas.ribbon(panel, at, low, high, _BAND)
    canvas.line(panel, at, total, _SUMMED, 1.6, listed=False)


def _limits(problem: Problem, projected: Floats, headroom: float) -> Floats:
    drawn = np.concatenate((problem.series.y, projected))
    ends, log = np.array([drawn.min(), drawn.max()]), is_log_axis(problem)
    ends = np.log(ends) if log else ends
    ends += headroom * np.ptp(ends) * np.array([-1, 1])
    return np.exp(ends) if log else np.maximum(ends, problem.series.least_possible)
