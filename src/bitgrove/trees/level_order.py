"""The index for ranks in level order."""

import numpy as np

from ..bits.packed import PackedArray
from ..bits.parentheses import Parentheses
from ..bits.permutation import Permutation
from ..core._core import Core
from ..core.structure import Structure
from . import _level_order
from .listings import depths_in_preorder, grouped


class LevelOrder(Structure):
    """Where one node in 2 lg n opens, evenly spaced in level order: half a bit a node on any forest."""

    _fields = ("_parentheses", "_ids", "_stride", "_samples")

    def __init__(self, forest: Parentheses, ids: Permutation | None = None, stride: int | None = None) -> None:
        """The forest is not empty. `ids` serves the queries of a `Tree`; kernels see preorder."""
        forest._need("maxima")
        self._parentheses, self._ids = forest, ids
        self._stride = stride or 2 * len(forest).bit_length()
        depths = depths_in_preorder(forest)
        by_level = grouped(depths)
        sampled = np.append(by_level[: -1 : self._stride], by_level[-1])
        self._samples = PackedArray._of(2 * sampled - depths[sampled])
        self._finish()

    def _bind(self, core: Core) -> None:
        _level_order.bind(core, self._parentheses, self._ids, self._samples, self._stride)
