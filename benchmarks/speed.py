"""The solver against CVXPY, an interior-point method and `np.cumsum`; and the Lab against CVXPY."""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.certificate import certified_trend
from benchmarks.interior_point import interior_point
from benchmarks.report import duration, fastest, figure, table, target
from solver import detect, signals, trend_filter
from solver.compiled import Floats
from solver.relatives.reference import cvxpy_filter
from trendtube.examples import generator, lab

_CASES = ((10**4, 2e4), (10**4, 10.0), (10**5, 6.3e5), (10**6, 2e7))
_CVXPY_UP_TO = 10**5


def run() -> None:
    rows = [row for n, lam in _CASES for row in _solvers(_example(n), lam)]
    headings = ("N", "λ", "Knots", "Solver", "Time", "Ratio", "Trend off by, in σ")
    table("Example 2, solved cold", headings, rows)
    _against_cvxpy(_example(10**4), 2e4)
    _against_cumsum(_example(10**6), 2e7)


def _example(n: int) -> Floats:
    return signals.generate(signals.EXAMPLE_2, n).y


def _solvers(y: Floats, lam: float) -> list[tuple[str, ...]]:
    fit = trend_filter(y, lam)
    truth = certified_trend(y, fit)
    solvers: dict[str, Callable[[], Floats]] = {
        "Trendtube": lambda: trend_filter(y, lam).trend,
        "Interior point": lambda: interior_point(y, lam),
    }
    if len(y) <= _CVXPY_UP_TO:
        solvers["CVXPY, Clarabel"] = lambda: cvxpy_filter(y, lam).trend
    trends = {}

    def solve(name: str) -> None:
        trends[name] = solvers[name]()

    times = [
        fastest(partial(solve, name), repeats=30 if k == 0 else 3 if len(y) <= 10**4 else 1)[0]
        for k, name in enumerate(solvers)
    ]
    case = (f"{len(y):,}", figure(lam), f"{len(fit.knots):,}")
    return [
        (
            *case,
            name,
            duration(seconds),
            f"{figure(seconds / times[0])}×",
            f"{np.abs(trends[name] - truth).max():.0e}",
        )
        for name, seconds in zip(solvers, times, strict=True)
    ]


def _against_cvxpy(y: Floats, lam: float) -> None:
    def twenty() -> None:
        for _ in range(20):
            trend_filter(y, lam)

    ours, theirs = fastest(twenty, lambda: cvxpy_filter(y, lam))
    target("CVXPY's time over ours at N = 10,000", 20 * theirs / ours, least=1000)
    mine, other = (
        np.sum((y - trend) ** 2) / 2 + lam * np.abs(np.diff(trend, 2)).sum()
        for trend in (trend_filter(y, lam).trend, cvxpy_filter(y, lam).trend)
    )
    target("CVXPY's objective less ours", other - mine, least=0)
    experiment = lab.Recovery(generator.OPENING)
    [seconds] = fastest(
        lambda: experiment.advance(None, experiment.default_draws, np.inf), repeats=2
    )
    target("the default Lab run, in CVXPY solves", seconds / theirs, most=30)


def _against_cumsum(y: Floats, lam: float) -> None:
    start = trend_filter(y, lam)
    unit, cold, up, down = fastest(
        lambda: np.cumsum(y),
        lambda: trend_filter(y, lam),
        lambda: trend_filter(y, 1.05 * lam, start=start),
        lambda: trend_filter(y, 0.95 * lam, start=start),
        repeats=20,
    )
    [best] = fastest(lambda: detect(y), repeats=3)
    print(f"One cumsum of a million values takes {duration(unit)}.")
    target("cold solve at N = 1,000,000, in cumsums", cold / unit, most=12)
    target("warm solve after a 5% move, in cumsums", max(up, down) / unit, most=6)
    target("detect at N = 1,000,000, in cumsums", best / unit, most=300)
