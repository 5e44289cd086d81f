"""The queries and exports that interval and circular-arc graphs share."""

from typing import Any, ClassVar

import numpy as np

from ..batch.query import Lists, query, with_shortcut
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation, inverted
from ..core._core import Core
from ..core.memory import ensure_room
from ..core.types import Bools, Ids, IntArray, Ints, Layout
from ..storage.structure import Structure, index
from . import _overlap_graph
from .covers import Checkpoints, checkpoints
from .hops import HopForest
from .ids import ShiftedIds, use_id_map
from .ordering import sorting_order
from .reach import ReachTable, endpoints, two_laps
from .small_numbers import SmallNumbers

# About what NetworkX allocates for an edge.
_NETWORKX_EDGE_BYTES = 200


class OverlapGraph(Structure):
    """The base of `IntervalGraph` and `CircularArcGraph`. Costs leave out the id map, if there is one."""

    _fields: ClassVar[tuple[str, ...]] = ("_layout", "_reaches", "_forest", "_ids", "_first_tree", "_components")
    _derived = ("_forest",)
    _layout: Layout
    _ids: Permutation | ShiftedIds | None

    def _build(self, reaches: IntArray, size: int, shifts: SmallNumbers | None = None) -> None:
        """Given the layout and ids, sets the other fields and finishes. It overwrites the reaches, one lap or two."""
        self._reaches = table = ReachTable(reaches, size, self._layout, shifts)
        furthest = np.maximum.accumulate(reaches, out=reaches)
        # Where nothing is nested, the forest's shape is the sequence of endpoints itself.
        shape = (table._starts, table._ends) if table._kind == "proper" else endpoints(furthest)
        self._forest = forest = HopForest(furthest, *shape, self._layout)
        lap = len(furthest) - size
        self._first_tree = forest.trees_before(lap + 1) - 1 if lap else 0
        self._components = max(forest.trees_before(lap + size) - forest.trees_before(lap), min(size, 1))
        self._finish()

    def _bind(self, core: Core) -> None:
        indexes = map(self._built.get, ("_checkpoints", "_doubles", "_numbering"))
        _overlap_graph.bind(core, self._reaches, self._forest, self._first_tree, self._components, *indexes)
        use_id_map(core, self._ids)

    @index("neighbors")
    def _checkpoints(self) -> Checkpoints | None:
        if self._reaches._kind == "proper":
            return None
        lap = len(self._forest) - len(self)
        return checkpoints(two_laps(self._reaches.all()) if lap else self._reaches.all(), lap, self._layout)

    @index("component")
    def _numbering(self) -> PackedArray | None:
        """The components by their smallest ids, unless that is their natural order."""
        if self._ids is None or self._components == 1:
            return None
        vertices, smallest = np.arange(len(self)), np.full(self._components, len(self))
        np.minimum.at(smallest, _overlap_graph.component(self._core, vertices), vertices)
        order = sorting_order(smallest)
        return None if order is None else PackedArray._of(inverted(order))

    @property
    def component_count(self) -> int:
        """How many connected components there are."""
        return self._components

    @query
    def adjacent(self, u: Ids, v: Ids) -> Bools:
        """Whether `u` and `v` are different and overlap. O(1).

        >>> IntervalGraph([0, 2, 5], [3, 6, 9]).adjacent(0, [0, 1, 2])
        array([False,  True, False])
        """
        return _overlap_graph.adjacent(self._core, u, v)

    @query
    def degree(self, v: Ids) -> Ints:
        """How many others overlap `v`. O(1), whatever their number.

        >>> IntervalGraph([0, 2, 5], [3, 6, 9]).degree([0, 1, 2])
        array([1, 2, 1])
        """
        return _overlap_graph.degree(self._core, v)

    @query
    def neighbors(self, v: Ids) -> Lists:
        """The others that overlap `v`, in no promised order. O(1) for each.

        >>> IntervalGraph([0, 2, 5], [3, 6, 9]).neighbors([0, 1])
        Ragged([[1], [0, 2]])
        """
        return _overlap_graph.neighbors(self._core, v)

    @query
    def connected(self, u: Ids, v: Ids) -> Bools:
        """Whether a chain of overlaps joins `u` and `v`. O(1)."""
        return _overlap_graph.connected(self._core, u, v)

    @query
    def component(self, v: Ids) -> Ints:
        """The component of `v`. They are numbered from 0 in order of their smallest ids. O(1).

        >>> IntervalGraph([7, 0, 8], [9, 3, 12]).component([0, 1, 2])
        array([0, 1, 0])
        """
        return _overlap_graph.component(self._core, v)

    @query
    def distance(self, u: Ids, v: Ids) -> Ints:
        """The fewest hops from `u` to `v`, or NONE. O(1) if fast and O(log n) if compact, however far it is.

        >>> IntervalGraph([0, 2, 5, 20], [3, 6, 9, 21]).distance(0, [0, 1, 2, 3])
        array([ 0,  1,  2, -1])
        """
        return _overlap_graph.distance(self._core, u, v)

    @query
    def shortest_path(self, u: Ids, v: Ids) -> Lists:
        """The vertices of a shortest path from `u` to `v`, both included, or none. A distance, then O(1) for each.

        >>> IntervalGraph([0, 2, 5], [3, 6, 9]).shortest_path(2, 0)
        array([2, 1, 0])
        """
        return _overlap_graph.shortest_path(self._core, u, v)

    adjacent = with_shortcut(adjacent, _overlap_graph.adjacent)
    degree = with_shortcut(degree, _overlap_graph.degree)
    connected = with_shortcut(connected, _overlap_graph.connected)
    component = with_shortcut(component, _overlap_graph.component)
    distance = with_shortcut(distance, _overlap_graph.distance)

    def to_scipy(self) -> Any:
        """The symmetric adjacency matrix, as a boolean `csr_array`. It lists every edge, and there may be n²."""
        from scipy.sparse import csr_array

        lists = self.neighbors(np.arange(len(self)))
        # Some of SciPy's graph routines take only 32-bit indexes.
        narrow = np.int32 if max(len(self), len(lists.values)) < 2**31 else np.int64
        arrays = np.ones(len(lists.values), bool), lists.values.astype(narrow), lists.offsets.astype(narrow)
        matrix = csr_array(arrays, shape=(len(self), len(self)))
        matrix.sort_indices()
        return matrix

    def to_networkx(self) -> Any:
        """A NetworkX Graph of the ids. It lists every edge, and there may be n²."""
        import networkx

        vertices = np.arange(len(self))
        degrees = self.degree(vertices)
        ensure_room(int(degrees.sum(dtype=np.float64)) // 2 * _NETWORKX_EDGE_BYTES, "the NetworkX graph")
        sources, targets = np.repeat(vertices, degrees), self.neighbors(vertices).values
        once = sources < targets
        graph = networkx.empty_graph(len(self))
        graph.add_edges_from(zip(sources[once].tolist(), targets[once].tolist(), strict=True))
        return graph
