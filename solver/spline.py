"""The least-squares trend on given change points, which has no shrinkage bias."""

import numpy as np

from solver.compiled import Floats, Indices
from solver.inputs import Data
from solver.lines import knot_kernels, sample_kernels
from solver.steps.total_variation import levels


def with_ends(corners: Indices, n: int) -> Indices:
    return np.concatenate(([0], corners, [n - 1])).astype(np.int64)


def refit(data: Data, corners: Indices, order: int = 1) -> Floats:
    if order == 0:
        return data.y[0] + levels(data.y - data.y[0], data.all_weights(), corners)
    x, w = data.x, data.weights
    r = np.empty(len(data))
    sample_kernels.remove_line(x, w, data.y, r)
    nodes = with_ends(corners, len(data))
    blocks = sample_kernels.scale_and_summarise(x, w, r, 1.0)
    moments = sample_kernels.segment_moments(x, w, r, blocks, nodes, nodes[:0], np.empty((0, 6)))
    values = knot_kernels.best_values(moments, np.zeros(len(nodes)), 0.0)
    return data.y - (r - np.interp(data.all_x(), data.x_at(nodes), values))
