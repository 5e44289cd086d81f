"""The lengths of a tree's edges, and distances by them."""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..batch.query import query
from ..columns.alphabet import with_default
from ..columns.totals import Totals
from ..core._core import Core
from ..core.types import NONE, FloatArray, Floats, Ids
from ..storage.structure import index
from . import _shape
from .conversions import checked_lengths
from .forest import totals_from_roots
from .orders import TreeOrders

T = TypeVar("T", bound="TreeLengths")


class TreeLengths(TreeOrders):
    _fields = ("_lengths",)
    _lengths: FloatArray | None  # in preorder

    def _bind(self, core: Core) -> None:
        _shape.bind(core, self._parentheses, self._ids, self._built.get("_root_distances"))

    @index("distance")
    def _root_distances(self) -> Totals | None:
        return None if self._lengths is None else totals_from_roots(self._parentheses, self._lengths)

    @property
    def has_lengths(self) -> bool:
        """Whether lengths were given. Without them every edge has the length 1."""
        return self._lengths is not None

    def with_lengths(self: T, lengths: ArrayLike | None) -> T:
        """The same tree with other lengths, or none. The two share all else.

        >>> tree = Tree.from_parents([-1, 0, 0], lengths=[0, -0.5, 2])
        >>> tree.with_lengths(np.maximum(tree.length(np.arange(3)), 0)).distance(1, 2)
        2.0
        """
        edges = None if lengths is None else self._in_preorder(checked_lengths(lengths, len(self)))
        state = {name: part for name, part in self._state().items() if name != "_root_distances"}
        return self._assemble(**state | {"_lengths": edges})

    @query
    def length(self, v: Ids, default: float | None = None) -> Floats:
        """The length of the edge above `v`. NONE gives `default`, if there is one. O(1)."""
        places = self._places(v, default is not None)
        if isinstance(places, int) and places == NONE:
            return default  # type: ignore[return-value]
        if isinstance(places, int):
            return 1.0 if self._lengths is None else self._lengths.item(places)
        lengths = np.ones(places.shape) if self._lengths is None else self._lengths[places]
        return lengths if default is None else with_default(lengths, places == NONE, default)

    @query
    def distance(self, u: Ids, v: Ids) -> Floats:
        """The total length of the edges between `u` and `v`, to within one unit in the last place."""
        return _shape.distance(self._core, u, v)
