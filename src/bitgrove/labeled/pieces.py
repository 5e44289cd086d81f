"""A forest cut into pieces, and sums of weights over them. `_pieces.pxd` and `_piece_sums.pxd` describe the two."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..batch._query import Query
from ..bits.bitvector import BitVector
from ..bits.directory import BLOCK_BITS, zero_words
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import IntArray
from ..parentheses.parentheses import Parentheses
from ..storage.indexes import Index, index
from ..storage.structure import Structure
from ..trees.dfuds_order import DfudsOrder
from ..trees.forest import parents_in_preorder
from ..trees.reorderings import depths_in_preorder, listing
from . import _piece_sums, _pieces


class Pieces(Structure):
    """Its length is the number of pieces: about 2n / `most_nodes` on a random tree, and half as many on a path."""

    _saved_fields = ("_tree", "_shape", "_cuts")

    def __init__(self, tree: Parentheses, most_nodes: int) -> None:
        height = int(tree.excess(np.arange(0, len(tree), BLOCK_BITS)).max()) + BLOCK_BITS
        marks = zero_words(len(tree))
        _pieces.mark_pieces(tree._core, height, min(most_nodes, _piece_sums.LARGEST_PIECE), marks)
        marked = BitVector.from_packed(marks, len(tree))
        ends = marked.select1(np.arange(marked.rank1(len(tree))))
        opens = np.asarray(tree.access(ends), np.int64)
        self._tree, self._shape, self._cuts = tree, Parentheses(opens.astype(bool)), EliasFano(ends + 1 - opens)
        self._finish()

    def _bind(self, core: Core) -> None:
        _pieces.bind(core, self._tree, self._shape, self._cuts)

    @property
    def tree(self) -> Parentheses:
        return self._tree

    @property
    def shape(self) -> Parentheses:
        """The forest of the pieces."""
        return self._shape

    def pairs(self) -> tuple[IntArray, IntArray]:
        """Where each piece opens and closes in `shape`."""
        openings = 2 * np.arange(len(self)) - depths_in_preorder(self._shape)
        return openings, self._shape.match(openings)


def _running_sums(items: IntArray) -> EliasFano:
    return EliasFano(np.append(0, np.cumsum(items)))


class PieceSums(Structure):
    """`source` holds the weights. Its struct begins with a `WeightSource`, and its length counts the weightings."""

    _saved_fields = ("_pieces", "_source", "_above")
    _above: PackedArray | None

    def __init__(self, tree: Parentheses, source: Structure, most_nodes: int) -> None:
        self._pieces, self._source, self._above = Pieces(tree, most_nodes), source, None
        self._finish()  # measurements need no sums
        openings, closings = self._pieces.pairs()
        steps = self._zero_items()
        steps[:, openings] = to_holes = self._measure(_piece_sums.stretch_weights)[2]
        steps[:, closings] = -to_holes
        self._above = PackedArray._of((steps.cumsum(axis=1)[:, openings] - to_holes).reshape(-1))
        self._finish()

    def _bind(self, core: Core) -> None:
        optional = map(self._built.get, ("_below", "_families", "_dfuds_order", "_leaves", "_closings"))
        _piece_sums.bind(core, self._pieces, self._source, self._above, *optional)

    def build(self, *parts: Index[Any]) -> None:
        """Builds the sums that some queries need: any of HEIGHTS, FAMILIES, LEAVES and CLOSINGS."""
        for part in parts:
            getattr(self, part.name)

    def _measure(self, measurement: Query) -> tuple[IntArray, ...]:
        """Its answers, with a row for each weighting and a column for each piece."""
        return measurement(self._core, np.arange(len(self._source))[:, None], np.arange(len(self)))

    def _zero_items(self) -> IntArray:
        return np.zeros((len(self._source), 2 * len(self)), np.int64)

    @index(on_request=True)
    def _below(self) -> PackedArray:
        parents, (heights, to_holes) = parents_in_preorder(self._pieces.shape), self._measure(_piece_sums.heights)
        below = np.zeros_like(heights)
        for rows in zip(heights, to_holes, below, strict=True):
            _piece_sums.fill_below(parents, *rows)
        return PackedArray._of(below.reshape(-1))

    @index(on_request=True)
    def _dfuds_order(self) -> DfudsOrder:
        return DfudsOrder(self._pieces.shape)

    @index(on_request=True)
    def _families(self) -> EliasFano:
        self.build(PieceSums._dfuds_order)
        roots, before_holes = self._measure(_piece_sums.family_weights)
        order, parents = listing(self._pieces.shape, "dfuds"), parents_in_preorder(self._pieces.shape)
        items, is_for_roots = self._zero_items(), np.zeros(2 * len(self), bool)
        is_for_roots[np.arange(len(self)) + parents[order] + 1] = True
        items[:, is_for_roots], items[:, ~is_for_roots] = roots[:, order], before_holes
        return _running_sums(items)

    @index(on_request=True)
    def _leaves(self) -> EliasFano:
        starts = np.arange(0, len(self._pieces.tree) + 1, _piece_sums.PARENTHESES_IN_A_BLOCK)
        return _running_sums(_piece_sums.leaf_weights(self._core, np.arange(len(self._source))[:, None], starts))

    @index(on_request=True)
    def _closings(self) -> EliasFano:
        in_first, in_second, to_holes = self._measure(_piece_sums.stretch_weights)
        items, (openings, closings) = self._zero_items(), self._pieces.pairs()
        items[:, openings] = in_first - to_holes
        items[:, closings - 1] += in_second + to_holes
        return _running_sums(items)


HEIGHTS, FAMILIES, LEAVES, CLOSINGS = PieceSums._below, PieceSums._families, PieceSums._leaves, PieceSums._closings
