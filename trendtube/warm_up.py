"""Getting every kernel compiled before anyone waits for it: here, or in a process of its own."""

import atexit
import os
import subprocess
import sys
from contextlib import suppress
from functools import cache, partial

import numpy as np
import psutil

from solver import detect, jit, refine, signals, trend_filter
from trendtube.processes import end_with, is_alive

COMPILING = "First start: compiling the solver. Long series are slow for a minute or so."
_START = "import sys; sys.path[:] = sys.argv[1:]; from trendtube.warm_up import _main; _main({})"


def warm_up(*, cached_only: bool = False) -> None:
    """Load each kernel from the cache, or compile it. Those that most fits need come first."""
    y = signals.generate(signals.STAIRCASE, 400, 0.2).y
    with jit.eagerly(cached_only=cached_only):
        trend_filter(y, 0.01)
        trend_filter(y, 0)
        refine(y, 20, x=np.arange(400) ** 1.1)
        detect(y + np.sin(np.arange(400) / 3), changes=2, period=12)
        detect(y[::10])
        refine(y, 20, order=0)
        trend_filter(y, 1, order=2)
        trend_filter(y, 0, order=2)


@cache
def warm_up_in_background() -> None:
    """Load what the cache has, and leave the rest to a process that ends with this one.

    A thread would hold the interpreter while it compiled, and so slow down every fit meanwhile.
    """
    if jit.is_disabled():
        return
    try:
        warm_up(cached_only=True)
    except jit.NotCached as missing:
        if missing.can_be_kept:
            with suppress(OSError):  # As in a sandbox. Kernels are then compiled when they must be.
                _start_compiler()


def _start_compiler() -> None:
    compiler = subprocess.Popen(
        [sys.executable, "-P", "-c", _START.format(os.getpid()), *filter(None, sys.path)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # A notebook's interrupt goes to the whole process group.
    )
    atexit.register(compiler.wait)
    atexit.register(compiler.kill)
    jit.compiling_elsewhere = partial(is_alive, psutil.Process(compiler.pid))


def _main(parent: int) -> None:
    end_with(parent)
    warm_up()
