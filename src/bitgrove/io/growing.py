"""Arrays whose length is not known until the file ends."""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike

from ..core.memory import ensure_room
from ..core.types import AnyArray

_SPARE, _MOST_SPARE = 16, 1 << 26


def enlarged(array: AnyArray, used: int, size: int) -> AnyArray:
    """With room for `size` items at least. Room that is never touched takes no memory, and a copy does."""
    if size <= len(array):
        return array
    make = np.zeros if array.dtype == np.uint64 else np.empty  # only bits need their zeros
    try:
        larger = make(max(2 * size, min(_SPARE * size, _MOST_SPARE)), array.dtype)
    except MemoryError:  # where addresses are limited, and not only memory
        larger = make(size + size // 4, array.dtype)
    larger[:used] = array[:used]
    return larger


class Growing:
    """Takes a column block by block. Joining a list of the blocks would hold it twice."""

    def __init__(self, dtype: DTypeLike) -> None:
        self._items = np.empty(0, dtype)
        self.count = 0

    def extend(self, items: AnyArray) -> None:
        stop = self.count + len(items)
        if stop.bit_length() > self.count.bit_length():
            ensure_room(stop * self._items.itemsize, "the file's columns")
        self._items = enlarged(self._items, self.count, stop)
        self._items[self.count : stop] = items
        self.count = stop

    def finish(self) -> AnyArray:
        """The column, without its spare room. It must not be extended again."""
        self._items.resize(self.count, refcheck=False)
        return self._items
