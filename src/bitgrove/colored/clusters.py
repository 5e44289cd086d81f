"""The part of a dynamic colored tree that never changes. See `_clusters.pxd`."""

from typing import Any, ClassVar

import numpy as np

from ..bits.permutation import Permutation
from ..core._core import Core
from ..core.memory import aligned_zeros
from ..core.sorting import stretches
from ..core.types import IntArray
from ..storage.checks import checked_part
from ..storage.structure import Structure
from ..trees.forest import parents_in_preorder
from ..trees.preorder import Preorder
from . import _clusters
from .ruler import Ruler

_MOST_NODES = 2**31 - 2


class Clusters(Structure):
    """A balanced hierarchy over the nodes of a tree or a forest, with the distances from the root."""

    _saved_fields = ("_numbers", "_links", "_halves", "_ruler")
    _derived = ("_links", "_halves", "_ruler")
    # Older files compare distances in another way. Their owner builds itself anew from its pairs.
    _new_in_version_3: ClassVar = {"_ruler": None}

    def __init__(self, tree: Preorder) -> None:
        size = len(tree)
        if size > _MOST_NODES:
            raise ValueError(f"a dynamic colored tree holds at most {_MOST_NODES:,} nodes, not {size:,}")
        self._links, self._halves = (aligned_zeros(2 * size, np.int32).reshape(size, 2) for _ in range(2))
        parents, numbers = parents_in_preorder(tree.parentheses), np.empty(size, np.int64)
        _clusters.number_heavy_last(parents, numbers, self._links)
        _clusters.fill_halves(self._links, self._halves)
        self._ruler = Ruler(tree, parents, numbers)
        if tree.id_map is not None:
            by_place, numbers = numbers, parents
            for some in stretches(size):
                numbers[some] = by_place[tree.places(np.arange(some.start, some.stop))]
        self._numbers = Permutation(numbers, 1)
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Clusters":
        return cls._unbound(_numbers=checked_part(state["_numbers"], Permutation))

    def _bind(self, core: Core) -> None:
        _clusters.bind(core, self._links, self._halves, self._ruler)

    @property
    def id_map(self) -> Permutation:
        """From the caller's ids to the numbers that the kernels use."""
        return self._numbers

    def ids(self, numbers: IntArray) -> IntArray:
        return self._numbers.inverse(numbers)
