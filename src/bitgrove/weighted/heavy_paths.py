"""An order of a tree's nodes in which a path is O(log n) ranges and a subtree is two."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..bits.directory import Directory, padded_words
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.sorting import interruptibly
from ..core.types import NONE, IntArray
from ..parentheses.parentheses import Parentheses
from ..storage.structure import Structure
from ..trees.forest import parents_in_preorder
from ..trees.reorderings import depths_in_preorder
from . import _heavy_paths


class HeavyPaths(Structure):
    """The big nodes come first, in a preorder that takes the largest child first, and then the small, in preorder.

    Node 0 is big, as is any node with 32 in its subtree. That leaves at most n / 32 heavy paths, few enough to
    keep a record of each. A climb through small nodes is read from one word of the parentheses.
    """

    _fields = (
        "_parentheses",
        "_big",
        "_small",
        "_stretches",  # the big nodes, in preorder, after which the next big node is on another path
        "_stretch_paths",
        "_starts",  # from here on, an item for each path
        "_head_depths",
        "_parents",
        "_feet",  # where its lowest node opens
    )

    @classmethod
    def of(cls, tree: Parentheses) -> tuple[HeavyPaths, IntArray]:
        """The order, and the position in it of each node."""
        parents = parents_in_preorder(tree)
        positions, big_count = _heavy_paths.place_nodes(parents)
        is_big = positions < big_count
        big = Directory(padded_words(np.packbits(is_big, bitorder="little"), len(is_big)), len(is_big))
        heads = np.flatnonzero(is_big & ((positions[parents] + 1 != positions) | (parents == NONE)))
        heads = heads[interruptibly(np.argsort, positions[heads])]
        starts, above = positions[heads], positions[np.maximum(parents[heads], 0)]
        del parents
        nodes = np.flatnonzero(is_big)
        paths: Any = interruptibly(np.searchsorted, starts[1:], positions[nodes], "right")
        lasts = np.append(np.flatnonzero(paths[1:] != paths[:-1]), big_count - 1)
        stretches, stretch_paths = nodes[lasts], paths[lasts]
        del nodes, paths
        feet = np.zeros(len(heads), np.int64)
        np.maximum.at(feet, stretch_paths, stretches)
        depths = depths_in_preorder(tree)
        order = cls._assemble(
            _parentheses=tree,
            _big=big,
            _small=big.of_zeros(),
            _stretches=EliasFano(stretches),
            _stretch_paths=PackedArray._of(stretch_paths),
            _starts=PackedArray._of(starts),
            _head_depths=PackedArray._of(depths[heads]),
            _parents=PackedArray._of(np.searchsorted(starts[1:], above, "right")),
            _feet=PackedArray._of(2 * feet - depths[feet]),
        )
        return order, positions

    def _bind(self, core: Core) -> None:
        _heavy_paths.bind(core, *(getattr(self, field) for field in self._fields))
