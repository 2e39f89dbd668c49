"""The paper's claims, measured: the tables of docs/method.md."""

import numpy as np

from benchmarks.report import table, target
from solver import lambda_max, refine, signals, trend_filter
from solver.compiled import Floats
from trendtube.examples import lab
from trendtube.series.settings import Settings

_DRAWS = 200
_LAMBDAS = (20_000, 50_000, 130_000, 260_000, 500_000)
_EXAMPLES = {"Example 1": signals.EXAMPLE_1, "Example 2": signals.EXAMPLE_2}


def run() -> None:
    measured = rates()
    table(f"Share of {_DRAWS} draws recovered, filter / restart", *tabulated(measured))
    for name, rows in measured.items():
        target(f"{name}, restart at λ = 130,000", rows[_LAMBDAS.index(130_000), 1], least=0.88)
    _sign_of_the_dual()
    _reach_of_noise()
    _consistency()


def rates() -> dict[str, Floats]:
    """For each example, a row for each λ: the filter's share of draws, and the restart's."""
    return {name: _rates(shape) for name, shape in _EXAMPLES.items()}


def tabulated(measured: dict[str, Floats]) -> tuple[list[str], list[list[str]]]:
    rows = [[name, *(f"{a:.2f} / {b:.2f}" for a, b in pairs)] for name, pairs in measured.items()]
    return ["λ", *(f"{lam:,}" for lam in _LAMBDAS)], rows


def _rates(shape: signals.Shape) -> Floats:
    right = np.zeros((len(_LAMBDAS), 2))
    for seed in range(_DRAWS):
        signal = signals.generate(shape, 10_000, seed=seed)
        for k, lam in enumerate(_LAMBDAS):
            refined = refine(signal.y, lam)
            found = refined.steps[0].change_points, refined.change_points
            right[k] += [signals.score(points, signal.corners, 500).recovered for points in found]
    return right / _DRAWS


def _sign_of_the_dual() -> None:
    y = signals.generate(signals.EXAMPLE_1, 10_000).y
    fit = trend_filter(y, 130_000)
    rising = fit.knots[fit.sizes > 0]
    for name, residuals in (("y − m", y - fit.trend), ("m − y", fit.trend - y)):
        z = np.cumsum(np.cumsum(residuals))[rising - 1]
        print(f"Summing {name} twice gives {z.mean() / fit.lam:+.6f} λ where the slope rises.")


def _reach_of_noise() -> None:
    random, sizes = np.random.default_rng(0), (100, 1000, 10_000, 100_000)
    reach = [
        np.quantile([lambda_max(random.standard_normal(n)) for _ in range(1000)], 0.95)
        for n in sizes
    ]
    table(
        "The 95% point of max |z| on pure noise, over 1,000 draws",
        ("n", *(f"{n:,}" for n in sizes)),
        [
            (
                f"over σ n^{power}",
                *(f"{z / n**power:.3g}" for z, n in zip(reach, sizes, strict=True)),
            )
            for power in (1, 1.5)
        ],
    )


def _consistency() -> None:
    experiment = lab.Consistency(Settings())
    tally = experiment.advance(None, 100, np.inf)
    shares = experiment.split(tally[1:])[:, :, -1] / tally[0]
    table(
        f"Share of {tally[0]} draws recovered at N = {lab.SIZES[-1]:,}, with λ = 0.1 N^c",
        ("c", *map(str, lab.EXPONENTS)),
        [(case, *(f"{r:.2f}" for r in row)) for case, row in zip(lab.CASES, shares, strict=True)],
    )
