"""The index that ranks and selects a node's children without scanning them."""

from typing import Any

import numpy as np

from ..bits.directory import BLOCK_BITS
from ..bits.packed import PackedArray
from ..core._core import Core
from ..storage.checks import checked_part, require
from ..storage.structure import Structure
from . import _siblings
from .excess import Minima


class Runs(Structure):
    """Counts of minima: lg(largest degree) bits for each block of 256."""

    _saved_fields = ("_minima", "_earlier")
    _derived = ("_earlier",)

    def __init__(self, minima: Minima) -> None:
        earlier = np.zeros(len(minima) // BLOCK_BITS + 1, np.int64)
        _siblings.fill_earlier(minima._core, earlier)
        self._minima, self._earlier = minima, PackedArray._of(earlier)
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Runs":
        minima = checked_part(state["_minima"], Minima)
        require(not minima._of_maxima, "maxima stand for minima")
        return cls(minima)

    def _bind(self, core: Core) -> None:
        _siblings.bind(core, self._minima, self._earlier)
