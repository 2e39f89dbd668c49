"""The effect of an intervention: what happened, less what was projected from before its date."""

from dataclasses import dataclass

import numpy as np

from solver.bestfit.inference.effect import Effect, Ranged
from solver.compiled import Floats
from trendtube.analysis.problem import Problem
from trendtube.analysis.studies.known_date import FEWEST, stop_of
from trendtube.series.series import Series
from trendtube.series.settings import Settings

_FEWEST_PLACEBOS = 9  # With fewer controls, even the first rank would be common by chance.
_CLOSED = 0.25  # Of a gap's earlier size.
_SURE = 4.0  # Standard errors, which allow for the search over when the gap closed.


@dataclass(frozen=True, eq=False)
class Impact:
    """An intervention's effect on the samples from `start` up to `stop`, with 95% intervals.

    It is change point `number`, and `step` is the trend's there. `counterfactual` is the projected
    trend at every sample, and `band` half the width of its band. These are on the solver's scale.

    `summed` is observed minus projected, summed up to each sample, in the data's units or in
    events. Its rows are the estimate and the two ends of its interval. `p_value` is the total's.
    `percent` is None if the counterfactual's total might not be positive. `rank` is that among the
    placebos of a synthetic control.
    """

    number: int
    start: int
    stop: int
    step: Ranged
    counterfactual: Floats
    band: Floats
    summed: Floats
    p_value: float
    percent: Ranged | None
    rank: int | None

    @property
    def total(self) -> Ranged:
        return Ranged(*self.summed[:, -1].tolist())

    @property
    def mean(self) -> Ranged:
        return Ranged(*(self.summed[:, -1] / (self.stop - self.start)).tolist())

    @property
    def gaps(self) -> Floats:
        return np.diff(self.summed[0], prepend=0)

    @property
    def closes_after(self) -> int | None:
        """The last sample of a clear gap that then closes, if there is such a gap."""
        sums, counts = self.summed[0], np.arange(1, self.stop - self.start + 1)
        count = int(np.argmax(np.abs(sums) / np.sqrt(counts))) + 1  # The best fit of one level.
        size = sums[count - 1] / count
        count = int(np.argmax(np.sign(size) * (sums - _CLOSED * size * counts))) + 1
        early, late = self.gaps[:count], self.gaps[count:]
        if len(late) < FEWEST or self.summed[1, count - 1] <= 0 <= self.summed[2, count - 1]:
            return None
        sigma = np.concatenate((early - early.mean(), late - late.mean())).std()
        error = sigma * np.sqrt(1 / len(early) + 1 / len(late))
        has_fallen = abs(early.mean() - late.mean()) > _SURE * error
        is_gone = abs(late.mean()) < _CLOSED * abs(early.mean())
        return self.start + count - 1 if has_fallen and is_gone else None


def impact_of(problem: Problem, settings: Settings, effect: Effect) -> Impact:
    series, found, start = problem.series, problem.best(settings), effect.start
    stop = stop_of(series.axis, start, settings.until)
    projection, summed_over = (
        problem.projection_before(settings, start),
        problem.samples(start, stop),
    )
    would = projection.running_total(summed_over, series.least_possible)
    low, high = np.maximum(would.interval(), series.least_possible)
    observed = np.cumsum(series.y[start:stop] * summed_over.sizes)
    summed = observed - np.array([would.value, high, low])
    trend, error = projection.trend(problem.samples(start, len(series)))
    least = -np.inf if problem.log else series.least_possible
    synthetic = series.synthetic
    return Impact(
        number=int(np.searchsorted(found.change_points, start)),
        start=start,
        stop=stop,
        step=effect.step,
        counterfactual=np.append(found.trend[:start], np.maximum(trend, least)),
        band=np.append(found.band[:start], would.multiplier * error),
        summed=summed,
        p_value=would.p_value_of_last(observed[-1]),
        percent=_percent(series, slice(start, stop), observed[-1], summed[:, -1]),
        rank=synthetic.rank(stop)
        if synthetic and len(synthetic.names) >= _FEWEST_PLACEBOS
        else None,
    )


def _percent(series: Series, part: slice, observed: float, total: Floats) -> Ranged | None:
    """Of the series itself, and not of its difference to a control."""
    own = series.both[0] if series.both else series
    if series.both and series.scale is None:
        observed = float(own.y[part].sum())
    would = observed - total
    if own.y.min() < 0 or would.min() <= 1e-9 * observed:
        return None
    return Ranged(*(100 * total / would).tolist())
