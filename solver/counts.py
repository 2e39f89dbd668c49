"""Counts of events, as quasi-Poisson data with a log link.

They are fitted by iteratively reweighted least squares: a weighted fit to the working response is
one step of Newton's method. So every weighted solver carries over.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from propcache.api import cached_property
from scipy.ndimage import uniform_filter1d

from solver.compiled import Floats, Indices
from solver.inputs import Data

ENOUGH = 25.0  # Events, for the logarithm of their rate to be near normal.
_A_NODE = 1.5  # Two nodes make three events: the most that a stretch of none allows, at 95%.
_FAINTEST = 1e-3  # Of an event. A smaller variance would only make a working value absurd.
_MOST_STEPS, _LONGEST_STEP, _SETTLED = 40, 2.0, 1e-7
_ROOT_SHIFT = 3 / 8  # Anscombe's.


@dataclass(frozen=True, eq=False)
class Counts:
    """Events and their exposure. `logs`, everywhere, are log rates: of events over exposure.

    With `others`, the events of a control, the rate is a rate ratio and `exposure` the ratio of the
    two exposures. The events are then a quasi-binomial share of both, whose sum must not be zero.
    """

    events: Floats
    exposure: Floats
    others: Floats | None = None

    def before(self, stop: int) -> "Counts":
        others = None if self.others is None else self.others[:stop]
        return Counts(self.events[:stop], self.exposure[:stop], others)

    def expected(self, logs: Floats) -> tuple[Floats, Floats]:
        """The mean and the Poisson variance of each count."""
        mean = variance = np.exp(np.clip(logs, -200, 200)) * self.exposure
        if self.others is not None:
            odds, total = mean, self.events + self.others
            mean = total * (odds / (1 + odds))
            variance = mean / (1 + odds)
        return mean, np.maximum(variance, self._faintest)

    def working(self, logs: Floats, x: Floats) -> Data:
        mean, variance = self.expected(logs)
        return Data(logs + (self.events - mean) / variance, x, variance)

    @cached_property
    def pilot(self) -> Floats:
        """A model-free estimate of the log rate, over the narrowest window with enough events."""
        if self.others is None:
            return _local_log_rate(self.events, self.exposure)
        total = self.events + self.others
        own, theirs = (_local_log_rate(side, total) for side in (self.events, self.others))
        return own - theirs - np.log(self.exposure)

    def unseasoned(self, width: int) -> Floats:
        """The pilot, with its mean over `width` samples wherever events are few.

        About the pilot itself, a day that is always closed would weigh nothing, and show no season.
        """
        variances = self.expected(self.pilot)[1]
        sums, masses = uniform_filter1d([variances * self.pilot, variances], width, mode="nearest")
        return np.where(variances < ENOUGH, sums / np.maximum(masses, self._faintest), self.pilot)

    def fitted(self, x: Floats, fit: Callable[[Data], Floats]) -> Floats:
        """The maximum-likelihood log rates, by iterating `fit`, a weighted least-squares fit."""
        logs = fit(self.working(self.pilot, x))
        for _ in range(_MOST_STEPS):
            data = self.working(logs, x)
            step = fit(replace(data, y=data.y - logs))
            logs = logs + step * (_LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP))
            if data.weights @ step**2 < _SETTLED * data.weights.sum():
                break
        return logs

    def topped_up(self, x: Floats, nodes: Indices, kept: np.ndarray) -> "Counts":
        """With events added around any node of the trend that has next to none.

        The likeliest log rate there is minus infinity. One step from the fit to these counts, on
        the true ones, ends at about one event in the stretch, with an upper limit of about three.
        """
        if self.others is None:
            return replace(self, events=_topped_up(self.events, self.exposure, x, nodes, kept))
        total = self.events + self.others
        own, theirs = (_topped_up(s, total, x, nodes, kept) for s in (self.events, self.others))
        return replace(self, events=own, others=theirs)

    def adjusted(self, trend: Floats, season: Floats, left_out: np.ndarray) -> "Counts":
        """With the season in the exposure, and what is left out replaced by what was expected."""
        events = np.where(left_out, self.expected(trend + season)[0], self.events)
        others = None if self.others is None else self.others + self.events - events
        return Counts(events, self.exposure * np.exp(season), others)

    def secant_weights(self, logs: Floats) -> Floats:
        """With these, least squares charges as the likelihood does for raising a zero."""
        out_of = self.exposure if self.others is None else self.exposure * (self.others + 0.5)
        usual = np.full(len(logs), np.log((self.events.sum() + 0.5) / out_of.sum()))
        return 2 * self.expected(usual)[1] / (1 + np.abs(usual - logs)) ** 2

    def from_each(self, starts: Indices) -> Floats:
        """The events from each start to the next, on the side that has fewer."""
        return np.min([np.add.reduceat(side, starts) for side in self._sides], axis=0)

    def unexpected(self, logs: Floats) -> np.ndarray:
        """The samples at which no event is expected at all."""
        return self.expected(logs)[1] <= self._faintest

    def deviances(self, logs: Floats) -> Floats:
        """−2 log likelihood, up to a constant for each sample."""
        logs = logs + np.log(self.exposure)
        if self.others is None:
            return 2 * (np.exp(logs) - self.events * logs)
        return 2 * ((self.events + self.others) * np.logaddexp(0, logs) - self.events * logs)

    def surprises(self, logs: Floats) -> Floats:
        """Anscombe's residuals: on a square-root scale, where Poisson noise is about N(0, 1)."""
        return self._compared(logs, lambda count: 2 * np.sqrt(count + _ROOT_SHIFT), True)

    def departures(self, logs: Floats) -> Floats:
        """The logarithm of each count over its expectation, with half an event added to both."""
        return self._compared(logs, lambda count: np.log(count + 0.5), False)

    def _compared(self, logs: Floats, scale: Callable[[Floats], Floats], weigh: bool) -> Floats:
        mean = self.expected(logs)[0]
        own = scale(self.events) - scale(mean)
        if self.others is None:
            return own
        total = self.events + self.others
        theirs, share = scale(self.others) - scale(total - mean), mean / total
        return np.sqrt(1 - share) * own - np.sqrt(share) * theirs if weigh else own - theirs

    @property
    def _sides(self) -> tuple[Floats, ...]:
        return (self.events,) if self.others is None else (self.events, self.others)

    @cached_property
    def _faintest(self) -> float:
        return _FAINTEST * min(max(float(self.events.mean()), 1 / len(self.events)), 1)


