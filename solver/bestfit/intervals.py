"""95% intervals for positions, slopes and the trend, allowing for correlated noise."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from solver.bestfit import kernels, noise
from solver.bestfit.sample import Points, Sample
from solver.bestfit.search import Search
from solver.bestfit.selection import Selection
from solver.compiled import Floats, Indices

# Twice the log likelihood ratio at a jump is not χ²: its 95% point is 7.35 (Siegmund), not 3.84.
_JUMP_ALLOWANCE = 7.35 / 3.84


@dataclass(frozen=True, eq=False)
class Intervals:
    """In the sample's units. `slopes` and `band` are half-widths; positions are samples."""

    earliest: Indices
    latest: Indices
    slopes: Floats
    band: Floats
    sigma: float
    correlation: float


def intervals(sample: Sample, points: Points, chosen: Selection, estimated: bool) -> Intervals:
    """`estimated` says that the positions came from the data, which widens everything."""
    residuals = sample.residuals(points)
    parameters = points.parameters if estimated else 2 + len(points.knots)
    phi = noise.unbiased_coefficient(residuals, parameters) if chosen.correlated else None
    spread = _under(phi, sample, points, residuals, parameters, estimated)
    if not chosen.main_turns_only:
        return spread
    # Noise that may be a walk has no level and no size of its own, so those go by what is seen.
    seen = _under(noise.ar_coefficient(residuals), sample, points, residuals, parameters, estimated)
    return replace(spread, band=seen.band, sigma=float(np.sqrt(np.mean(residuals**2))))


def _under(
    correlation: float | None,
    sample: Sample,
    points: Points,
    residuals: Floats,
    parameters: int,
    estimated: bool,
) -> Intervals:
    """The intervals under AR(1) noise of this estimated coefficient, or under white noise."""
    n, phi = len(sample), correlation or 0.0
    freedom: float = max(sample.count - parameters, 1)
    variance = float(np.sum(noise.innovations(residuals, phi) ** 2)) / freedom
    if correlation is not None:  # The long-run variance hangs on φ, itself known only so well.
        freedom = max(1 / (1 / freedom + 2 * (1 + phi) / (n * (1 - phi))), 3)
    reach = float(special.stdtrit(freedom, 0.975)) * variance**0.5

    search = Search(sample, phi, points)
    firsts = np.concatenate(([0], points.at + points.jumps))
    lasts = np.append(points.at, n - 1)
    nodes = np.concatenate(([0], points.knots, [n - 1]))
    on_grid = np.searchsorted(search.edges, nodes)
    alone = (1 - phi**2) * sample.weights[nodes]
    covariances = kernels.end_covariances(search.cells, on_grid, alone, not estimated)
    pieces = np.searchsorted(nodes, firsts)  # Every piece but the steps of the jumps.
    left, cross, right = covariances[pieces].T
    slopes = np.sqrt(np.maximum(left - 2 * cross + right, 0)) / (sample.x[lasts] - sample.x[firsts])

    earliest, latest = points.at.copy(), points.at.copy()
    for j in range(len(points) if estimated else 0):
        start, at, stop = on_grid[pieces[j]], on_grid[pieces[j] + 1], on_grid[pieces[j + 1] + 1]
        own = (alone[pieces[j]], alone[pieces[j]] * sample.y[firsts[j]], 0.0)
        allowance = reach**2 * (_JUMP_ALLOWANCE if points.jumps[j] else 1)
        low, high = kernels.position_range(
            search.cells, own, start, stop, at, points.jumps[j], allowance
        )
        earliest[j], latest[j] = search.edges[low], search.edges[high]

    band = _band(sample.x, firsts, lasts, covariances[pieces], points.jumps)
    sigma = (variance / (1 - phi**2)) ** 0.5
    return Intervals(earliest, latest, reach * slopes, reach * band, sigma, phi)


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
