"""The noise models that a set of points is weighed under. A new kind of autocorrelation goes here.

Each is an ARMA process, driven by shocks of variance 1, plus independent ("fast") noise.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

import numpy as np
from scipy import linalg

from solver.bestfit.noise import kalman
from solver.compiled import Floats, Indices

Memory = Literal["none", "short", "long", "cycle", "rolling", "walk"]
NoiseChoice = Literal["auto", "white", "ar1"]

CORRELATION_TIME = 0.02  # As a share of the series: the longest of noise, when describing it.
_LONGEST_WINDOW = 31
_FEWEST_CYCLES = 5
_WALK = 1 - 1e-5  # A root this near 1 is a random walk that still has a variance.
_ROOTS = (0.2, 0.35, 0.5, 0.62, 0.72, 0.8, 0.87, 0.92, 0.96, 0.985)


@dataclass(frozen=True)
class Arma:
    memory: Memory
    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = (1.0,)
    fast: float = 0.0  # The variance of the independent part.


_WHITE, _SHORT = [Arma("none")], [Arma("short", (root,)) for root in _ROOTS]


@dataclass(frozen=True, eq=False)
class Family:
    """Models in state-space form, with the members along the last axis of every array."""

    members: tuple[Arma, ...]
    log_prior: Floats
    ar: Floats
    ma: Floats
    fast: Floats
    start: Floats  # The covariance of the state.

    def __len__(self) -> int:
        return len(self.members)

    @property
    def arrays(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.ar, self.ma, self.fast, self.start

    @property
    def variances(self) -> Floats:
        return self.start[0, 0] + self.fast

    def empty_history(self, rows: int) -> Floats:
        """Room for the Kalman filter's gains and innovations."""
        return np.empty((rows, len(self.ar) + 4, len(self)))

    def part(self, which: Indices) -> "Family":
        arrays = (self.log_prior, self.ar, self.ma, self.fast, self.start)
        members = tuple(self.members[j] for j in which)
        return Family(members, *(np.ascontiguousarray(array[..., which]) for array in arrays))


def all_families(choice: NoiseChoice, values: Floats) -> tuple[Family, ...]:
    """The models for this choice, grouped by the size of their state.

    A rolling mean and a long cycle could have any length, so `values` suggest one of each.
    """
    if choice != "auto":
        return (_asserted(choice),)
    window = _rolling_window(values)
    return (_general(_cycle_length(values)), *([_rolling(window)] if window else []))


def dying_out(families: tuple[Family, ...], time: float, cycles: bool) -> tuple[Family, ...]:
    """The members whose autocorrelation stays under exp(−lag / time), and some at that bound.

    `cycles` adds every cycle, however long it lasts.
    """
    time = float(f"{time:.2g}")
    parts = (*(_within(family, time, cycles) for family in families), _at_bound(time))
    return tuple(part for part in parts if len(part))


@lru_cache(512)
def _within(family: Family, time: float, cycles: bool) -> Family:
    lags = np.arange(int(3 * time) + 10)
    correlations = 1 - kalman.semivariogram(family.arrays, len(lags)) / family.variances
    under = (np.abs(correlations) <= np.exp(-lags / time)[:, None] + 0.02).all(axis=0)
    kinds = np.array([member.memory for member in family.members])
    # Behind enough fast noise, a "long" component of any slowness would pass that bound.
    return family.part(np.flatnonzero(under & (kinds != "long") | cycles & (kinds == "cycle")))


@lru_cache(256)
def _at_bound(time: float) -> Family:
    """AR(1) noise of this correlation time, and that of half of it with fast noise added."""
    phi = float(np.exp(-1 / time))
    ratios = (0.3, 1, 3, 10)
    slow_and_fast = [Arma("long", (phi**2,), fast=ratio / (1 - phi**4)) for ratio in ratios]
    return _family([(0.1, [Arma("short", (phi,))]), (0.1, slow_and_fast)])


def _cycle_length(values: Floats) -> float | None:
    """The period with the most power for its frequency, on a grid, if it has room to repeat."""
    n = len(values)
    frequencies = np.fft.rfftfreq(4 * n)
    power = np.abs(np.fft.rfft((values - values.mean()) * np.hanning(n), 4 * n)) ** 2
    power *= frequencies * (frequencies * n >= _FEWEST_CYCLES) * (frequencies < 0.3)
    if not power.any():
        return None
    return float(1.04 ** np.rint(-np.log(frequencies[power.argmax()]) / np.log(1.04)))


