"""Array types, and the one way that kernels are compiled."""

from collections.abc import Callable
from typing import TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
EPSILON = float(np.finfo(np.float64).eps)

_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    """Compile a function: serial and without the GIL, so that server threads can share it.

    numba does not notice a change in a kernel that is called from another file, so kernels that
    call each other share one.
    """
    try:
        return numba.njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # No folder is writable, so every start compiles afresh.
        return numba.njit(function, nogil=True, error_model="numpy")
