"""A cache of bounded size, which drops what was least recently used. Threads may share it."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

V = TypeVar("V")
_ENTRY_BYTES = 600


class LRUCache(Generic[V]):
    """Values by key, within a number of bytes."""

    def __init__(self, capacity: int, size_of: Callable[[V], int]) -> None:
        """`capacity` is in bytes, and `size_of` gives a value's size in bytes."""
        self._room, self._size_of = capacity, size_of
        self._entries: OrderedDict[Hashable, V] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> V | None:
        """The key's value, which becomes the most recently used, or None."""
        with self._lock:
            value = self._entries.get(key)
            if value is not None:
                self._entries.move_to_end(key)
            return value

    def put(self, key: Hashable, value: V) -> None:
        """Stores a value unless the key has one, then drops the least recently used until all fit."""
        with self._lock:
            if key not in self._entries:
                self._entries[key] = value
                self._room -= _ENTRY_BYTES + self._size_of(value)
            while self._room < 0:
                self._room += _ENTRY_BYTES + self._size_of(self._entries.popitem(last=False)[1])
