"""A projection from a best fit, which supplies the season and says what of the past to trust."""

from dataclasses import dataclass

import numpy as np

from solver.bestfit.inference.p_values import CLEAR
from solver.bestfit.model import Model
from solver.bestfit.noise.families import NoiseChoice
from solver.bestfit.result import Segmentation
from solver.compiled import Flags, Floats
from solver.inputs import Data
from solver.projection.average import ModelAverage
from solver.projection.predictive import Predictive, Scale, bounded_exp

_RECURRING = 3  # So many outliers or episodes will come again, and so count as noise.
_SETTLED = 24  # Samples, for a line in independent noise to be taken at its word.
_CERTAIN = 0.001  # The p-value of a jump that is taken out of the past.


@dataclass(frozen=True, eq=False)
class Future:
    """The samples to be predicted, with x and weights as in the fit.

    Off the plain scale, `sizes` turn a rate or a ratio into the data's units. `others` are the
    events of a control. `sources` has a column for each further independent error, on the fit's
    scale, with its standard deviation at each sample.
    """

    x: Floats
    weights: Floats
    sizes: Floats
    others: Floats | None = None
    sources: Floats | None = None


class Projection:
    """From the samples before `stop`, by default all. `used_parameters` went into making them."""

    def __init__(
        self,
        model: Model,
        found: Segmentation,
        log: bool,
        stop: int | None = None,
        used_parameters: float = 0.0,
    ) -> None:
        fitted, stop = model.fitted, stop or len(found.trend)
        data, counts = fitted.data, fitted.counts
        self.scale: Scale = "counts" if counts else "log" if log else "plain"
        self._model, self._found = model, found
        if counts:
            data = counts.working(found.trend + found.season, data.x)
        factors = np.ones(len(data)) if fitted.variance.drawn is None else fitted.variance.drawn
        weights = (data.all_weights() * factors)[:stop] * _kept(found, stop)
        first, noise = _past_to_trust(found, stop, fitted.noise)
        y = (data.y - found.season)[:stop]
        # The mean of exp(noise) exceeds 1: Duan's smearing.
        residuals = (y - found.trend[:stop])[weights > 0]
        self._smearing = float(bounded_exp(residuals).mean()) if self.scale == "log" else 1.0
        for change in found.changes:
            if change.jump and change.index < stop - 1 and (change.p_value or 0.0) < _CERTAIN:
                y[: change.index] += change.jump
        self._average = ModelAverage(
            Data(y[first:], data.all_x()[first:stop], weights[first:]),
            noise,
            keeps_slope=fitted.noise != "auto",
            least_variance=float(factors[stop - 1]) if counts else 0.0,
            used_parameters=(model.season_parameters + used_parameters) * (1 - first / stop),
        )
        self._variance = self._average.variance / factors[stop - 1]

    def trend(self, future: Future) -> tuple[Floats, Floats]:
        """Without the season, on the fit's scale, and its standard error."""
        value, error = self._average.at(future.x)
        if future.sources is not None:
            error = np.hypot(error, np.linalg.norm(future.sources, axis=1))
        return value, error

    def each(self, future: Future) -> Predictive:
        """Of each new observation."""
        trend, error = self.trend(future)
        value = trend + self._model.season_at(self._found.season, future.x)
        variance = self._variance / future.weights
        if self.scale != "plain":
            value = future.sizes * bounded_exp(value)
        if self.scale == "counts":
            # A control's events scatter too.
            others = np.inf if future.others is None else np.maximum(future.others, 0.5)
            variance = self._variance * (1 + value / others)
        return Predictive(self.scale, value, error, variance, self._average.degrees_of_freedom)

    def running_total(self, future: Future, least: float = -np.inf) -> Predictive:
        """Of the sum from the first new observation to each. None is expected under `least`."""
        each = self.each(future)
        values = np.maximum(self._smearing * each.value, least)
        # What each sample's error adds to the total's, which off the plain scale is relative.
        amounts = np.ones(len(values)) if self.scale == "plain" else values
        sums = np.cumsum(amounts)
        error = self._average.running_error(future.x, amounts)
        if future.sources is not None:
            summed = np.cumsum(amounts[:, None] * future.sources, axis=0)
            error = np.hypot(error, np.linalg.norm(summed, axis=1) / sums)
        power = 1 if self.scale == "counts" else 2
        variance = np.cumsum(amounts**power * each.variance)
        if self.scale == "plain":
            error = error * sums
        else:
            variance = variance / sums**power
        return Predictive(self.scale, np.cumsum(values), error, variance, each.degrees_of_freedom)


def _kept(found: Segmentation, stop: int) -> Flags:
    """Rare departures are left out, unless they last to the end: those may be a new level."""
    kept = np.ones(len(found.trend), bool)
    kept[found.outliers] = False
    for episode in found.episodes:
        kept[episode.start : episode.end + 1] = False
    kept = kept[:stop]
    departures = np.count_nonzero(kept[1:] > kept[:-1])
    kept[stop - 1 - np.argmax(kept[::-1]) :] = True
    return kept | (departures >= _RECURRING or kept.sum() < 3)


def _past_to_trust(found: Segmentation, stop: int, noise: NoiseChoice) -> tuple[int, NoiseChoice]:
    """Its first sample, and the noises to allow for.

    Where lines fit exactly, only the last one bears on what comes next. A series that has always
    been one such line is not expected to wander.
    """
    changes = [change for change in found.changes if change.index <= stop - 3]
    if noise != "auto":
        return changes[-1].index if changes else 0, noise
    first = max((c.index for c in changes if (c.p_value or 0.0) < CLEAR), default=0)
    if (found.noise.shape, found.noise.memory) != ("lines", "none") or stop - first < _SETTLED:
        return 0, "auto"
    return first, "auto" if found.changes else "ar1"
