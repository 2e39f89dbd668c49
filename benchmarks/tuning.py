"""How good the λ of `cv` and `bic` are, by the way a user comes to them: through `fit`."""

from collections.abc import Callable

import numpy as np

import trendtube as tt
from benchmarks.report import table, target
from solver import lambda_max, signals, trend_filter
from solver.compiled import Floats

_DRAWS = 30
_SIGMA = 0.5
_CURVES: dict[str, Callable[[Floats], Floats]] = {
    "sine": lambda u: 2 * np.sin(4 * np.pi * u),
    "bump": lambda u: 2 * u + 4 * np.exp(-((u - 0.4) ** 2) / 0.005),
    "chirp": lambda u: 5 * np.sqrt(u * (1 - u)) * np.sin(2.1 * np.pi / (u + 0.2)),
    "logistic": lambda u: 4 / (1 + np.exp(-14 * (u - 0.5))),
}
# By case: N, the order, the noise's correlation, further keywords, and the most that is allowed.
_CASES = {
    "White noise, N = 1,000": (1000, 1, 0.0, {}, 1.25),
    "White noise, N = 300": (300, 1, 0.0, {}, 1.25),
    "White noise, N = 100": (100, 1, 0.0, {}, None),
    "White noise, N = 1,000, curves": (1000, 2, 0.0, {}, 1.25),
    "AR(1) noise of φ = 0.7, N = 1,000": (1000, 1, 0.7, {}, None),
    "The same without blocks (`--noise white`)": (1000, 1, 0.7, {"noise": "white"}, None),
}
_SHAPES = {"example 1": signals.EXAMPLE_1, "zigzag": signals.ZIGZAG, "staircase": signals.STAIRCASE}


def run() -> None:
    means = {
        name: [_mean_excess(curve, *case[:4]) for curve in _CURVES.values()]
        for name, case in _CASES.items()
    }
    rows = [(name, *(f"{v:.2f}" for v in (*row, np.mean(row)))) for name, row in means.items()]
    title = f"True error at cv over the least at any λ, mean of {_DRAWS} draws"
    table(title, ("Case", *_CURVES, "All"), rows)
    for name, (*_, most) in _CASES.items():
        if most:
            target(f"error at cv over the least: {name}", np.mean(means[name]), most=most)
    rules = ("cv", "bic", None)
    rows = [(name, *(f"{_right(s, rule):.2f}" for rule in rules)) for name, s in _SHAPES.items()]
    title = f"Share of {_DRAWS} draws at N = 1,000 in which the restart recovers the corners"
    table(title, ("Signal", "cv", "bic", "Auto"), rows)


def _mean_excess(
    curve: Callable[[Floats], Floats], n: int, order: int, correlation: float, more: dict[str, str]
) -> float:
    truth, ratios = curve(np.linspace(0, 1, n)), []
    for seed in range(_DRAWS):
        y = truth + signals.generate(((0, 0), (1, 0)), n, _SIGMA, seed, correlation=correlation).y
        chosen = tt.fit(y, lam="cv", method="plain", order=order, **more).points["trend"]
        lams = lambda_max(y, order=order) * np.geomspace(1e-8, 1, 161)
        trends = [chosen.to_numpy(), *(trend_filter(y, lam, order=order).trend for lam in lams)]
        errors = np.mean((np.array(trends) - truth) ** 2, axis=1)
        ratios.append(errors[0] / errors.min())
    return float(np.mean(ratios))


def _right(shape: signals.Shape, rule: str | None) -> float:
    draws = [signals.generate(shape, 1000, _SIGMA, seed) for seed in range(_DRAWS)]
    found = [tt.fit(d.y, lam=rule, method="restart").changes["index"].to_numpy() for d in draws]
    scores = [signals.score(points, d.corners, 50) for points, d in zip(found, draws, strict=True)]
    return float(np.mean([score.recovered for score in scores]))
