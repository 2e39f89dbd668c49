"""The counterfactual, which is the trend without the intervention, and the gap to the fit."""

import numpy as np

from solver.compiled import Floats
from trendtube.analysis.methods.method import Method
from trendtube.analysis.studies.intervention import Impact
from trendtube.reports.figures.canvas import Canvas, Key
from trendtube.reports.figures.series import is_log_axis
from trendtube.reports.figures.viewport import Indices

_LINE = Key("Without it", "text", "dash")
_BAND = Key("95% band", "muted", "band")
_GAP = Key("Effect", "best", "hatched")
_HEADROOM = 0.35  # Of the height of all else. A band that is wider still is cut off there.


def counterfactual(canvas: Canvas, panel: str, method: Method, impact: Impact, at: Indices) -> None:
    """Draw it at the samples `at`, from the last one before the intervention."""
    problem, at = method.problem, at[at >= impact.start - 1]
    units, would = problem.in_data_units, impact.counterfactual[at]
    if not len(at):
        return
    drawn = np.concatenate((problem.series.y, units(would)))
    ends = np.array([drawn.min(), drawn.max()])
    limits = np.exp(_widened(np.log(ends))) if is_log_axis(problem) else _widened(ends)
    low, high = (np.clip(units(would + side * impact.band[at]), *limits) for side in (-1, 1))
    canvas.ribbon(panel, at, units(method.trend[at]), units(would), _GAP)
    canvas.line(panel, at, units(would), _LINE, 1.6)
    canvas.ribbon(panel, at, low, high, _BAND)


def _widened(ends: Floats) -> Floats:
    return ends + _HEADROOM * np.ptp(ends) * np.array([-1, 1])
