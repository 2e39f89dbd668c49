"""The mathematics of Trendtube: arrays in, frozen dataclasses out.

The names listed here are the public Python interface. The modules behind them are internal.
"""

from solver.bestfit.detect import detect
from solver.bestfit.result import Change, Segment, Segmentation
from solver.filter import lambda_max, trend_filter
from solver.fit import Fit
from solver.restart import Refinement, Step, refine

__all__ = [
    "Change",
    "Fit",
    "Refinement",
    "Segment",
    "Segmentation",
    "Step",
    "detect",
    "lambda_max",
    "refine",
    "trend_filter",
]
