"""The Selections of `FunctionalGraph.backward`, where a summary has a better way than the common one.

Pickles name this module and these classes.
"""

from __future__ import annotations

from functools import cache, wraps
from typing import TYPE_CHECKING, Any

from ..batch._query import Query
from ..batch.query import Lists, declaration_of, query, value_query
from ..core.types import Ints
from ..sequences import _selection
from ..sequences.selection import SUMMARIES, Selection
from . import _backward

if TYPE_CHECKING:
    from .functional_graph import FunctionalGraph

# The two forms of `backward`: what lies one distance behind an element, and a slab, which is a range of distances.
SINGLE, RANGE = "backward.single", "backward.range"

FunctionSelection = Selection  # as format version 2 calls the others


@cache
def _listing(columns: int) -> Query:
    return _backward.listing_query(_selection.size.query(columns))


class BackwardSelection(Selection):
    """The elements in a range of distances behind an element."""

    __slots__ = ()
    _owner: FunctionalGraph

    @query(ids=["return"])
    def elements(self) -> Lists:
        """The elements, in no particular order. O(1) searches of the parentheses for each."""
        return _listing(len(self._arguments))(self._owner._selector_for(self._name, "size"), *self._arguments)

    def _extreme(self, largest: bool, skipna: bool, as_code: bool) -> Any:
        """None if the common way is to be taken. The indexes of extremes cannot leave labels out."""
        owner = self._owner
        if skipna and owner._values.ordered_size < len(owner._values):
            return None
        return owner._extreme(self._name, self._arguments, largest, as_code)

    @value_query
    def min(self, default: Any = None, skipna: bool = False) -> Any:
        """The least label. An empty set gives `default`, or without one a ValueError."""
        codes = self._extreme(False, skipna, as_code=True)
        return super().min(default, skipna) if codes is None else self._decode(codes, default, "is empty")

    @value_query
    def max(self, default: Any = None, skipna: bool = False) -> Any:
        """The greatest label, which is NaN if one is missing, unless `skipna`. Otherwise as `min`."""
        codes = self._extreme(True, skipna, as_code=True)
        return super().max(default, skipna) if codes is None else self._decode(codes, default, "is empty")

    @query(ids=["return"])
    def argmin(self, skipna: bool = False) -> Ints:
        """An element with the least label, or NONE if there are none."""
        found = self._extreme(False, skipna, as_code=False)
        return super().argmin(skipna) if found is None else found

    @query(ids=["return"])
    def argmax(self, skipna: bool = False) -> Ints:
        """An element with the greatest label, or NONE if there are none. A missing one wins, unless `skipna`."""
        found = self._extreme(True, skipna, as_code=False)
        return super().argmax(skipna) if found is None else found


class LevelSelection(BackwardSelection):
    """The elements at one distance behind an element."""

    __slots__ = ()

    @query(ids=["return"])
    def elements(self) -> Lists:
        """The elements, in no particular order. O(1) for each in the fast layout, and a search in the compact one."""
        return self._ask(_selection.elements) if self._owner.layout == "fast" else super().elements()


class SparingSelection(BackwardSelection):
    """Slabs of a large function. While they are few and small, they are listed and no index is built."""

    __slots__ = ()

    def _summarize(self, summary: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        owner = self._owner
        slabs = owner._listed_slabs(summary, self._arguments, self.shape)
        if slabs is None:
            answer = getattr(BackwardSelection(owner, self._name, self._arguments), summary)(*arguments, **keywords)
            owner.prepare(f"{RANGE}.{summary}")
            return answer
        if summary in ("size", "elements"):
            return getattr(slabs, summary)(*arguments, **keywords)
        return slabs.summarize(owner._values, owner._codes_of(slabs.nodes), summary, arguments, keywords)


def _sparing(summary: str) -> Any:
    declaration = declaration_of(BackwardSelection, summary)
    assert declaration is not None

    @wraps(declaration.function)
    def method(self: SparingSelection, *arguments: Any, **keywords: Any) -> Any:
        return self._summarize(summary, arguments, keywords)

    return query(ids=["return"] if declaration.gives_ids else [])(method)


for _summary in SUMMARIES:
    setattr(SparingSelection, _summary, _sparing(_summary))
