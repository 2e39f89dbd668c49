"""The panel under the best fit: how likely a change is near each x."""

import numpy as np
from scipy import ndimage

from solver.compiled import Floats
from trendtube.reports.figures import style
from trendtube.reports.figures.canvas import Canvas, Key

_KEY = Key("Probability of a change", "best", "solid")
_WINDOW = 0.02  # Of the samples in view.


def change_probability(canvas: Canvas, probability: Floats) -> None:
    """Summed over a narrow window, or a sure change would be invisible among many samples."""
    view = canvas.viewport
    width = int(_WINDOW * len(view)) | 1
    nearby = np.clip(width * ndimage.uniform_filter1d(probability, width, mode="constant"), 0, 1)
    panel = canvas.panel(0.45, "P(change)", range=[0, 1.05], tickvals=[0, 1])
    at, reach = view.extremes(nearby), f" within ±{width // 2:,} samples" * (width > 1)
    fill = {"fill": "tozeroy", "fillcolor": style.faded(canvas.palette.best, 0.25)}
    hover = f"%{{y:.0%}}{reach}"
    canvas.line(panel, at, nearby[at], _KEY, 1, listed=False, hovertemplate=hover, **fill)
