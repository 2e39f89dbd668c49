"""The covariances of a trend's segments under AR(1) noise, with shocks of variance 1."""

import numpy as np

from solver.bestfit.search import kernels
from solver.bestfit.search.local import Search
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.compiled import Floats, Indices


class SegmentCovariances:
    """`ends` has, for each segment: its left end's variance, their covariance, its right end's.

    Where positions were `estimated`, each line is free to first order, as if it stood alone.
    """

    def __init__(
        self, series: StandardizedSeries, points: Points, phi: float, estimated: bool
    ) -> None:
        # The samples that a step passes through belong to neither line.
        series = series.without(np.setdiff1d(points.knots, np.append(points.at, points.ends)))
        self._series, self._points = series, Points.turning(points.at, points.jumps)
        self._search = Search(series, phi, points)
        self.firsts, self.lasts = self._points.pieces(len(series))
        nodes = np.concatenate(([0], self._points.knots, [len(series) - 1]))
        self._nodes = np.searchsorted(self._search.edges, nodes)
        self._pieces = np.searchsorted(nodes, self.firsts)  # Every piece but the steps.
        self._precisions = (1 - phi**2) * series.weights[nodes]
        each = kernels.end_covariances(
            self._search.cells, self._nodes, self._precisions, not estimated
        )
        widths = series.x[self.lasts] - series.x[self.firsts]
        self.ends, self.slope_errors = _pooled(each[self._pieces], widths, points.slope_groups)

    def position_profile(self, k: int) -> tuple[Indices, Floats]:
        """Samples where point k could stand, and how much lower the sum of squares is at each."""
        piece, search = self._pieces[k], self._search
        start, at, stop = self._nodes[[piece, piece + 1, self._pieces[k + 1] + 1]]
        precision = self._precisions[piece]
        first = (precision, precision * self._series.y[self.firsts[k]], 0.0)
        gains = kernels.position_gains(search.cells[start:stop], first, self._points.jumps[k])
        return search.edges[start + 1 : stop], gains[1:] - gains[at - start]


def _pooled(ends: Floats, widths: Floats, groups: Indices) -> tuple[Floats, Floats]:
    """The covariances and each slope's error, when the segments of a group share one slope."""
    left, cross, right = ends.T
    rises = np.maximum(left - 2 * cross + right, 1e-300)
    pooled = 1 / np.bincount(groups, widths**2 / rises)[groups]
    saved = (1 - pooled * widths**2 / rises) / rises
    of_left, of_right = cross - left, right - cross
    shared = np.column_stack((of_left**2, of_left * of_right, of_right**2))
    return ends - saved[:, None] * shared, np.sqrt(pooled)
