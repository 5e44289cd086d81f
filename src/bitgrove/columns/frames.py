"""Integers that lie near their neighbors, as distances from a root do in preorder. See `_frames.pxd`."""

from typing import Any

import numpy as np

from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.memory import aligned_zeros
from ..core.types import IntArray
from ..storage.checks import checked_array, checked_integer, checked_part, require
from ..storage.structure import Structure
from . import _totals

_FRAME = 64
_POWERS_OF_TWO = 1 << np.arange(63)


class Frames(Structure):
    """Each integer takes lg of the range of its frame, and each frame a base and a place."""

    _saved_fields = ("_size", "_words", "_bases", "_starts")

    def __init__(self, values: IntArray) -> None:
        """There is at least one, and their range is below 2**63."""
        firsts = np.arange(0, len(values), _FRAME)
        bases = np.minimum.reduceat(values, firsts)
        widths = np.searchsorted(_POWERS_OF_TWO, np.maximum.reduceat(values, firsts) - bases, "right")
        starts = np.append(0, np.cumsum(widths))
        self._size, self._words = len(values), aligned_zeros(int(starts[-1]) + 2, np.uint64)
        _totals.fill_frames(values, bases, starts, self._words)
        self._bases, self._starts = PackedArray._of(bases), PackedArray._of(starts)
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Frames":
        frames = -(-checked_integer(state["_size"], 1) // _FRAME)
        checked_part(state["_bases"], PackedArray, frames)
        packed = checked_part(state["_starts"], PackedArray, frames + 1)
        require(packed._dtype == "<i8", "the frames' places are no integers")
        starts = packed.to_numpy()
        widths = np.diff(starts)
        require(starts[0] == 0 and 0 <= widths.min() <= widths.max() < 64, "a frame has the wrong width")
        checked_array(state["_words"], np.uint64, int(starts[-1]) + 2)
        return cls._assemble(**state)

    def _bind(self, core: Core) -> None:
        _totals.bind_frames(core, self._size, self._words, self._bases, self._starts)
