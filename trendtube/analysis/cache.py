"""A cache bounded in bytes, shared by the server's threads."""

import gc
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from itertools import islice
from types import FunctionType, ModuleType
from typing import Any, TypeVar

import numpy as np

_Value = TypeVar("_Value")
_RECENT = 32  # Entries that may have grown since they were last measured.
_AN_OBJECT = 100  # Bytes.


class Cache:
    """Drops the least recently used entries, but always keeps the newest.

    cachetools would not do: it refuses an entry larger than the bound, which a long series may be,
    and measures each entry only once, whereas a `HasCache` grows.
    """

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._pending: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()
        self.additions = 0

    def __reduce__(self) -> tuple[type["Cache"], tuple[int]]:
        """Locks cannot be pickled, so a result that goes to another process starts afresh."""
        return Cache, (self._most_bytes,)

    @property
    def size(self) -> int:
        return sum(size for _, size in self._entries.values())

    def get(
        self, key: Hashable, compute: Callable[[], _Value], size_of: Callable[[_Value], int]
    ) -> _Value:
        """Threads that ask for the same missing key wait for one computation."""
        with self._lock:
            turn = self._pending.setdefault(key, threading.Lock())
        try:
            with turn:
                with self._lock:
                    if key in self._entries:
                        self._entries.move_to_end(key)
                        self._trim(False)
                        return self._entries[key][0]
                value = compute()
                with self._lock:
                    self._entries[key] = (value, size_of(value))
                    self.additions += 1
                    self._trim(True)
                return value
        finally:
            with self._lock:
                self._pending.pop(key, None)

    def drop(self, unwanted: Callable[[Any], bool]) -> None:
        with self._lock:
            for key in [key for key in self._entries if unwanted(key)]:
                del self._entries[key]

    def _trim(self, grown: bool) -> None:
        for key, (value, size) in list(islice(reversed(self._entries.items()), _RECENT)):
            if isinstance(value, HasCache) and value.nbytes != size:
                self._entries[key], grown = (value, value.nbytes), True
        while grown and len(self._entries) > 1 and self.size > self._most_bytes:
            self._entries.popitem(last=False)


class HasCache:
    """An object with its own small cache, `answers`, so that it grows while it is itself cached."""

    def __init__(self, most: int) -> None:
        self.answers = Cache(most)
        self._measured = (-1, 0)

    @property
    def nbytes(self) -> int:
        if self._measured[0] != (additions := self.answers.additions):
            self._measured = additions, _footprint(self)
        return self._measured[1]


def _footprint(root: object) -> int:
    """The bytes that can be reached from here, with each array counted once."""
    seen, waiting, total = set(), [root], 0
    while waiting:
        part = waiting.pop()
        while isinstance(part, np.ndarray) and isinstance(part.base, np.ndarray):
            part = part.base
        if id(part) not in seen and not isinstance(part, type | ModuleType | FunctionType):
            seen.add(id(part))
            total += _AN_OBJECT + (part.nbytes if isinstance(part, np.ndarray) else 0)
            waiting += gc.get_referents(part)
    return total
