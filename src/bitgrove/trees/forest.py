"""Forests as parentheses, from and to arrays of parents, and from depths."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..arrays.chunked import integer_pieces
from ..bits.directory import zero_words
from ..bits.segments import Stretch, joined_words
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


def _wrong_depth(node: int, depth: int, previous: int) -> ValueError:
    if node == 0:
        return ValueError(f"depths[0] is {depth}, but the first node is a root, of depth 0")
    if depth == 0:
        return ValueError(f"a tree has one root, but depths[{node}] is 0 too: pass forest=True")
    cause = "negative" if depth < 0 else f"more than one step below the node before it, of depth {previous}"
    return ValueError(f"depths[{node}] is {depth}, which is {cause}")


def _stretches_of_depths(chunks: Any, forest: bool) -> Iterator[Stretch]:
    previous = NONE
    for start, depths in integer_pieces(chunks, "depths"):
        if start == 0:
            if depths[0] != 0:
                raise _wrong_depth(0, int(depths[0]), previous)
            yield np.ones(1, np.uint8), 1
            start, depths, previous = 1, depths[1:], 0
        if not len(depths):
            continue
        # Between two openings lie as many closings as the depth falls short of one step down.
        shallowest = max(min(int(depths.min()), previous), 0)
        words = np.zeros((2 * len(depths) + previous - shallowest) // 64 + 2, np.uint64)
        if (i := _forest.write_depths(depths, previous, int(not forest), words)) != NONE:
            raise _wrong_depth(start + i, int(depths[i]), int(depths[i - 1]) if i else previous)
        yield words, 2 * len(depths) + previous - int(depths[-1])
        previous = int(depths[-1])
    yield zero_words(previous + 1), previous + 1


def parentheses_of_depths(chunks: Any, forest: bool) -> Parentheses:
    """From the depths in preorder, of which only a piece is held at a time."""
    return from_words(*joined_words(_stretches_of_depths(chunks, forest)))


def parents_in_preorder(forest: Parentheses) -> IntArray:
    parents = np.empty(len(forest) // 2, np.int64)
    _forest.fill_parents(words_of(forest), parents)
    return parents
