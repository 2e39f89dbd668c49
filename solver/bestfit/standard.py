"""The series on a scale of its own, so that no unit or offset of x or y can matter."""

from dataclasses import dataclass

import numpy as np

from solver.bestfit.sample import Sample
from solver.compiled import EPSILON, Floats, Indices
from solver.inputs import Data
from solver.spline import refit

_FARTHEST = 1e6  # A fill value is brought this near, or its square would swamp every sum.


@dataclass(frozen=True, eq=False)
class Standard:
    """`sample` is the data less `line`, over `scale`, on x over `step`."""

    sample: Sample
    line: Floats
    scale: float
    step: float

    def in_data_units(self, values: Floats) -> Floats:
        return self.line + self.scale * values


def standardised(data: Data, left_out: Indices) -> Standard:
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
    tilt = (line[-1] - line[0]) / (x[kept][-1] - x[kept][0])
    if len(left_out):
        line = line[0] + tilt * (x - x[kept][0])
    rest = data.y - level - line
    largest, rounding = float(np.abs(rest[kept]).max()), 8 * EPSILON * float(np.abs(y).max())
    # The data's own rounding must fall under the search's, or it would pass for noise.
    scale = max(largest, 1e7 * rounding) or float(np.abs(rest).max()) or 1.0
    if largest <= rounding:
        rest[kept] = 0
    rest = np.clip(rest, -_FARTHEST * scale, _FARTHEST * scale) / scale
    return Standard(Sample(x, rest, weights, tilt / scale), line + level, scale, step)
