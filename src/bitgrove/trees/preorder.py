"""What a tree's own algorithms, and the structures built on a tree, need from it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.sorting import stretches
from ..core.types import AnyArray, FloatArray, Ids, IntArray
from . import _lengths, _shape

if TYPE_CHECKING:
    from ..columns.totals import Totals
    from ..parentheses.parentheses import Parentheses
    from .dfuds_order import DfudsOrder
    from .tree import Tree


class Preorder:
    """A view of a tree as the kernels see it. A node's *place* is its number in preorder, and its *id* the caller's."""

    __slots__ = ("core", "id_map", "is_forest", "layout", "names", "parentheses", "tree")

    def __init__(self, tree: Tree) -> None:
        self.tree, self.core, self.parentheses = tree, tree._core, tree._parentheses
        self.id_map = tree._ids  # None if ids are places
        self.names = tree._names  # by place
        self.layout, self.is_forest = tree._layout, tree._is_forest

    def __len__(self) -> int:
        return self.core.size

    def places(self, v: Ids, allow_none: bool = False) -> Any:
        """Checks ids, and gives their places."""
        return (_shape.to_preorder_or_none if allow_none else _shape.to_preorder)(self.core, v)

    def ids(self, places: Ids) -> Any:
        """The ids at valid places. NONE stays."""
        return _shape.from_preorder(self.core, places)

    def all_ids(self) -> IntArray | None:
        """The id at each place, or None if that is the place."""
        if self.id_map is None:
            return None
        ids = np.empty(len(self), np.int64)
        for some in stretches(len(self)):  # an id map is fastest toward preorder
            given = np.arange(some.start, some.stop)
            ids[self.places(given)] = given
        return ids

    def arranged(self, column: AnyArray) -> AnyArray:
        """An array with an item for each id, as one with an item for each place. It may be the array itself."""
        if self.id_map is None:
            return column
        by_place = np.empty_like(column)
        for some in stretches(len(self)):
            by_place[self.places(np.arange(some.start, some.stop))] = column[some]
        return by_place

    def root_count(self) -> int:
        return _shape.list_roots(self.core, None)

    def roots(self) -> IntArray:
        """Their places."""
        places = np.empty(self.root_count(), np.int64)
        _shape.list_roots(self.core, places)
        return places

    def lengths_at(self, places: IntArray) -> FloatArray:
        """The lengths at valid places, unchecked. Without lengths they are 1."""
        return _lengths.length_at_preorder(self.core, places)

    def lengths(self) -> FloatArray | None:
        """The length at each place, or None if the tree has none."""
        if not self.tree.has_lengths:
            return None
        lengths = np.empty(len(self))
        for some in stretches(len(self)):
            lengths[some] = self.lengths_at(np.arange(some.start, some.stop))
        return lengths

    def root_distances(self) -> Totals | None:
        """For each place, the total of its own and its ancestors' lengths. It is built if need be."""
        return self.tree._root_distances

    def is_ready_to_measure(self) -> bool:
        """Whether distances need no further pass over the lengths."""
        return not self.tree.has_lengths or self.layout == "compact" or "_root_distances" in self.tree._built

    def dfuds_order(self) -> DfudsOrder:
        """The tree's own index, which is built if need be."""
        return self.tree._dfuds_order

    def another(self, parentheses: Parentheses, lengths: FloatArray | None) -> Preorder:
        """A new tree in the fast layout, numbered in preorder."""
        return Preorder(self.tree._of(parentheses, None, lengths, None, "fast"))
