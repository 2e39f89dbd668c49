import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from trendtube.analysis.cache import Cache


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


def test_a_failure_is_not_kept():
    cache = Cache(10)
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0, len)
    assert cache.get("key", lambda: "fine", len) == "fine"
