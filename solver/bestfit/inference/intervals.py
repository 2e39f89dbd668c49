"""95% intervals for positions, slopes and the trend, allowing for autocorrelated noise."""

from dataclasses import replace

import numpy as np
from propcache.api import cached_property
from scipy import linalg, special

from solver.bestfit.noise import ar1
from solver.bestfit.noise.autocorrelation import NoiseEstimate
from solver.bestfit.search.covariances import SegmentCovariances
from solver.bestfit.trend.least_squares import fitted_nodes
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.compiled import Floats, Indices

# Twice the log likelihood ratio at a jump is not χ²: its 95% point is 7.35 (Siegmund), not 3.84.
JUMP_ALLOWANCE = 7.35 / 3.84
_NEGLIGIBLE = 20.0  # A log likelihood this far below the best has no probability to speak of.


class Intervals:
    """In the series' units. Margins are half-widths, and positions are samples.

    `estimated` says that the positions came from the data, which widens everything.
    """

    def __init__(
        self,
        series: StandardizedSeries,
        residuals: Floats,
        points: Points,
        noise: NoiseEstimate,
        estimated: bool,
    ) -> None:
        self._series, self._points, self._estimated = series, points, estimated
        self.correlation = noise.phi
        squares = float(np.sum(ar1.innovations(residuals, noise.phi) ** 2))
        left: float = max(series.count - (points.parameters if estimated else 2 + points.sizes), 1)
        if noise.memory == "none":
            squares, left = squares + series.pure_error[0], left + series.pure_error[1]
        self.sigma = (squares / left / (1 - noise.phi**2)) ** 0.5
        self._variance = noise.inflation * squares / left
        if noise.memory != "none":
            left = max(1 / (1 / left + 1 / noise.degrees_of_freedom), 3)
        self._margin = float(special.stdtrit(left, 0.975)) * self._variance**0.5  # Of one shock.
        self._covariances = SegmentCovariances(series, points, noise.phi, estimated)

    @property
    def slope_margins(self) -> Floats:
        return self._margin * self._covariances.slope_errors

    def position_range(self, k: int) -> tuple[int, int]:
        """The first and the last sample at which the profile likelihood is within its limit."""
        at = int(self._points.at[k])
        if not self._estimated:
            return at, at
        places, gains = self._profiles[k]
        allowance = self._margin**2 * (JUMP_ALLOWANCE if self._points.jumps[k] else 1)
        inside = places[gains >= -allowance]
        return int(inside.min(initial=at)), int(inside.max(initial=at))

    def position_probabilities(self, k: int) -> tuple[Indices, Floats]:
        """Where point k lies, given that it exists: the profile likelihood, scaled to sum to 1."""
        places, gains = self._profiles[k]
        logs = np.maximum(gains - gains.max(), -1e100) / max(2 * self._variance, 1e-100)
        first, last = places[logs > -_NEGLIGIBLE][[0, -1]]
        samples = np.arange(first, last + 1)
        odds = np.exp(np.interp(samples, places, logs))
        return samples + self._points.jumps[k], odds / odds.sum()

    def band(self) -> Floats:
        """Of the trend at each sample. At a corner the wider of its two lines' margins holds."""
        x, covariances, jumps = self._series.x, self._covariances, self._points.jumps
        errors = np.sqrt(np.maximum(covariances.ends[:, [0, 2]], 0))
        widened = errors.copy()
        meeting = np.maximum(errors[:-1, 1], errors[1:, 0])
        widened[:-1, 1] = np.where(jumps, errors[:-1, 1], meeting)
        widened[1:, 0] = np.where(jumps, errors[1:, 0], meeting)
        band = np.empty(len(x))
        for j, (first, last) in enumerate(zip(covariances.firsts, covariances.lasts, strict=True)):
            u = (x[first : last + 1] - x[first]) / (x[last] - x[first])
            (left, cross, right), more = covariances.ends[j], widened[j] - errors[j]
            variances = left + u * (2 * (cross - left) + u * (left - 2 * cross + right))
            flare = more[0] * np.square((1 - u) ** 2) + more[1] * np.square(u**2)
            band[first : last + 1] = np.sqrt(np.maximum(variances, 0)) + flare
        return self._margin * band

    def rise_margin(self, first: int, last: int) -> float:
        """Of the trend's rise from one sample to another."""
        data, points, phi = self._series.data, self._points, self.correlation
        piece = np.searchsorted(points.ends, first, "right")
        if piece == np.searchsorted(points.at, last):
            return float(self.slope_margins[piece] * (data.x[last] - data.x[first]))
        # The rise is a weighted sum of the samples, with the weights that a fit gives two spikes.
        spikes = np.zeros(len(data))
        spikes[[first, last]] = np.array([-1, 1]) / data.weights[[first, last]]
        free = points.loosened() if self._estimated else points
        nodes = fitted_nodes(replace(data, y=spikes), data.x, free)
        shocks = self._series.sqrt_weights * np.interp(data.x, *nodes)
        if phi:
            recursion = np.array([np.ones(len(data)), np.full(len(data), -phi)])
            shocks = linalg.solve_banded((1, 0), recursion, shocks, check_finite=False)
        return self._margin * float(shocks @ shocks + (phi * shocks[-1]) ** 2 / (1 - phi**2)) ** 0.5

    @cached_property
    def _profiles(self) -> list[tuple[Indices, Floats]]:
        return [self._covariances.position_profile(k) for k in range(len(self._points))]
