"""Running medians over an odd number of values, mirrored at the ends."""

import numpy as np
from scipy import ndimage

from solver.compiled import Floats

_LONG = 100_000


def running_median(values: Floats, size: int) -> Floats:
    if size != 5 or len(values) < _LONG:
        return ndimage.median_filter(values, size, mode="mirror")
    # The same, but faster: the least and the greatest of four neighbours cannot be the median.
    padded = np.pad(values, 2, "reflect")
    lows, highs = np.minimum(padded[:-1], padded[1:]), np.maximum(padded[:-1], padded[1:])
    one, other = np.maximum(lows[:-3], lows[3:]), np.minimum(highs[:-3], highs[3:])
    return np.clip(values, np.minimum(one, other), np.maximum(one, other, out=one), out=other)


def baseline(values: Floats, size: int) -> Floats:
    """The running median of values with no sharp feature. In a long series it moves in blocks."""
    if len(values) < _LONG:
        return running_median(values, size)
    blocks = np.pad(values, (0, -len(values) % size), "reflect").reshape(-1, size)
    blocks.partition(size // 2)
    return np.repeat(blocks[:, size // 2], size)[: len(values)]
