"""How the solver's time and memory grow with N."""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.report import duration, fastest, table, target
from solver import lambda_max, signals, trend_filter
from solver.compiled import Floats

_SHAPES = ("example 2", "random walk", "noise-free parabola")
_SHARES = 10.0 ** np.arange(-9, 1)  # Of λ_max.
_MEMORY_POINTS = 5_000_000


def run() -> None:
    rows, worst = [], 0.0
    for shape, uneven in product(_SHAPES, (False, True)):
        times = _times(shape, uneven)
        growth = times[:, 1] / times[:, 0]
        worst = max(worst, growth.max())
        rows.append(
            (
                f"{shape}, {'uneven' if uneven else 'even'} x",
                f"{np.median(growth):.1f}×",
                f"{growth.max():.1f}× at {_SHARES[growth.argmax()]:.0e} λmax",
                duration(times[:, 1].max()),
            )
        )
    headings = ("Signal", "Median over λ", "Worst", "Slowest solve at a million")
    table("Time at 1,000,000 points over time at 100,000", headings, rows)
    target("worst cost of ten times the data", worst, most=15)

    # A fresh process for each, because the peak of a process never comes down.
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        for share in (1e-1, 1e-9, 1e-15):
            peak, knots = pool.submit(_peak_bytes_a_point, share).result()
            target(f"peak bytes a point at 5 million, with {knots:,} knots", peak, most=200)


def _series(shape: str, n: int, uneven: bool) -> tuple[Floats, Floats | None]:
    random = np.random.default_rng(0)
    x = np.cumsum(random.uniform(0.2, 1.8, n)) if uneven else None
    along = np.linspace(0, 1, n) if x is None else x / x[-1]
    if shape == "example 2":
        return np.interp(along, *np.transpose(signals.EXAMPLE_2)) + random.standard_normal(n), x
    return np.cumsum(random.standard_normal(n)) if shape == "random walk" else along**2, x


def _times(shape: str, uneven: bool) -> Floats:
    """A row for each λ, a column for each size."""
    (few, few_x), (many, many_x) = (_series(shape, n, uneven) for n in (10**5, 10**6))
    tops = lambda_max(few, x=few_x), lambda_max(many, x=many_x)

    def at(share: float) -> list[float]:
        return fastest(
            lambda: trend_filter(few, share * tops[0], x=few_x),
            lambda: trend_filter(many, share * tops[1], x=many_x),
            repeats=7,
        )

    return np.array([at(share) for share in _SHARES])


def _peak_bytes_a_point(share: float) -> tuple[float, int]:
    """Resident memory beyond the loaded libraries, with the data itself counted."""
    trend_filter(signals.generate(signals.EXAMPLE_2, 1000).y, 0.1)
    before = _resident_peak()
    y = signals.generate(signals.EXAMPLE_2, _MEMORY_POINTS).y
    fit = trend_filter(y, share * lambda_max(y))
    return (_resident_peak() - before) / _MEMORY_POINTS, len(fit.knots)


def _resident_peak() -> int:
    if sys.platform == "linux":  # There `ru_maxrss` starts from the parent's peak.
        status = Path("/proc/self/status").read_text()
        return 1024 * int(status.partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
