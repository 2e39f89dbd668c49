"""The library computes as the command does, without changing the caller's process."""

import os
import sys
from contextlib import AbstractContextManager
from functools import lru_cache

from threadpoolctl import ThreadpoolController


def one_blas_thread() -> AbstractContextManager[object]:
    """Threads split long sums, which moves the last digit. The environment may ask for more."""
    asked = os.environ.get("OPENBLAS_NUM_THREADS", "")
    threads = int(asked) if asked.isdecimal() and int(asked) else 1
    return _libraries(len(sys.modules)).limit(limits=threads, user_api="blas")


@lru_cache(maxsize=1)
def _libraries(_modules: int) -> ThreadpoolController:
    """The loaded BLAS libraries. Finding them is slow, so it is redone only after an import."""
    return ThreadpoolController()
