"""Forests as parentheses, from and to arrays of parents."""

import numpy as np

from ..bits.directory import zero_words
from ..core.types import NONE, IntArray
from ..parentheses.parentheses import Parentheses
from ..parentheses.parts import from_words, words_of
from . import _forest


class CycleError(ValueError):
    """The parents lead in a circle through `node`."""

    def __init__(self, node: int) -> None:
        super().__init__(node)
        self.node = node

    def __str__(self) -> str:
        return f"node {self.node} is its own ancestor: the parents form a cycle"


def lay_out(parents: IntArray) -> tuple[Parentheses, IntArray | None]:
    """A forest's parentheses, and each node's place in preorder, or None if that is its id.

    `parents` is contiguous, with -1 or the node itself at a root. Roots and children are ordered by id.
    """
    size = len(parents)
    words = zero_words(2 * size)
    if _forest.write_if_preorder(parents, words):
        return from_words(words, 2 * size), None
    if parents.min() < NONE or parents.max() >= size:
        v = int(((parents < NONE) | (parents >= size)).argmax())
        raise ValueError(f"the parent of node {v} is {parents[v]}, outside -1 to {size - 1}")
    words.fill(0)
    preorder = np.empty(size, np.int64)
    if (v := _forest.write_any_order(parents, words, preorder)) != NONE:
        raise CycleError(v)
    return from_words(words, 2 * size), preorder


def parents_in_preorder(forest: Parentheses) -> IntArray:
    parents = np.empty(len(forest) // 2, np.int64)
    _forest.fill_parents(words_of(forest), parents)
    return parents
