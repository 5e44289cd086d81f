"""The index for ranks in DFUDS order, in which siblings are consecutive."""

import numpy as np

from ..bits.directory import BLOCK_BITS
from ..bits.packed import PackedArray
from ..core._core import Core
from ..parentheses.parentheses import Parentheses
from ..parentheses.parts import RUNS, build_parts
from ..storage.structure import Structure
from . import _dfuds_order
from .forest import parents_in_preorder


class DfudsOrder(Structure):
    """A count of at most lg n bits for each block of 128 nodes."""

    _saved_fields = ("_parentheses", "_ids", "_pending")

    def __init__(self, forest: Parentheses, ids: Structure | None = None) -> None:
        """`ids` serves the queries of a `Tree`; kernels see preorder."""
        build_parts(forest, RUNS)
        starts = np.arange(BLOCK_BITS, len(forest) + 1, BLOCK_BITS)
        opened = np.append(0, (forest.excess(starts - 1) + starts) // 2)
        degrees = np.bincount(parents_in_preorder(forest) + 1, minlength=len(forest) // 2 + 1)
        self._parentheses, self._ids = forest, ids
        self._pending = PackedArray._of(np.cumsum(degrees)[opened] - opened)
        self._finish()

    def _bind(self, core: Core) -> None:
        _dfuds_order.bind(core, self._parentheses, self._ids, self._pending)
