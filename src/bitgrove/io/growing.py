"""A column whose length is not known until the file ends."""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike

from ..core.memory import ensure_room
from ..core.types import AnyArray


class Growing:
    """Joining a list of parts would hold the column twice. A large array is resized by moving its pages instead."""

    def __init__(self, dtype: DTypeLike) -> None:
        self._items = np.empty(0, dtype)
        self.count = 0

    def extend(self, items: AnyArray) -> None:
        stop = self.count + len(items)
        if stop > len(self._items):
            # NumPy zeroes the new room, which makes it resident, so there is little to spare.
            room = stop + stop // 4
            ensure_room((room - self.count) * self._items.itemsize, "the file's columns")
            self._items.resize(room, refcheck=False)
        self._items[self.count : stop] = items
        self.count = stop

    def finish(self) -> AnyArray:
        """The column, which must not be extended again."""
        self._items.resize(self.count, refcheck=False)
        return self._items
