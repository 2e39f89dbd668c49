"""The library computes as the command does, without changing the caller's process."""

import os
from contextlib import AbstractContextManager

from threadpoolctl import threadpool_limits


def one_blas_thread() -> AbstractContextManager[object]:
    """Threads split long sums, which moves the last digit. The environment may ask for more."""
    asked = os.environ.get("OPENBLAS_NUM_THREADS", "")
    return threadpool_limits(int(asked) if asked.isdecimal() and int(asked) else 1, "blas")
