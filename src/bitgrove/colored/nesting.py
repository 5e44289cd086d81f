"""Subtrees as ranges of keys. See `_colored_tree.pyx`."""

import numpy as np

from ..bits.eliasfano import EliasFano
from ..core._core import Core
from ..core.sorting import interruptibly
from ..core.types import IntArray
from ..parentheses.parentheses import Parentheses
from ..storage.structure import Structure
from . import _cells, _colored_tree


class Nesting(Structure):
    """The subtrees of some keys, numbered in the order of those. It finds the innermost that holds a key."""

    _saved_fields = ("_boundaries", "_parentheses")

    def __init__(self, forest: Parentheses, roots: IntArray) -> None:
        # The lowest bit tells an opening from a closing, and puts the closings at one key first.
        marks = np.empty(2 * len(roots), np.int64)
        _cells.mark_subtrees(forest._core, roots, marks)
        interruptibly(np.ndarray.sort, marks)
        self._parentheses = Parentheses((marks.astype(np.uint8) & 1).view(bool))
        marks >>= 1
        self._boundaries = EliasFano(marks)
        self._finish()

    def _bind(self, core: Core) -> None:
        _colored_tree.bind_nesting(core, self._boundaries, self._parentheses)
