"""Monte Carlo experiments, advanced a few draws at a time.

The browser keeps the running tally and sends it back for more, so any worker can go on with a run,
and to cancel one is just to stop asking.
"""

import time
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from propcache.api import cached_property

from solver import monitor, signals
from solver.bestfit.model import fit_model
from solver.compiled import Floats, Indices
from solver.filter import knotless_lambda, solve
from solver.inputs import Data, checked_data
from solver.restart import accepted_points, default_gap, merge_knots, restart_steps
from trendtube.errors import InputError
from trendtube.examples import generator
from trendtube.series.settings import Settings

Integers = NDArray[np.int64]

MOST_POINTS = 100_000
MOST_DRAWS = 1000
BINS = 100
SIZES = (2_000, 6_000, 20_000, 60_000, 200_000)
EXPONENTS = (1.1, 1.3, 1.5, 1.7, 1.9)
CASES = ("Alternating, filter", "Stair-case, filter", "Stair-case, restart")
_LAMBDAS = 12
_HOPELESS = 150  # So many points that the restart cannot be right, and would only cost time.
_BATCH_SECONDS = 0.25


class Experiment(ABC):
    """A simulation study. Its tally is a flat array: the number of draws so far, then counts."""

    default_draws: int

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    @property
    @abstractmethod
    def size(self) -> int:
        """The length of the array that `count` returns."""

    @abstractmethod
    def count(self, seed: int) -> Integers: ...

    @abstractmethod
    def rows(self, tally: Integers) -> list[dict[str, object]]:
        """The results so far, as rows of a table."""

    def advance(
        self, tally: Integers | None, draws: int, seconds: float = _BATCH_SECONDS
    ) -> Integers:
        """Add draws for about this long. The result depends on the seed, not on the batches."""
        tally = np.zeros(1 + self.size, np.int64) if tally is None else tally.copy()
        deadline = time.perf_counter() + seconds
        while tally[0] < draws:
            tally[1:] += self.count((self.settings.seed + int(tally[0])) % 2**32)
            tally[0] += 1
            if time.perf_counter() > deadline:
                break
        return tally


