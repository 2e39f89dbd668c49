"""The public entry to the best fit."""

import math
from numbers import Real

from numpy.typing import ArrayLike

from solver.bestfit.model import fit_model
from solver.bestfit.result import Segmentation
from solver.inputs import Data, checked_count, checked_data


def detect(
    y: ArrayLike,
    *,
    x: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    changes: int | None = None,
    period: float | None = None,
) -> Segmentation:
    """Find where the trend changes, with no tuning. docs/best-fit.md gives the method.

    Args:
        y: At least 3 finite values.
        x: Strictly increasing positions; 0..N−1 by default.
        weights: Positive weights, proportional to inverse variances; ones by default.
        changes: How many change points to place; by default, as many as the data supports.
        period: The length of a season in units of x, to be fitted jointly with the trend.

    Raises:
        ValueError: An argument is unusable; the message says which, where and what to do.
    """
    data = checked_data(y, x, weights)
    if changes is not None:
        changes = checked_count("changes", changes)
    periods = () if period is None else (checked_period(period, data),)
    return fit_model(data, periods).segmentation(changes)


def checked_period(period: float, data: Data) -> float:
    step, span = data.median_step(), float(data.all_x()[-1] - data.all_x()[0])
    shortest, longest = 2 * step, (span + step) / 2
    if not (isinstance(period, Real) and math.isfinite(period)):
        raise ValueError(f"period is {period!r}. Give the length of a season in units of x.")
    if shortest > longest:
        raise ValueError(f"period is {period:g}, but the series is too short for one. Give none.")
    if not shortest * (1 - 1e-6) <= period <= longest * (1 + 1e-6):
        raise ValueError(
            f"period is {period:g}, but a season must span two samples and occur twice. "
            f"Give a period from {shortest:g} to {longest:g}, or none."
        )
    return float(period)
