"""A cache bounded in bytes, shared by the server's threads."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

_Value = TypeVar("_Value")


class Cache:
    """Drops the least recently used entries, but always keeps the newest."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._pending: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()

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
                        return self._entries[key][0]
                value = compute()
                with self._lock:
                    self._entries[key] = (value, size_of(value))
                    while len(self._entries) > 1 and self.size > self._most_bytes:
                        self._entries.popitem(last=False)
                return value
        finally:
            with self._lock:
                self._pending.pop(key, None)

    def drop(self, unwanted: Callable[[Any], bool]) -> None:
        with self._lock:
            for key in [key for key in self._entries if unwanted(key)]:
                del self._entries[key]
