"""Summaries of a few small sets from their own elements, in place of an index of the whole function."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..batch.query import declaration_of
from ..batch.ragged import Ragged
from ..columns.alphabet import Alphabet
from ..columns.totals import Totals
from ..core._core import Core
from ..core.types import NONE, IntArray
from ..sequences import _selection
from ..sequences.selection import Need, Selectable, Selection
from ..sequences.wavelet import Wavelet
from . import _backward, _functional_graph

# One call lists at most this many elements, and this share of all.
_MOST_LISTED, _SHARE_LISTED = 2**16, 16
# In listed elements: what a call costs by itself, and what the index costs for each element of the function.
_COST_OF_A_CALL, _COST_OF_THE_INDEX = 4000, 2


class ListedSets(Selectable):
    """The labels of some nodes, end to end, with only their own values. It is used for one call."""

    def __init__(self, alphabet: Alphabet, codes: IntArray) -> None:
        used, ranks = np.unique(codes, return_inverse=True)
        self._values, self._codes = alphabet.restricted(used), ranks.astype(np.int64)
        self._wavelet = Wavelet(self._codes, len(self._values))
        self._finish()

    def _selector(self, name: str, need: Need) -> Core:
        totals = Totals.of(self._values, self._codes) if need == "sum" else None
        return _selection.range_selector(self._wavelet._core, self._wavelet, totals)


class ListedSlabs:
    """The nodes of a batch of slabs, end to end."""

    def __init__(self, graph: Core, nodes: IntArray, offsets: IntArray, shape: tuple[int, ...]) -> None:
        self.graph, self.nodes, self.offsets, self.shape = graph, nodes, offsets, shape

    def _edges(self) -> tuple[Any, ...]:
        edges = self.offsets[:-1], self.offsets[1:]
        return tuple(each.reshape(self.shape) if self.shape else each.item() for each in edges)

    def size(self) -> Any:
        starts, stops = self._edges()
        return stops - starts

    def elements(self) -> Any:
        elements = _functional_graph.ids_of_nodes(self.graph, self.nodes)
        return Ragged(elements, self.offsets) if self.shape else elements

    def summarize(self, alphabet: Alphabet, codes: IntArray, summary: str, arguments: Any, keywords: Any) -> Any:
        """A summary of the labels, given the code of each node."""
        sets = Selection(ListedSets(alphabet, codes), "range", self._edges())
        found, declaration = getattr(sets, summary)(*arguments, **keywords), declaration_of(Selection, summary)
        if declaration is None or not declaration.gives_ids:
            return found
        nodes = np.append(self.nodes, NONE)
        if isinstance(found, Ragged):
            return Ragged(_functional_graph.ids_of_nodes(self.graph, nodes[found.values]), found.offsets)
        return _functional_graph.ids_of_nodes(self.graph, nodes[found] if np.ndim(found) else nodes.item(found))


class SlabLister:
    """Lists slabs until that has cost about as much as their index would. So at most twice the least is spent."""

    def __init__(self, graph: Core) -> None:
        self._graph, self._credit = graph, _COST_OF_THE_INDEX * graph.size

    def listed(self, arguments: tuple[Any, ...], shape: tuple[int, ...]) -> ListedSlabs | None:
        """From checked nodes, first steps and last steps. None if the slabs are too many or too large."""
        count, room = math.prod(shape), min(self._graph.size // _SHARE_LISTED, _MOST_LISTED)
        if not 0 < count <= room or self._credit <= 0:
            return None
        nodes, offsets = np.empty(room, np.int64), np.zeros(count + 1, np.int64)
        columns = np.array([np.broadcast_to(column, shape).reshape(-1) for column in arguments], np.int64)
        if not _backward.list_if_few(self._graph, columns, nodes, offsets):
            return None
        self._credit -= _COST_OF_A_CALL + count + int(offsets[-1])
        return ListedSlabs(self._graph, nodes[: offsets[-1]], offsets, shape)
