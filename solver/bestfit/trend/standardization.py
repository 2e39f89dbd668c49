"""The series on a scale of its own, so that no unit or offset of x or y can matter."""

from dataclasses import dataclass

import numpy as np

from solver.bestfit.trend.series import Replicates, StandardizedSeries
from solver.compiled import EPSILON, Floats, Indices
from solver.inputs import Data
from solver.spline import refit

_FARTHEST = 1e6  # A fill value is brought this near, or its square would swamp every sum.


@dataclass(frozen=True, eq=False)
class Standardization:
    """`series` is the data less `line`, over `scale`, on x over `step`."""

    series: StandardizedSeries
    line: Floats
    scale: float
    step: float

    def in_data_units(self, values: Floats) -> Floats:
        return self.line + self.scale * values


def standardize(
    data: Data, left_out: Indices, replicates: Replicates | None = None
) -> Standardization:
    """What is `left_out` keeps its weight, but has no part in the line or the scale."""
    x, step = data.all_x() - data.all_x()[0], data.median_step()
    x /= step
    if np.abs(x - np.rint(x)).max() < 1e-6 and np.all(np.diff(np.rint(x)) > 0):
        x = np.rint(x)
    weights = data.all_weights() / data.all_weights().mean()
    kept = np.delete(np.arange(len(x)), left_out) if len(left_out) else slice(None)
    y = data.y[kept]
    level = float(np.median(y[:: len(y) // 99 + 1]))
    line = refit(Data(y - level, x[kept], weights[kept]), np.empty(0, np.int64))
    removed_slope = (line[-1] - line[0]) / (x[kept][-1] - x[kept][0])
    if len(left_out):
        line = line[0] + removed_slope * (x - x[kept][0])
    rest = data.y - level - line
    largest, rounding = float(np.abs(rest[kept]).max()), 8 * EPSILON * float(np.abs(y).max())
    # The data's own rounding must fall under the search's, or it would pass for noise.
    scale = max(largest, 1e7 * rounding) or float(np.abs(rest).max()) or 1.0
    if largest <= rounding:
        rest[kept] = 0
    rest = np.clip(rest, -_FARTHEST * scale, _FARTHEST * scale) / scale
    if replicates is not None:
        replicates = replicates._replace(variances=replicates.variances / scale / scale)
    series = StandardizedSeries(x, rest, weights, removed_slope / scale, replicates=replicates)
    return Standardization(series, line + level, scale, step)
