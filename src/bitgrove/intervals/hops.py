"""The distance trees, in which each vertex hangs from its first neighbor. See `_hops.pxd`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..bits.bitvector import BitVector
from ..bits.directory import Directory
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.sorting import stretches
from ..core.types import BoolArray, IntArray, Layout
from ..storage.structure import Structure
from . import _hops
from .reach import ReachTable, endpoints

# Above one root in so many vertices, a list of them saves too little to be worth its slower rank.
_DENSE_ROOTS = 16


class HopForest(Structure):
    """`furthest[u]` is the last vertex that any up to u reaches, and `starts` holds the same in unary."""

    _saved_fields = (
        *("_starts", "_ends", "_dense_roots", "_sparse_roots", "_level_count", "_keys"),
        *("_block_levels", "_level_bits"),  # if fast
        *("_sampled", "_level_starts", "_stride"),  # if compact
    )
    _block_levels: PackedArray | None = None
    _level_bits = 0
    _sampled: EliasFano | None = None
    _level_starts: BitVector | None = None
    _stride = 1

    def __init__(self, furthest: IntArray, starts: Directory, ends: Directory, layout: Layout) -> None:
        self._starts, self._ends = starts, ends
        self._store_roots(furthest, layout)
        begins_level, keys = np.zeros(len(furthest), bool), np.zeros(len(furthest), np.int64)
        _hops.mark_levels(furthest, begins_level)
        _hops.count_leaves_to_the_right(furthest, keys)
        self._level_count = int(np.count_nonzero(begins_level))
        (self._store_all if layout == "fast" else self._store_samples)(begins_level, keys)
        self._finish()

    @classmethod
    def of(cls, reaches: IntArray, table: ReachTable, layout: Layout) -> HopForest:
        """The forest of the reaches in this table, on all laps. It overwrites them."""
        furthest = np.maximum.accumulate(reaches, out=reaches)
        # Where nothing is nested, the forest's shape is the sequence of endpoints itself.
        return cls(furthest, *(table.endpoints if table.kind == "proper" else endpoints(furthest)), layout)

    def or_that_of(self, reaches: IntArray, layout: Layout) -> HopForest:
        """The forest of other reaches, which is this one if it has the same shape. It overwrites them."""
        furthest = np.maximum.accumulate(reaches, out=reaches)
        starts, ends = endpoints(furthest)
        return self if np.array_equal(starts._words, self._starts._words) else HopForest(furthest, starts, ends, layout)

    def _store_all(self, begins_level: BoolArray, keys: IntArray) -> None:
        firsts = np.arange(0, len(keys), _hops.BLOCK)
        in_block = np.add.reduceat(begins_level.view(np.uint8), firsts, dtype=np.uint8).astype(np.int64)
        after_first = in_block - begins_level[firsts]
        self._level_bits = int(after_first.max(initial=0)).bit_length()
        _hops.append_levels(begins_level, self._level_bits, keys)
        self._block_levels, self._keys = PackedArray._of(np.cumsum(in_block) - after_first), PackedArray._of(keys)

    def _store_samples(self, begins_level: BoolArray, keys: IntArray) -> None:
        # A sampled vertex costs about lg n + 3 bits, so this is less than a bit for each vertex.
        self._stride = len(keys).bit_length() + 4
        sampled = _thinnest_levels(begins_level, self._stride)
        self._sampled, self._level_starts = EliasFano(sampled), BitVector(begins_level[sampled])
        self._keys = PackedArray._of(np.unique(keys[sampled], return_inverse=True)[1])

    def _store_roots(self, furthest: IntArray, layout: Layout) -> None:
        """All but vertex 0, so that the roots up to a vertex number its tree."""
        is_root = np.zeros(len(furthest), bool)
        for some in stretches(len(furthest) - 1):
            is_root[1:][some] = furthest[some] <= np.arange(some.start, some.stop)
        count = np.count_nonzero(is_root)
        dense = layout == "fast" or count * _DENSE_ROOTS > len(furthest)
        self._dense_roots = BitVector(is_root) if count and dense else None
        self._sparse_roots = EliasFano(np.flatnonzero(is_root)) if count and not dense else None

    def _bind(self, core: Core) -> None:
        _hops.bind(core, self)

    @property
    def tree_count(self) -> int:
        return self.tree(len(self) - 1) + 1 if len(self) else 0

    def tree(self, vertices: Any) -> Any:
        """The number of each one's tree."""
        return _hops.tree(self._core, vertices)

    def prepare_roots(self) -> None:
        """Lets the kernels find a tree's root from its number."""
        if self._dense_roots is not None:
            self._dense_roots.prepare("select1")

    def bounds(self) -> IntArray:
        """The first vertex of each tree, and then the number of vertices."""
        self.prepare_roots()
        roots: IntArray = _hops.root(self._core, np.arange(self.tree_count + 1))
        return roots


def _thinnest_levels(begins_level: BoolArray, stride: int) -> IntArray:
    """The vertices of every `stride`-th level, from the offset that gives the fewest: n / stride at most."""
    bounds = np.flatnonzero(np.append(begins_level, True))
    firsts, stops = bounds[:-1], bounds[1:]
    offset = min(range(stride), key=lambda offset: (stops[offset::stride] - firsts[offset::stride]).sum())
    firsts, widths = firsts[offset::stride], stops[offset::stride] - firsts[offset::stride]
    vertices: IntArray = np.repeat(firsts - widths.cumsum() + widths, widths) + np.arange(widths.sum())
    return vertices
