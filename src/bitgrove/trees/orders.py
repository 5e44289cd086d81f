"""A tree's levels, and ranks in the five orders of its nodes."""

from collections.abc import Mapping
from typing import ClassVar, Literal, TypeAlias, get_args

from ..batch.query import query
from ..core._core import Core
from ..core.types import Ids, Ints, Nodes
from ..storage.structure import index
from . import _dfuds_order, _level_order, _orders, _shape
from .dfuds_order import DfudsOrder
from .ids import OrderIds
from .level_order import LevelOrder
from .shape import TreeShape

Order: TypeAlias = Literal["pre", "post", "level", "dfuds", "in"]
_ORDERS: tuple[str, ...] = get_args(Order)

_RANKS = {
    "pre": _shape.to_preorder,
    "post": _orders.post_rank,
    "level": _level_order.rank,
    "dfuds": _dfuds_order.rank,
    "in": _orders.in_rank,
}
_SELECTS = {
    "pre": _orders.pre_select,
    "post": _orders.post_select,
    "level": _level_order.select,
    "dfuds": _dfuds_order.select,
    "in": _orders.in_select,
}


def check_order(order: object, known: tuple[str, ...]) -> None:
    if not isinstance(order, str) or order not in known:
        raise ValueError(f"order must be {', '.join(map(repr, known[:-1]))} or {known[-1]!r}, not {order!r}")


class TreeOrders(TreeShape):
    """The part of `Tree` that knows levels and orders."""

    _variants: ClassVar[Mapping[str, tuple[str, ...]]] = {"rank": _ORDERS, "select": _ORDERS}

    @index("level_*", "next_internal", "previous_internal")
    def _level_searches(self) -> None:
        self._parentheses._need("maxima")

    @index("select.post")
    def _closings(self) -> None:
        self._parentheses._need("closes")

    @index("rank.in", "select.in")
    def _inorder(self) -> None:
        self._parentheses._need("leaves")

    @index("rank.level", "select.level")
    def _level_order(self) -> LevelOrder:
        if isinstance(self._ids, OrderIds) and self._ids._levels is not None:
            return LevelOrder._assemble(**self._ids._levels._state() | {"_ids": self._ids})
        return LevelOrder(self._parentheses, self._ids)

    @index("rank.dfuds", "select.dfuds")
    def _dfuds_order(self) -> DfudsOrder:
        return DfudsOrder(self._parentheses, self._ids)

    def _core_for(self, name: str, order: Order) -> Core:
        check_order(order, _ORDERS)
        self._prepare_query(f"{name}.{order}")
        if order == "level":
            return self._level_order._core
        return self._dfuds_order._core if order == "dfuds" else self._core

    @query
    def level_first(self, depth: Ids) -> Nodes:
        """The leftmost node of a depth, or NONE below the deepest. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0, 4]).level_first([1, 2, 3])
        array([ 1,  2, -1])
        """
        return _orders.level_first(self._core, depth)

    @query
    def level_last(self, depth: Ids) -> Nodes:
        """The rightmost node of a depth, or NONE below the deepest. O(log n)."""
        return _orders.level_last(self._core, depth)

    @query
    def level_next(self, v: Ids) -> Nodes:
        """The nearest node of the same depth to the right of `v`, or NONE. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0, 4]).level_next([2, 3, 5])
        array([ 3,  5, -1])
        """
        return _orders.level_next(self._core, v)

    @query
    def level_previous(self, v: Ids) -> Nodes:
        """The nearest node of the same depth to the left of `v`, or NONE. O(log n)."""
        return _orders.level_previous(self._core, v)

    @query
    def next_internal(self, v: Ids) -> Nodes:
        """The first node after `v` in level order that has children, or NONE. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0, 4]).next_internal([0, 1, 4])
        array([ 1,  4, -1])
        """
        return _orders.next_internal(self._core, v)

    @query
    def previous_internal(self, v: Ids) -> Nodes:
        """The last node before `v` in level order that has children, or NONE. O(log n)."""
        return _orders.previous_internal(self._core, v)

    @query
    def rank(self, v: Ids, order: Order = "pre") -> Ints:
        """How many nodes come before `v` in an order. O(log n); "level" is O(log² n) at worst.

        "level" goes by depth, then from left to right. "dfuds" is the root, then the children of each
        node in preorder. "in" visits a node between each two of its children and counts visits: the
        rank is that of the first, or NONE with fewer than two children.

        >>> tree = Tree.from_parents([-1, 0, 1, 1, 0, 4])
        >>> tree.rank(4, "post"), tree.rank(4, "level"), tree.rank([0, 1, 4], "in")
        (4, 2, array([ 1,  0, -1]))
        """
        core = self._core_for("rank", order)
        return _RANKS[order](core, v)

    @query
    def select(self, k: Ids, order: Order = "pre") -> Nodes:
        """Node number `k` in an order of `rank`, or NONE. O(log n); "level" and "dfuds" O(log² n) at worst.

        >>> Tree.from_parents([-1, 0, 1, 1, 0, 4]).select(np.arange(7), "level")
        array([ 0,  1,  4,  2,  3,  5, -1])
        """
        core = self._core_for("select", order)
        return _SELECTS[order](core, k)
