"""A repeating pattern of known period as a sum of harmonics, fitted jointly with the trend."""

from dataclasses import dataclass, replace
from functools import reduce
from operator import iadd

import numpy as np
from propcache.api import cached_property
from scipy import linalg, ndimage
from scipy.sparse.linalg import LinearOperator, cg

from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.compiled import Floats, Indices, kernel

MOST_HARMONICS = 183  # Enough for any shape on the days of a year.
_A_FEW_CYCLES = 18  # With fewer, season and trend can stand in for each other.
_PHASES = 10_080  # Phases are rounded to this grid at most, so the harmonics are tabulated once.
_MOST_ITERATIONS, _TOLERANCE = 60, 1e-8


@dataclass(frozen=True, eq=False)
class SeasonalTerm:
    """`basis` has a row of sines and cosines for each distinct phase; `rows` gives each sample's.

    `heights` scale the pattern at each sample, if it follows the level. If it drifts, it moves
    linearly between its shapes at evenly spaced `knots`, and `along` places each sample among them.
    """

    period: float
    rows: Indices
    basis: Floats
    weights: Floats
    heights: Floats | float = 1.0
    along: Floats | None = None
    knots: int = 1

    @classmethod
    def of(
        cls, series: StandardizedSeries, period: float, most: int = MOST_HARMONICS
    ) -> "SeasonalTerm":
        """With as many harmonics as the period and the series can hold, up to `most`."""
        x = series.x
        whole = period.is_integer() and period < _PHASES and _are_whole(x)
        grid = int(period) if whole else _PHASES
        places = np.rint(x * (grid / period)).astype(np.int64) % grid
        seen = np.bincount(places, minlength=grid) > 0
        count = max(1, min(most, int(period / 2), len(x) // 6))
        turns = np.exp(2j * np.pi / grid * np.arange(grid))
        basis = turns[np.outer(np.flatnonzero(seen), np.arange(1, count + 1)) % grid].view(float)
        rows = (np.cumsum(seen) - 1)[places]
        return cls(period, rows, basis[:, :-1] if 2 * count == period else basis, series.weights)

    @property
    def width(self) -> int:
        """The number of sines and cosines."""
        return self.basis.shape[1]

    @property
    def harmonics(self) -> int:
        return (self.width + 1) // 2

    def drifting(self, x: Floats, knots: int) -> "SeasonalTerm":
        if knots == self.knots:
            return self
        return replace(self, along=x * ((knots - 1) / x[-1]) if knots > 1 else None, knots=knots)

    def fitted(self, values: Floats) -> Floats:
        """A fixed pattern, fitted beside a constant. Uneven weights tie the two together."""
        values = values - values @ self.weights / self.weights.sum()
        return self.pattern(self.solved(self.sums(values)))

    def sums(self, values: Floats) -> Floats:
        """For each knot in turn, the weighted sum of the values times each sine and cosine."""
        phases = len(self.basis)
        if self.along is None:
            return _by_phase(self.rows, self._raised_weights, values, phases) @ self.basis
        cells, onward = self._cells
        both, to_next = (
            _by_phase(cells, self._raised_weights, part, self.knots * phases)
            for part in (values, onward * values)
        )
        return (
            (both - to_next + np.roll(to_next, phases)).reshape(-1, phases) @ self.basis
        ).ravel()

    def solved(self, sums: Floats) -> Floats:
        """The coefficients that go with these sums: exactly if fixed, and roughly if drifting."""
        sums = self.knots * sums.reshape(self.knots, -1).T
        return linalg.cho_solve((self._factor, True), sums, check_finite=False).T.ravel()

    def pattern(self, coefficients: Floats) -> Floats:
        table = (coefficients.reshape(self.knots, -1) @ self.basis.T).ravel()
        if self.along is None:
            pattern = table.take(self.rows)
        else:
            cells, onward = self._cells
            pattern = (1 - onward) * table.take(cells) + onward * table[len(self.basis) :][cells]
        return self.heights * pattern if np.ndim(self.heights) else pattern

    def beyond(self, coefficients: Floats, x: Floats) -> Floats:
        """The pattern at later x, with the shape and the height that it last had."""
        latest = coefficients.reshape(self.knots, -1)[-1] * np.atleast_1d(self.heights)[-1]
        grid = int(self.period) if self.period.is_integer() and _are_whole(x) else _PHASES
        places, rows = np.unique(np.rint(x * (grid / self.period)) % grid, return_inverse=True)
        angles = 2 * np.pi / grid * np.outer(places, np.arange(1, self.harmonics + 1))
        return (np.exp(1j * angles).view(float)[:, : self.width] @ latest)[rows]

    @cached_property
    def _cells(self) -> tuple[Indices, Floats]:
        """Each sample's place in the table of knots by phases, and its way to the next knot."""
        along = np.asarray(self.along)
        before = np.minimum(along.astype(np.int64), self.knots - 2)
        return before * len(self.basis) + self.rows, along - before

    @cached_property
    def _raised_weights(self) -> Floats:
        return self.heights * self.weights if np.ndim(self.heights) else self.weights

    @cached_property
    def _factor(self) -> Floats:
        totals = np.bincount(self.rows, self.heights * self._raised_weights, len(self.basis))
        sums = np.bincount(self.rows, self._raised_weights, len(self.basis)) @ self.basis
        rooted = np.sqrt(totals)[:, None] * self.basis
        normal = rooted.T @ rooted - np.outer(sums, sums) * ((1 - 1e-9) / self.weights.sum())
        return cholesky(normal)


def parameters(seasons: list[SeasonalTerm]) -> int:
    return sum(term.knots * term.width for term in seasons)


def joint_season(series: StandardizedSeries, seasons: list[SeasonalTerm], points: Points) -> Floats:
    """The seasonal part of the least-squares fit of trend and seasons together."""
    if not seasons:
        return np.zeros(len(series))
    return _summed(seasons, joint_coefficients(series, seasons, points))


def joint_coefficients(
    series: StandardizedSeries, seasons: list[SeasonalTerm], points: Points
) -> list[Floats]:
    """Those of each term, by conjugate gradients, with the term's own fit as the preconditioner.

    Over a few cycles trend and season are much alike, and fitting them in turn would take hundreds
    of rounds.
    """
    weights, size = series.weights, parameters(seasons)
    seasons = [s if s.weights is weights else replace(s, weights=weights) for s in seasons]
    cuts = np.cumsum([term.knots * term.width for term in seasons])[:-1]

    def pattern(coefficients: Floats) -> Floats:
        return _summed(seasons, np.split(coefficients, cuts))

    def sums(values: Floats) -> Floats:
        detrended = series.detrended(values, points)
        return np.concatenate([term.sums(detrended) for term in seasons])

    def solved(sums: Floats) -> Floats:
        return np.concatenate(list(map(SeasonalTerm.solved, seasons, np.split(sums, cuts))))

    # The ridge holds a pattern that the trend can wholly stand in for.
    ridge = 1e-12 * float(weights.sum())
    normal = LinearOperator((size, size), lambda c: sums(pattern(c)) + ridge * c, dtype=float)
    own = LinearOperator((size, size), solved, dtype=float)
    solution, _ = cg(normal, sums(series.data.y), rtol=_TOLERANCE, maxiter=_MOST_ITERATIONS, M=own)
    return np.split(solution, cuts)


def _summed(seasons: list[SeasonalTerm], coefficients: list[Floats]) -> Floats:
    return reduce(iadd, map(SeasonalTerm.pattern, seasons, coefficients))


def _are_whole(x: Floats) -> bool:
    return np.array_equal(x, np.rint(x))


def running_level(series: StandardizedSeries, seasons: list[SeasonalTerm]) -> Floats:
    """The running mean over the longest period, which owes nothing to any choice of points."""
    data, width = series.data, min(round(max(term.period for term in seasons)), len(series))
    total, mass = ndimage.uniform_filter1d(
        [data.weights * data.y, data.weights], width, mode="nearest"
    )
    return total / np.maximum(mass, data.weights.min())


def season_left_in(
    series: StandardizedSeries, seasons: list[SeasonalTerm], fitted_with: Floats
) -> Floats:
    """The season that is still to be seen under these weights, rather than those `fitted_with`.

    Weights against heavy tails make a series follow its usual value, and the season of that need
    not be the mean's: rain is usually none, all year.
    """
    seasons = [term.drifting(series.x, 1) for term in seasons]
    rest, season = series.y - running_level(series, seasons), np.zeros(len(series))
    for term in seasons:
        # The running mean rounds off each corner, which over a few cycles looks seasonal.
        if series.x[-1] < _A_FEW_CYCLES * term.period:
            rest -= replace(term, weights=fitted_with).fitted(rest)
    for term in seasons:
        season += replace(term, weights=series.weights).fitted(rest - season)
    return season


def cholesky(normal: Floats) -> Floats:
    """With a ridge, since gaps in x may leave some harmonics undetermined."""
    ridge = 1e-12 * float(np.trace(normal)) + 1e-300
    return linalg.cholesky(normal + ridge * np.eye(len(normal)), lower=True)


@kernel
def _by_phase(rows: Indices, weights: Floats, values: Floats, phases: int) -> Floats:
    sums = np.zeros(phases)
    for i in range(len(rows)):
        sums[rows[i]] += weights[i] * values[i]
    return sums
