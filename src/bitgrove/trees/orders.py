"""The five orders of a tree's nodes."""

from typing import Literal, TypeAlias, get_args

import numpy as np

from ..bits.directory import Directory, padded_words
from . import _dfuds_order, _level_order, _orders, _shape
from .preorder import Preorder

Order: TypeAlias = Literal["pre", "post", "level", "dfuds", "in"]
ORDERS: tuple[str, ...] = get_args(Order)

RANKS = {
    "pre": _shape.to_preorder,
    "post": _orders.post_rank,
    "level": _level_order.rank,
    "dfuds": _dfuds_order.rank,
    "in": _orders.in_rank,
}
SELECTS = {
    "pre": _orders.pre_select,
    "post": _orders.post_select,
    "level": _level_order.select,
    "dfuds": _dfuds_order.select,
    "in": _orders.in_select,
}


def check_order(order: object, known: tuple[str, ...]) -> None:
    if not isinstance(order, str) or order not in known:
        raise ValueError(f"order must be {', '.join(map(repr, known[:-1]))} or {known[-1]!r}, not {order!r}")


def inorder_visits(forest: Preorder) -> Directory:
    """A bit for each leaf, set if a visit follows it: if it is not the last of its tree."""
    ends = forest.tree.leaf_count(forest.tree.roots).cumsum()
    is_followed = np.ones(ends[-1], bool)
    is_followed[ends - 1] = False
    return Directory(padded_words(np.packbits(is_followed, bitorder="little"), len(is_followed)), len(is_followed))
