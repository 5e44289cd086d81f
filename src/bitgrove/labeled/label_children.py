"""The index of labeled children in five bits a node, however many labels there are."""

from __future__ import annotations

import numpy as np

from ..bits.directory import zero_words
from ..core._core import Core
from ..core.types import IntArray
from ..parentheses import _range_minimum
from ..parentheses.parts import RUNS, build_parts, from_words
from ..parentheses.range_minimum import RangeMinimum
from ..storage.structure import Structure
from . import _label_children

CHILD_INDEX_BITS = 5


class LabelChildren(Structure):
    """Two summaries of the depths of the nodes, label by label and in preorder.

    One finds the leftmost least depth of a range. In the other each node hangs from the nearest shallower one before
    it, so the least depths of a range are consecutive siblings, and it finds the last of them.
    """

    _saved_fields = ("_leftmost", "_heap")

    def __init__(self, depths: IntArray) -> None:
        """From the depth in the tree of each forest node. It overwrites them."""
        size = len(depths)
        self._leftmost = RangeMinimum(depths).prepare()
        # A later node of equal depth counts as less.
        order = np.lexsort((-np.arange(size), depths))
        depths[order] = np.arange(size)
        words = zero_words(2 * size)
        _range_minimum.fill(depths.view(np.uint64), order, words)
        self._heap = from_words(words, 2 * size)
        build_parts(self._heap, RUNS)
        self._finish()

    def _bind(self, core: Core) -> None:
        _label_children.bind(core, self._leftmost, self._heap)
