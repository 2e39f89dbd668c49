"""How sure a corner is: a p-value that pays for the search, and a profile interval."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from solver.compiled import Floats
from solver.threshold.lines import design, fit_lines
from solver.threshold.search import Found, Search, spread

_GRID, _REFINEMENTS, _FINER = 60, 3, 12
_TUBE_SAMPLES = 80


@dataclass(frozen=True)
class Variance:
    """The noise's variance at unit weight, and the degrees of freedom of that estimate."""

    value: float
    dof: int

    def f_test(self, gain: float, parameters: int = 1) -> float:
        return float(special.fdtrc(parameters, self.dof, max(gain, 0) / parameters / self.value))

    @property
    def t(self) -> float:
        """The standard errors in half of a 95% interval."""
        return float(special.stdtrit(self.dof, 0.975))


@dataclass(frozen=True, eq=False)
class Profile:
    """A corner's profile likelihood along x, relative to its peak, and its 95% interval."""

    x: Floats
    likelihood: Floats
    low: float
    high: float


def p_of_one_more(
    x: Floats, weights: Floats, others: Floats, gain: float, variance: Variance
) -> float:
    """The chance that one more corner, wherever it fits best, gains this much from noise alone.

    As the corner moves, its regressor traces a curve on the unit sphere, and the residuals of the
    null model point anywhere on that sphere. Hotelling's (1939) volume of the tube around the curve
    bounds the chance that they come this close, and is nearly exact where that chance is small.
    """
    ends = np.geomspace(1, len(x), _TUBE_SAMPLES // 4).astype(np.int64)  # It turns fastest there.
    kept = np.unique(
        np.concatenate((spread(0, len(x) - 1, _TUBE_SAMPLES), ends - 1, len(x) - ends))
    )
    x, roots = x[kept], np.sqrt(np.add.reduceat(weights, kept))[:, None]
    null, hinges = roots * design(others, x), roots * np.maximum(x[:, None] - x[1:-1], 0)
    curve = hinges - null @ np.linalg.lstsq(null, hinges)[0]
    norms = np.linalg.norm(curve, axis=0)
    curve = (curve / np.maximum(norms, 1e-300))[:, norms > 1e-9 * np.linalg.norm(hinges, axis=0)]
    # Within a gap it follows a great circle, so the length is a sum of angles.
    length = np.arccos(np.abs((curve[:, 1:] * curve[:, :-1]).sum(axis=0)).clip(0, 1)).sum()
    left = 1 / (1 + max(gain, 0) / (variance.value * variance.dof))
    caps = special.betainc((variance.dof + 1) / 2, 0.5, left)
    return float(min(length / np.pi * left ** (variance.dof / 2) + caps, 1))


def p_of_largest(squares: Floats, dof: int) -> float:
    """Of the largest squared residual against the rest, by Bonferroni. It ignores leverage."""
    rest = squares.sum() - squares.max()
    if dof < 2 or rest <= 0:
        return 1.0
    return min(len(squares) * Variance(rest / (dof - 1), dof - 1).f_test(squares.max()), 1)


def profile(search: Search, found: Found, j: int, variance: Variance) -> Profile:
    """Corner j is held at each x while its neighbours move. The interval spans all x that fit."""
    data, count = search.data, len(found.slots)
    others = np.delete(found.slots, j)
    moves = [search.moves(others, k) for k in (j - 1, j) if 0 <= k < count - 1]
    sets = np.unique(np.concatenate(moves), axis=0) if moves else others[None]

    def excess(places: Floats) -> Floats:
        slots = np.insert(np.tile(sets, (len(places), 1)), j, 0, axis=1)
        at = data.x[slots // 2]
        at[:, j] = np.repeat(places, len(sets))
        deviance, ordered = np.full(len(at), np.inf), (np.diff(at) >= 0).all(axis=1)
        if ordered.any():
            lines = fit_lines(data, search.shape, at[ordered], slots[ordered] % 2 == 1)
            deviance[ordered] = lines.deviance
        return (deviance.reshape(len(places), -1).min(axis=1) - found.deviance) / variance.value

    x, ratios = found.corners[j : j + 1], np.zeros(1)
    more = np.append(np.linspace(0, 1, _GRID), data.x[spread(0, len(data) - 1, _GRID)])
    for _ in range(1 + _REFINEMENTS):
        more = more if search.shape.anywhere else data.x[np.searchsorted(data.x, more)]
        more = np.setdiff1d(more, x)
        x, order = np.unique(np.append(x, more), return_index=True)
        ratios = np.append(ratios, excess(more))[order] if len(more) else ratios
        low, high = np.flatnonzero(ratios <= variance.t**2)[[0, -1]]
        edges = x[np.clip([low - 1, low, high, high + 1], 0, len(x) - 1)]
        more = np.linspace(edges[:-1], edges[1:], _FINER).ravel()
    if search.shape.anywhere:  # At an end itself there is no corner, so it is only approached.
        low, high = low * (low > 1), high + (high == len(x) - 2)
    return Profile(x, np.exp(-ratios.clip(0) / 2), x[low], x[high])
