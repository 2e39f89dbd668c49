"""Seeded test signals with their truth, and the scoring of change points against it."""

from dataclasses import dataclass

import numpy as np

from solver.compiled import Floats, Indices
from solver.noise_draws import NOISES, autoregressive

Shape = tuple[tuple[float, float], ...]  # (share of the way along, level), from 0 to 1

EXAMPLE_1: Shape = ((0, 1), (0.3333, 2), (0.6666, 4), (1, 1))
EXAMPLE_2: Shape = ((0, 1), (0.25, 4), (0.5, 4), (0.75, 2), (1, 1))
STAIRCASE: Shape = ((0, 12), (0.2, 4), (0.4, 0), (0.6, 0), (0.8, 4), (1, 12))
ZIGZAG: Shape = ((0, 1), (0.25, 4), (0.5, 1), (0.75, 4), (1, 1))
LINE: Shape = ((0, 1), (1, 4))


@dataclass(frozen=True, eq=False)
class Signal:
    y: Floats
    trend: Floats
    corners: Indices


@dataclass(frozen=True, eq=False)
class Score:
    found: Indices  # estimates that match a true corner
    false: Indices  # estimates that match none
    missed: Indices  # true corners with no estimate

    @property
    def recovered(self) -> bool:
        return not len(self.false) and not len(self.missed)


def generate(
    shape: Shape,
    n: int,
    sigma: float = 1.0,
    seed: int = 0,
    *,
    correlation: float = 0.0,
    heavy_tails: bool = False,
    season: float = 0.0,
    period: int = 12,
    steps: bool = False,
    kind: str = "plain",
) -> Signal:
    """Draw n samples of a piecewise linear trend plus noise of standard deviation `sigma`.

    A corner at share s lies at the paper's t = sN, which is index sN − 1. The noise is AR(1) with
    lag-one `correlation`, driven by Student's t with 3 degrees of freedom if `heavy_tails`,
    and is then shaped as its `kind` in `NOISES` says.
    `season` is the amplitude of a sine wave of `period` samples. With `steps`, the trend is the
    shape's slope, so that each corner becomes a step of the same sign.
    """
    shares, levels = np.array(shape, dtype=np.float64).T
    nodes, kept = np.unique(np.maximum(np.rint(shares * n) - 1, 0), return_index=True)
    trend = np.interp(np.arange(n), nodes, levels[kept])
    # Judged on the shape, as rounding a corner to a sample bends a straight run a little.
    slopes = np.diff(levels[kept]) / np.diff(shares[kept])
    corners = nodes[1:-1][np.abs(np.diff(slopes)) > 1e-9 * np.abs(slopes).max()]
    if steps:
        pieces = np.searchsorted(nodes[1:-1], np.arange(n))
        trend, corners = slopes[pieces] / len(slopes), corners + 1

    random = _stream(seed)
    noise = random.standard_t(3, n) / np.sqrt(3) if heavy_tails else random.standard_normal(n)
    if correlation:
        noise = autoregressive(noise, correlation)
    y = trend + sigma * NOISES[kind](noise, random)
    if season:
        y += season * np.sin(2 * np.pi * np.arange(n) / period)
    return Signal(y, trend, corners.astype(np.int64))


def random_shape(seed: int) -> Shape:
    """Three to five well-separated corners, each a clear turn up or down."""
    random = _stream(seed)
    segments = random.randint(4, 7)
    widths = random.uniform(1, 2, segments)
    widths /= widths.sum()
    slopes = np.cumsum(random.choice([-1, 1], segments) * random.uniform(15, 35, segments))
    rises = (slopes - slopes @ widths) * widths
    shares, levels = np.cumsum([0, *widths]).round(2), np.cumsum([0, *rises]).round(1)
    return tuple(zip(shares.tolist(), (levels + 0.0).tolist(), strict=True))


def tolerance(n: int) -> float:
    """How near a true corner, in samples, an estimate must lie to count as finding it."""
    return 0.05 * n


def score(points: Indices, corners: Indices, tolerance: float) -> Score:
    """Give each true corner its nearest unused estimate within `tolerance` samples."""
    used, missed = np.zeros(len(points), bool), []
    for corner in corners:
        distances = np.where(used, np.inf, np.abs(points - corner))
        if len(points) and distances.min() <= tolerance:
            used[distances.argmin()] = True
        else:
            missed.append(corner)
    return Score(points[used], points[~used], np.array(missed, np.int64))


def _stream(seed: int) -> np.random.RandomState:
    # NumPy freezes this generator's stream, so a shared link shows the same draw for good.
    return np.random.RandomState(seed)
