"""The queries that list a tree's nodes."""

from ..batch.query import NodeLists, query
from ..core.types import Ids
from . import _listings
from .shape import TreeShape


class TreeListings(TreeShape):
    @query
    def ancestors(self, v: Ids) -> NodeLists:
        """`v`, its parent, and so on to the root. O(log n) for each.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).ancestors([3, 4])
        Ragged([[3, 1, 0], [4, 0]])
        """
        return _listings.ancestors(self._core, v)

    @query
    def descendants(self, v: Ids) -> NodeLists:
        """The subtree of `v` in preorder, `v` first. O(log n), and O(1) for each."""
        return _listings.descendants(self._core, v)

    @query
    def leaves(self, v: Ids) -> NodeLists:
        """The leaves of the subtree of `v`, in preorder. O(log n) for each at worst, and O(1) where they lie close.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).leaves(0)
        array([2, 3, 4])
        """
        return _listings.leaves(self._core, v)

    @query
    def path(self, u: Ids, v: Ids) -> NodeLists:
        """The nodes from `u` to `v`, in order, both included. O(log n) for each.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).path(3, 4)
        array([3, 1, 0, 4])
        """
        return _listings.path(self._core, u, v)
