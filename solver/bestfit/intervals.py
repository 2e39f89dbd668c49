"""95% intervals for positions, slopes and the trend, allowing for correlated noise."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, special

from solver.bestfit import autoregression, kernels
from solver.bestfit.memory import Verdict
from solver.bestfit.noises import NoiseChoice
from solver.bestfit.points import Points
from solver.bestfit.sample import Sample, fitted_nodes
from solver.bestfit.search import Search
from solver.compiled import Floats, Indices

# Twice the log likelihood ratio at a jump is not χ²: its 95% point is 7.35 (Siegmund), not 3.84.
_JUMP_ALLOWANCE = 7.35 / 3.84
_UNSEEN = 2.0  # A σ this many times the residuals' owes its size to swings longer than the series.


@dataclass(frozen=True, eq=False)
class Intervals:
    """In the sample's units. `slopes` and `band` are half-widths; positions are samples.

    `reach` is such a half-width for one shock of the noise.
    """

    earliest: Indices
    latest: Indices
    slopes: Floats
    band: Floats
    sigma: float
    correlation: float
    reach: float


def intervals(
    sample: Sample,
    trend: Floats,
    points: Points,
    noise: Verdict,
    choice: NoiseChoice,
    estimated: bool,
    rough: bool,
) -> Intervals:
    """`estimated` says that the positions came from the data, which widens everything.

    A `rough` trend gives only the main turns. What it leaves has no level and no size of its own,
    like noise that is all but a walk, so there the band and σ go by what is seen.
    """
    n, residuals = len(sample), sample.roots * (sample.y - trend)
    parameters = points.parameters if estimated else 2 + points.sizes
    freedom = max(sample.count - parameters, 1)
    if choice == "ar1":
        phi = autoregression.unbiased_coefficient(residuals, parameters)
        # The long-run variance hangs on φ, itself known only so well.
        noise = Verdict("short", phi=phi, freedom=n * (1 - phi) / (2 * (1 + phi)))
    found = _under(noise, sample, points, residuals, freedom, estimated)
    size = float(np.sqrt(np.mean(residuals**2)))
    if not rough and (choice != "auto" or found.sigma <= _UNSEEN * size):
        return found
    seen = replace(noise, phi=autoregression.ar_coefficient(residuals), inflation=1.0)
    band = _under(seen, sample, points, residuals, freedom, estimated).band
    return replace(found, band=band, sigma=size)


def rise_margin(
    sample: Sample, points: Points, found: Intervals, estimated: bool, span: tuple[int, int]
) -> float:
    """Half the width of the interval for the trend's rise from one sample to another."""
    (first, last), data, phi = span, sample.data, found.correlation
    piece = np.searchsorted(points.ends, first, "right")
    if piece == np.searchsorted(points.at, last):
        return float(found.slopes[piece] * (data.x[last] - data.x[first]))
    # The rise is a weighted sum of the samples, with the weights that a fit gives two spikes.
    spikes = np.zeros(len(data))
    spikes[[first, last]] = np.array([-1, 1]) / data.weights[[first, last]]
    nodes = fitted_nodes(
        replace(data, y=spikes), data.x, points.loosened() if estimated else points
    )
    pulls = sample.roots * np.interp(data.x, *nodes)
    recursion = np.array([np.ones(len(data)), np.full(len(data), -phi)])
    shocks = linalg.solve_banded((1, 0), recursion, pulls, check_finite=False)
    return found.reach * float(shocks @ shocks + (phi * shocks[-1]) ** 2 / (1 - phi**2)) ** 0.5


def _under(
    noise: Verdict,
    sample: Sample,
    points: Points,
    residuals: Floats,
    freedom: float,
    estimated: bool,
) -> Intervals:
    n, phi = len(sample), noise.phi
    variance = float(np.sum(autoregression.innovations(residuals, phi) ** 2)) / freedom
    if noise.memory != "none":
        freedom = max(1 / (1 / freedom + 1 / noise.freedom), 3)
    reach = float(special.stdtrit(freedom, 0.975)) * (noise.inflation * variance) ** 0.5

    # The samples that a step passes through belong to neither line.
    shifts = ~points.turns
    sample = sample.without(np.setdiff1d(points.knots, np.append(points.at, points.ends)))
    points = Points.turning(points.at, points.jumps)
    search = Search(sample, phi, points)
    firsts, lasts = points.pieces(n)
    nodes = np.concatenate(([0], points.knots, [n - 1]))
    on_grid = np.searchsorted(search.edges, nodes)
    alone = (1 - phi**2) * sample.weights[nodes]
    covariances = kernels.end_covariances(search.cells, on_grid, alone, not estimated)
    pieces = np.searchsorted(nodes, firsts)  # Every piece but the steps of the jumps.
    covariances, slopes = _pooled(covariances[pieces], sample.x[lasts] - sample.x[firsts], shifts)

    earliest, latest = points.at.copy(), points.at.copy()
    for j in range(len(points) if estimated else 0):
        start, at, stop = on_grid[pieces[j]], on_grid[pieces[j] + 1], on_grid[pieces[j + 1] + 1]
        own = (alone[pieces[j]], alone[pieces[j]] * sample.y[firsts[j]], 0.0)
        allowance = reach**2 * (_JUMP_ALLOWANCE if points.jumps[j] else 1)
        low, high = kernels.position_range(
            search.cells, own, start, stop, at, points.jumps[j], allowance
        )
        earliest[j], latest[j] = search.edges[low], search.edges[high]

    band = _band(sample.x, firsts, lasts, covariances, points.jumps)
    sigma = (variance / (1 - phi**2)) ** 0.5
    return Intervals(earliest, latest, reach * slopes, reach * band, sigma, phi, reach)


def _pooled(covariances: Floats, widths: Floats, shifts: kernels.Flags) -> tuple[Floats, Floats]:
    """The covariances and each slope's error, when the lines around level shifts share a slope."""
    left, cross, right = covariances.T
    rises = np.maximum(left - 2 * cross + right, 1e-300)
    groups = np.concatenate(([0], np.cumsum(~shifts)))
    pooled = 1 / np.bincount(groups, widths**2 / rises)[groups]
    saved = (1 - pooled * widths**2 / rises) / rises
    of_left, of_right = cross - left, right - cross
    shared = np.column_stack((of_left**2, of_left * of_right, of_right**2))
    return covariances - saved[:, None] * shared, np.sqrt(pooled)


def _band(
    x: Floats, firsts: Indices, lasts: Indices, covariances: Floats, jumps: kernels.Flags
) -> Floats:
    """The trend's standard error. At a corner the wider of its two lines' errors holds."""
    ends = np.sqrt(np.maximum(covariances[:, [0, 2]], 0))
    widened = ends.copy()
    meeting = np.maximum(ends[:-1, 1], ends[1:, 0])
    widened[:-1, 1] = np.where(jumps, ends[:-1, 1], meeting)
    widened[1:, 0] = np.where(jumps, ends[1:, 0], meeting)
    band = np.empty(len(x))
    for j, (first, last) in enumerate(zip(firsts, lasts, strict=True)):
        u = (x[first : last + 1] - x[first]) / (x[last] - x[first])
        (left, cross, right), (more_left, more_right) = covariances[j], widened[j] - ends[j]
        own = np.sqrt(
            np.maximum(left + u * (2 * (cross - left) + u * (left - 2 * cross + right)), 0)
        )
        band[first : last + 1] = own + more_left * (1 - u) ** 4 + more_right * u**4
    return band
