"""The series as the judge sees it: a long one as the means of equal runs of samples."""

import numpy as np

from solver.bestfit import kernels
from solver.bestfit.kalman import Rows
from solver.bestfit.points import Points
from solver.bestfit.sample import Sample, fitted_nodes
from solver.compiled import Floats
from solver.inputs import Data

MOST_ROWS = 1024
RESOLUTION = 1e-7  # Of the sample's scale. Anything finer is the fit's own rounding.


class Bins:
    """Each row holds `stride` samples. Points stay exact to the sample, inside their rows."""

    def __init__(self, sample: Sample, most: int = MOST_ROWS) -> None:
        self.sample, data = sample, sample.data
        self.stride = -(-len(sample) // most)
        starts = self._starts = np.arange(0, len(sample), self.stride)
        self._weights = np.add.reduceat(data.weights, starts)
        self.x, self.means = self.mean_of(data.x), self.mean_of(data.y)
        self.seen = np.add.reduceat(sample.weights, starts) > 0
        self.count = int(self.seen.sum()) - sample.spent // self.stride - sample.given.sizes

        widths = np.diff(self.x, prepend=self.x[0])
        # Memory fades across a gap, in steps that are capped at three times the rows.
        step = max(float(np.median(widths[1:])), float(widths.mean()) / 3)
        steps = np.maximum(np.rint(widths / step), 1).astype(np.int64)
        variances = np.interp(self.x, self.x[self.seen], 1 / self._weights[self.seen])
        self._rows = (widths, steps, variances, self.seen)
        self.rounding = RESOLUTION**2 * float(self._weights.sum())
        self._latest: tuple[bytes, Floats] | None = None

    def __len__(self) -> int:
        return len(self.x)

    def mean_of(self, values: Floats) -> Floats:
        return np.add.reduceat(self.sample.data.weights * values, self._starts) / self._weights

    def row_of(self, sample: int) -> int:
        return sample // self.stride

    def point(self, row: int, span: int, turns: bool) -> Points:
        """The point whose shock enters this row."""
        return Points.one(row * self.stride + (-1 if span else self.stride // 2), span, turns)

    def for_filter(self, points: Points, window: slice) -> tuple[Floats, Rows, kernels.Flags]:
        """The residuals and rows in the window, and where the level and the slope are free."""
        shocks, every = np.zeros((2, len(self)), bool), self.sample.with_given(points)
        shocks[0, every.landings // self.stride] = True
        shocks[1, every.ends[every.turns] // self.stride] = True
        shocks = shocks[:, window].copy()
        shocks[:, 0] = True
        widths, steps, variances, seen = self._rows
        rows = (widths[window], steps[window], variances[window], seen[window])
        return self.residuals(points)[window], rows, shocks

    def free_rows(self, points: Points) -> kernels.Flags:
        """For a corner, a shift and a jump, the rows at which one keeps its distance."""
        points = self.sample.with_given(points)
        firsts, lasts = points.pieces(len(self.sample))
        lowest, highest = firsts + kernels.SPACING, lasts - kernels.SPACING
        lowest[0], highest[-1] = kernels.END_SPACING, lasts[-1] - kernels.END_SPACING
        starts, free = np.arange(len(self)) * self.stride, []
        for at, span in ((starts + self.stride // 2, 0), (starts - 1, 1)):
            piece = np.searchsorted(points.at, at)
            free.append((at >= lowest[piece]) & (at + span <= highest[piece]))
        return np.array([free[0], free[1], free[1]])

    def residuals(self, points: Points) -> Floats:
        """The mean of each row about the least-squares trend on these points."""
        latest = self._latest
        if latest is None or latest[0] != points.key:
            self._latest = latest = (points.key, self._residuals(points))
        return latest[1]

    def _residuals(self, points: Points) -> Floats:
        data = self.sample.data
        if self.stride == 1:
            return data.y - self.sample.trend(points)
        points = self.sample.with_given(points)
        # The trend is straight within a row, unless a knot lies in it. Those go sample by sample.
        split = np.unique(np.concatenate(([0, len(self) - 1], points.knots // self.stride)))
        inside = (split[:, None] * self.stride + np.arange(self.stride)).ravel()
        inside = inside[inside < len(data)]
        weights = self._weights.copy()
        weights[split] = 0
        x, y, w = (
            np.concatenate((of_rows, of_samples[inside]))
            for of_rows, of_samples in zip(
                (self.x, self.means, weights), (data.x, data.y, data.weights), strict=True
            )
        )
        off = y - np.interp(x, *fitted_nodes(Data(y, x, w), data.x, points))
        rows = np.concatenate((np.arange(len(self)), inside // self.stride))
        return np.bincount(rows, w * off) / self._weights
