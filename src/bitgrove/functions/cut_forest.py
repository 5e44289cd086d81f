"""The shape of a function: a forest, and the length of each cycle. `_cut_forest.pxd` explains it."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from ..bits.directory import padded_words, zero_words
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.memory import aligned_zeros, ensure_room
from ..core.sorting import stretches
from ..core.types import NONE, AnyArray, BoolArray, IntArray, WordArray
from ..parentheses.parentheses import Parentheses
from ..parentheses.parts import ANCESTORS, CLOSES, MAXIMA, RUNS, build_parts, from_words, words_of
from ..rasters.tour import Tour, Trees
from ..storage.checks import checked_integer, checked_part, require
from ..storage.indexes import index
from ..storage.structure import Structure
from ..trees.forest import parents_in_preorder
from ..trees.reorderings import depths_in_preorder
from . import _cut_forest, _cutting, _sweeps

_NARROW = 2**31  # fewer elements are cut with 32-bit counts
_LEAVES = 0x5555555555555555  # ()()()...


def _ones(words: WordArray) -> IntArray:
    return np.flatnonzero(np.unpackbits(words.view(np.uint8), bitorder="little"))


def _running_totals(counts: AnyArray) -> AnyArray:
    totals = np.zeros(len(counts) + 1, counts.dtype)
    totals[1:] = counts
    return np.cumsum(totals, dtype=totals.dtype, out=totals)


def _signposts(roots: AnyArray, cycles: AnyArray) -> IntArray:
    """The fields of `Signpost` in `_cut_forest.pxd`, one record after another."""
    nodes = np.arange(0, roots[-1], _cut_forest.SIGNPOST_SPACING, dtype=roots.dtype)
    found = np.searchsorted(roots, nodes, "right") - 1
    fields = found, roots[found], roots[found + 1], cycles[found + 1] - cycles[found], cycles[found]
    return np.column_stack(fields).reshape(-1)


class CutForest(Structure):
    """A tree for each component, in the order of their smallest ids. Nodes are numbered in preorder.

    A node's parent is its image, but for the root, whose edge is cut. The cycle is the tree's first nodes,
    each the first child of the one before, so the root's image is the last of them. Off the cycle the
    largest child comes first, and so a path upward is O(log n) ranges of nodes.

    A raster's skipped cells are the last nodes, each a tree of its own. Only `whole` has their parentheses.
    """

    _saved_fields = ("_parentheses", "_roots", "_cycles", "_signposts", "_skipped", "_ends", "_size")
    _derived = ("_signposts",)
    _new_in_version_3: ClassVar = {"_ends": None}
    _parentheses: Parentheses
    _roots: EliasFano
    _cycles: EliasFano
    _signposts: IntArray
    _skipped: EliasFano | None  # how many skipped cells come before each tree's first
    _ends: PackedArray | None  # 1 for each tree whose root has no image
    _size: int

    @classmethod
    def of(cls, f: IntArray) -> tuple[CutForest, IntArray]:
        """The forest of a contiguous array of images, with NONE at each end; and the node of each element."""
        size, least = len(f), int(f.min(initial=0))
        if least < NONE or f.max(initial=NONE) >= size:
            i = int(((f < NONE) | (f >= size)).argmax())
            raise ValueError(f"the image of element {i} is {f[i]}, which is neither from 0 to {size - 1} nor NONE")
        word = np.dtype(np.int32 if size < _NARROW else np.int64)
        ensure_room((16 + 4 * word.itemsize) * size, "building the function")
        nodes = np.empty(size, np.int64)
        words, root_bits, cycle_bits = zero_words(2 * size), zero_words(size + 1), zero_words(size + 1)
        _cutting.cut(f, aligned_zeros(4 * size, word), np.empty_like(nodes), nodes, words, root_bits, cycle_bits)
        roots, ends = _ones(root_bits), None
        if least == NONE:
            is_end = np.zeros(size, bool)
            is_end[nodes[f == NONE]] = True
            ends = is_end[roots[:-1]]
        return cls._of(from_words(words, 2 * size), roots, _ones(cycle_bits), size, ends=ends), nodes

    @classmethod
    def of_tour(cls, tour: Tour, trees: Trees) -> CutForest:
        skipped = EliasFano(tour.skipped_before(trees.firsts)) if len(tour.runs) else None
        roots, cycles = _running_totals(trees.sizes), _running_totals(trees.cycles)
        return cls._of(from_words(tour.words, 2 * int(roots[-1])), roots, cycles, tour.state.size, skipped)

    @classmethod
    def _of(
        cls,
        parentheses: Parentheses,
        roots: AnyArray,
        cycles: AnyArray,
        size: int,
        skipped: EliasFano | None = None,
        ends: BoolArray | None = None,
    ) -> CutForest:
        build_parts(parentheses, CLOSES)
        return cls._assemble(
            _parentheses=parentheses,
            _roots=EliasFano(roots),
            _cycles=EliasFano(cycles),
            _signposts=_signposts(roots, cycles),
            _skipped=skipped,
            _ends=None if ends is None else PackedArray._of(ends.astype(np.int64)),
            _size=size,
        )

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        return state | {"_skipped": None, "_size": len(state["_parentheses"]) // 2}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> CutForest:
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
        ends = None if state["_ends"] is None else checked_part(state["_ends"], PackedArray, len(lengths))._unpacked()
        require(ends is None or (lengths[ends != 0] == 1).all(), "an end lies on a cycle")
        return cls._of(parentheses, roots, cycles, size, ends=None if ends is None else ends != 0)

    def _bind(self, core: Core) -> None:
        whole, trees = self._built.get("_whole", self._parentheses), (self._roots, self._cycles, self._signposts)
        _cut_forest.bind(core, whole, self._parentheses, *trees, self._skipped, self._ends, self._size)

    @index(on_request=True)
    def _whole(self) -> Parentheses:
        held = len(self._parentheses)
        if held == 2 * self._size:
            return self._parentheses
        ensure_room(self._size // 2, "the forest")
        words = zero_words(2 * self._size)
        words[:] = _LEAVES
        words[: held // 64 + 1] = words_of(self._parentheses)[: held // 64 + 1]
        words[held // 64] |= np.uint64(_LEAVES >> held % 64 << held % 64)
        whole = from_words(padded_words(words, 2 * self._size), 2 * self._size)
        build_parts(whole, CLOSES, ANCESTORS)
        return whole

    @property
    def whole(self) -> Parentheses:
        """The parentheses of every node."""
        return self._whole

    @property
    def held_parentheses(self) -> Parentheses:
        """Those of all but the skipped cells."""
        return self._parentheses

    def prepare_meetings(self) -> None:
        build_parts(self._parentheses, ANCESTORS)

    def prepare_degrees(self) -> None:
        build_parts(self._parentheses, RUNS)

    def prepare_heights(self) -> None:
        build_parts(self.whole, MAXIMA)

    @property
    def held(self) -> int:
        """How many nodes are no skipped cells."""
        return len(self._parentheses) // 2

    @property
    def cyclic(self) -> int:
        """How many of those lie on a cycle, or are ends."""
        return self._cycles.access(len(self._cycles) - 1)

    @property
    def component_count(self) -> int:
        return len(self._roots) - 1 + self._size - self.held

    @property
    def has_long_cycles(self) -> bool:
        return self.cyclic > len(self._roots) - 1

    @property
    def has_ends(self) -> bool:
        return self._ends is not None

    def ending_trees(self) -> IntArray:
        """The numbers of the trees whose root has no image."""
        return np.empty(0, np.int64) if self._ends is None else np.flatnonzero(self._ends._unpacked())

    def components(self, nodes: IntArray) -> IntArray:
        """The numbers that callers know, in which skipped cells lie among the trees."""
        return _cut_forest.component(self._core, nodes)

    def bounds(self, whole: bool = True) -> tuple[IntArray, IntArray]:
        """The running totals, from 0, of the components' sizes and of their cycles' lengths. An end counts as 1."""
        roots, cycles = self._roots.to_numpy(), self._cycles.to_numpy()
        if whole and (skipped := self._size - self.held):
            roots = np.append(roots, np.arange(roots[-1] + 1, roots[-1] + 1 + skipped))
            cycles = np.append(cycles, np.arange(cycles[-1] + 1, cycles[-1] + 1 + skipped))
        return roots, cycles

    def depths(self) -> IntArray:
        return depths_in_preorder(self.whole)

    def held_images(self) -> IntArray:
        """The node that each held one leads to, or NONE."""
        images, (roots, cycles) = parents_in_preorder(self._parentheses), self.bounds(whole=False)
        images[roots[:-1]] = roots[:-1] + np.diff(cycles) - 1
        images[roots[self.ending_trees()]] = NONE
        return images

    def images_by_element(self, elements: IntArray) -> IntArray:
        """The function itself, given the element of every node."""
        by_node, images = self.held_images(), np.arange(self._size)
        for some in stretches(self.held):
            images[elements[some]] = np.where(by_node[some] == NONE, NONE, elements[by_node[some]])
        return images

    def stream_orders(self) -> AnyArray:
        """The Strahler number of each held node, as a byte."""
        orders, stack = np.empty(self.held, np.uint8), np.zeros(self.held + 2, np.uint8)
        _sweeps.find_stream_orders(words_of(self._parentheses), *self.bounds(whole=False), orders, stack)
        return orders

    def add_up_subtrees(self, items: IntArray) -> IntArray:
        """Replaces each node's item by the total of its subtree."""
        _sweeps.add_up_subtrees(words_of(self.whole), items, np.empty_like(items))
        return items

    def tails_in_postorder(self) -> IntArray:
        """The nodes that are on no cycle."""
        roots, cycles = self.bounds(whole=False)
        listing = np.empty(roots[-1] - cycles[-1], np.int64)
        _sweeps.list_tails_in_postorder(words_of(self._parentheses), roots, cycles, listing)
        return listing
