"""The least value in a rectangle of positions by keys, in a few bits for each level of the keys' guide."""

import numpy as np

from ..bits.directory import zero_words
from ..core.memory import ensure_room
from ..core.types import AnyArray
from ..parentheses.range_minimum import RangeMinimum
from . import _copies
from .range_tree import Trees

_MOST_VALUES = 2**32


def tree_minima(trees: Trees, largest: bool = False) -> RangeMinimum:
    """As `tree_labels`, but it keeps only where the least (or largest) of any range of them lies."""
    size, levels = len(trees[0][1]), sum(guide._depth for guide, _ in trees)
    if size > _MOST_VALUES:
        raise ValueError(f"this index takes at most 2**32 elements, not {size}")
    ensure_room(16 * size + levels * size // 2, "the index of backward ranges")
    words, done = zero_words(2 * size * levels), 0
    for guide, values in trees:
        items: AnyArray = values.astype(np.uint32)
        spare, stack = np.empty_like(items), np.empty(size, np.int64)
        _copies.write_histories(guide._core, ~items if largest else items, spare, stack, words, done * size)
        done += guide._depth
    return RangeMinimum._of(words, 2 * size * levels)