def _rolling_window(values: Floats) -> int | None:
    """The window, if these may be a rolling mean: each shock then leaves as it came."""
    steps = np.diff(values)
    steps = np.clip(steps - np.median(steps), *np.quantile(np.abs(steps), 0.95) * np.array([-1, 1]))
    lags = np.arange(1, min(_LONGEST_WINDOW, len(steps) // 4) + 1)
    autocovariances = np.array([steps[lag:] @ steps[:-lag] for lag in lags])
    if (
        not len(lags)
        or autocovariances.min() >= -0.2 * (steps @ steps)
        or not autocovariances.argmin()
    ):
        return None
    return int(lags[autocovariances.argmin()])


@cache
def _asserted(choice: NoiseChoice) -> Family:
    return _family([(1.0, _WHITE if choice == "white" else _WHITE + _SHORT)])


@cache
def _general(period: float | None) -> Family:
    slow_and_fast = [
        Arma("long", (root,), fast=ratio / (1 - root**2))
        for root in (0.75, 0.88, 0.95)
        for ratio in (0.3, 1.0, 2.5, 7.0)
    ]
    two_speeds = [
        _sum_of_two(quick, slow, share)
        for quick in (0.45, 0.72)
        for slow, share in ((0.95, 0.15), (0.95, 0.45), (0.988, 0.15))
    ]
    loose = [_cycle(length, 1.1) for length in (6, 8.5, 12, 18)] + [_cycle(9, 0.65)]
    loose += [_cycle(length, 0.7, 0.02) for length in (28, 45, 70)]
    regular = [
        _cycle(period, sharpness, fast)
        for sharpness in (3, 15)
        for fast in (0.01, 0.06, 0.3, 1.5)
        if period
    ]
    root_pairs = ((0.45, 0.45), (0.65, 0.65), (0.8, 0.8), (0.7, 0.25), (0.88, 0.25))
    smooth = [Arma("short", (a + b, -a * b)) for a, b in root_pairs]
    smooth_walks = [Arma("walk", (_WALK + carry, -_WALK * carry)) for carry in (0.3, 0.6, 0.85)]
    walks = [Arma("walk", (_WALK,), fast=fast) for fast in (0.5, 2.5, 12.0)]
    walks += [_sum_of_two(quick, _WALK, 1 - rest) for quick in (0.5, 0.8) for rest in (5e-5, 4e-4)]
    return _family(
        [
            (0.26, _WHITE),
            (0.20, _SHORT),
            (0.17, slow_and_fast),
            (0.05, two_speeds),
            (0.08, loose),
            (0.005, regular),
            (0.06, smooth),
            (0.10, [Arma("walk", (_WALK,))]),
            (0.03, smooth_walks),
            (0.015, walks),
        ]
    )


def _cycle(period: float, sharpness: float, fast: float = 0.0) -> Arma:
    """It keeps its phase for about `sharpness` half cycles. `fast` is a share of its variance."""
    damping = np.exp(-np.pi / (sharpness * period))
    first, second = 2 * damping * np.cos(2 * np.pi / period), -(damping**2)
    variance = (1 - second) / ((1 + second) * ((1 - second) ** 2 - first**2))
    return Arma("cycle", (first, second), fast=fast * variance)


def _sum_of_two(quick: float, slow: float, share: float) -> Arma:
    """Two AR(1) noises add up to an ARMA(2, 1). `share` is the slow one's, of the variance."""
    of_quick, of_slow = (1 - share) * (1 - quick**2), share * (1 - slow**2)
    lag_one = (of_quick * slow + of_slow * quick) / (
        of_quick * (1 + slow**2) + of_slow * (1 + quick**2)
    )
    carried = (1 - (1 - 4 * lag_one**2) ** 0.5) / (2 * lag_one)
    return Arma("walk" if slow == _WALK else "long", (quick + slow, -quick * slow), (1.0, -carried))


@cache
def _rolling(window: int) -> Family:
    return _family([(0.06 / window, [Arma("rolling", ma=(1.0,) * window, fast=0.01)])])


def _family(groups: list[tuple[float, list[Arma]]]) -> Family:
    """Each group's members share its prior weight."""
    members = tuple(noise for _, group in groups for noise in group)
    priors = [weight / len(group) for weight, group in groups for _ in group]
    size = max(max(len(noise.ar), len(noise.ma)) for noise in members)
    ar, ma = np.zeros((2, size, len(members)))
    start = np.empty((size, size, len(members)))
    for j, noise in enumerate(members):
        ar[: len(noise.ar), j], ma[: len(noise.ma), j] = noise.ar, noise.ma
        start[..., j] = _covariance(tuple(ar[:, j]), tuple(ma[:, j]))
    return Family(members, np.log(priors), ar, ma, np.array([n.fast for n in members]), start)


@cache
def _covariance(ar: tuple[float, ...], ma: tuple[float, ...]) -> Floats:
    transition = np.eye(len(ar), k=1)
    transition[:, 0] = ar
    return np.asarray(linalg.solve_discrete_lyapunov(transition, np.outer(ma, ma)), np.float64)
