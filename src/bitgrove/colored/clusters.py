"""The part of a dynamic colored tree that never changes. See `_clusters.pxd`."""

from typing import Any

import numpy as np

from ..bits.permutation import Permutation, inverted
from ..core._core import Core
from ..core.memory import aligned_zeros
from ..core.sorting import gathered
from ..core.types import NONE
from ..storage.checks import checked_part
from ..storage.structure import Structure
from ..trees.forest import parents_in_preorder
from ..trees.tree import Tree
from . import _clusters
from .ruler import root_distance_rows

_MOST_NODES = 2**31 - 2


class Clusters(Structure):
    """A balanced hierarchy over a tree's nodes, with the distances from the root."""

    _fields = ("_numbers", "_links", "_halves", "_rows", "_unit")
    _derived = ("_links", "_halves", "_rows")

    def __init__(self, tree: Tree) -> None:
        size = len(tree)
        if size > _MOST_NODES:
            raise ValueError(f"a dynamic colored tree holds at most {_MOST_NODES:,} nodes, not {size:,}")
        self._links, self._halves = (aligned_zeros(2 * size, np.int32).reshape(size, 2) for _ in range(2))
        parents, places = parents_in_preorder(tree._parentheses), np.empty(size, np.int64)
        _clusters.number_heavy_last(parents, places, self._links)
        order = inverted(places)
        parents = gathered(places, gathered(parents, order))
        parents[0] = NONE
        _clusters.fill_halves(parents, self._links, self._halves)
        self._rows, self._unit = root_distance_rows(parents, tree._lengths_at(order) if tree.has_lengths else None)
        self._numbers = Permutation(places if tree._ids is None else gathered(places, tree._places(np.arange(size))), 1)
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Clusters":
        return cls._unbound(_numbers=checked_part(state["_numbers"], Permutation))

    def _bind(self, core: Core) -> None:
        _clusters.bind(core, self._links, self._halves, self._rows, self._unit)
