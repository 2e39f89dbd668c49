"""Compile every kernel, or load it from the cache, before anyone waits for it."""

import numpy as np

from solver import detect, refine, signals, trend_filter


def warm_up() -> None:
    y = signals.generate(signals.STAIRCASE, 400, 0.2, correlation=0.1).y
    trend_filter(y, 0.01)
    trend_filter(y, 0)
    trend_filter(y, 1, order=2)
    trend_filter(y, 0, order=2)
    refine(y, 20, order=0)
    refine(y, 20, x=np.arange(400) ** 1.1)
    detect(y, changes=2, period=12)
