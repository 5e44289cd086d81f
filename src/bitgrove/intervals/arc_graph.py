"""The circular-arc graph."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import check_layout
from ..batch.query import Lists, query
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation
from ..core._core import Core
from ..core.progress import shows_progress
from ..core.types import Bools, Ids, IntArray, Ints, Layout
from ..naming.named import NamedElements, checked_names, names_of
from ..storage.indexes import index
from . import _arc_graph, _arc_regions, exports
from .answers import Region
from .arc_regions import ArcRegions, checked_arcs
from .arcs import bases_of, read_arcs, two_laps
from .bounds import POINT
from .checkpoints import Checkpoints, checkpoints_among_starts, doubles
from .checks import checked_bases, checked_order, checked_reaches
from .coordinates import Closed, check_closed, first_row
from .frames import frame_columns
from .hops import HopForest
from .ids import ShiftedIds, id_map, numbering, use_id_map
from .reach import ReachTable
from .regions import NO_COORDINATES, answer_kinds
from .rows import find_reaches
from .small_numbers import SmallNumbers

__all__ = ["CircularArcGraph"]


class CircularArcGraph(NamedElements):
    """Overlaps, components and hop distances among arcs of a circle, without their edges.

    Vertex i is arc i, which runs forward from its start, a point from 0 to `circumference`. It wraps past the origin
    if `end < start` or `end > circumference`. An arc as long as the circle meets every other, and one that ends where
    it starts is empty. Building takes O(n log n) time.

    Parameters
    ----------
    starts, ends
        Integers, floats, durations or times of day.
    circumference
        The length of the circle. For times of day it is 24 hours if left out.
    closed, layout, keep_coordinates, names
        As for `IntervalGraph`.
    groups
        A value for each arc, such as a ward. Each group has a circle of its own.

    Examples
    --------
    >>> shifts = CircularArcGraph([22, 5, 13], [6, 14, 21], circumference=24)
    >>> shifts.distance(0, [1, 2])
    array([1, 2])
    """

    _noun = "vertex"
    _saved_fields = (
        *("_layout", "_reaches", "_forest", "_ids", "_first_tree", "_components", "_coordinates"),
        *("_bases", "_first_components"),  # if there are several circles; see `_arc_graph.pyx`
    )
    _derived = ("_forest", "_first_components")
    _new_in_version_3: ClassVar = {"_coordinates": None, "_bases": None, "_first_components": None}
    _layout: Layout
    _ids: Permutation | ShiftedIds | None
    _coordinates: ArcRegions | None
    _bases: EliasFano | None
    _first_components: PackedArray | None

    @shows_progress
    def __init__(
        self,
        starts: ArrayLike,
        ends: ArrayLike,
        circumference: Any = None,
        closed: bool | Closed = False,
        layout: Layout = "fast",
        *,
        groups: ArrayLike | None = None,
        keep_coordinates: bool = False,
        names: ArrayLike | None = None,
    ) -> None:
        self._layout = check_layout(layout)
        options = check_closed(closed), groups, layout, keep_coordinates
        reaches, bases, order, coordinates = read_arcs(starts, ends, circumference, *options)
        packed = PackedArray._of(reaches)  # while the other parts are built
        del reaches
        self._ids = id_map(order, layout)
        del order
        self._names, self._coordinates = names_of(names, len(packed), layout), None
        if coordinates is not None:
            self._coordinates = ArcRegions(coordinates, self._ids)
        del coordinates
        self._build(packed, bases)

    def _build(self, packed_reaches: PackedArray, bases: IntArray) -> None:
        """Given the layout, ids, names and coordinates, sets the other fields."""
        reaches, self._bases, self._first_components = packed_reaches._unpacked(), None, None
        size = len(reaches)
        spans = SmallNumbers(reaches - np.arange(size), self._layout) if len(bases) > 2 else None
        unrolled = two_laps(reaches, bases)
        del reaches
        self._reaches = ReachTable(unrolled, size, self._layout, spans=spans)
        self._forest = forest = HopForest.of(unrolled, self._reaches, self._layout)
        self._first_tree = self._components = 0
        if size:
            # A circle has a component for each root on its second lap, or else just one.
            second_laps = bases[:-1] + bases[1:]
            counts = np.maximum(forest.tree(2 * bases[1:] - 1) - forest.tree(second_laps - 1), 1)
            self._first_tree, self._components = forest.tree(int(second_laps[0])), int(counts.sum())
            if len(counts) > 1:
                self._bases, self._first_components = EliasFano(bases), PackedArray._of(np.append(0, counts.cumsum()))
        self._finish()

    @classmethod
    def from_bed(
        cls,
        source: Any,
        circumference: int,
        closed: bool | Closed = False,
        layout: Layout = "fast",
        keep_coordinates: bool = False,
    ) -> CircularArcGraph:
        """The graph of a BED file's rows, in file order. They must all be on one chromosome.

        Parameters
        ----------
        source
            A path or an open file, plain or compressed, as for `read_bed`.
        circumference, closed, layout, keep_coordinates
            As for the class.
        """
        from ..io.bed import read_bed

        table = read_bed(source, wrap=True)
        if (row := first_row(table.chrom_code > 0)) is not None:
            first, other = table.chromosomes[:2]
            raise ValueError(
                f"a circle is one chromosome, but row 0 is on {first!r} and row {row} on {other!r};"
                " choose rows from read_bed(source, wrap=True)"
            )
        return cls(table.start, table.end, circumference, closed, layout, keep_coordinates=keep_coordinates)

    @classmethod
    def from_frame(
        cls,
        df: Any,
        start: Any = None,
        end: Any = None,
        group: Any = None,
        closed: bool | Closed | None = None,
        layout: Layout = "fast",
        keep_coordinates: bool = False,
        *,
        circumference: Any = None,
        name: Any = None,
    ) -> CircularArcGraph:
        """The graph of a table. Vertex i is the i-th row.

        Parameters
        ----------
        df, start, end, group, closed, name
            As for `IntervalGraph.from_frame`.
        layout, keep_coordinates, circumference
            As for the class.

        Examples
        --------
        >>> from datetime import time
        >>> shifts = {"start": [time(22), time(5), time(9)], "end": [time(6), time(8), time(17)]}
        >>> CircularArcGraph.from_frame(shifts).degree([0, 1, 2])
        array([1, 1, 0])
        """
        starts, ends, groups, sides, names = frame_columns(df, start, end, group, closed, name)
        return cls(
            starts, ends, circumference, sides, layout, groups=groups, keep_coordinates=keep_coordinates, names=names
        )

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> CircularArcGraph:
        """Each saved part is let go once it is read."""
        graph, bases = cls.__new__(cls), checked_bases(state["_bases"], state["_reaches"])
        packed = PackedArray._of(checked_reaches(state.pop("_reaches"), bases))
        size, graph._layout, graph._coordinates = len(packed), check_layout(state["_layout"]), None
        graph._ids = id_map(checked_order(state.pop("_ids"), size), graph._layout)
        graph._names = checked_names(state["_names"], size)
        if state["_coordinates"] is not None:
            arcs = checked_arcs(state.pop("_coordinates"), size, graph._layout)
            rows = arcs.starts, arcs.ends, arcs.groups, arcs.wraps
            packed = PackedArray._of(find_reaches(*rows, arcs.kept.closed))
            bases, graph._coordinates = bases_of(arcs.groups, size), ArcRegions(arcs, graph._ids)
            del arcs, rows
        graph._build(packed, bases)
        return graph

    def _bind(self, core: Core) -> None:
        _arc_graph.bind(core, self, *map(self._built.get, ("_checkpoints", "_doubles", "_numbering")))
        use_id_map(core, self._ids)

    def _describe(self) -> str:
        return f"{len(self):,} arcs"

    def _kept(self) -> ArcRegions:
        if self._coordinates is None:
            raise ValueError(NO_COORDINATES)
        return self._coordinates

    def _circles(self) -> IntArray:
        """The first arc of each in natural order, and then the number of arcs."""
        return np.array([0, len(self)]) if self._bases is None else self._bases.to_numpy()

    @property
    def _value_kinds(self) -> str:
        return "" if self._coordinates is None else self._coordinates.value_kinds

    _answer_kinds = staticmethod(answer_kinds)

    # Optional indexes

    @index
    def _checkpoints(self) -> Checkpoints | None:
        if self._reaches.kind == "proper":
            return None
        first_asked = len(self) if self._bases is None else 0
        return checkpoints_among_starts(two_laps(self._reaches.all(), self._circles()), first_asked, self._layout)

    @index
    def _doubles(self) -> SmallNumbers | None:
        return None if self._reaches.counts_doubles else doubles(self._reaches.all(), self._circles(), self._layout)

    @index
    def _numbering(self) -> PackedArray | None:
        if self._ids is None or self._components == 1:
            return None
        return numbering(_arc_graph.component(self._core, np.arange(len(self))), self._components)

    @index
    def _counting_at_points(self) -> None:
        if self._coordinates is not None:
            self._coordinates.prepare_counts(of_points=True)

    @index
    def _counting_in_regions(self) -> None:
        if self._coordinates is not None:
            self._coordinates.prepare_counts(of_points=False)

    @index
    def _listing_regions(self) -> None:
        if self._coordinates is not None:
            self._coordinates.prepare_lists()

    # The graph

    @property
    def component_count(self) -> int:
        """How many connected components there are."""
        return self._components

    @query(kernel=_arc_graph.adjacent, ids=["u", "v"])
    def adjacent(self, u: Ids, v: Ids) -> Bools:
        """Whether `u` and `v` are different and overlap. O(1).

        >>> CircularArcGraph([22, 5, 13], [6, 14, 21], 24).adjacent(0, [0, 1, 2])
        array([False,  True, False])
        """
        return _arc_graph.adjacent(self._core, u, v)

    @query(kernel=_arc_graph.degree, needs=[_doubles], ids=["v"])
    def degree(self, v: Ids) -> Ints:
        """How many others overlap `v`. O(1), or O(log n) if compact and many pairs meet at both ends.

        >>> CircularArcGraph([22, 5, 13], [6, 14, 21], 24).degree([0, 1, 2])
        array([1, 2, 1])
        """
        return _arc_graph.degree(self._core, v)

    @query(kernel=_arc_graph.neighbors, needs=[_checkpoints, _doubles], ids=["v", "return"])
    def neighbors(self, v: Ids) -> Lists:
        """The others that overlap `v`, in no promised order; an empty list if none does. A `degree` for each.

        >>> CircularArcGraph([5, 13, 22], [14, 21, 6], 24).neighbors([0, 1])
        Ragged([[2, 1], [0]])
        """
        return _arc_graph.neighbors(self._core, v)

    @query(kernel=_arc_graph.connected, ids=["u", "v"])
    def connected(self, u: Ids, v: Ids) -> Bools:
        """Whether a chain of overlaps joins `u` and `v`. O(1).

        >>> CircularArcGraph([22, 5, 13], [6, 9, 21], 24).connected(0, [1, 2])
        array([ True, False])
        """
        return _arc_graph.connected(self._core, u, v)

    @query(kernel=_arc_graph.component, needs=[_numbering], ids=["v"])
    def component(self, v: Ids) -> Ints:
        """The component of `v`. They are numbered from 0 in order of their smallest ids. O(1).

        >>> CircularArcGraph([22, 5, 13], [6, 9, 21], 24).component([0, 1, 2])
        array([0, 0, 1])
        """
        return _arc_graph.component(self._core, v)

    @query(kernel=_arc_graph.distance, ids=["u", "v"])
    def distance(self, u: Ids, v: Ids) -> Ints:
        """The fewest hops from `u` to `v`, either way round, or NONE. O(1) if fast and O(log n) if compact.

        >>> CircularArcGraph([22, 5, 13], [6, 14, 23], 24).distance(0, [0, 1, 2])
        array([0, 1, 1])
        """
        return _arc_graph.distance(self._core, u, v)

    @query(kernel=_arc_graph.shortest_path, ids=["u", "v", "return"])
    def shortest_path(self, u: Ids, v: Ids) -> Lists:
        """The vertices of a shortest path from `u` to `v`, both included, or none. A distance, then O(1) for each.

        >>> CircularArcGraph([22, 5, 13], [6, 14, 21], 24).shortest_path(2, 0)
        array([2, 1, 0])
        """
        return _arc_graph.shortest_path(self._core, u, v)

    # Points and regions. These need `keep_coordinates`.

    @query(ids=["v"])
    def coordinates(self, v: Ids) -> Region:
        """The start, end and group of `v`, as given, but that a start at the circumference is at 0. O(log n).

        >>> CircularArcGraph([22, 5], [6, 14], 24, keep_coordinates=True).coordinates(0)
        Region(start=22, end=6, group=None)
        """
        return self._kept().coordinates(v)

    @query(needs=[_counting_at_points, _listing_regions], ids=["return"])
    def containing(self, x: Any, group: Any = None) -> Lists:
        """The arcs that hold the point `x`, by the graph's `closed`, in no promised order. A count, then O(1) for each.

        A graph with groups needs `group`, here and below. A group that it lacks has no arcs.

        >>> CircularArcGraph([22, 6], [6, 14], 24, keep_coordinates=True).containing([3, 6, 20])
        Ragged([[0], [1], []])
        """
        return self._kept().ask(_arc_regions.overlapping, x, x, group, POINT)

    @query(needs=[_counting_at_points])
    def count_containing(self, x: Any, group: Any = None) -> Ints:
        """How many arcs `containing` lists. O(log n), whatever their number.

        >>> CircularArcGraph([22, 5], [6, 14], 24, keep_coordinates=True).count_containing([3, 5, 20])
        array([1, 2, 0])
        """
        return self._kept().ask(_arc_regions.count_overlapping, x, x, group, POINT)

    @query(needs=[_counting_in_regions, _listing_regions], ids=["return"])
    def overlapping(self, start: Any, end: Any, group: Any = None) -> Lists:
        """The vertices that such an arc would be adjacent to, in no promised order. A count, then O(1) for each.

        >>> CircularArcGraph([22, 6], [6, 14], 24, keep_coordinates=True).overlapping([23, 14], [1, 22])
        Ragged([[0], []])
        """
        return self._kept().ask(_arc_regions.overlapping, start, end, group)

    @query(needs=[_counting_in_regions])
    def count_overlapping(self, start: Any, end: Any, group: Any = None) -> Ints:
        """How many vertices `overlapping` lists. O(log n), whatever their number.

        >>> CircularArcGraph([22, 6], [6, 14], 24, keep_coordinates=True).count_overlapping(23, [1, 7])
        array([1, 2])
        """
        return self._kept().ask(_arc_regions.count_overlapping, start, end, group)

    # Ways out

    def to_scipy(self) -> Any:
        """The symmetric adjacency matrix, as a boolean `csr_array`. It lists every edge, and there may be n²."""
        return exports.to_scipy(self)

    def to_networkx(self) -> Any:
        """A NetworkX Graph of the ids, with any names as the attribute "name". There may be n² edges."""
        return exports.to_networkx(self)

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws the arcs clockwise from the top, each group on rings of its own. Otherwise as `IntervalGraph.plot`."""
        from ..plots.intervals import plot_arcs

        return plot_arcs(self, highlight, path, ax)
