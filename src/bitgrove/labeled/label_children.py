"""The index of labeled children in five bits a node, however many labels there are."""

import numpy as np

from ..bits.directory import zero_words
from ..core._core import Core
from ..parentheses import _range_minimum
from ..parentheses.parentheses import Parentheses
from ..parentheses.range_minimum import RangeMinimum
from ..storage.structure import Structure
from ..trees.reorderings import depths_in_preorder
from . import _label_children
from .label_forest import LabelForests

CHILD_INDEX_BITS = 5


class LabelChildren(Structure):
    """Two summaries of the depths of the nodes, label by label and in preorder.

    One finds the leftmost least depth of a range. In the other each node hangs from the nearest shallower one before
    it, so the least depths of a range are consecutive siblings, and it finds the last of them.
    """

    _fields = ("_leftmost", "_heap")

    def __init__(self, forests: LabelForests) -> None:
        depths = depths_in_preorder(forests._tree)[forests.tree_nodes()]
        size = len(depths)
        self._leftmost = RangeMinimum(depths).prepare()
        # A later node of equal depth counts as less.
        order = np.lexsort((-np.arange(size), depths))
        depths[order] = np.arange(size)
        words = zero_words(2 * size)
        _range_minimum.fill(depths.view(np.uint64), order, words)
        self._heap = Parentheses._of(words, 2 * size)
        self._heap._need("runs")
        self._finish()

    def _bind(self, core: Core) -> None:
        _label_children.bind(core, self._leftmost, self._heap)
