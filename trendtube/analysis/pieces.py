"""A trend's segments, with slopes in a unit that suits the data."""

from dataclasses import dataclass, field

import numpy as np

from solver.bestfit.inference.p_values import CLEAR
from solver.bestfit.result import Segmentation
from solver.compiled import EPSILON, Floats, Indices
from solver.spline import with_ends
from trendtube.analysis.problem import Problem
from trendtube.series.settings import Settings

_ROUNDING = 1e-11  # Of the range of the data.
_ABSURD_GROWTH = 7.0  # e⁷ is a thousandfold: beyond that, a yearly rate tells nobody anything.


@dataclass(frozen=True, eq=False)
class Pieces:
    """The segments of a trend. A field is None where the method does not estimate it.

    Segments run between the samples `bounds`, and slopes are per `unit`. On a log scale, slopes,
    jumps and levels are those of the natural logarithm. Ranges are 95% intervals. `other_slopes`
    belong to the columns that share the change points. `heights` has a row for each segment: the
    trend at its start and at its end, before any jump there.

    `average` is the mean slope over the samples of `span`, and `effect_slope_change` an
    intervention's change of slope: each is an estimate, followed by its interval if it has one.
    With no change point, `hidden` is the change of slope and the jump that could go undetected.

    A place is a sample's index, or a fraction of the way to the next. Where corners lie `between`
    samples, that has the places of the bounds, and `position_ranges` are such places too.

    A trend that `is_outline` describes a series that wanders or curves. There is then no true slope
    for an interval to cover, so those intervals are exported but not shown.
    """

    bounds: Indices
    unit: str
    slopes: Floats
    jumps: Floats
    heights: Floats
    span: tuple[int, int]
    average: Floats
    levels: Floats | None = None
    slope_ranges: Floats | None = None
    position_ranges: np.ndarray | None = None
    other_slopes: tuple[Floats, ...] = ()
    p_values: Floats | None = None
    hidden: tuple[float, float] | None = None
    effect_slope_change: Floats = field(default_factory=lambda: np.empty(0))
    is_outline: bool = False
    between: Floats | None = None

    @property
    def places(self) -> np.ndarray:
        """Exactly where each segment begins, and where the last one ends."""
        return self.bounds if self.between is None else self.between

    @property
    def clear(self) -> np.ndarray:
        """For each change point, whether it is significant. True if it was not tested."""
        return np.ones(len(self.jumps), bool) if self.p_values is None else self.p_values < CLEAR

    def around(self, j: int) -> tuple[float, float]:
        """The trend just before change point j, and just after."""
        return self.heights[j, 1], self.heights[j + 1, 0]

    def duration(self, k: int) -> float:
        """The length of segment k in `unit`. It must have a slope."""
        return float((self.heights[k, 1] - self.heights[k, 0]) / self.slopes[k])

    def is_brief(self, k: int) -> bool:
        """Whether segment k is shorter than `unit`, so that its slope overstates its movement."""
        return bool(self.slopes[k]) and self.duration(k) < 0.999


def pieces_of_trend(
    problem: Problem, settings: Settings, points: Indices, trend: Floats, *others: Floats
) -> Pieces:
    """Measure the segments of a trend that is on the solver's scale. There are no intervals."""
    bounds = with_ends(points, len(trend))
    slopes = _without_rounding_error(problem, slopes_between(problem, trend, bounds), bounds)
    jumps, levels = np.zeros(len(points)), None
    if problem.form.has_levels:
        starts = np.concatenate(([0], points))
        levels = np.add.reduceat(trend, starts) / np.diff(starts, append=len(trend))
        slopes, jumps = np.zeros_like(slopes), np.diff(levels)
    unit, per_unit = slope_unit(problem, slopes)
    beside = tuple(per_unit * slopes_between(problem, other, bounds) for other in others)
    span = problem.span(settings)
    ends = np.array(span)
    average = per_unit * _without_rounding_error(
        problem, slopes_between(problem, trend, ends), ends
    )
    heights = _heights(trend, bounds, jumps) if levels is None else np.column_stack([levels] * 2)
    return Pieces(
        bounds, unit, per_unit * slopes, jumps, heights, span, average, levels, other_slopes=beside
    )


def pieces_of_best_fit(problem: Problem, found: Segmentation) -> Pieces:
    bounds, changes = with_ends(found.change_points, len(problem.data)), found.changes
    slopes = np.array([(s.slope, s.slope_low, s.slope_high) for s in found.segments])
    slopes = np.column_stack(
        [_without_rounding_error(problem, column, bounds) for column in slopes.T]
    )
    unit, per_unit = slope_unit(problem, slopes[:, 0])
    mean = found.average or found.segments[0]
    jumps = np.array([change.jump for change in changes])
    return Pieces(
        bounds,
        unit,
        per_unit * slopes[:, 0],
        jumps,
        _heights(found.trend, bounds, jumps),
        (mean.start, mean.end),
        per_unit * np.array([mean.slope, mean.slope_low, mean.slope_high]),
        slope_ranges=per_unit * slopes[:, 1:],
        position_ranges=np.array([(c.low, c.high) for c in changes], np.int64).reshape(-1, 2),
        p_values=np.array([change.p_value for change in changes], np.float64),
        hidden=None if changes else (per_unit * found.hidden_slope_change, found.hidden_step),
        effect_slope_change=per_unit * np.array(found.effect.slope_change if found.effect else ()),
        is_outline=found.noise.shape != "lines" and bool(changes),
    )


def slopes_between(problem: Problem, trend: Floats, bounds: Indices) -> Floats:
    return np.diff(trend[bounds]) / np.maximum(np.diff(problem.data.x_at(bounds)), 1e-300)


def percent(log_change: Floats) -> Floats:
    return 100 * np.expm1(np.minimum(log_change, 700))


def _heights(trend: Floats, bounds: Indices, jumps: Floats) -> Floats:
    return np.column_stack((trend[bounds[:-1]], trend[bounds[1:]] - np.append(jumps, 0)))


def _without_rounding_error(problem: Problem, slopes: Floats, bounds: Indices) -> Floats:
    """Set to zero the slopes that are only the solver's rounding error on a level stretch."""
    data = problem.data
    low, high = data.y.min(), data.y.max()
    error = _ROUNDING * (high - low) + 4 * EPSILON * max(-low, high)
    return np.where(np.abs(slopes) * np.diff(data.x_at(bounds)) <= error, 0.0, slopes)


def slope_unit(problem: Problem, slopes: Floats) -> tuple[str, float]:
    """The unit, and how many spacings make one."""
    axis = problem.series.axis
    if problem.even and axis.positions is not None:
        return "row", 1.0
    unit = axis.unit
    if problem.log and axis.is_dates and not axis.clock:
        unit = "year" if np.abs(slopes).max() * axis.steps_in("year") < _ABSURD_GROWTH else unit
    return unit, axis.steps_in(unit)
