"""Whether `detect` finds true changes in each kind of noise, and how long real series take.

The real series are the bundled ones, and every CSV in the folder that SERIES names, if any.
"""

import os
from contextlib import suppress
from functools import partial
from importlib.resources import files
from pathlib import Path

import numpy as np

import trendtube as tt
from benchmarks.calibration import NOISES
from benchmarks.report import duration, fastest, table, target
from solver import detect, signals
from solver.relatives.reference import cvxpy_filter

_N, _AT, _DRAWS = 200, 90, 40
_T = np.arange(_N)
# Each shape, in units of the noise's σ, and how near its change must be found.
_SHAPES = {"corner": (0.075 * np.maximum(_T - _AT, 0), 24), "step": (4.0 * (_T >= _AT), 8)}


def run() -> None:
    _found()
    _times()


def _found() -> None:
    shares = {}
    for name, noise in NOISES.items():
        draws = [signals.generate(signals.LINE, _N, seed=s, **noise).y for s in range(_DRAWS)]
        shares[name] = []
        for shape, reach in _SHAPES.values():
            fits = [detect(shape + y).changes for y in draws]
            near = [[c for c in changes if abs(c.index - _AT) <= reach] for changes in fits]
            clear = [any((c.p_value or 0) < 0.05 for c in changes) for changes in near]
            shares[name] += [np.mean([len(changes) > 0 for changes in near]), np.mean(clear)]
    mean = shares["Mean"] = np.mean(list(shares.values()), axis=0).tolist()
    table(
        f"A true change in {_N} samples, {_DRAWS} draws each",
        ("Noise", "Corner drawn", "Corner clear", "Step drawn", "Step clear"),
        [(name, *(f"{share:.0%}" for share in row)) for name, row in shares.items()],
    )
    target("mean share of corners and of steps that are clear", min(mean[1::2]), least=0.8)


def _times() -> None:
    example = signals.generate(signals.EXAMPLE_2, 10**4).y
    solve = partial(cvxpy_filter, example, 2e4)
    folders = [str(files("trendtube.examples") / "data"), *filter(None, [os.environ.get("SERIES")])]
    costs = {}
    for path in (path for folder in folders for path in Path(folder).glob("*.csv")):
        with suppress(tt.InputError):  # A file of several series asks which one is meant.
            ours, theirs = fastest(partial(tt.fit, path), solve, repeats=2)
            costs[f"{path.name} ({duration(ours)})"] = ours / theirs
    slowest = max(costs, key=costs.__getitem__)
    target(
        f"slowest of {len(costs)} real series, {slowest}, in CVXPY solves", costs[slowest], most=1.5
    )

    random = np.random.default_rng(0)
    y = np.repeat(np.cumsum(random.choice([-9, -6, 6, 9], 301)), 100)[50:-50]
    y = y + random.standard_normal(len(y))
    ours, theirs = fastest(partial(detect, y), solve, repeats=3)
    target("300 steps in 30,000 points, in CVXPY solves", ours / theirs, most=3)
    target("points found there", len(detect(y).changes), least=297, most=303)
