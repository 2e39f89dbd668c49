"""Which segments are better described as flat, which saves a parameter."""

from dataclasses import replace

import numpy as np

from solver.bestfit.search.covariances import SegmentCovariances
from solver.bestfit.search.local import Search
from solver.bestfit.trend.penalties import FLAT_SAVING
from solver.bestfit.trend.points import Points


def with_flat_segments(search: Search, points: Points) -> Points:
    """Those whose slope adds less to the log likelihood than it costs. One line keeps its slope."""
    if not len(points):
        return points
    series, groups = search.series, points.slope_groups
    trend, (firsts, lasts) = series.trend(points), points.pieces(len(series))
    slopes = (trend[lasts] - trend[firsts]) / (series.x[lasts] - series.x[firsts])
    errors = SegmentCovariances(series, points, search.phi, estimated=False).slope_errors
    variance = search.unmoved(points).rss / max(series.count - points.parameters, 1)
    losses = ((slopes + series.removed_slope) / errors) ** 2 / (2 * max(variance, search.rounding))
    flat = np.zeros(len(slopes), bool)
    for k in np.argsort(losses)[: np.count_nonzero(losses < FLAT_SAVING)].tolist():
        # Between two flat segments a point that turns would have no turn to make.
        flat[groups == groups[k]] = not flat[np.abs(groups - groups[k]) == 1].any()
    return replace(points, flat=flat)
