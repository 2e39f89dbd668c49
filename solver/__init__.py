"""The mathematics of Trendtube: arrays in, frozen dataclasses out.

The names listed here are the public Python interface. The modules behind them are internal.
"""

from solver.filter import Fit, lambda_max, trend_filter
from solver.restart import Refinement, Step, refine

__all__ = ["Fit", "Refinement", "Step", "lambda_max", "refine", "trend_filter"]
