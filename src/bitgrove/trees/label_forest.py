"""The forests that a tree's labels induce. `_label_forest.pxd` describes them."""

import math

import numpy as np

from ..bits.directory import zero_words
from ..bits.packed import PackedArray
from ..bits.parentheses import Parentheses
from ..core._core import Core
from ..core.structure import Structure
from ..core.types import IntArray, Layout
from ..sequences import _wavelet
from ..sequences.wavelet import Wavelet
from . import _label_forest
from .listings import depths_in_preorder, grouped

# The tree and the forest, with their directories, in bits a node.
_BOTH_SHAPES = 4.8
# The most that the lists of rare labels may add.
_LIST_BITS = {"fast": 2.0, "compact": 0.25}


def is_small_alphabet(sigma: int, size: int) -> bool:
    """Whether tables with a row for each label cost next to nothing."""
    return sigma <= max(size // 256, 16)


def _space_bound(counts: IntArray, layout: Layout) -> float:
    """The bits a node that each layout aims to stay within."""
    if layout == "fast":
        return 2.4 * math.log2(len(counts)) + 8
    shares = counts[counts > 0] / counts.sum()
    return 5.5 - 1.1 * float((shares * np.log2(shares)).sum())


class LabelForests(Structure):
    """Codes of a small alphabet must be in descending order of frequency."""

    _fields = ("_tree", "_forest", "_wavelet", "_starts", "_shifts", "_listed", "_first_listed")
    _starts: PackedArray | None
    _shifts: PackedArray | None
    _listed: PackedArray | None

    def __init__(self, tree: Parentheses, codes: IntArray, sigma: int, layout: Layout) -> None:
        """`codes` are in preorder."""
        walk = np.empty(len(tree), np.int64)
        _label_forest.fill_walk(tree._words, codes.copy(), walk)
        has_closings = layout == "fast" and sigma > 1
        self._wavelet = Wavelet(walk, sigma) if has_closings else Wavelet(codes, sigma, "compact")
        starts, words = self._wavelet.leaf_starts() >> has_closings, zero_words(len(tree))
        _label_forest.fill_forest(tree._words, walk, 2 * starts, words)
        del walk
        self._tree, self._forest = tree, Parentheses._of(words, len(tree))
        self._starts, self._shifts, self._listed, self._first_listed = None, None, None, sigma
        if is_small_alphabet(sigma, len(codes)):
            self._starts = PackedArray._of(starts)
            self._list_rare_nodes(codes, starts, layout)
        self._finish()

    def _list_rare_nodes(self, codes: IntArray, starts: IntArray, layout: Layout) -> None:
        """Spends spare bits on the nodes of the rarest labels, which then need no climb through the wavelet."""
        size, counts = len(codes), np.bincount(codes, minlength=len(starts))
        spare = _space_bound(counts, layout) - _BOTH_SHAPES - 8 * self._wavelet.nbytes / size
        room = min(spare, _LIST_BITS[layout]) * size / size.bit_length()
        from_here = np.cumsum(counts[::-1])[::-1]
        self._first_listed = int((from_here > room).sum())
        nodes = np.flatnonzero(codes >= self._first_listed)
        self._listed = PackedArray._of(nodes[grouped(codes[nodes])])
        self._shifts = PackedArray._of(len(nodes) - from_here - starts)

    def _bind(self, core: Core) -> None:
        tables = self._starts, self._shifts, self._listed, self._first_listed
        _label_forest.bind(core, self._tree, self._forest, self._wavelet, *tables)

    def codes(self) -> IntArray:
        """The code of each node, in preorder."""
        places = np.arange(len(self))
        if len(self._wavelet) > len(self):
            places = 2 * places - depths_in_preorder(self._tree)
        return _wavelet.access(self._wavelet._core, places)  # type: ignore[no-any-return]

    def tree_nodes(self) -> IntArray:
        """The tree's node for each of the forest's."""
        return grouped(self._wavelet.leaf_starts()[self.codes()] >> (len(self._wavelet) > len(self)))
