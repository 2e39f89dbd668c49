import gc
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from components.workspace import Workspace
from trendtube.analysis.cache import Cache
from trendtube.analysis.result import Result
from trendtube.series.settings import Settings


def test_the_least_recently_used_goes_first():
    cache, computed = Cache(10), []
    for key in "abacab":
        cache.get(key, lambda key=key: computed.append(key), lambda _: 5)
        assert cache.size <= 10
    assert computed == list("abcb")


def test_an_entry_over_the_bound_is_kept_alone():
    cache = Cache(10)
    for key in ("small", "x" * 50):
        cache.get(key, lambda key=key: key, len)
    assert cache.size == 50


def test_threads_share_one_computation():
    cache, together = Cache(10), threading.Barrier(4)

    def slowly():
        threading.Event().wait(0.05)
        return object()

    def ask(_):
        together.wait()
        return cache.get("key", slowly, lambda _: 1)

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(ask, range(4)))) == 1


@pytest.mark.parametrize("link", ["n=40000", "n=40000&season=3&season_length=9000&adjust=1"])
def test_a_problem_counts_for_the_memory_that_its_answers_keep(config, link):
    def fitted(settings):
        problem = Workspace(config).problem(settings)
        before = problem.nbytes
        assert Result(problem, settings).lam > 0
        return before, problem

    fitted(Settings.from_link(link))  # Whatever is loaded on first use is not the problem's.
    tracemalloc.start()
    before, problem = fitted(Settings.from_link(link))
    gc.collect()
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert problem.nbytes == pytest.approx(kept, rel=0.25)
    assert problem.nbytes > 2 * before


def test_an_entry_that_has_grown_pushes_others_out(config):
    workspace = Workspace(replace(config, cache_bytes=3_000_000))
    small, large = Settings(n=100), Settings(n=40_000)
    first = workspace.problem(small)
    problem = workspace.problem(large)
    assert workspace.problem(small) is first
    problem.best(large)
    assert workspace.problem(large) is problem
    assert workspace.problem(small) is not first


def test_a_failure_is_not_kept():
    cache = Cache(10)
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0, len)
    assert cache.get("key", lambda: "fine", len) == "fine"
