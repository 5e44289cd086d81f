"""The Selections of a FunctionalGraph, where a summary has a better way than the common one."""

import math
from functools import cache, wraps
from typing import TYPE_CHECKING, Any

import numpy as np

from ..batch._query import Query
from ..batch.query import Lists, query, value_query
from ..batch.ragged import Ragged
from ..columns.defaults import with_default
from ..core.types import NONE, IntArray, Ints
from ..sequences import _selection
from ..sequences.selection import NEEDS, Selection
from . import _backward, _functional_graph, _rectangles
from .labels import GappedAlphabet, code_count
from .listed import ListedSets

if TYPE_CHECKING:
    from .indexes import IndexedFunction

# One call lists at most this many elements, and this share of all.
_MOST_LISTED, _SHARE_LISTED = 2**16, 16


@cache
def _listing(columns: int) -> Query:
    return _backward.listing_query(_selection.summaries(columns)["size"])


class FunctionSelection(Selection):
    """Elements of a FunctionalGraph."""

    __slots__ = ()
    _owner: "IndexedFunction"

    def _masked_count(self) -> Any:
        return self._ask("count", "values", len(self._owner._values), len(self._owner._values) + 1)

    def _sum_of_known(self) -> tuple[Any, Any]:
        total, nans = super()._sum_of_known()
        return total, self._masked_count() if isinstance(self._owner._values, GappedAlphabet) else nans

    @value_query
    def sum(self, skipna: bool = False) -> Any:
        """The total of the labels, as `Selection.sum`. It is NaN if one of them is missing, unless `skipna`."""
        total = super().sum(skipna)
        if skipna or not isinstance(self._owner._values, GappedAlphabet):
            return total
        missing = self._masked_count()
        if not isinstance(total, np.ndarray):
            return np.nan if missing else total
        return with_default(total, missing > 0, np.nan) if missing.any() else total


class BackwardSelection(FunctionSelection):
    """The elements in a range of distances behind an element."""

    __slots__ = ()

    @query
    def elements(self) -> Lists:
        """The elements, in no particular order. O(1) searches of the parentheses for each."""
        return _listing(len(self._arguments))(self._owner._selector_for(self._name, "size"), *self._arguments)

    def _extreme(self, largest: bool, as_node: bool) -> Any:
        """An element or a node with the least or the largest label, or None if the wavelet is to be asked."""
        if (self._owner._slab_maxima if largest else self._owner._slab_minima) is None:
            return None
        find = _rectangles.slab_extreme_node if as_node else _rectangles.slab_extreme
        return find(self._owner._core, *self._arguments, int(largest))

    def _extreme_value(self, largest: bool, default: Any, skipna: bool) -> Any:
        if skipna and self._owner._values.ordered_size < code_count(self._owner._values):
            return self._quantile(float(largest), default, "lower", True)
        if (nodes := self._extreme(largest, True)) is None:
            return self._decode(self._ask("kth", "values", 0, int(largest)), default, "is empty")
        return self._decode(self._owner._codes_of(nodes), default, "is empty")

    def _extreme_element(self, largest: bool) -> Any:
        found = self._extreme(largest, False)
        return self._ask("argkth", "extremes", 0, int(largest)) if found is None else found

    @value_query
    def min(self, default: Any = None, skipna: bool = False) -> Any:
        """The least label. An empty set gives `default`, or without one a ValueError."""
        return self._extreme_value(False, default, skipna)

    @value_query
    def max(self, default: Any = None, skipna: bool = False) -> Any:
        """The greatest label, which is NaN if there is one. Otherwise as `min`."""
        return self._extreme_value(True, default, skipna)

    @query
    def argmin(self) -> Ints:
        """An element with the least label, or NONE if there are none."""
        return self._extreme_element(False)

    @query
    def argmax(self) -> Ints:
        """An element with the greatest label, or NONE if there are none."""
        return self._extreme_element(True)


class LevelSelection(BackwardSelection):
    """The elements at one distance behind an element."""

    __slots__ = ()

    @query
    def elements(self) -> Lists:
        """The elements, in no particular order. O(1) for each in the fast layout, and a search in the compact one."""
        if self._owner._layout == "fast":
            return self._ask("elements", "elements")
        self._owner._forest.whole._need("maxima")
        return super().elements()

    def _extreme(self, largest: bool, as_node: bool) -> Any:
        self._owner._prepare_query("backward.single.max" if largest else "backward.single.min")
        find = _backward.level_extreme_node if as_node else _backward.level_extreme
        return find(self._owner._core, *self._arguments, int(largest))


class SparingSelection(BackwardSelection):
    """Slabs of a large function. While they are few and small, they are listed and no index is built."""

    __slots__ = ()

    def _summarize(self, summary: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        owner, shape = self._owner, self.shape
        count, room = math.prod(shape), min(len(owner) // _SHARE_LISTED, _MOST_LISTED)
        if (
            0 < count <= room
            and f"{self._name}.{summary}" not in owner._prepared
            and "_slab_labels" not in owner._built
        ):
            owner._prepare_query("forward.size")
            owner._forest.whole._need("maxima")
            nodes, offsets = np.empty(room, np.int64), np.zeros(count + 1, np.int64)
            columns = np.array([np.broadcast_to(column, shape).reshape(-1) for column in self._arguments], np.int64)
            if _backward.list_if_few(owner._core, columns, nodes, offsets):
                return _summary_of_lists(owner, nodes[: offsets[-1]], offsets, shape, summary, arguments, keywords)
        answer = getattr(BackwardSelection(owner, self._name, self._arguments), summary)(*arguments, **keywords)
        owner._prepare_query(f"{self._name}.{summary}")
        return answer


def _summary_of_lists(
    owner: "IndexedFunction",
    nodes: IntArray,
    offsets: IntArray,
    shape: tuple[int, ...],
    summary: str,
    arguments: Any,
    keywords: Any,
) -> Any:
    starts, stops = (edges.reshape(shape) if shape else edges.item() for edges in (offsets[:-1], offsets[1:]))
    if summary in ("size", "elements"):
        places = Ragged(np.arange(len(nodes)), offsets) if shape else np.arange(len(nodes))
        found = stops - starts if summary == "size" else places
    else:
        sets = FunctionSelection(ListedSets(owner, nodes), "range", (starts, stops))
        found = getattr(sets, summary)(*arguments, **keywords)
    if NEEDS[summary] not in ("elements", "members", "extremes"):
        return found
    elements = np.append(_functional_graph.ids_of_nodes(owner._core, nodes), NONE)
    if isinstance(found, Ragged):
        return Ragged(elements[found.values], found.offsets)
    return elements[found] if isinstance(found, np.ndarray) else elements.item(found)


def _sparing(summary: str) -> Any:
    @wraps(getattr(BackwardSelection, summary).__wrapped__)
    def method(self: SparingSelection, *arguments: Any, **keywords: Any) -> Any:
        return self._summarize(summary, arguments, keywords)

    return query(method)


for _summary in NEEDS:
    setattr(SparingSelection, _summary, _sparing(_summary))
