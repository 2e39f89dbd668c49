"""Whether `detect`'s p-values mean what they say, in each kind of noise."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.report import table, target
from solver import Segmentation, detect, signals

_SIZES, _DRAWS = (50, 200, 600), 100
_LEVELS = (0.01, 0.05, 0.2)
NOISES: dict[str, dict[str, Any]] = {
    "White": {},
    "AR(1), φ = 0.5": {"correlation": 0.5},
    "AR(1), φ = 0.8": {"correlation": 0.8},
    "Slow plus fast": {"kind": "long"},
    "Loose cycle": {"kind": "cycle"},
    "Rolling mean": {"kind": "rolling"},
    "Random walk": {"kind": "walk"},
    "Growing spread": {"kind": "growing"},
    "Stepping spread": {"kind": "stepping"},
    "Heavy tails": {"heavy_tails": True},
    "Skewed": {"kind": "skewed"},
    "Bursts": {"kind": "bursts"},
}
# R segmented's Davies test: the share of true lines that it rejects at 0.05, with N = 100.
_DAVIES = {0.5: 0.27, 0.8: 0.68}


def run() -> None:
    _with_no_change()
    _beside_davies()


def _lines(n: int, draws: int, **noise: Any) -> Iterator[Segmentation]:
    for seed in range(draws):
        yield detect(signals.generate(signals.LINE, n, seed=1000 * n + seed, **noise).y)


def _under(fits: list[Segmentation]) -> list[float]:
    return [float(np.mean([(fit.p_value or 0) < level for fit in fits])) for level in _LEVELS]


def _with_no_change() -> None:
    shares = {}
    for name, noise in NOISES.items():
        fits = [fit for n in _SIZES for fit in _lines(n, _DRAWS, **noise)]
        shares[name] = [*_under(fits), float(np.mean([len(fit.changes) > 0 for fit in fits]))]
    worst = max(row[1] for row in shares.values())
    shares["Mean"] = np.mean(list(shares.values()), axis=0).tolist()
    table(
        f"A straight line, {_DRAWS} draws at each N of {_SIZES}",
        ("Noise", *(f"p < {level}" for level in _LEVELS), "Any point shown"),
        [(name, *(f"{share:.1%}" for share in row)) for name, row in shares.items()],
    )
    target("mean share with p < 0.05", shares["Mean"][1], most=0.07)
    target("greatest share with p < 0.05", worst, most=0.1)


def _beside_davies() -> None:
    ours = {phi: _under(list(_lines(100, 1000, correlation=phi)))[1] for phi in _DAVIES}
    table(
        "True lines rejected at 0.05, of 1,000 draws with N = 100",
        ("Noise", "Trendtube", "Davies test"),
        [(f"AR(1), φ = {phi}", f"{ours[phi]:.1%}", f"{_DAVIES[phi]:.0%}") for phi in _DAVIES],
    )
    target("true lines rejected in AR(1) noise", max(ours.values()), most=0.1)
