"""From a tree's nodes to their names, and back."""

import re
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..batch.query import NodeLists, query, value_query
from ..batch.ragged import Ragged
from ..columns.defaults import with_default
from ..core.types import NONE, Ids, IntArray, Nodes
from ..storage.structure import index
from . import _shape
from .orders import TreeOrders
from .reorderings import depths_in_preorder

if TYPE_CHECKING:
    from ..columns.names import Names

_SUPPORT = re.compile(r"[\d.]+([eE]-?\d+)?(/[\d.]+)*")


class TreeNames(TreeOrders):
    _fields: ClassVar[tuple[str, ...]] = ("_names",)
    _names: "Names | None"  # in preorder

    @index("find")
    def _hidden_tips(self) -> tuple[IntArray, IntArray] | None:
        """The inner nodes whose support value is also a tip's name, ascending, and those tips."""
        if self._names is None or self._names._kind != "text":
            return None
        firsts = self._names.firsts(for_find=True)
        is_tip = np.diff(depths_in_preorder(self._parentheses), append=0) <= 0
        tips = np.flatnonzero(is_tip & ~is_tip[firsts])
        inner, places = np.unique(firsts[tips], return_index=True)
        is_support = np.array([bool(_SUPPORT.fullmatch(name)) for name in self._names.at(inner)], bool)
        return (inner[is_support], tips[places][is_support]) if is_support.any() else None

    # It comes second, so that it finds the table that `_hidden_tips` has left.
    @index("find")
    def _name_search(self) -> None:
        if self._names is not None:
            self._names.prepare("find")

    @index("find_all")
    def _name_repeats(self) -> None:
        if self._names is not None:
            self._names.prepare("find", "find_all")

    @property
    def has_names(self) -> bool:
        """Whether names were given. Without them every name is empty."""
        return self._names is not None

    @value_query
    def name(self, v: Ids, default: Any = None) -> Any:
        """The name of `v`. NONE gives `default`, if there is one. O(1) and the name's length."""
        places = self._places(v, default is not None)
        if self._names is not None:
            return self._names.at(places, default)
        if isinstance(places, int):
            return default if places == NONE else ""
        names = np.full(places.shape, "")
        return names if default is None else with_default(names, places == NONE, default)

    @value_query
    def scientific_name(self, v: Ids, default: Any = None) -> Any:
        """The scientific name of a taxon, in a tree that `read_taxonomy` read with a `names.dmp`."""
        if self._names is None or self._names.scientific is None:
            raise ValueError("this tree has no scientific names: read a taxonomy that has a names.dmp")
        return self._names.scientific.at(self._places(v, default is not None), default)

    @query
    def find(self, name: Any) -> Nodes:
        """The first node in preorder with this name, or NONE. O(1) and the name's length; O(log n) if compact.

        A whole number and its digits find each other, and a tip comes before a support value of the same digits.
        """
        if self._names is not None:
            places = self._names.find(name)
            if self._hidden_tips is not None:
                inner, tips = self._hidden_tips
                nearest = np.minimum(inner.searchsorted(places), len(inner) - 1)
                places = np.where(inner[nearest] == places, tips[nearest], places)
                places = places if places.ndim else places.item()
            return places if self._ids is None else _shape.from_preorder(self._core, places)
        found = np.where(np.asarray(name, object) == "", self.root, NONE)
        return found if found.ndim else found.item()

    @query
    def find_all(self, name: Any) -> NodeLists:
        """Every node with this name, in preorder. O(1) for each.

        >>> Tree.from_newick("((a,b)90,a);").find_all("a")
        array([2, 4])
        """
        if self._names is not None:
            places = self._names.find_all(name)
        else:
            sizes = len(self) * (np.asarray(self.find(name)) != NONE)
            places = np.arange(sizes.sum()) % len(self)
            places = Ragged(places, np.append(0, sizes.cumsum())) if sizes.ndim else places
        if isinstance(places, Ragged):
            return Ragged(_shape.from_preorder(self._core, places.values), places.offsets)
        return _shape.from_preorder(self._core, places)
