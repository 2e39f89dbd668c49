"""Plain and compiled kernels give the same answers, and each runs when it should."""

import copy
import itertools
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from solver import detect, jit, refine, trend_filter
from solver.bestfit.search import kernels
from solver.bestfit.trend.points import END_SPACING, SPACING
from solver.compiled import Kernel
from solver.partition import partitions
from tests.browser.server import ROOT

RANDOM = np.random.default_rng(0)
KINKED = np.abs(np.linspace(-3, 2, 900)) + RANDOM.normal(0, 0.2, 900)
X, WEIGHTS = np.cumsum(RANDOM.uniform(0.2, 2, 900)), RANDOM.uniform(0.1, 3, 900)
ROLLING = np.convolve(RANDOM.normal(size=72), np.ones(3), "valid")
WORK = {
    "lines": lambda: trend_filter(KINKED, 30),
    "many knots": lambda: trend_filter(KINKED[:300], 0.05, x=X[:300], weights=WEIGHTS[:300]),
    "no λ": lambda: trend_filter(KINKED, 0),
    "steps": lambda: refine(KINKED[::5], 2, order=0),
    "curves": lambda: trend_filter(KINKED, 300, x=X, weights=WEIGHTS, order=2),
    "short": lambda: detect(KINKED[::30], x=X[:30], weights=WEIGHTS[:30], changes=2),
    "season": lambda: detect(KINKED[::13] + np.sin(np.arange(70) * np.pi / 3), period=6),
    "rolling mean": lambda: detect(ROLLING),
    "no noise": lambda: detect(np.repeat([1.0, 4.0], 12)),
}


def leaves(value):
    return [leaf for part in value for leaf in leaves(part)] if type(value) is tuple else [value]


@pytest.mark.parametrize("name", WORK)
def test_every_call_gives_the_same_bits_in_both_forms_and_was_warmed_up(monkeypatch, name):
    called = []

    def both(self, *arguments):
        plain = self.plain(*copy.deepcopy(arguments))
        with jit.eagerly(cached_only=True):
            compiled = self.compiled(*arguments)
        for one, other in zip(leaves(plain), leaves(compiled), strict=True):
            assert type(one) is type(other), self.__name__
            if not self.options:
                np.testing.assert_array_equal(one, other, self.__name__, strict=True)
        called.append(self)
        return compiled

    monkeypatch.setattr(Kernel, "__call__", both)
    WORK[name]()
    assert called


def test_curves_differ_by_rounding_at_most(monkeypatch):
    compiled = WORK["curves"]()
    monkeypatch.setattr(Kernel, "__call__", Kernel.plain)
    plain = WORK["curves"]()
    assert plain.knots.tolist() == compiled.knots.tolist() != []
    np.testing.assert_allclose(plain.trend, compiled.trend, atol=1e-10)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_best_corners_are_those_of_trying_every_set(count):
    x, y, n = X[:18], KINKED[::50], 18

    def squares(corners):
        design = np.column_stack([x**0, x, *(np.maximum(x - x[k], 0) for k in corners)])
        return np.linalg.lstsq(design, y)[1][0]

    sets = itertools.combinations(range(END_SPACING, n - END_SPACING), count)
    expected = min((s for s in sets if (np.diff(s) >= SPACING).all()), key=squares)
    cells, first, _ = kernels.whitened_cells(x, y, np.ones(n), 0.0, np.arange(n))
    assert tuple(kernels.best_corners(cells, first, count)) == expected


def test_a_weight_too_small_to_count_does_not_get_a_stretch():
    y, weights = np.array([0.0, 0, 9, 0, 5, 5]), np.array([1, 1, 1e-30, 1, 1, 1])
    assert partitions(y, weights, 1, 1)[1][1].tolist() == [4]


def python(code, cache):
    return subprocess.run(
        [sys.executable, "-c", code],
        cwd=ROOT,
        env=os.environ | {"NUMBA_CACHE_DIR": str(cache)},
        capture_output=True,
        check=True,
    )


THREADS = """
import pickle, sys
from concurrent.futures import ThreadPoolExecutor
import numpy as np
from solver import trend_filter

y = np.random.default_rng(0).normal(size=60_000)
with ThreadPoolExecutor(4) as pool:
    trends = list(pool.map(lambda n: trend_filter(y[:n], 1, order=0).trend, {sizes}))
pickle.dump((trends, "numba" in sys.modules), sys.stdout.buffer)
"""


def test_only_long_work_compiles_says_so_once_and_is_kept(tmp_path):
    y = np.random.default_rng(0).normal(size=60_000)

    def run(*sizes):
        done = python(THREADS.format(sizes=sizes), tmp_path)
        trends, used_numba = pickle.loads(done.stdout)
        with ThreadPoolExecutor(4) as pool:
            expected = pool.map(lambda n: trend_filter(y[:n], 1, order=0).trend, sizes)
        assert all(map(np.array_equal, trends, expected))
        return used_numba, done.stderr.decode().count("is compiling its solver")

    assert run(100, 200) == (False, 0)
    assert run(60_000, 100, 59_000, 200) == (True, 1)
    for index in tmp_path.rglob("*.nbi"):  # As after a checkout. numba goes by the source's text.
        os.utime(index, (0, 0))
    assert run(100) == (True, 0)


def test_short_work_that_adds_up_is_compiled_too(tmp_path):
    code = """
import sys
import numpy as np
from solver import compiled, trend_filter

compiled._PATIENCE = 0.2
while "numba" not in sys.modules:
    assert compiled.Kernel.plain_seconds < 5
    trend_filter(np.sin(np.arange(1000)), 0.1, order=0)
print(compiled.Kernel.plain_seconds)
"""
    done = python(code, tmp_path)
    assert float(done.stdout) > 0.2
    assert b"is compiling its solver" in done.stderr
