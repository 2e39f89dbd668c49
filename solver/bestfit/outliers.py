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
_FARTHEST = 100  # Ranges of the other samples.
_RARE = 0.04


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


def confirmed(residuals: Floats, values: Floats, grain: float) -> Indices:
    """The samples whose standardised residual, and value, stand far from their neighbours'.

    `grain` is the unit of data that is counted, within which no sample is wild.
    """
    n = len(residuals)
    if n < _FEWEST:
        return np.empty(0, np.int64)
    off_chord = residuals[1:-1] - (residuals[:-2] + residuals[2:]) / 2
    overall = robust_scale(residuals)
    scale = max(min(overall, robust_scale(off_chord)), grain / 12**0.5, _RESOLUTION)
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
    far = far[off[far] > threshold * local]
    return far[_apart(values, far) > 0.4 * off[far]]


def pulled_in(y: Floats, outliers: Indices) -> Floats | None:
    """`y` with nearer values for outliers so far out that the rest is lost in their rounding."""
    rest = np.delete(y, outliers)
    centre, reach = rest.mean(), _FARTHEST * np.ptp(rest)
    if not reach or np.all(np.abs(y[outliers] - centre) <= 2 * reach):
        return None
    return np.clip(y, centre - reach, centre + reach)


def grain(y: Floats) -> float:
    """The smallest step between samples, if steps are common enough to be the noise."""
    steps = np.abs(np.diff(y))
    steps = steps[steps > 0]
    return float(steps.min()) if len(steps) >= max(_RARE * len(y), _FEWEST) else 0.0


def _apart(values: Floats, far: Indices) -> Floats:
    """How far each stands from the nearer side. Beside a jump, a sample belongs to one side."""
    calm = np.delete(np.arange(len(values)), far)
    around = np.clip(far - 4, 0, len(values) - 10)[:, None] + np.arange(9)
    slope = np.median(values[around + 1] - values[around], axis=1)
    after = np.searchsorted(calm, far)
    sides = calm[np.clip([after - 1, after], 0, len(calm) - 1)]
    return np.abs(values[far] - values[sides] - slope * (far - sides)).min(axis=0)
