"""Where the series is heading, and how well the same method foresaw its last stretch."""

from dataclasses import dataclass

import numpy as np

from solver.compiled import Floats
from solver.projection.from_fit import Future
from solver.projection.predictive import Predictive, bounded_exp
from trendtube.analysis.problem import Problem
from trendtube.errors import InputError, Remedy, counted, quoted
from trendtube.series.axis import SECONDS_IN, Axis
from trendtube.series.later import continued
from trendtube.series.settings import Settings
from trendtube.series.settings.parsers import count_and_unit

FAR = 0.5  # Times the data's length: a longer horizon gets a warning,
_ABSURD = 5  # and one longer than this a refusal.
_MOST_SAMPLES = 100_000
_LAST_YEAR = np.datetime64("9999", "Y")
_SECONDS_IN = SECONDS_IN | {"quarter": 3 * SECONDS_IN["month"], "decade": 10 * SECONDS_IN["year"]}
_HELD_OUT = 0.25  # The most of the data that a backtest hides.
_FEWEST_TO_TEST = 8
_LATEST = 12  # The samples whose weights and exposure are assumed to go on.


@dataclass(frozen=True)
class Backtest:
    """The last `count` samples, projected from those before. Errors are mean absolute ones.

    `inside` of them fell in their 95% intervals. No change is the last value, with the season.
    """

    count: int
    inside: int
    error: float
    error_of_no_change: float


@dataclass(frozen=True, eq=False)
class Outlook:
    """For each sample ahead: the `value` in the data's units, and a new observation's interval.

    `axis` has the data's x, and then theirs.
    """

    axis: Axis
    value: Floats
    low: Floats
    high: Floats
    backtest: Backtest | None

    @property
    def samples(self) -> np.ndarray:
        return np.arange(len(self.axis) - len(self.value), len(self.axis))


def outlook_of(problem: Problem, settings: Settings, horizon: str) -> Outlook:
    series, n = problem.series, len(problem.series)
    axis = _axis_until(series.axis, horizon)
    x = np.arange(len(axis), dtype=np.float64)
    if not problem.even:
        x = axis.elapsed / series.axis.step
    latest = problem.samples(max(n - _LATEST, 0), n)

    def going_on(values: Floats) -> Floats:
        return np.full(len(axis) - n, np.median(values))

    others = None if latest.others is None else going_on(latest.others)
    future = Future(x[n:], going_on(latest.weights), going_on(latest.sizes), others)
    predictive = problem.projection(settings).each(future)
    value, low, high = _as_drawn(problem, predictive, future)
    return Outlook(axis, value, low, high, _backtest(problem, settings, len(value)))


def _as_drawn(problem: Problem, predictive: Predictive, future: Future) -> Floats:
    """The value and the ends of its interval, in the units of the series' y."""
    rows = np.array([predictive.value, *predictive.interval()])
    if predictive.scale == "counts":  # Or a likely count of none would lie just outside.
        rows[1] = np.floor(rows[1])
    return np.maximum(rows / future.sizes, problem.series.least_possible)


def _backtest(problem: Problem, settings: Settings, horizon: int) -> Backtest | None:
    """The season and the change points are those of the whole series, so nothing is refitted."""
    y, found = problem.series.y, problem.best(settings)
    if len(y) < _FEWEST_TO_TEST:
        return None
    stop = len(y) - min(horizon, int(_HELD_OUT * len(y)))
    future = problem.samples(stop, len(y))
    predictive = problem.projection(settings, stop).each(future)
    value, low, high = _as_drawn(problem, predictive, future)
    observed, season = y[stop:], found.season[stop:] - found.season[stop - 1]
    unchanged = y[stop - 1] * bounded_exp(season) if problem.log else y[stop - 1] + season
    return Backtest(
        len(observed),
        int(np.count_nonzero((low <= observed) & (observed <= high))),
        float(np.abs(observed - value).mean()),
        float(np.abs(observed - unchanged).mean()),
    )


def _axis_until(axis: Axis, horizon: str) -> Axis:
    """The axis, carried on by a number of samples or by a span of time."""
    (count, unit), retype = count_and_unit(horizon), Remedy("", "ahead", None)
    if unit and not axis.is_calendar:
        raise InputError(
            f"Projection: x is no date, so give a number of samples, not {quoted(horizon)}.", retype
        )
    span = count * _SECONDS_IN.get(unit, 0) / (1 if axis.is_dates else _SECONDS_IN["year"])
    steps = span / axis.step if unit else count
    most = min(_ABSURD * round(axis.elapsed[-1] / axis.step + 1), _MOST_SAMPLES)
    if axis.is_dates:
        left = (_LAST_YEAR - axis.values[-1]) / np.timedelta64(1, "s")
        most = min(most, max(int(left / axis.step), 0))
    if steps > most:
        raise InputError(
            f"Projection: {quoted(horizon)} is too far past {counted(len(axis), 'point')} to mean "
            f"anything. Ask for at most {counted(most, 'sample')}, and better under "
            f"{max(round(FAR * len(axis)), 2):,}.",
            retype,
        )
    longer = continued(axis, max(round(steps), 1))
    if not unit:
        return longer
    ahead = longer.elapsed[len(axis) :] - axis.elapsed[-1]
    return longer.part(slice(len(axis) + max(int((ahead < span + axis.step / 2).sum()), 1)))
