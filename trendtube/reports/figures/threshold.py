"""A fit of thresholds: every row, a line that turns between them, and each corner's profile."""

import numpy as np

from solver.compiled import Floats
from trendtube.analysis.methods.threshold import Threshold
from trendtube.reports.figures import style
from trendtube.reports.figures.canvas import Canvas, Key
from trendtube.reports.figures.viewport import Viewport, packed
from trendtube.series.series import Rows

_ROWS = Key("Data", "muted", "circle")
_PROFILE = Key("Likelihood of a corner", "best", "solid")
_PLACES = 120
_CELLS = 100  # Across and up. Among many rows, one in each cell draws the same picture.


def every_row(canvas: Canvas, panel: str, rows: Rows, listed: bool) -> None:
    view = canvas.viewport
    at = np.searchsorted(view.axis.values, rows.x)
    shown = np.flatnonzero((at >= view.first) & (at < view.stop))
    if len(shown) > _CELLS**2 / 2:
        up = (rows.y[shown] - rows.y.min()) / (np.ptp(rows.y) or 1.0)
        cells = np.rint(_CELLS * view.shares(at[shown])) * (_CELLS + 1) + np.rint(_CELLS * up)
        shown = shown[np.unique(cells, return_index=True)[1]]
    size = 7 if len(shown) < 60 else 5.5 if len(shown) < 250 else 4
    # The first and the last dose lie on the frame, and would be cut in half.
    more = {"hoverinfo": "y+name", "hovertemplate": "%{y:,.7~g}", "cliponaxis": False}
    if not view.axis.is_dates:  # Rounded to just outside the frame, they would not be drawn.
        more["x"] = packed(rows.x[shown], may_round=False)
    canvas.markers(
        panel, at[shown], rows.y[shown], _ROWS, size, opacity=0.65, listed=listed, **more
    )


def places_in(view: Viewport, method: Threshold) -> Floats:
    """Enough places to draw the trend and its band, which jumps at a corner."""
    x, first, last = method.fits.data.x, view.first, view.stop - 1
    even = np.interp(np.linspace(x[first], x[last], _PLACES), x, np.arange(len(x)))
    return np.union1d(even, method.pieces.places.clip(first, last))


def profile_panel(canvas: Canvas, method: Threshold) -> None:
    """The shaded part of each profile is its corner's 95% interval."""
    if not method.profiles:
        return
    panel = canvas.panel(0.45, "likelihood", range=[0, 1.05], tickvals=[0, 1])
    key, ranges = Key("95% interval of the corner", "best", "band"), method.pieces.position_ranges
    for (at, likelihood), (low, high) in zip(method.profiles, np.asarray(ranges), strict=True):
        inside = (low <= at) & (at <= high)
        more = {"fillcolor": style.faded(canvas.palette.best, 0.25)}
        canvas.ribbon(panel, at[inside], 0 * at[inside], likelihood[inside], key, **more)
        hover = "%{y:.0%} of the best"
        canvas.line(panel, at, likelihood, _PROFILE, 1, listed=False, hovertemplate=hover)
