"""Periodograms, and the cycles that they show."""

import math

import numpy as np
from scipy import fft

from solver.compiled import Floats
from solver.medians import baseline

_FEWEST_CYCLES = 4
_BAND = 1.45  # The ratio of the highest frequency to the lowest, in one loose cycle.


def periodogram(x: Floats, values: Floats) -> tuple[Floats, float]:
    """The power at each multiple of one frequency, and that frequency's period in x.

    Values are added up on an even grid, so x may have gaps. It must begin at 0.
    """
    cells = min(int(x[-1]) + 1, 4 * len(x))
    size = fft.next_fast_len(cells, real=True)
    if not cells == len(x) == x[-1] + 1:
        places = np.rint(x * ((cells - 1) / x[-1])).astype(np.int64)
        values = np.asarray(np.bincount(places, values), np.float64)
    return np.abs(fft.rfft(values, size)) ** 2, size * x[-1] / (cells - 1)


def is_cycle(x: Floats, values: Floats) -> bool:
    """Whether most of the variance lies near one frequency, which repeats several times."""
    even = np.interp(np.linspace(x[0], x[-1], len(x)), x, values)
    totals = np.cumsum(np.abs(np.fft.rfft(even - even.mean(), 4 * len(x))) ** 2)
    lows = np.arange(4 * _FEWEST_CYCLES, int(len(totals) / _BAND))
    return bool(np.any(totals[(lows * _BAND).astype(np.int64)] - totals[lows] > totals[-1] / 2))


def strong_cycle(x: Floats, values: Floats) -> float | None:
    """The period, in x, of the slowest sharp peak in the spectrum, if there is one."""
    n = len(values)
    if n < 12 * _FEWEST_CYCLES:
        return None
    even = np.interp(np.linspace(x[0], x[-1], n), x, values)
    steps = np.diff(even)  # Differences flatten the spectrum of a trend.
    size = 1 << (len(steps) - 1).bit_length()
    power = np.abs(np.fft.rfft((steps - steps.mean()) * np.hanning(len(steps)), size)) ** 2
    floor = baseline(power, 41) + 1e-6 * power.max()
    lowest = math.ceil(2 * _FEWEST_CYCLES * size / n)
    sharp = np.flatnonzero(power[lowest:] > 4 * math.log(20 * n) * floor[lowest:])
    if not len(sharp):
        return None
    around = np.arange(lowest + sharp[0] - 2, min(lowest + sharp[0] + 6, len(power)))
    frequency = around @ power[around] / power[around].sum()
    return float(size / frequency * (x[-1] - x[0]) / (n - 1))
