"""Numbers that are mostly small, in few bits each."""

from math import log2
from typing import Any

import numpy as np

from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.memory import ensure_room
from ..core.sorting import stretches
from ..core.types import IntArray, Layout
from ..storage.checks import checked_integer, checked_part, require
from ..storage.structure import Structure
from . import _small_numbers

# What a gap takes in an EliasFano, beyond the logarithm of the mean gap.
_GAP_BITS = 2.3


class SmallNumbers(Structure):
    """Numbers from 0 up, in lg(largest) bits each or, if compact and smaller, 2.3 + lg(mean)."""

    _saved_fields = ("_size", "_packed", "_sums")

    def __init__(self, numbers: IntArray, layout: Layout) -> None:
        self._size, self._packed, self._sums = len(numbers), None, None
        if layout == "compact" and _bits_as_gaps(numbers) < _bits_packed(numbers):
            sums = np.zeros(len(numbers) + 1, np.int64)
            np.cumsum(numbers, out=sums[1:])
            self._sums = EliasFano._in_one_piece(sums)
        else:
            self._packed = PackedArray._of(numbers)
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "SmallNumbers":
        size, packed, sums = checked_integer(state["_size"]), state["_packed"], state["_sums"]
        ensure_room(16 * size, "a column of numbers")
        if packed is None:
            require(checked_part(sums, EliasFano, size + 1)._pieces_table is None, "the sums are in pieces")
            return cls._assemble(**state)
        return cls._assemble(_size=size, _packed=checked_part(packed, PackedArray, size), _sums=None)

    def _bind(self, core: Core) -> None:
        _small_numbers.bind(core, self._packed, self._sums, self._size)

    def all(self) -> IntArray:
        """Every number, as a plain array."""
        numbers = np.empty(self._size, np.int64)
        for some in stretches(self._size):
            numbers[some] = _small_numbers.access(self._core, np.arange(some.start, some.stop))
        return numbers

    @staticmethod
    def bits_each(numbers: IntArray, layout: Layout) -> float:
        """About what each of these numbers would take."""
        return _bits_packed(numbers) if layout == "fast" else min(_bits_packed(numbers), _bits_as_gaps(numbers))


def fold_signs(numbers: IntArray) -> IntArray:
    """Turns 0, -1, 1, -2, ... into 0, 1, 2, 3, ..., in place."""
    for some in stretches(len(numbers)):
        numbers[some] = (numbers[some] << 1) ^ (numbers[some] >> 63)
    return numbers


def unfold_signs(numbers: IntArray) -> IntArray:
    """The inverse of `fold_signs`, in place."""
    for some in stretches(len(numbers)):
        numbers[some] = (numbers[some] >> 1) ^ -(numbers[some] & 1)
    return numbers


def _bits_packed(numbers: IntArray) -> float:
    return int(numbers.max() - numbers.min()).bit_length()


def _bits_as_gaps(numbers: IntArray) -> float:
    total = float(numbers.sum(dtype=np.float64))
    if total >= 2**62:
        return float("inf")
    mean = total / len(numbers)
    return _GAP_BITS + log2(mean) if mean > 1 else _GAP_BITS * (1 + mean) / 2
