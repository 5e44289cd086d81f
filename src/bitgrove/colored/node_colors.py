"""The colors of each node of a dynamic colored tree, and the memory for them. See `_node_colors.pxd`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core._core import Core
from ..core.memory import aligned_zeros
from ..core.types import NONE, AnyArray, IntArray
from ..storage.structure import Structure
from . import _node_colors

_USED, _TOUCHED, _FREE = range(3)


class NodeColors(Structure):
    """The updates of the tries that own it keep it right. Nodes go by the numbers of `Clusters`."""

    _saved_fields = ("_tops", "_cells", "_pool")
    _tops: AnyArray
    _cells: AnyArray
    _pool: IntArray

    @classmethod
    def of(cls, size: int, nodes: IntArray, codes: IntArray) -> NodeColors:
        """Of distinct pairs."""
        is_colored = np.zeros(size, bool)
        is_colored[nodes] = True
        # Each color of a node after its first takes a cell at most.
        cells = aligned_zeros(3 * (len(nodes) - int(np.count_nonzero(is_colored))), np.int32).reshape(-1, 3)
        index = cls._assemble(_tops=np.full(size, NONE, np.int32), _cells=cells, _pool=np.array([0, 0, NONE]))
        _node_colors.fill(index._core, nodes, codes)
        return index

    def _bind(self, core: Core) -> None:
        _node_colors.bind(core, self._tops, self._cells, self._pool)

    def codes(self, nodes: Any) -> Any:
        """An ascending list for each node."""
        return _node_colors.codes(self._core, nodes)

    def has_room(self, pairs: int) -> bool:
        return self._pool.item(_USED) + pairs <= len(self._cells)

    def copied(self, room: int) -> NodeColors:
        """A copy that shares nothing, with room for so many more pairs."""
        used, touched = self._pool.item(_USED), self._pool.item(_TOUCHED)
        cells = aligned_zeros(3 * max(touched, used + room), np.int32).reshape(-1, 3)
        cells[:touched] = self._cells[:touched]
        return self._assemble(_tops=self._tops.copy(), _cells=cells, _pool=self._pool.copy())
