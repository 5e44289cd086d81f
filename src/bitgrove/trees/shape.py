"""The queries that need only a tree's parentheses: family, ancestry and leaves."""

from typing import Any, ClassVar

import numpy as np

from ..batch.query import NodeLists, query
from ..core.types import AnyArray, Bools, Ids, Ints, Layout, Nodes
from ..parentheses.parentheses import Parentheses
from ..storage.structure import Structure, index
from . import _shape
from .ids import TreeIds


class TreeShape(Structure):
    """The base of `Tree`. Every query is O(log n) unless it says otherwise."""

    _fields: ClassVar[tuple[str, ...]] = ("_parentheses", "_ids", "_layout")
    _parentheses: Parentheses
    _ids: TreeIds | None  # from the caller's ids to preorder
    _layout: Layout

    @index("degree", "children", "child", "child_rank")
    def _child_counts(self) -> None:
        self._parentheses._need("runs")

    @index("leaves", "leftmost_leaf", "leaf_count", "leaf_rank", "leaf_select")
    def _leaf_counts(self) -> None:
        self._parentheses._need("leaves")

    @index("lca", "hops", "distance", "path", "common_ancestor")
    def _distant_pairs(self) -> None:
        self._parentheses._need("ancestors")

    @index("height")
    def _heights(self) -> None:
        self._parentheses._need("maxima")

    def _in_preorder(self, column: AnyArray) -> AnyArray:
        """An array with an item for each of the caller's ids, rearranged. It may be the array itself."""
        if self._ids is None:
            return column
        rearranged = np.empty_like(column)
        rearranged[self._ids.apply(np.arange(len(self)))] = column
        return rearranged

    def _places(self, v: Ids, allow_none: bool = False) -> Any:
        """Checks ids, and gives their places in preorder."""
        return (_shape.to_preorder_or_none if allow_none else _shape.to_preorder)(self._core, v)

    @property
    def root(self) -> int:
        """The id of the root."""
        return _shape.from_preorder(self._core, 0)

    @query
    def parent(self, v: Ids) -> Nodes:
        """The parent of `v`, or NONE for the root.

        >>> tree = Tree.from_parents([-1, 0, 1, 1, 0])
        >>> tree.parent(tree.parent([2, 4]))
        array([ 0, -1])
        """
        return _shape.parent(self._core, v)

    @query
    def degree(self, v: Ids) -> Ints:
        """How many children `v` has."""
        return _shape.degree(self._core, v)

    @query
    def children(self, v: Ids) -> NodeLists:
        """The children of `v`, in order. O(log n) for each.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).children([0, 1, 2])
        Ragged([[1, 4], [2, 3], []])
        """
        return _shape.children(self._core, v)

    @query
    def child(self, v: Ids, k: Ids) -> Nodes:
        """Child number `k` of `v`, or NONE. O(log² n) at worst, whatever the degree."""
        return _shape.child(self._core, v, k)

    @query
    def child_rank(self, v: Ids) -> Ints:
        """How many siblings come before `v`."""
        return _shape.child_rank(self._core, v)

    @query
    def first_child(self, v: Ids) -> Nodes:
        """The first child of `v`, or NONE for a leaf."""
        return _shape.first_child(self._core, v)

    @query
    def last_child(self, v: Ids) -> Nodes:
        """The last child of `v`, or NONE for a leaf."""
        return _shape.last_child(self._core, v)

    @query
    def next_sibling(self, v: Ids) -> Nodes:
        """The sibling just after `v`, or NONE."""
        return _shape.next_sibling(self._core, v)

    @query
    def previous_sibling(self, v: Ids) -> Nodes:
        """The sibling just before `v`, or NONE."""
        return _shape.previous_sibling(self._core, v)

    @query
    def is_leaf(self, v: Ids) -> Bools:
        """Whether `v` has no children."""
        return _shape.is_leaf(self._core, v)

    @query
    def depth(self, v: Ids) -> Ints:
        """How many edges lie between `v` and the root."""
        return _shape.depth(self._core, v)

    @query
    def ancestor(self, v: Ids, k: Ids) -> Nodes:
        """The node reached by `k` steps toward the root, or NONE if there are not so many.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).ancestor(3, [0, 2, 3])
        array([ 3,  0, -1])
        """
        return _shape.ancestor(self._core, v, k)

    @query
    def is_ancestor(self, u: Ids, v: Ids) -> Bools:
        """Whether `u` is `v` or lies above it."""
        return _shape.is_ancestor(self._core, u, v)

    @query
    def lca(self, u: Ids, v: Ids) -> Nodes:
        """The lowest common ancestor.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).lca(2, [1, 3, 4])
        array([1, 1, 0])
        """
        return _shape.lca(self._core, u, v)

    @query
    def hops(self, u: Ids, v: Ids) -> Ints:
        """How many edges lie between `u` and `v`."""
        return _shape.hops(self._core, u, v)

    @query
    def subtree_size(self, v: Ids) -> Ints:
        """How many nodes the subtree of `v` has, `v` included."""
        return _shape.subtree_size(self._core, v)

    @query
    def height(self, v: Ids) -> Ints:
        """How many edges lie between `v` and its deepest descendant."""
        return _shape.height(self._core, v)

    @query
    def leftmost_leaf(self, v: Ids) -> Nodes:
        """The first leaf of the subtree of `v`."""
        return _shape.leftmost_leaf(self._core, v)

    @query
    def rightmost_leaf(self, v: Ids) -> Nodes:
        """The last leaf of the subtree of `v`."""
        return _shape.rightmost_leaf(self._core, v)

    @query
    def leaf_count(self, v: Ids) -> Ints:
        """How many leaves the subtree of `v` has."""
        return _shape.leaf_count(self._core, v)

    @query
    def leaf_rank(self, v: Ids) -> Ints:
        """How many leaves come before `v` in preorder."""
        return _shape.leaf_rank(self._core, v)

    @query
    def leaf_select(self, k: Ids) -> Nodes:
        """Leaf number `k` in preorder, or NONE.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).leaf_select([0, 1, 2, 3])
        array([ 2,  3,  4, -1])
        """
        return _shape.leaf_select(self._core, k)

    @query
    def opening(self, v: Ids) -> Ints:
        """Where `v` opens among the tree's 2n parentheses."""
        return _shape.opening(self._core, v)

    @query
    def closing(self, v: Ids) -> Ints:
        """Where `v` closes among the tree's 2n parentheses."""
        return _shape.closing(self._core, v)

    def _describe(self) -> str:
        return f"{len(self):,} nodes"
