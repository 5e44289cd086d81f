"""The index that ranks and selects a node's children without scanning them."""

import numpy as np

from ..bits.directory import BLOCK_BITS
from ..bits.packed import PackedArray
from ..core._core import Core
from ..storage.structure import Structure
from . import _siblings
from .excess import Minima


class Runs(Structure):
    """Counts of minima: lg(largest degree) bits for each block of 256."""

    _fields = ("_minima", "_earlier")

    def __init__(self, minima: Minima) -> None:
        earlier = np.zeros(len(minima) // BLOCK_BITS + 1, np.int64)
        _siblings.fill_earlier(minima._core, earlier)
        self._minima, self._earlier = minima, PackedArray._of(earlier)
        self._finish()

    def _bind(self, core: Core) -> None:
        _siblings.bind(core, self._minima, self._earlier)
