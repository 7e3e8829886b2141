"""A cache that all browser sessions share, bounded in bytes."""

import gc
import sys
import threading
from collections import OrderedDict
from collections.abc import Hashable
from types import FunctionType, ModuleType
from typing import Generic, TypeVar

import numpy as np

_Value = TypeVar("_Value")


class ByteCache(Generic[_Value]):
    """Drops the values that were used longest ago, to stay within `max_bytes`."""

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes = max_bytes
        self._entries: OrderedDict[Hashable, tuple[_Value, int]] = OrderedDict()
        self._uncollected = 0
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> _Value | None:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: _Value) -> None:
        """Keep `value`, unless it alone is too large. Put it again if it grows."""
        size = bytes_held(value)
        with self._lock:
            self._entries.pop(key, None)
            if size <= self.max_bytes:
                self._entries[key] = (value, size)
            total = sum(size for _, size in self._entries.values())
            self._uncollected += size * (size > self.max_bytes)
            while total > self.max_bytes:
                dropped = self._entries.popitem(last=False)[1][1]
                total, self._uncollected = total - dropped, self._uncollected + dropped
            if self._uncollected <= self.max_bytes / 4:
                return
            self._uncollected = 0
        # Results refer to themselves, and Python times its collections by objects, not by bytes.
        gc.collect()


def bytes_held(value: object) -> int:
    """The memory that `value` keeps alive, arrays inside closures and views included."""
    total, seen, waiting = 0, {}, [value]
    while waiting:
        item = waiting.pop()
        if id(item) in seen or isinstance(item, type | ModuleType):
            continue
        seen[id(item)] = item
        total += sys.getsizeof(item)
        if isinstance(item, np.ndarray):
            waiting.append(item.base)
        elif isinstance(item, FunctionType):
            # Its globals would lead to the whole program.
            waiting += [item.__closure__, item.__defaults__]
        else:
            waiting += gc.get_referents(item)
    return total
