"""The order of the nodes in which those at one distance behind an element are a range. See `_levels.pxd`."""

from __future__ import annotations

import numpy as np

from ..bits.eliasfano import EliasFano
from ..columns.alphabet import Alphabet
from ..columns.totals import Totals
from ..core._core import Core
from ..core.sorting import gathered
from ..core.types import INT64_MAX, AnyArray, IntArray
from ..storage.indexes import index
from ..storage.structure import Structure
from ..trees.level_order import LevelOrder
from . import _levels
from .cut_forest import CutForest


def interlaced(forest: CutForest) -> tuple[IntArray, IntArray]:
    """The node at each position; and where each level starts, and the last one stops."""
    listing, starts = np.empty(len(forest), np.int64), np.empty(len(forest) + 1, np.int64)
    levels = _levels.interlace(forest._core, forest.depths(), listing, starts)
    return listing, starts[: levels + 1]


class LevelKeys(Structure):
    """A key for each node, rising in the interlaced order. A position is then a rank, and a node a remainder.

    A component of m nodes owns `rows * m` keys. Each of its levels is a row of m, in which a node's place is
    that in preorder. This takes 2.2 + lg(rows) bits a node, and there are fewer rows than twice the height.
    """

    _saved_fields = ("_ranked", "_height", "_rows")
    _ranked: EliasFano
    _height: int
    _rows: int

    @classmethod
    def of(cls, forest: CutForest) -> LevelKeys | None:
        """None if the keys would not fit 63 bits."""
        lengths = np.flatnonzero(np.bincount(np.append(np.diff(forest.bounds(whole=False)[1]), 1)))
        keys, depths = interlaced(forest)[0], forest.depths()
        height = int(depths.max(initial=0)) + 1
        rows = int((-(-height // lengths) * lengths).max(initial=1))
        if rows * len(keys) > INT64_MAX:
            return None
        _levels.turn_into_keys(forest._core, keys, depths, height, rows)
        del depths
        return cls._assemble(_ranked=EliasFano(keys), _height=height, _rows=rows)

    def _bind(self, core: Core) -> None:
        _levels.bind_keys(core, self._ranked, self._height, self._rows)


class InterlacedLevels(Structure):
    """Nodes by component, then by depth modulo the cycle's length, then by depth, then in preorder.

    A step back from a node of the cycle reaches the levels that lie whole laps apart, and here they follow
    one another. Only where each level starts is stored: the forest's plain level order gives the rest.
    """

    _saved_fields = ("_forest", "_plain", "_starts")

    def __init__(self, forest: CutForest) -> None:
        self._forest = forest
        self._plain = LevelOrder(forest.whole) if len(forest) else None
        self._starts = EliasFano(interlaced(forest)[1])
        self._finish()

    def _bind(self, core: Core) -> None:
        _levels.bind(core, self._forest, self._plain, self._starts, self._built.get("_keys"))

    @index(on_request=True)
    def _keys(self) -> LevelKeys | None:
        return LevelKeys.of(self._forest)

    def keys(self) -> LevelKeys | None:
        """Builds the faster way."""
        return self._keys

    def laps(self) -> IntArray:
        """At each position, its node's depth in whole laps; 0 behind a fixed point, which never asks."""
        roots, cycles = self._forest.bounds()
        lengths = np.diff(cycles)
        lengths[lengths == 1] = len(self)
        laps = self._forest.depths()
        laps //= np.repeat(lengths, np.diff(roots))
        return gathered(laps, self.listing())

    def listing(self) -> IntArray:
        """The node at each position."""
        return interlaced(self._forest)[0]

    def slab_totals(self, alphabet: Alphabet, codes: AnyArray) -> Totals:
        """From codes in preorder, running totals of two kinds of item, which give any slab in O(1).

        First come the subtrees, in this order: a slab is the subtrees of its top level less those below its
        last. Then, for each component and depth, that level together with those whole laps above it.
        """
        listing, starts = interlaced(self._forest)
        size = len(listing)

        def accumulate(digits: IntArray) -> IntArray:
            rows = np.zeros(size + len(starts), np.int64)
            by_position = rows[1 : size + 1]
            np.cumsum(np.take(digits, listing, out=by_position, mode="clip"), out=by_position)
            _levels.add_up_classes(self._forest._core, rows, starts, rows[size + 1 :])
            np.take(self._forest.add_up_subtrees(digits), listing, out=by_position, mode="clip")
            return np.cumsum(rows, out=rows)

        return Totals.of(alphabet, codes, accumulate)
