"""Counts: whether the interval of a step holds, and what they cost."""

import numpy as np

import trendtube as tt
from benchmarks.report import duration, fastest, table, target

_N, _DATE, _DRAWS = 60, 31, 600  # An array's x counts from 1.
_MEANS, _STEP, _DISPERSION = (1, 3, 10, 100, 10_000), np.log(0.7), 3.0
_MANY = 1_000_000


def run() -> None:
    _intervals_of_a_step()
    _cost()


def _overdispersed(means: np.ndarray, seed: int) -> np.ndarray:
    random = np.random.default_rng(seed)
    return random.poisson(random.gamma(means / (_DISPERSION - 1), _DISPERSION - 1))


def _intervals_of_a_step() -> None:
    def coverage(mean: float, effect: str) -> float:
        means = mean * np.exp(_STEP * (np.arange(1, _N + 1) >= _DATE))
        effects = (
            tt.fit(
                _overdispersed(means, seed), counts=True, intervention=_DATE, effect=effect
            ).intervention
            for seed in range(_DRAWS // 2)
        )
        return float(np.mean([e["step_low"] <= _STEP <= e["step_high"] for e in effects]))

    covered = {mean: (coverage(mean, "step"), coverage(mean, "both")) for mean in _MEANS}
    table(
        f"95% intervals that hold a fall of 30%: variance {_DISPERSION:g}× the mean, "
        f"N = {_N}, {_DRAWS // 2} draws",
        ("Mean before", "Step alone", "Step and slope"),
        [(f"{mean:,}", *(f"{part:.1%}" for part in row)) for mean, row in covered.items()],
    )
    target("least coverage", min(map(min, covered.values())), least=0.9)
    target("greatest coverage", max(map(max, covered.values())), most=0.98)


def _cost() -> None:
    shape = np.exp(np.interp(np.arange(_MANY), np.linspace(0, _MANY, 5), (0, 0.5, 0.3, 1, 0.8)))
    rows, ratios = [], []
    for mean in (1, 100):
        y = _overdispersed(mean * shape, 0)
        counted, plain = fastest(
            lambda y=y: tt.fit(y, counts=True).changes, lambda y=y: tt.fit(y).changes, repeats=2
        )
        ratios.append(counted / plain)
        rows.append((mean, duration(counted), duration(plain), f"{ratios[-1]:.1f}×"))
    table(f"{_MANY:,} counts", ("Mean at the start", "As counts", "Plainly", "Ratio"), rows)
    target("a million counts, over the plain fit", max(ratios), most=5)
