"""Lets a caller stop long work. A thread cannot be interrupted, so the loops ask."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

_watcher: ContextVar[Callable[[], None]] = ContextVar("watcher", default=lambda: None)


def checkpoint() -> None:
    """Belongs in every loop whose length the data decides, between passes over the samples."""
    _watcher.get()()


@contextmanager
def watched_by(watcher: Callable[[], None]) -> Iterator[None]:
    """This thread's checkpoints call `watcher`, which stops the work by raising."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def time_limit(seconds: float, error: Callable[[], Exception]) -> AbstractContextManager[None]:
    """It counts this thread's own processor time, so a crowd makes nobody miss it."""
    end = time.thread_time() + seconds

    def check() -> None:
        if time.thread_time() > end:
            raise error()

    return watched_by(check)
