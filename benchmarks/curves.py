"""Order 2 against CVXPY and `np.cumsum`, and how often it or CVXPY fails to answer."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from benchmarks.report import duration, fastest, figure, table, target
from solver import lambda_max, signals, trend_filter
from solver.compiled import Floats
from solver.relatives.reference import cvxpy_filter
from trendtube.analysis.problem import Problem
from trendtube.analysis.tuning.lambda_map import lambda_range
from trendtube.examples import generator

Random = np.random.Generator

_SHARES = 10.0 ** np.arange(-9, 1)  # Of λ_max.
_SHAPES: dict[str, Callable[[Random, Floats], Floats]] = {
    "example 2": lambda random, u: (
        np.interp(u, *np.transpose(signals.EXAMPLE_2)) + random.standard_normal(len(u))
    ),
    "random walk": lambda random, u: random.standard_normal(len(u)).cumsum(),
    "noise": lambda random, u: random.standard_normal(len(u)),
    "noise-free sine": lambda _, u: np.sin(12 * u),
    "noise-free steps": lambda _, u: np.floor(5 * u) % 3,
    "noise-free season": lambda _, u: (1 + u) * np.sin(np.pi * np.arange(len(u)) / 6),
    "parabola": lambda _, u: 3 + u - 7 * u**2,
    "constant": lambda _, u: np.full(len(u), 0.3),
}
_SPACINGS: tuple[Callable[[Random, int], Floats], ...] = (
    lambda _, n: np.arange(float(n)),
    lambda random, n: np.cumsum(10 ** random.uniform(-3, 3, n)),
    lambda _, n: np.arange(n) + 1e4 * n * (np.arange(n) >= n // 2),
    lambda _, n: np.geomspace(1, 1e6, n),
)
_SIZES = (4, 5, 7, 12, 40, 300, 3000, 30_000)

_curves = partial(trend_filter, order=2)


def run() -> None:
    _against_cvxpy(_series("example 2", 10**4))
    _against_cumsum(10**6)
    _failures()
    _second_opinions()


def _series(shape: str, n: int) -> Floats:
    return _SHAPES[shape](np.random.default_rng(0), np.linspace(0, 1, n))


def _against_cvxpy(y: Floats) -> None:
    rows, ratios = [], []
    for share in _SHARES[::2]:
        lam = share * lambda_max(y, order=2)
        ours, theirs = partial(_curves, y, lam), partial(cvxpy_filter, y, lam, order=2)
        # Ours runs thrice a turn, as its first run finds the caches emptied by CVXPY.
        *mine, other = fastest(ours, ours, ours, theirs, repeats=3)
        fit, ratio = ours(), other / min(mine)
        apart = np.abs(fit.trend - theirs().trend).max()
        times = duration(min(mine)), duration(other), f"{figure(ratio)}×"
        rows.append((f"{share:.0e}", f"{len(fit.knots):,}", *times, f"{apart:.0e}"))
        ratios.append(ratio)
    headings = ("λ / λmax", "Knots", "Trendtube", "CVXPY", "Ratio", "Trends differ by, in σ")
    table("Curves through example 2 at N = 10,000, solved cold", headings, rows)
    target("CVXPY's time over ours for curves, at the worst λ", min(ratios), least=100)


def _against_cumsum(n: int) -> None:
    rows, worst = [], 0.0
    for shape in list(_SHAPES)[:6]:
        y = _series(shape, n)
        cold, warm = np.transpose([_cumsums(y, lam) for lam in _SHARES * lambda_max(y, order=2)])
        worst = max(worst, cold.max())
        slowest = f"{cold.max():.0f} at {_SHARES[cold.argmax()]:.0e} λmax"
        rows.append((shape, f"{np.median(cold):.0f}", slowest, f"{np.median(warm):.0f}"))
    headings = ("Signal", "Cold, median over λ", "Cold, worst", "After a 5% move, median")
    table("Curves at N = 1,000,000, in cumsums", headings, rows)
    target("worst cold solve of curves at N = 1,000,000, in cumsums", worst, most=150)


def _cumsums(y: Floats, lam: float) -> tuple[float, float]:
    start, cumsum = _curves(y, 1.05 * lam), partial(np.cumsum, y)
    *units, cold, warm = fastest(
        cumsum, cumsum, partial(_curves, y, lam), partial(_curves, y, lam, start=start), repeats=3
    )
    return cold / min(units), warm / min(units)


def _failures() -> None:
    random, violations = np.random.default_rng(0), []
    for n, shape, spacing, decades in product(_SIZES, _SHAPES.values(), _SPACINGS, (0, 4)):
        x, w = spacing(random, n), 10 ** random.uniform(-decades, decades, n)
        y = shape(random, (x - x[0]) / np.ptp(x))
        for lam in _SHARES * (lambda_max(y, x=x, weights=w, order=2) or 1):
            try:
                violations.append(_curves(y, lam, x=x, weights=w).violation)
            except ArithmeticError:
                violations.append(np.nan)
    print(f"The largest violation in {len(violations):,} fits is {np.nanmax(violations):.0e}.")
    target("failures of curves from 1e-9 λmax to λmax", np.isnan(violations).sum(), most=0)


def _second_opinions() -> None:
    rows, unanswered = [], 0
    for order in (0, 1, 2):
        settings = replace(generator.OPENING, order=order)
        problem = Problem(generator.generated_series(settings), settings)
        y, apart = problem.data.y, []
        for lam in np.geomspace(*lambda_range(problem), 15):
            reference = cvxpy_filter(y, lam, order=order)
            unanswered += reference.status != "optimal"
            apart.append(np.abs(reference.trend - problem.fit(lam).trend).max())
        rows.append((order, f"{np.median(apart):.0e}", f"{np.max(apart):.0e}"))
    headings = ("Order", "Trends differ by, in σ: median", "Worst")
    table("Check with CVXPY on the opening data, across the slider", headings, rows)
    target("checks that CVXPY does not answer", unanswered, most=0)
