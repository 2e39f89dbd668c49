"""Array types, and the one way that kernels are compiled."""

from collections.abc import Callable
from typing import TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
EPSILON = float(np.finfo(np.float64).eps)

_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    """Compile a function: serial and without the GIL, so that server threads can share it.

    numba does not notice a change in a kernel that is called from another file, so kernels that
    call each other share one.
    """
    return _compiled(function)


def fused_kernel(function: _Function) -> _Function:
    """A kernel that may multiply and add in one instruction, which is faster and rounds once."""
    return _compiled(function, fastmath={"contract"})


def _compiled(function: _Function, **options: object) -> _Function:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # No folder is writable, so every start compiles afresh.
        return numba.njit(function, **options)
