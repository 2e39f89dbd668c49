"""Fits on every core, in processes that start only when there is enough to do.

Most of a short fit is Python, which threads cannot share. loky starts each process afresh without
running the caller's script again, so it is safe beside threads, in a notebook, and on any system.
"""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from itertools import chain, islice
from typing import Any, Self, TypeVar

import loky
import psutil

from trendtube.errors import InputError, quoted
from trendtube.processes import SAFE_PATH, end_with, started_apart

SETTING = "TRENDTUBE_PROCESSES"
_WORTH_SECONDS = 4.0  # About what a process takes to load the solver.
_IDLE_SECONDS = 120.0
_FEEDER_SECONDS = 2.0  # It may be stuck on a pipe to a process that was killed.
_AHEAD = 4  # Chunks for each process: enough that none waits, and memory stays flat.
_CHUNK_SECONDS, _LARGEST_CHUNK = 0.2, 16  # To send a chunk costs about a millisecond.
_BLAS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

_Task = TypeVar("_Task")
_Outcome = TypeVar("_Outcome")


def process_count(environment: Mapping[str, str] = os.environ) -> int:
    return whole_setting(SETTING, loky.cpu_count(), environment)


def whole_setting(name: str, default: int, environment: Mapping[str, str] = os.environ) -> int:
    text = environment.get(name, "").strip() or str(default)
    if not (text.isdecimal() and len(text) < 5 and int(text)):
        raise InputError(f"{name} is {quoted(text)}. Give a whole number of 1 or more.")
    return int(text)


class Workers:
    """A pool of processes. The caller does the work itself until they are ready, or if they fail.

    In the `background` they run at low priority, so that even one is worth having.
    """

    def __init__(self, count: int, background: bool = False) -> None:
        self._count, self._background = count, background
        self._usable = background or count > 1
        self._lock = threading.Lock()
        self._pool: Any = None
        self._ready: Future[int] | None = None
        self._last_used = 0.0
        self._is_warm = False
        self._chunk = 1  # In the background it stays so, as visitors take turns.

    def map(
        self, work: Callable[[_Task], _Outcome], tasks: Iterable[_Task], to_come: int
    ) -> Iterator[_Outcome]:
        """The outcomes in order. `to_come` counts these tasks and any that are known to follow."""
        tasks = iter(tasks)
        while True:
            if pool := self._ready_pool():
                yield from self._distribute(pool, work, tasks)
            if not (waiting := list(islice(tasks, 1))):
                return
            started, to_come = time.perf_counter(), to_come - 1
            outcome = work(waiting[0])
            seconds = time.perf_counter() - started
            # The very first task loads the solver, and says nothing of the others.
            if self._is_warm and to_come * seconds > _WORTH_SECONDS:
                self.start()
                if not self._background:
                    self._chunk = min(1 + int(_CHUNK_SECONDS / seconds), _LARGEST_CHUNK)
            self._is_warm = True
            yield outcome

    def start(self) -> Future[int] | None:
        """Start the processes without waiting. The future is done when one of them is ready."""
        with self._lock:
            if self._usable and self._ready is None:
                try:
                    started_apart(self._spawn)
                except (OSError, RuntimeError, NotImplementedError, AssertionError):
                    self._usable = False  # As in a sandbox, or in a daemon process.
                self._last_used = time.monotonic()
            return self._ready

    def close(self) -> None:
        with self._lock:
            pool, self._pool, self._ready = self._pool, None, None
        if pool:
            feeder = getattr(pool._call_queue, "_thread", None)
            pool.shutdown(kill_workers=True)
            # loky leaves this thread to free the locks. An exit meanwhile would warn of a leak.
            if feeder:
                feeder.join(_FEEDER_SECONDS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _spawn(self) -> None:
        self._pool = self._pool or loky.ProcessPoolExecutor(
            self._count,
            timeout=_IDLE_SECONDS,
            initializer=_prepare,
            initargs=(os.getpid(), self._background),
            env=dict.fromkeys(_BLAS, os.environ.get(_BLAS[0], "1")) | {SAFE_PATH: "1"},
        )
        self._ready = self._pool.submit(int)

    def _ready_pool(self) -> Any:
        with self._lock:
            if self._ready is None or not self._ready.done():
                return None
            if self._ready.exception():
                self._usable, self._pool, self._ready = False, None, None
            elif time.monotonic() - self._last_used > _IDLE_SECONDS:  # They have left.
                self._ready = None
            return self._ready and self._pool

    def _distribute(
        self, pool: Any, work: Callable[[_Task], _Outcome], tasks: Iterator[_Task]
    ) -> Iterator[_Outcome]:
        """If a process dies, the tasks in hand are done here and the others are left."""
        chunks = iter(lambda: list(islice(tasks, self._chunk)), [])
        in_hand: deque[list[_Task]] = deque()
        futures: deque[Future[list[_Outcome]]] = deque()
        with suppress(BrokenExecutor, loky.process_executor.ShutdownExecutorError):
            while True:
                for chunk in islice(chunks, _AHEAD * self._count - len(futures)):
                    in_hand.append(chunk)
                    futures.append(pool.submit(_each, work, chunk))
                if not futures:
                    return
                outcomes = futures.popleft().result()
                in_hand.popleft()
                self._last_used = time.monotonic()
                yield from outcomes
        if pool is self._pool:
            self.close()
        yield from map(work, chain.from_iterable(in_hand))


def _each(work: Callable[[_Task], _Outcome], chunk: list[_Task]) -> list[_Outcome]:
    return [work(task) for task in chunk]


def _prepare(parent: int, background: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent, which ends this one.
    end_with(parent)
    if background:
        with suppress(psutil.Error):
            low = psutil.BELOW_NORMAL_PRIORITY_CLASS if sys.platform == "win32" else 5
            psutil.Process().nice(low)
    from trendtube.analysis.panels.preload import preload  # Slow, so after the above.

    preload()
