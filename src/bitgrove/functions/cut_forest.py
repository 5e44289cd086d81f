"""The shape of a function: a forest, and the length of each cycle."""

import numpy as np

from ..bits.directory import zero_words
from ..bits.eliasfano import EliasFano
from ..core._core import Core
from ..core.memory import aligned_zeros, ensure_room
from ..core.types import IntArray, WordArray
from ..parentheses.parentheses import Parentheses
from ..storage.structure import Structure
from ..trees.reorderings import depths_in_preorder
from . import _cut_forest, _cutting


def _ones(words: WordArray) -> IntArray:
    return np.flatnonzero(np.unpackbits(words.view(np.uint8), bitorder="little"))


def _signposts(roots: IntArray, cycles: IntArray) -> IntArray:
    """The fields of `Signpost` in `_cut_forest.pxd`, one record after another."""
    found = np.searchsorted(roots, np.arange(0, roots[-1], _cut_forest.SIGNPOST_SPACING), "right") - 1
    fields = found, roots[found], roots[found + 1], cycles[found + 1] - cycles[found], cycles[found]
    return np.column_stack(fields).reshape(-1)


class CutForest(Structure):
    """A tree for each component, in the order of their smallest ids. Nodes are numbered in preorder.

    A node's parent is its image, but for the root, whose edge is cut. The cycle is the tree's first nodes,
    each the first child of the one before, so the root's image is the last of them. Off the cycle the
    largest child comes first, and so a path upward is O(log n) ranges of nodes.
    """

    _fields = ("_parentheses", "_roots", "_cycles", "_signposts")
    _parentheses: Parentheses
    _roots: EliasFano
    _cycles: EliasFano
    _signposts: IntArray

    @classmethod
    def of(cls, f: IntArray) -> tuple["CutForest", IntArray]:
        """The forest of a contiguous array of images, and the node of each element."""
        size = len(f)
        if size and not 0 <= f.min() <= f.max() < size:
            i = int(((f < 0) | (f >= size)).argmax())
            raise ValueError(f"the image of element {i} is {f[i]}, outside 0 to {size - 1}")
        ensure_room(48 * size, "building the function")
        nodes = np.empty(size, np.int64)
        words, root_bits, cycle_bits = zero_words(2 * size), zero_words(size + 1), zero_words(size + 1)
        _cutting.cut(f, aligned_zeros(4 * size, np.int64), np.empty_like(nodes), nodes, words, root_bits, cycle_bits)
        parentheses = Parentheses._of(words, 2 * size)
        parentheses._need("closes")
        roots, cycles = _ones(root_bits), _ones(cycle_bits)
        fields = {"_roots": EliasFano(roots), "_cycles": EliasFano(cycles), "_signposts": _signposts(roots, cycles)}
        return cls._assemble(_parentheses=parentheses, **fields), nodes

    def _bind(self, core: Core) -> None:
        _cut_forest.bind(core, self._parentheses, self._roots, self._cycles, self._signposts)

    @property
    def component_count(self) -> int:
        return len(self._roots) - 1

    @property
    def cyclic_count(self) -> int:
        return self._cycles._last

    def bounds(self) -> tuple[IntArray, IntArray]:
        """The running totals, from 0, of the components' sizes and of their cycles' lengths."""
        components = np.arange(len(self._roots))
        return self._roots.access(components), self._cycles.access(components)

    def depths(self) -> IntArray:
        return depths_in_preorder(self._parentheses)

    def add_up_subtrees(self, items: IntArray) -> IntArray:
        """Replaces each node's item by the total of its subtree."""
        _cutting.add_up_subtrees(self._parentheses._words, items, np.empty_like(items))
        return items

    def tails_in_postorder(self) -> IntArray:
        """The nodes that are on no cycle."""
        roots, cycles = self.bounds()
        listing = np.empty(len(self) - cycles[-1], np.int64)
        _cutting.list_tails_in_postorder(self._parentheses._words, roots, cycles, listing)
        return listing
