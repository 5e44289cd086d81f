"""Numbers in as many bits as the widest needs."""

from __future__ import annotations

import struct
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import number_vector
from ..batch.query import value_query
from ..batch.tracing import Symbol
from ..core._core import Core
from ..core.memory import aligned_zeros, ensure_room
from ..core.types import INT64_MIN, Ids, IntArray, WordArray
from ..storage.checks import checked_array, checked_choice, checked_integer
from . import _packed
from .sequence import Sequence

ITEM_TYPES = [np.dtype(code).str for code in "?bBhHiIqQefd"]


class PackedArray(Sequence):
    """An array in `width` bits an item. With negative values, distances from the least are stored.

    Parameters
    ----------
    values : array of numbers or booleans
        They come back in the same type.

    Examples
    --------
    >>> packed = PackedArray([3, 0, 21])
    >>> packed.width, packed[2]
    (5, 21)
    """

    _saved_fields = ("_size", "_width", "_base", "_dtype", "_words")

    def __init__(self, values: ArrayLike) -> None:
        array = number_vector(values, "values")
        dtype = array.dtype if len(array) or hasattr(values, "dtype") else np.dtype(np.int64)
        if array.dtype.kind == "f":
            array = array.view(f"u{array.itemsize}")
        base, top = (min(int(array.min()), 0), int(array.max())) if len(array) else (0, 0)
        wide = array.view(np.int64) if array.itemsize == 8 else array.astype(np.int64)
        self._pack(wide, base, max((top - base).bit_length(), 1), dtype.str)

    @classmethod
    def _of(cls, values: IntArray, width: int | None = None) -> PackedArray:
        """Unchecked int64 values in the fewest bits, perhaps none; or only their low `width` bits."""
        base = 0
        if width is None:
            base, top = (int(values.min()), int(values.max())) if len(values) else (0, 0)
            width = (top - base).bit_length()
        packed = cls.__new__(cls)
        packed._pack(np.ascontiguousarray(values, np.int64), base, width, np.dtype(np.int64).str)
        return packed

    @classmethod
    def _over(cls, words: WordArray, size: int, width: int) -> PackedArray:
        """Takes over words that hold `size` integers already, and have a word to spare."""
        return cls._assemble(_size=size, _width=width, _base=0, _dtype=np.dtype(np.int64).str, _words=words)

    def _pack(self, values: IntArray, base: int, width: int, dtype: str) -> None:
        self._size, self._width, self._base, self._dtype = len(values), width, base, dtype
        self._words = aligned_zeros(len(values) * width // 64 + 2, np.uint64)
        _packed.fill(values, base, width, self._words)
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> PackedArray:
        size, width = checked_integer(state["_size"]), checked_integer(state["_width"], 0, 64)
        checked_integer(state["_base"], INT64_MIN)
        checked_choice(state["_dtype"], *ITEM_TYPES)
        checked_array(state["_words"], np.uint64, size * width // 64 + 2)
        return cls._assemble(**state)

    def _bind(self, core: Core) -> None:
        self._item = np.dtype(self._dtype)
        self._integers = np.dtype(f"i{self._item.itemsize}")
        _packed.bind(core, self._words, self._size, self._width, self._base)

    def _unpacked(self) -> IntArray:
        """Every item's stored integer."""
        ensure_room(8 * len(self), "the array")
        values = np.empty(len(self), np.int64)
        _packed.unpack(self._core, values)
        return values

    @property
    def width(self) -> int:
        """The bits that one item takes."""
        return self._width

    @value_query
    def access(self, i: Ids) -> Any:
        """Item `i`, which is also `packed[i]`, in the type that was given. O(1).

        >>> PackedArray([3, 0, 21]).access([2, 0])
        array([21,  3])
        """
        stored = _packed.access(self._core, i)
        if type(stored) is int:
            if self._item.kind == "i":
                return stored
            return struct.unpack_from(self._item.char, stored.to_bytes(8, "little", signed=True))[0]
        if type(stored) is Symbol and self._item.kind != "f":
            stored.kind = "u" if self._item == np.uint64 else "b" if self._item.kind == "b" else "i"
            return stored
        return np.asarray(stored).astype(self._integers, copy=False).view(self._item)

    def _describe(self) -> str:
        return f"{len(self):,} items of {self._width} bits"
