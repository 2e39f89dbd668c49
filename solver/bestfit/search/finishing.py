"""The last two steps of a description, in which it departs from plain least squares."""

from dataclasses import replace

import numpy as np

from solver.bestfit.search.covariances import SegmentCovariances
from solver.bestfit.search.local import Search
from solver.bestfit.trend.penalties import FLAT_SAVING
from solver.bestfit.trend.points import END_SPACING, Points


def at_posterior_means(search: Search, points: Points) -> Points:
    """Each corner at the mean of its profile likelihood, which misses by less than its peak."""
    covariances = SegmentCovariances(search.series, points, search.phi, estimated=True)
    variance, at = _variance(search, points), points.at.copy()
    for k in np.flatnonzero(~points.jumps).tolist():
        places, gains = covariances.position_profile(k)
        odds = np.exp((gains - gains.max()) / (2 * variance))
        # On a long series the places are a grid, and each stands for the samples around it.
        odds *= np.gradient(places) if len(places) > 1 else 1
        at[k] = np.clip(
            round(odds @ places / odds.sum()), END_SPACING, len(search.series) - 1 - END_SPACING
        )
    moved = replace(points, at=at)
    return moved if moved.is_spaced else points


def with_flat_segments(search: Search, points: Points) -> Points:
    """Those whose slope adds less to the log likelihood than it costs. One line keeps its slope."""
    if not len(points):
        return points
    series, groups = search.series, points.slope_groups
    trend, (firsts, lasts) = series.trend(points), points.pieces(len(series))
    slopes = (trend[lasts] - trend[firsts]) / (series.x[lasts] - series.x[firsts])
    errors = SegmentCovariances(series, points, search.phi, estimated=False).slope_errors
    losses = ((slopes + series.removed_slope) / errors) ** 2 / (2 * _variance(search, points))
    flat = np.zeros(len(slopes), bool)
    for k in np.argsort(losses)[: np.count_nonzero(losses < FLAT_SAVING)].tolist():
        # Between two flat segments a point that turns would have no turn to make.
        flat[groups == groups[k]] = not flat[np.abs(groups - groups[k]) == 1].any()
    return replace(points, flat=flat)


def _variance(search: Search, points: Points) -> float:
    left = max(search.series.count - points.parameters, 1)
    return max(search.unmoved(points).rss / left, search.rounding)
