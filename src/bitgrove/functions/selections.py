"""The Selections of a FunctionalGraph, where a summary has a better way than the common one."""

from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ..batch._query import Query
from ..batch.query import Lists, query, value_query
from ..columns.defaults import with_default
from ..core.types import Ints
from ..sequences import _selection
from ..sequences.selection import Selection
from . import _backward
from .labels import GappedAlphabet, code_count

if TYPE_CHECKING:
    from .indexes import IndexedFunction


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
        return _listing(len(self._arguments))(self._owner._selector(self._name, "size"), *self._arguments)


class LevelSelection(BackwardSelection):
    """The elements at one distance behind an element. Their extremes need only a `RangeMinimum`."""

    __slots__ = ()

    @query
    def elements(self) -> Lists:
        """The elements, in no particular order. O(1) for each in the fast layout, and a search in the compact one."""
        return self._ask("elements", "elements") if self._owner._layout == "fast" else super().elements()

    def _extreme(self, find: Query, largest: bool) -> Any:
        self._owner._prepare_query("backward.single.max" if largest else "backward.single.min")
        return find(self._owner._core, *self._arguments, int(largest))

    def _extreme_value(self, largest: bool, default: Any, skipna: bool) -> Any:
        if skipna and self._owner._values.ordered_size < code_count(self._owner._values):
            return self._quantile(float(largest), default, "lower", True)
        nodes = self._extreme(_backward.level_extreme_node, largest)
        return self._decode(self._owner._codes_of(nodes), default, "is empty")

    @value_query
    def min(self, default: Any = None, skipna: bool = False) -> Any:
        """The least label. An empty set gives `default`, or without one a ValueError. O(log n)."""
        return self._extreme_value(False, default, skipna)

    @value_query
    def max(self, default: Any = None, skipna: bool = False) -> Any:
        """The greatest label, which is NaN if there is one. Otherwise as `min`."""
        return self._extreme_value(True, default, skipna)

    @query
    def argmin(self) -> Ints:
        """An element with the least label, or NONE if there are none. O(log n)."""
        return self._extreme(_backward.level_extreme, False)

    @query
    def argmax(self) -> Ints:
        """An element with the greatest label, or NONE if there are none. O(log n)."""
        return self._extreme(_backward.level_extreme, True)
