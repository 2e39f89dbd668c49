"""The models of the noise about a line, and their covariances between means of samples."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from solver.bestfit.noise.families import NoiseChoice
from solver.compiled import Floats, Indices

_TIMES = np.array([0.8, 1.7, 3.5, 9.0, 30.0, 150.0])  # Correlation times, in samples.
_BEND_TIMES = (2, 3, 4)  # Which of them a change of slope may take to fade.
_PRIORS = {"white": 0.35, "stationary": 0.4, "walk": 0.3, "bend": 0.3}


@dataclass(frozen=True)
class _Noise:
    """The variances of independent noise, of an AR(1) part, and of a random walk's steps.

    `bend` is the variance of a slope that follows an AR(1). `time` indexes their correlation time.
    """

    prior: float
    independent: float
    slow: float = 0.0
    walk: float = 0.0
    bend: float = 0.0
    time: int = 0


@dataclass(frozen=True, eq=False)
class Family:
    """A row for each model, whose covariance is its `loadings` times those of `covariances`.

    `independent` is the variance that it adds to each sample. `wanders` is 1 if it has a random
    walk, and 0 if it is stationary.
    """

    log_priors: Floats
    independent: Floats
    loadings: Floats
    wanders: Floats


@cache
def family_of(choice: NoiseChoice) -> Family:
    white = [_Noise(_PRIORS["white"], 1)]
    short = [_Noise(_PRIORS["stationary"] / 8, 0.05, slow=1, time=time) for time in range(4)]
    long = [
        _Noise(_PRIORS["stationary"] / 16, 1, slow=slow, time=time)
        for time in range(2, 6)
        for slow in (0.2, 1.5)
    ]
    walks = [_Noise(_PRIORS["walk"] / 6, own, walk=1) for own in (0.01, 0.25, 0.8, 2.5, 8, 30)]
    bends = [
        _Noise(_PRIORS["bend"] / 12, own, walk=walk, bend=bend, time=time)
        for time in _BEND_TIMES
        for own, walk, bend in ((0.01, 0.1, 1), (0.05, 1, 0.5), (1, 0.5, 0.15), (5, 0.3, 0.05))
    ]
    every = white + short + long + walks + bends
    models = {"white": white, "ar1": white + short, "auto": every}[choice]
    loadings = np.zeros((len(models), 1 + len(_TIMES)))
    for row, model in zip(loadings, models, strict=True):
        # The integral of an AR(1) slope has the covariance of a walk less that of an AR(1).
        time = _TIMES[model.time]
        row[0] = model.walk + 2 * model.bend * time
        row[1 + model.time] = model.slow - model.bend * time**2
    return Family(
        np.log([model.prior for model in models]),
        np.array([model.independent for model in models], np.float64),
        loadings,
        np.array([model.walk > 0 for model in models], np.float64),
    )


@dataclass(frozen=True, eq=False)
class Runs:
    """Runs of neighbouring samples: the x of the first and the last of each, and their number."""

    first: Floats
    last: Floats
    size: Floats

    @classmethod
    def of(cls, x: Floats, starts: Indices) -> "Runs":
        stops = np.append(starts[1:], len(x))
        return cls(x[starts], x[stops - 1], (stops - starts).astype(np.float64))

    @property
    def middle(self) -> Floats:
        return (self.first + self.last) / 2

    @property
    def spacing(self) -> Floats:
        return np.where(self.size > 1, (self.last - self.first) / np.maximum(self.size - 1, 1), 1)


def covariances(one: Runs, other: Runs, start: float) -> Floats:
    """Between the means of runs: for a random walk from `start`, then for each AR(1) noise."""
    # An earlier start changes only the unknown level, and keeps the bends' covariances positive.
    start -= 4 * _TIMES[max(_BEND_TIMES)] ** 2
    gaps = np.maximum(other.first - one.last[:, None], one.first[:, None] - other.last)
    walk = np.minimum(one.middle[:, None], other.middle) - start
    near, far = _edge_factors(one), _edge_factors(other)
    ar = np.exp(-np.maximum(gaps, 0) / _TIMES[:, None, None]) * near[..., None] * far[:, None]
    if one is other:
        rows, phi = range(len(walk)), np.exp(-one.spacing / _TIMES[:, None])
        walk[rows, rows] -= one.spacing * (one.size - 1 / one.size) / 6
        ar[:, rows, rows] = (1 + phi - 2 * phi * near) / (one.size * (1 - phi))
    return np.concatenate(([walk], ar))


def _edge_factors(runs: Runs) -> Floats:
    """For each AR(1) noise: the covariance of a run's mean with the sample at its edge."""
    decay = -runs.spacing / _TIMES[:, None]
    return np.expm1(runs.size * decay) / (runs.size * np.expm1(decay))
