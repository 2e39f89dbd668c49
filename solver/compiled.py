"""Array types, and kernels: functions that run as plain Python until it pays to compile them.

Both forms do the same operations in the same order, so no result depends on which one ran. To keep
that so, a kernel writes x * x for x ** 2, and does not call np.sum, which NumPy adds up in pairs.
"""

import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from operator import attrgetter
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from solver import jit

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
EPSILON = float(np.finfo(np.float64).eps)

_LONGEST = 50_000  # Over more samples than this, even one plain call takes too long.
_PATIENCE = 3.0  # Seconds of plain Python in all, after which the costly kernels are compiled.
_COSTLY = 0.1  # Seconds in one kernel.

_lock = threading.Lock()
_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    """Compiled, it is serial and releases the GIL, so that server threads can share it.

    numba does not notice a change in a kernel that is called from another file, so kernels that
    call each other share one.
    """
    return cast(_Function, Kernel(function))


def fused_kernel(function: _Function) -> _Function:
    """Compiled, it may multiply and add in one instruction. That moves the last digit."""
    return cast(_Function, Kernel(function, fastmath={"contract"}))


def lanes(*bounds: int) -> Any:
    """`range` for a kernel's loop whose rounds are independent. NumPy takes them as one slice."""
    return (slice(*bounds),)


class Kernel:
    """Runs compiled code if the cache has it, or if the work is large. Otherwise, plain Python."""

    plain_seconds = 0.0  # Of all kernels. Threads may lose a little of it, which does no harm.
    __call__ = property(attrgetter("_run"))  # So that no Python runs before compiled code.

    def __init__(self, function: Any, **options: object) -> None:
        update_wrapper(self, function)
        self.function, self.options = function, options
        self._run: Callable[..., Any] = self._chosen
        self._seconds = self._next_look = 0.0

    def _chosen(self, *arguments: Any) -> Any:
        if jit.is_disabled():
            return self.plain(*arguments)
        if jit.is_eager():
            return self.compiled(*arguments)
        is_long = any(isinstance(a, np.ndarray) and len(a) > _LONGEST for a in arguments)
        is_slow = Kernel.plain_seconds > _PATIENCE and self._seconds > _COSTLY
        while is_long or self._seconds >= self._next_look:
            self._next_look = self._seconds + _COSTLY  # Another process may yet fill the cache.
            if (is_long or is_slow) and not jit.compiling_elsewhere():
                return self.compiled(*arguments)
            if jit.may_be_cached(self.function):
                with suppress(jit.NotCached), jit.eagerly(cached_only=True):
                    return self.compiled(*arguments)
            if is_long:
                jit.announce(True)
                time.sleep(0.2)
        return self.plain(*arguments)

    def compiled(self, *arguments: Any) -> Any:
        with _lock:
            function = _compiled_module(self.function.__module__)[self.function.__name__]
        outcome = function(*arguments)
        self._run = function
        return outcome

    def plain(self, *arguments: Any) -> Any:
        function = _plain_module(self.function.__module__)[self.function.__name__]
        started = time.thread_time()
        # As in compiled code, a division by zero gives infinity and says nothing.
        with np.errstate(all="ignore"):
            outcome = function(*(np.float64(a) if isinstance(a, float) else a for a in arguments))
        seconds = time.thread_time() - started
        self._seconds += seconds
        Kernel.plain_seconds += seconds
        return _unboxed(outcome)


@cache
def _plain_module(name: str) -> dict[str, Any]:
    return _copy_of_module(name, lambda function, _: function)


@cache
def _compiled_module(name: str) -> dict[str, Any]:
    return _copy_of_module(name, jit.dispatcher, lanes=range)


def _copy_of_module(name: str, wrap: Callable[..., Any], **changes: object) -> dict[str, Any]:
    """A module's names, among which its kernels all have one form and call each other directly."""
    names = vars(sys.modules[name]) | changes
    for key, value in list(names.items()):
        if isinstance(value, Kernel):
            names[key] = wrap(FunctionType(value.function.__code__, names), value.options)
    return names


def _unboxed(value: Any) -> Any:
    """Python's own numbers in place of NumPy's, as compiled code returns them."""
    if isinstance(value, tuple):
        return tuple(map(_unboxed, value))
    return value.item() if isinstance(value, np.generic) else value
