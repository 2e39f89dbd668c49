"""Isolated outliers: suspected from the data alone, then confirmed against a fit without them."""

import numpy as np
from scipy import ndimage, special

from solver.bestfit.sample import Sample
from solver.compiled import Floats, Indices
from solver.monitor import noise_sigma, robust_scale

_FALSE_ALARMS = 0.01  # The chance that Gaussian noise has any sample marked.
_MAD_EFFICIENCY = 0.37
_NEARBY = 21
_FEWEST = 10
_RESOLUTION = 1e-6


def suspects(sample: Sample) -> Indices:
    """Samples far from the median of their five neighbours. A sharp corner may be among them."""
    if len(sample) < _FEWEST:
        return np.empty(0, np.int64)
    sigma = max(noise_sigma(sample.data), _RESOLUTION)
    off = np.abs(sample.y - ndimage.median_filter(sample.y, 5, mode="mirror")) * sample.roots
    # Where every step is steep, as in a noise-free zigzag, standing out takes more.
    steps = np.abs(np.diff(sample.y, prepend=sample.y[1])) * sample.roots
    steep = ndimage.median_filter(steps, 9, mode="mirror")
    reach = -special.ndtri(_FALSE_ALARMS / 2 / len(sample))
    return np.flatnonzero(off > np.maximum(reach * sigma, 2.1 * steep))


def confirmed(residuals: Floats, values: Floats) -> Indices:
    """The samples whose standardised residual, and value, stand far from their neighbours'."""
    n = len(residuals)
    if n < _FEWEST:
        return np.empty(0, np.int64)
    off_chord = residuals[1:-1] - (residuals[:-2] + residuals[2:]) / 2
    overall = robust_scale(residuals)
    scale = max(min(overall, robust_scale(off_chord)), _RESOLUTION)
    threshold = -special.stdtrit(_MAD_EFFICIENCY * n, _FALSE_ALARMS / 2 / n)
    off = np.abs(residuals - ndimage.median_filter(residuals, 5, mode="mirror"))
    far = np.flatnonzero(np.minimum(off, np.abs(residuals)) > threshold * scale)
    # Where a corner is fitted to a gentle bend, the residual has a spike that the data has not.
    # At an end the spike is measured from the line through the next two, or a slope would be one.
    middle = np.clip(far, 1, n - 2)
    spike = np.abs(values[middle] - (values[middle - 1] + values[middle + 1]) / 2)
    spiked = spike * np.where(middle == far, 1, 2) > 0.4 * off[far]
    far = far[spiked & (np.abs(residuals[far]) > 2 * overall)]
    # In a wild stretch of an otherwise calm series, a wild sample is not isolated.
    width = min(_NEARBY, n - 2)
    starts = np.clip(far - width // 2, 0, n - 2 - width)
    local = np.median(np.abs(off_chord[starts[:, None] + np.arange(width)]), axis=1)
    return far[off[far] > threshold * local]