class Recovery(Experiment):
    """How often each method finds exactly the true corners, at each λ."""

    default_draws = 100

    def __init__(self, settings: Settings) -> None:
        if settings.n > MOST_POINTS:
            raise InputError(
                f"The Lab takes signals of up to {MOST_POINTS:,} points, and this one has "
                f"{settings.n:,}. Lower N in Explore."
            )
        super().__init__(replace(settings, source="generate", order=settings.order and 1))
        self.methods = ("plain", "restart", "best")[: 2 + self.settings.order]

    @cached_property
    def signal(self) -> signals.Signal:
        return generator.draw(self.settings)

    @cached_property
    def lams(self) -> Floats:
        """A grid from well under the noise level to where a corner is lost. It has Explore's λ."""
        order, data = self.settings.order, checked_data(self.signal.trend)
        noise = monitor.noise_level(data, self.settings.sigma, order)
        top = knotless_lambda(data, order)
        for _ in range(20):
            if _recovers(_both_methods(data, top, order)[0], self.signal):
                break
            top /= 1.5
        top = max(3 * top, 3 * noise) or 1.0
        lams = np.geomspace(max(noise / 20, top / 1e4), top, _LAMBDAS)
        lams = np.array([float(f"{lam:.2g}") for lam in lams])
        if self._given:
            lams[np.abs(np.log(lams / self._given)).argmin()] = self._given
        return lams

    @property
    def marked(self) -> int:
        """The index of the λ for which the histogram of positions is kept."""
        return int(np.abs(self.lams - (self._given or self.lams[_LAMBDAS // 2])).argmin())

    @property
    def _given(self) -> float | None:
        """Explore's λ if it is a number. A rule such as BIC would choose another in each draw."""
        return None if isinstance(self.settings.lam, str) else self.settings.lam

    @property
    def size(self) -> int:
        return 3 * (_LAMBDAS + BINS)

    def split(self, counts: Integers) -> tuple[Integers, Integers]:
        """By method: recoveries at each λ, and points found in each bin."""
        table = counts.reshape(3, -1)
        return table[:, :_LAMBDAS], table[:, _LAMBDAS:]

    def count(self, seed: int) -> Integers:
        settings = self.settings
        signal = generator.draw(replace(settings, seed=seed))
        data, counts = checked_data(signal.y), np.zeros(self.size, np.int64)
        recovered, places = self.split(counts)
        best = []
        if "best" in self.methods:
            seasonal = settings.season and 3 * settings.season_length <= settings.n
            model = fit_model(
                data, (settings.season_length,) if seasonal else (), optional_periods=True
            )
            best.append(model.change_points)
        for k, lam in enumerate(self.lams):
            for m, points in enumerate((*_both_methods(data, lam, settings.order), *best)):
                recovered[m, k] = _recovers(points, signal)
                if k == self.marked:
                    places[m] = np.bincount(points * BINS // settings.n, minlength=BINS)
        return counts

    def rows(self, tally: Integers) -> list[dict[str, object]]:
        recovered, places = self.split(tally[1:])
        width = self.settings.n / BINS
        rows: list[dict[str, object]] = []
        for m, method in enumerate(self.methods):
            lams = [None] if method == "best" else self.lams.tolist()
            rows += [
                {"measure": "recovery", "method": method, "lam": lam}
                | _rate(recovered[m, k], tally[0])
                for k, lam in enumerate(lams)
            ]
            rows += [
                {"measure": "points found", "method": method, "lam": lams[self.marked % len(lams)]}
                | {"draws": tally[0], "count": count, "from": b * width, "to": (b + 1) * width}
                for b, count in enumerate(places[m])
            ]
        return rows


class Consistency(Experiment):
    """Recovery as N grows with fixed slopes and λ = 0.1 N^c, on the paper's two examples."""

    default_draws = 40

    @property
    def size(self) -> int:
        return len(CASES) * len(EXPONENTS) * len(SIZES)

    @staticmethod
    def split(counts: Integers) -> Integers:
        return counts.reshape(len(CASES), len(EXPONENTS), len(SIZES))

    def count(self, seed: int) -> Integers:
        counts = np.zeros(self.size, np.int64)
        recovered = self.split(counts)
        for j, n in enumerate(SIZES):
            alternating, stairs = (
                signals.generate(with_fixed_slopes(shape, n), n, seed=seed)
                for shape in (signals.EXAMPLE_1, signals.EXAMPLE_2)
            )
            for i, exponent in enumerate(EXPONENTS):
                lam = growing_lambda(n, exponent)
                recovered[0, i, j] = filter_recovers(alternating, lam)
                found = _both_methods(checked_data(stairs.y), lam, 1)
                recovered[1:, i, j] = [_recovers(points, stairs) for points in found]
        return counts

    def rows(self, tally: Integers) -> list[dict[str, object]]:
        return [
            {"case": CASES[case], "c": EXPONENTS[i], "n": SIZES[j]} | _rate(count, tally[0])
            for (case, i, j), count in np.ndenumerate(self.split(tally[1:]))
        ]


EXPERIMENTS: dict[str, type[Recovery | Consistency]] = {
    "recovery": Recovery,
    "consistency": Consistency,
}


def with_fixed_slopes(shape: signals.Shape, n: int) -> signals.Shape:
    """The shape stretched so that its slopes are those it has at the paper's N."""
    return tuple((share, level * n / 10_000) for share, level in shape)


def growing_lambda(n: int, exponent: float) -> float:
    return 0.1 * n**exponent


def filter_recovers(signal: signals.Signal, lam: float) -> bool:
    data = checked_data(signal.y)
    return _recovers(merge_knots(data, solve(data, lam), default_gap(len(data)))[0], signal)


def wilson(count: Integers, draws: int) -> tuple[Floats, Floats]:
    """Wilson's 95% interval for each proportion.

    scipy's `binomtest` gives the same, but takes 0.8 ms for each count, which would add about a
    third to the time of a batch.
    """
    z = 1.96
    centre = (count + z * z / 2) / (draws + z * z)
    reach = z * np.sqrt(count * (draws - count) / draws + z * z / 4) / (draws + z * z)
    return np.maximum(centre - reach, 0), np.minimum(centre + reach, 1)


def _rate(count: int | np.integer, draws: int) -> dict[str, object]:
    low, high = wilson(np.array(count), draws)
    return {
        "draws": draws,
        "count": count,
        "rate": count / draws,
        "low": f"{low:.4f}",
        "high": f"{high:.4f}",
    }


def _both_methods(data: Data, lam: float, order: int) -> tuple[Indices, Indices]:
    fit, gap = solve(data, lam, order), default_gap(len(data))
    plain, _ = merge_knots(data, fit, gap)
    if len(plain) > _HOPELESS:
        return plain, plain
    return plain, accepted_points(tuple(restart_steps(data, fit, gap, order)))


def _recovers(points: Indices, signal: signals.Signal) -> bool:
    return signals.score(points, signal.corners, signals.tolerance(len(signal.y))).recovered
