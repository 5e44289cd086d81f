"""The shape of a function: a forest, and the length of each cycle."""

from typing import Any

import numpy as np

from ..bits.directory import padded_words, zero_words
from ..bits.eliasfano import EliasFano
from ..core._core import Core
from ..core.memory import aligned_zeros, ensure_room
from ..core.types import IntArray, WordArray
from ..parentheses.parentheses import Parentheses
from ..rasters.tour import Tour
from ..storage.checks import checked_integer, checked_part, require
from ..storage.structure import Structure, index
from ..trees.forest import parents_in_preorder
from ..trees.reorderings import depths_in_preorder
from . import _cut_forest, _cutting

_LEAVES = 0x5555555555555555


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

    A raster's skipped cells are the last nodes, each a tree of its own. Only `whole` has their parentheses.
    """

    _fields = ("_parentheses", "_roots", "_cycles", "_signposts", "_skipped", "_size")
    _derived = ("_signposts",)
    _parentheses: Parentheses
    _roots: EliasFano
    _cycles: EliasFano
    _signposts: IntArray
    _skipped: EliasFano | None  # how many skipped cells come before each tree's first
    _size: int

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
        return cls._of(Parentheses._of(words, 2 * size), _ones(root_bits), _ones(cycle_bits), None, size), nodes

    @classmethod
    def of_tour(cls, tour: Tour) -> "CutForest":
        roots, cycles = (np.append(0, tour.trees[:, column].cumsum()) for column in (2, 3))
        skipped = EliasFano(tour.skipped_before(tour.trees[:, 0])) if len(tour.runs) else None
        return cls._of(Parentheses._of(tour.words, 2 * int(roots[-1])), roots, cycles, skipped, tour.state.size)

    @classmethod
    def _of(
        cls, parentheses: Parentheses, roots: IntArray, cycles: IntArray, skipped: EliasFano | None, size: int
    ) -> "CutForest":
        parentheses._need("closes")
        fields = {"_roots": EliasFano(roots), "_cycles": EliasFano(cycles), "_signposts": _signposts(roots, cycles)}
        return cls._assemble(_parentheses=parentheses, _skipped=skipped, _size=size, **fields)

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        return state | {"_skipped": None, "_size": len(state["_parentheses"]) // 2}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "CutForest":
        """Its children may be in any order, so only what is not a query may be asked."""
        parentheses = checked_part(state["_parentheses"], Parentheses)
        size, held = checked_integer(state["_size"], len(parentheses) // 2), len(parentheses) // 2
        roots = checked_part(state["_roots"], EliasFano).to_numpy()
        cycles = checked_part(state["_cycles"], EliasFano, len(roots)).to_numpy()
        require(len(roots) and roots[0] == cycles[0] == 0 and roots[-1] == held, "the trees are not the forest's")
        lengths = np.diff(cycles)
        require(((lengths > 0) & (lengths <= np.diff(roots))).all(), "a cycle does not fit its tree")
        require(np.array_equal(parentheses.match(2 * roots[:-1]), 2 * roots[1:] - 1), "the trees are not the forest's")
        require(np.array_equal(parentheses.excess(2 * roots[:-1] + lengths - 1), lengths), "a cycle is no chain")
        return cls._of(parentheses, roots, cycles, None, size)

    def _bind(self, core: Core) -> None:
        parentheses = self._built.get("_whole", self._parentheses)
        _cut_forest.bind(core, parentheses, self._roots, self._cycles, self._signposts, self._skipped, self._size)

    @index("whole", on_request=True)
    def _whole(self) -> Parentheses:
        held = len(self._parentheses)
        if held == 2 * self._size:
            return self._parentheses
        ensure_room(self._size // 2, "the forest")
        words = zero_words(2 * self._size)
        words[:] = _LEAVES
        words[: held // 64 + 1] = self._parentheses._words[: held // 64 + 1]
        words[held // 64] |= np.uint64(_LEAVES >> held % 64 << held % 64)
        whole = Parentheses._of(padded_words(words, 2 * self._size), 2 * self._size)
        whole._need("closes", "ancestors")
        return whole

    @property
    def whole(self) -> Parentheses:
        """The parentheses of every node."""
        return self._whole

    @property
    def component_count(self) -> int:
        return len(self._roots) - 1 + self._size - self._roots._last

    @property
    def has_long_cycles(self) -> bool:
        return self._cycles._last > len(self._roots) - 1

    def bounds(self, whole: bool = True) -> tuple[IntArray, IntArray]:
        """The running totals, from 0, of the components' sizes and of their cycles' lengths."""
        trees, skipped = np.arange(len(self._roots)), np.arange(1, (self._size - self._roots._last) * whole + 1)
        roots, cycles = (np.append(each.access(trees), each._last + skipped) for each in (self._roots, self._cycles))
        return roots, cycles

    def depths(self) -> IntArray:
        return depths_in_preorder(self.whole)

    def images(self) -> IntArray:
        """The node that each one leads to."""
        images, (roots, cycles) = parents_in_preorder(self._parentheses), self.bounds(whole=False)
        images[roots[:-1]] = roots[:-1] + np.diff(cycles) - 1
        return np.append(images, np.arange(len(images), self._size))

    def add_up_subtrees(self, items: IntArray) -> IntArray:
        """Replaces each node's item by the total of its subtree."""
        _cutting.add_up_subtrees(self.whole._words, items, np.empty_like(items))
        return items

    def tails_in_postorder(self) -> IntArray:
        """The nodes that are on no cycle."""
        roots, cycles = self.bounds(whole=False)
        listing = np.empty(roots[-1] - cycles[-1], np.int64)
        _cutting.list_tails_in_postorder(self._parentheses._words, roots, cycles, listing)
        return listing