def _local_log_rate(events: Floats, exposure: Floats) -> Floats:
    """A count that is enough by itself stays out of every window, which keeps an edge sharp."""
    n, rates, few = len(events), events / exposure, events < ENOUGH
    sums, masses = (np.append(0, np.cumsum(few * values)) for values in (events, exposure))
    left, reach = np.flatnonzero(few), 1
    while len(left):
        first, stop = np.maximum(left - reach, 0), np.minimum(left + reach + 1, n)
        found = sums[stop] - sums[first]
        rates[left] = np.maximum(found, 2 * _A_NODE) / (
            np.maximum(masses[stop] - masses[first], exposure[left])
        )
        left, reach = left[(found < ENOUGH) & (reach < n)], 3 * reach
    return np.log(rates)


def _topped_up(
    events: Floats, shares: Floats, x: Floats, nodes: Indices, kept: np.ndarray
) -> Floats:
    piece = np.repeat(np.arange(len(nodes)), np.diff(nodes, append=len(x)))
    along = np.interp(x, x[nodes], np.arange(len(nodes))) - piece

    def at_nodes(values: Floats) -> Floats:
        onward = np.bincount(piece, along * values)
        return np.bincount(piece, values) - onward + np.roll(onward, 1)

    lacking = np.maximum(_A_NODE - at_nodes(kept * events), 0)
    if not lacking.any():
        return events
    return events + shares * np.interp(x, x[nodes], lacking / at_nodes(shares))
