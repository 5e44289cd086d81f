"""Indexing, iteration and conversion for structures that hold a sequence."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ..core.memory import ensure_room
from ..core.types import AnyArray, Ids
from ..storage.structure import Structure

_AT_ONCE = 2**16


class Sequence(Structure):
    """A structure with `access(i)`. Negative indexes are out of range, but slices are Python's."""

    access: Any

    def __getitem__(self, i: Ids | slice) -> Any:
        if isinstance(i, slice):
            chosen = range(len(self))[i]
            ensure_room(16 * len(chosen), "the slice")
            return self.access(np.arange(chosen.start, chosen.stop, chosen.step, dtype=np.int64))
        if isinstance(i, tuple):
            raise IndexError(f"{type(self).__name__} has one axis")
        return self.access(i)

    def _pieces(self) -> Iterator[AnyArray]:
        return (self[start : start + _AT_ONCE] for start in range(0, len(self) or 1, _AT_ONCE))

    def __iter__(self) -> Iterator[Any]:
        for piece in self._pieces():
            yield from piece.tolist()

    def to_numpy(self) -> AnyArray:
        """The whole sequence as a new array."""
        ensure_room(2 * len(self) * self[:0].itemsize, "the array")
        return np.concatenate(list(self._pieces()))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> AnyArray:
        if copy is False:
            raise ValueError(f"a {type(self).__name__} cannot be viewed as an array without a copy")
        return np.asarray(self.to_numpy(), dtype)
