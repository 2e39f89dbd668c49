"""Projections and effects: whether their intervals hold, and what a projection costs."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import signal

import trendtube as tt
from benchmarks.report import duration, fastest, table, target

_N, _AHEAD, _DRAWS = 80, 12, 200
_T = np.arange(_N + _AHEAD)

Draw = Callable[[np.random.Generator], np.ndarray]


def _correlated(random: np.random.Generator, phi: float) -> np.ndarray:
    return signal.lfilter([1], [1, -phi], random.normal(size=len(_T)))


_KINDS: dict[str, tuple[Draw, dict[str, object]]] = {
    "A line in white noise": (lambda r: 0.1 * _T + _correlated(r, 0), {}),
    "A line in AR(1) noise of 0.6": (lambda r: 0.1 * _T + _correlated(r, 0.6), {}),
    "A corner halfway": (lambda r: 0.2 * np.abs(_T - 40) + _correlated(r, 0), {}),
    "A random walk": (lambda r: 100 + _correlated(r, 1), {}),
    "A season": (lambda r: 3 * np.sin(_T * np.pi / 6) + _correlated(r, 0.3), {"period": 12}),
    "Growth, on a log scale": (lambda r: np.exp(0.02 * _T + _correlated(r, 0) / 4), {"log": True}),
    "Counts near 2": (lambda r: r.poisson(2, len(_T)), {"counts": True}),
    "Overdispersed counts": (lambda r: r.negative_binomial(25, 1 / 3, len(_T)), {"counts": True}),
}


def run() -> None:
    _coverage()
    _cost()


def _coverage() -> None:
    def shares(draw: Draw, how: dict[str, object]) -> np.ndarray:
        rows = []
        for seed in range(_DRAWS):
            y = draw(np.random.default_rng(seed))
            ahead = tt.fit(y[:_N], x=_T[:_N], ahead=_AHEAD, **how).projection
            inside = np.mean((ahead["low"] <= y[_N:]) & (y[_N:] <= ahead["high"]))
            effect = tt.fit(y, x=_T, intervention=_N, **how).intervention
            rows.append((inside, effect["p_value"] < 0.05))
        return np.mean(rows, axis=0)

    found = {name: shares(*kind) for name, kind in _KINDS.items()}
    table(
        f"{_AHEAD} samples past {_N}, where nothing happens; {_DRAWS} draws",
        ("Series", "Inside the 95% interval", "An effect is claimed"),
        [(name, *(f"{share:.1%}" for share in row)) for name, row in found.items()],
    )
    target("least coverage", min(row[0] for row in found.values()), least=0.9)
    target("false effects", max(row[1] for row in found.values()), most=0.12)


def _cost() -> None:
    rows, ratios = [], []
    for n in (100, 1000, 100_000, 1_000_000):
        t, random = np.arange(n), np.random.default_rng(0)
        y = np.interp(t, np.linspace(0, n, 4), (0, 9, 4, 8)) + np.sin(2 * np.pi * t / 24)
        series = pd.Series(y + random.normal(size=n), pd.date_range("1900", periods=n, freq="h"))
        fit = partial(tt.fit, series)
        own, plain = fastest(partial(fit, ahead=n // 10), fit, repeats=3 if n > 1000 else 15)
        ratios.append(own / plain)
        rows.append((f"{n:,}", duration(plain), duration(own), f"{ratios[-1]:.2f}×"))
    table("A tenth ahead, with the backtest", ("N", "Fit", "Fit and projection", "Ratio"), rows)
    target("a fit with a projection, over the fit", max(ratios), most=1.5)
