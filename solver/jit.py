"""All dealings with numba: its cache, and what happens when that lacks a kernel.

numba is imported only once there is something to load or to compile. To start it takes about as
long as a small fit in plain Python.
"""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

_WAIT = "Trendtube is compiling its solver for this much work. That can take half a minute"
_ONCE = ", and is kept for next time."
_ALWAYS = " at every start, as there is nowhere to keep it. Set NUMBA_CACHE_DIR to a folder."

log = logging.getLogger("trendtube")
_cached_only: ContextVar[bool | None] = ContextVar("cached_only", default=None)

# Whoever has another process fill the cache replaces this. Kernels then leave the compiling to it.
compiling_elsewhere: Callable[[], bool] = bool


class NotCached(Exception):
    """A kernel would have to be compiled. Nothing of it has run."""

    def __init__(self, can_be_kept: bool) -> None:
        self.can_be_kept = can_be_kept


@contextmanager
def eagerly(*, cached_only: bool = False) -> Iterator[None]:
    """This thread runs no kernel as plain Python. With `cached_only` it may raise `NotCached`."""
    token = _cached_only.set(cached_only)
    try:
        yield
    finally:
        _cached_only.reset(token)


def is_eager() -> bool:
    return _cached_only.get() is not None


def is_disabled() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


def dispatcher(function: Callable[..., Any], options: dict[str, object]) -> Any:
    """At its first call it loads the function from the cache, or compiles it."""
    options = options | {"nogil": True, "error_model": "numpy"}
    try:
        return _numba().njit(function, cache=True, **options)
    except RuntimeError:  # No folder is writable.
        return _numba().njit(function, **options)


def may_be_cached(function: Callable[..., Any]) -> bool:
    """A look into the two places that numba tries first. Only numba can say for certain."""
    source = Path(function.__code__.co_filename)
    index, beside = f"{source.stem}.{function.__name__}-*.nbi", source.with_name("__pycache__")
    if folder := os.environ.get("NUMBA_CACHE_DIR"):
        return any(Path(folder).glob(f"{source.parent.name}_*/{index}"))
    if os.access(beside if beside.is_dir() else source.parent, os.W_OK) and not beside.is_file():
        return any(beside.glob(index))
    return True


@cache
def announce(can_be_kept: bool) -> None:
    """Once in a process, on standard error unless logging is set up otherwise."""
    log.warning(_WAIT + (_ONCE if can_be_kept else _ALWAYS))


@cache
def _numba() -> Any:
    import numba
    from numba.core import event

    class BeforeCompiling(event.Listener):
        def on_start(self, started: Any) -> None:
            missing = started.data["dispatcher"]
            if not str(missing.py_func.__module__).startswith("solver."):
                return
            can_be_kept = missing.stats.cache_path is not None
            if _cached_only.get():
                raise NotCached(can_be_kept)
            if not is_eager():
                announce(can_be_kept)

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", BeforeCompiling())
    return numba
