"""All the nodes of a forest in another order, in linear time, for building indexes."""

from typing import Literal

import numpy as np

from ..core.types import IntArray
from ..parentheses.parentheses import Parentheses
from ..parentheses.parts import words_of
from . import _orders
from .forest import parents_in_preorder


def depths_in_preorder(forest: Parentheses) -> IntArray:
    depths = np.empty(len(forest) // 2, np.int64)
    _orders.fill_depths(words_of(forest), depths)
    return depths


def grouped(keys: IntArray) -> IntArray:
    """The stable argsort of contiguous keys from 0 to about their number."""
    order = np.empty(len(keys), np.int64)
    _orders.fill_grouped(keys, np.cumsum(np.bincount(keys), dtype=np.int64), order)
    return order


def listing(forest: Parentheses, order: Literal["post", "level", "dfuds"]) -> IntArray:
    """The preorder number of each node, in that order."""
    if order == "level":
        return grouped(depths_in_preorder(forest))
    if order == "dfuds":
        return grouped(parents_in_preorder(forest) + 1)
    nodes = np.empty(len(forest) // 2, np.int64)
    _orders.fill_postorder(words_of(forest), nodes)
    return nodes
