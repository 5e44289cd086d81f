"""An order of a tree's nodes in which a path is O(log n) ranges and a subtree is two."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..bits.bitvector import BitVector
from ..bits.directory import Directory, padded_words
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import NONE, AnyArray, IntArray
from ..parentheses.parentheses import Parentheses
from ..storage.structure import Structure
from . import _heavy_paths

_CHUNK = 2**15


def _in_chunks(size: int) -> Iterator[IntArray]:
    return (np.arange(start, min(start + _CHUNK, size)) for start in range(0, size, _CHUNK))


class Chains:
    """The tree of the big nodes, with each chain of only children as one node. That keeps the build small.

    For each chain, in preorder: the `ranks` of its first node among the big ones, its `lengths`, the chain above it in
    `parents`, and in `starts` the position of its first node in the order of the heavy paths.
    """

    def __init__(self, tree: Parentheses) -> None:
        size, last_depth, later_children = len(tree) // 2, -2, []
        is_big = np.empty(size, bool)
        for nodes in _in_chunks(size):
            openings = tree.select(nodes)
            is_big[nodes] = (tree.match(openings) - openings >= 2 * _heavy_paths.LEAST_BIG - 1) | (nodes == 0)
            nodes, openings = nodes[is_big[nodes]], openings[is_big[nodes]]
            depths = np.append(last_depth, 2 * nodes - openings)
            later_children.append(nodes[np.diff(depths) != 1])  # and the roots
            last_depth = depths[-1]
        self.packed = np.packbits(is_big, bitorder="little")
        self.big = BitVector.from_packed(self.packed, size)
        later = np.concatenate(later_children)
        above = tree.enclose(tree.select(later))
        above = np.where(above == NONE, NONE, self.big.rank1(tree.rank(np.maximum(above, 0))))
        # The first big child of a node that has a later one begins a chain too.
        self.ranks = np.union1d(self.big.rank1(later), above + 1)
        self.lengths = np.diff(self.ranks, append=self.big.rank1(size))
        self.parents = np.arange(len(self.ranks)) - 1
        self.parents[self.ranks.searchsorted(self.big.rank1(later))] = self.ranks.searchsorted(above, "right") - 1
        openings = tree.select(self.big.select1(self.ranks))
        self.starts = _heavy_paths.place_chains(self.parents, self.lengths, tree.match(openings) - openings)

    def arranged(self, column: AnyArray) -> AnyArray:
        """A column in preorder, in the order of the heavy paths."""
        is_big = np.unpackbits(self.packed, count=len(column), bitorder="little").view(bool)
        arranged, of_big, shifts = np.empty_like(column), column[is_big], self.starts - self.ranks
        arranged[len(of_big) :] = column[~is_big]
        for ranks in _in_chunks(len(of_big)):
            arranged[ranks + shifts[self.ranks.searchsorted(ranks, "right") - 1]] = of_big[ranks]
        return arranged


class HeavyPaths(Structure):
    """The big nodes come first, in a preorder that takes the largest child first, and then the small, in preorder.

    Node 0 is big, as is any node with 32 in its subtree. That leaves at most n / 32 heavy paths, few enough to
    keep a record of each. A climb through small nodes is read from one word of the parentheses.
    """

    _saved_fields = (
        "_parentheses",
        "_big",
        "_small",
        "_stretches",  # the big nodes, in preorder, after which the next big node is on another path
        "_stretch_paths",
        "_starts",  # from here on, an item for each path
        "_head_depths",
        "_parents",
        "_feet",  # where its lowest node opens
    )

    def __init__(self, tree: Parentheses, chains: Chains) -> None:
        is_head = (chains.parents == NONE) | (chains.starts != (chains.starts + chains.lengths)[chains.parents])
        heads = np.flatnonzero(is_head)
        heads = heads[np.argsort(chains.starts[heads])]
        starts = chains.starts[heads]
        paths: Any = np.searchsorted(starts[1:], chains.starts, "right")
        lasts = np.append(np.flatnonzero(paths[1:] != paths[:-1]), len(paths) - 1)
        stretch_ends = chains.big.select1(chains.ranks[lasts] + chains.lengths[lasts] - 1)
        feet, head_nodes = np.zeros(len(heads), np.int64), chains.big.select1(chains.ranks[heads])
        np.maximum.at(feet, paths[lasts], stretch_ends)
        self._parentheses, self._big = tree, Directory(padded_words(chains.packed, len(chains.big)), len(chains.big))
        self._small, self._stretches = self._big.of_zeros(), EliasFano(stretch_ends)
        self._stretch_paths, self._starts = PackedArray._of(paths[lasts]), PackedArray._of(starts)
        self._head_depths = PackedArray._of(2 * head_nodes - tree.select(head_nodes))
        self._parents = PackedArray._of(paths[np.maximum(chains.parents[heads], 0)])
        self._feet = PackedArray._of(tree.select(feet))
        self._finish()

    def _bind(self, core: Core) -> None:
        _heavy_paths.bind(core, *(getattr(self, field) for field in self._saved_fields))
