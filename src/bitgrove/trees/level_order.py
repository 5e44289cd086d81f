"""The index for ranks in level order."""

import numpy as np

from ..bits.packed import PackedArray
from ..core._core import Core
from ..parentheses.parentheses import Parentheses
from ..parentheses.parts import MAXIMA, build_parts
from ..storage.structure import Structure
from . import _level_order
from .reorderings import depths_in_preorder, grouped

_SAMPLES_IN_A_SLAB = 8  # at least, on average


class LevelOrder(Structure):
    """Where one node in 2 lg n opens, evenly spaced in level order: 0.6 to 0.9 bits a node on any forest."""

    _saved_fields = ("_parentheses", "_ids", "_stride", "_samples", "_slabs", "_slab_shift")

    def __init__(self, forest: Parentheses, ids: Structure | None = None, stride: int | None = None) -> None:
        """The forest is not empty. `ids` serves the queries of a `Tree`; kernels see preorder."""
        build_parts(forest, MAXIMA)
        self._parentheses, self._ids = forest, ids
        self._stride = stride or 2 * len(forest).bit_length()
        depths = depths_in_preorder(forest)
        by_level = grouped(depths)
        depths = depths[by_level]
        openings, ranks = 2 * by_level - depths, np.append(np.arange(0, len(depths) - 1, self._stride), len(depths) - 1)
        firsts, ends = openings[ranks], openings[np.append(ranks[1:], -1)]
        to_left = np.minimum(firsts, ends) - np.minimum.reduceat(openings, ranks)
        to_right = np.maximum.reduceat(openings, ranks) - np.maximum(firsts, ends)
        left, right = np.searchsorted(_level_order.REACHES, [to_left, to_right])
        self._slab_shift = (_SAMPLES_IN_A_SLAB * int(depths[-1]) // len(ranks)).bit_length()
        slabs, within = np.divmod(depths[ranks], 1 << self._slab_shift)
        self._samples = PackedArray._of((within << len(forest).bit_length() | firsts) << 4 | left << 2 | right)
        self._slabs = PackedArray._of(np.append(0, np.cumsum(np.bincount(slabs))) - 1)
        self._finish()

    def _bind(self, core: Core) -> None:
        _level_order.bind(
            core, self._parentheses, self._ids, self._samples, self._slabs, self._stride, self._slab_shift
        )
