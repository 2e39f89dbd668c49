"""The series as the Kalman filter reads it: in rows, which for a long series are bin means."""

import numpy as np

from solver.bestfit.noise.kalman import WIDEST_RATIO, Rows
from solver.bestfit.trend.least_squares import fitted_nodes, lines_through
from solver.bestfit.trend.points import END_SPACING, SPACING, Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.binning import Bins, bin_width
from solver.compiled import Flags, Floats
from solver.inputs import Data

MOST_ROWS = 1024
_ROWS_A_POINT = 16
ROUNDING = 1e-7  # Of the series' scale. Anything finer is the fit's own rounding.


def rows_for(points: Points) -> int:
    """Enough rows to tell this many points from noise."""
    return max(MOST_ROWS, _ROWS_A_POINT * len(points))


class BinnedSeries:
    """Each row holds `stride` samples. Points stay exact to the sample, inside their rows.

    `count` is the number of rows with data, less the parameters already used. `observations` adds
    the replicates. `duration` is the length of the series in steps of the noise's recursion.
    """

    def __init__(self, series: StandardizedSeries, most_rows: int = MOST_ROWS) -> None:
        self.series, data = series, series.data
        self.stride = bin_width(len(series), most_rows)
        self.bins = bins = Bins.at_most(most_rows, data.weights)
        self.x, self.means = bins.means(data.x), bins.means(data.y)
        self.seen = bins.sums(series.weights) > 0
        used = series.used_parameters // self.stride + series.intervention.sizes
        self.count = int(self.seen.sum()) - used
        self.observations = self.count + series.pure_error[1]
        self.total_weight = float(bins.weights.sum())
        self.rounding = ROUNDING**2 * self.total_weight

        widths = np.diff(self.x, prepend=self.x[0])
        # Autocorrelation fades across a gap, in steps that are capped at three times the rows.
        step = max(float(np.median(widths[1:])), float(widths.mean()) / 3)
        steps = np.maximum(np.rint(widths / step), 1).astype(np.int64)
        self.duration = int(steps.sum())
        variances = np.interp(self.x, self.x[self.seen], 1 / bins.weights[self.seen])
        variances = np.maximum(variances, variances.max() / WIDEST_RATIO)
        self._rows = (widths, steps, variances, self.seen)

    def __len__(self) -> int:
        return len(self.x)

    def point(self, row: int, span: int, turns: bool) -> Points:
        """The point whose shock enters this row."""
        return Points.one(row * self.stride + (-1 if span else self.stride // 2), span, turns)

    def for_filter(self, points: Points, window: slice) -> tuple[Floats, Rows, Flags]:
        """The residuals and rows in the window, and where the level and the slope are free."""
        first, stop, _ = window.indices(len(self))
        points = self.series.with_intervention(points)
        if stop - first < len(self):
            start, end = first * self.stride, min(stop * self.stride, len(self.series)) - 1
            inside = points[(points.at > start) & (points.ends < end)]
            points = Points(inside.at - start, inside.spans, inside.turns)
        shocks = np.zeros((2, stop - first), bool)
        shocks[0, points.landings // self.stride] = True
        shocks[1, points.ends[points.turns] // self.stride] = True
        shocks[:, 0] = True
        widths, steps, variances, seen = self._rows
        rows = (widths[window], steps[window], variances[window], seen[window])
        return self._residuals(points, first, stop), rows, shocks

    def free_rows(self, points: Points, first: int, stop: int) -> Flags:
        """For a corner, a shift and a jump, the rows at which one keeps its distance."""
        points = self.series.with_intervention(points)
        firsts, lasts = points.pieces(len(self.series))
        lowest, highest = firsts + SPACING, lasts - SPACING
        lowest[0], highest[-1] = END_SPACING, lasts[-1] - END_SPACING
        starts, free = np.arange(first, stop) * self.stride, []
        for at, span in ((starts + self.stride // 2, 0), (starts - 1, 1)):
            piece = np.searchsorted(points.at, at)
            free.append((at >= lowest[piece]) & (at + span <= highest[piece]))
        return np.array([free[0], free[1], free[1]])

    def residuals(self, points: Points) -> Floats:
        """The mean of each row about the least-squares trend on these points."""
        return self._residuals(self.series.with_intervention(points), 0, len(self))

    def _residuals(self, points: Points, first: int, stop: int) -> Floats:
        """Of these rows alone, from whose first sample the points are counted."""
        data = self.series.data.window(first * self.stride, stop * self.stride - 1)
        if self.stride == 1:
            return data.y - lines_through(data.x, *fitted_nodes(data, data.x, points))
        # The trend is straight within a row, unless a knot lies in it. Those go sample by sample.
        split = np.unique(np.concatenate(([0, stop - first - 1], points.knots // self.stride)))
        inside = (split[:, None] * self.stride + np.arange(self.stride)).ravel()
        inside = inside[inside < len(data)]
        weights = self.bins.weights[first:stop].copy()
        weights[split] = 0
        x = np.concatenate((self.x[first:stop], data.x[inside]))
        y = np.concatenate((self.means[first:stop], data.y[inside]))
        weights = np.concatenate((weights, data.weights[inside]))
        off = y - np.interp(x, *fitted_nodes(Data(y, x, weights), data.x, points))
        rows = np.concatenate((np.arange(stop - first), inside // self.stride))
        return np.bincount(rows, weights * off) / self.bins.weights[first:stop]
