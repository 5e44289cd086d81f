"""The interval graph and its constructors."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import check_layout
from ..batch.query import Lists, query
from ..bits.permutation import inverted
from ..core.pickles import pickled_by_name
from ..core.progress import shows_progress
from ..core.types import Ids, IntArray, Ints, Layout
from ..storage.structure import index
from . import _overlap_graph, _reach
from .checks import checked_order, checked_reaches, checked_rows
from .coordinates import check_closed
from .frames import frame_columns
from .groups import bed_groups
from .ids import id_map
from .overlap_graph import OverlapGraph
from .reach import Kind
from .recognition import find_intervals
from .regions import Regions
from .rows import read_rows

__all__ = ["Closest", "Interval", "IntervalGraph", "Region"]


@pickled_by_name
class Interval(NamedTuple):
    """A half-open interval, or arrays of them."""

    start: Ints
    end: Ints


@pickled_by_name
class Region(NamedTuple):
    """Coordinates in the types that the graph was given, or arrays of them. `group` is None if there are none."""

    start: Any
    end: Any
    group: Any


@pickled_by_name
class Closest(NamedTuple):
    """A vertex and how far it lies from a region, or arrays of them."""

    vertex: Ints
    gap: Any


class IntervalGraph(OverlapGraph):
    """Overlaps, components and hop distances among intervals, without their edges.

    Vertex i is interval i. Two are adjacent when each starts before the other ends (or touches it, if
    `closed`) and they are in one group. Coordinates may be integers, floats or times. With
    `keep_coordinates`, the graph can also be asked about regions that are not in it. Rows sorted by group,
    start and end need no id map. Building takes O(n log n) time.

    >>> reads = IntervalGraph([0, 30, 60, 10], [40, 70, 99, 50], groups=["chr1", "chr1", "chr1", "chrX"])
    >>> reads.distance(0, [1, 2, 3]), reads.component_count
    (array([ 1,  2, -1]), 2)
    """

    _fields = ("_coordinates",)
    _coordinates: Regions | None

    @shows_progress
    def __init__(
        self,
        starts: ArrayLike,
        ends: ArrayLike,
        closed: bool = False,
        groups: ArrayLike | None = None,
        layout: Layout = "fast",
        keep_coordinates: bool = False,
    ) -> None:
        self._layout = check_layout(layout)
        reaches, order, columns = read_rows(starts, ends, check_closed(closed), groups, layout, keep_coordinates)
        self._ids = id_map(order, layout)
        del order
        self._build_with(reaches, columns)

    def _build_with(self, reaches: IntArray, columns: dict[str, Any] | None) -> None:
        self._coordinates = None
        self._build(reaches, len(reaches), None if columns is None else columns["_shifts"])
        if columns is not None:
            self._coordinates = Regions._assemble(**columns | {"_endpoints": self._reaches._starts, "_ids": self._ids})

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        return super()._from_version_1(state) | {"_coordinates": None}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "IntervalGraph":
        graph, reaches, columns = cls.__new__(cls), checked_reaches(state["_reaches"], 1), None
        graph._layout = check_layout(state["_layout"])
        graph._ids = id_map(checked_order(state["_ids"], len(reaches)), graph._layout)
        if state["_coordinates"] is not None:
            reaches, _, columns = checked_rows(state["_coordinates"], len(reaches), graph._layout)
        graph._build_with(reaches, columns)
        return graph

    @classmethod
    def from_bed(
        cls, source: Any, closed: bool = False, layout: Layout = "fast", keep_coordinates: bool = False
    ) -> "IntervalGraph":
        """The graph of a BED file's rows, in file order, grouped by chromosome. See `read_bed`."""
        from ..io.bed import read_bed

        table = read_bed(source)
        return cls(table.start, table.end, closed, bed_groups(table), layout, keep_coordinates)

    @classmethod
    def from_frame(
        cls,
        df: Any,
        start: Any = None,
        end: Any = None,
        group: Any = None,
        closed: bool | None = None,
        layout: Layout = "fast",
        keep_coordinates: bool = False,
    ) -> "IntervalGraph":
        """The graph of any library's table, or of a `pandas.IntervalIndex`. Vertex i is the i-th row.

        `start`, `end` and `group` name columns. Left out, they are found by their usual names in any case,
        such as chrom or Chromosome; `group=False` ignores such a column, and a list groups by several.
        Intervals are half-open unless `closed`. Left out, that is true for an IntervalIndex that is closed on
        both sides, and for a table whose `width` is `end - start + 1`, as Bioconductor's is.

        >>> import pandas
        >>> table = pandas.DataFrame({"Chromosome": ["1", "1", "2"], "Start": [0, 5, 0], "End": [9, 12, 9]})
        >>> IntervalGraph.from_frame(table).degree([0, 1, 2])
        array([1, 1, 0])
        """
        columns = frame_columns(df, start, end, group, closed)
        return cls(columns.starts, columns.ends, columns.closed, columns.groups, layout, keep_coordinates)

    @classmethod
    @shows_progress
    def from_graph(cls, G: Any, layout: Layout = "fast", keep_coordinates: bool = False) -> "IntervalGraph":
        """Intervals for an undirected NetworkX graph or a symmetric adjacency matrix, or ValueError if none exist.

        They are proper if any are. Nodes that are the integers 0 to n - 1 keep their numbers; otherwise
        vertex i is `list(G)[i]`. Loops and weights are ignored. O((n + m) log n) for m edges.

        >>> import networkx
        >>> IntervalGraph.from_graph(networkx.path_graph(4)).kind
        'proper'
        """
        layout = check_layout(layout)
        return cls(*find_intervals(G), closed=True, layout=layout, keep_coordinates=keep_coordinates)

    @property
    def kind(self) -> Kind:
        """The narrowest family that the intervals belong to, which bounds the space of the compact layout.

        "proper": none lies inside another. "k-proper": each lies inside at most k others. "k-improper":
        each holds at most k others. "general": both take k ≥ √n. Only nesting that changes the graph counts.

        >>> IntervalGraph([0, 0, 1], [5, 9, 2]).kind, IntervalGraph([0, 1, 3, 5], [9, 2, 4, 6]).kind
        ('proper', 'k-proper')
        """
        return self._reaches._kind

    @query
    def interval(self, v: Ids) -> Interval:
        """Integers below 2n that, half-open and without groups, make the same graph. O(1).

        In a proper graph, none of them lies inside another.

        >>> IntervalGraph([0.5, 2.5, 7.0], [3.0, 4.0, 8.0]).interval([0, 1, 2])
        Interval(start=array([0, 1, 4]), end=array([2, 3, 5]))
        """
        ask = _overlap_graph.proper_interval if self.kind == "proper" else _overlap_graph.interval
        return Interval(*ask(self._core, v))

    def _kept(self) -> Regions:
        if self._coordinates is None:
            raise ValueError("this graph keeps no coordinates: build it with keep_coordinates=True")
        return self._coordinates

    @index("overlapping")
    def _listing_regions(self) -> None:
        if self._coordinates is not None:
            self._coordinates._prepare_query("overlapping")

    @index("closest")
    def _finding_closest(self) -> None:
        if self._coordinates is not None:
            self._coordinates._prepare_query("closest")

    @query
    def coordinates(self, v: Ids) -> Region:
        """The start, end and group of `v`, as given. O(log g) for g groups.

        >>> IntervalGraph([30, 0], [70, 40], groups=["chr1", "chr2"], keep_coordinates=True).coordinates(1)
        Region(start=0, end=40, group='chr2')
        """
        return Region(*self._kept().coordinates(v))

    @query
    def overlapping(self, start: Any, end: Any, group: Any = None) -> Lists:
        """The vertices that such an interval would be adjacent to, in no promised order. A count, then O(1) for each.

        A graph with groups needs `group`, and one that it lacks matches nothing.

        >>> IntervalGraph([0, 30, 60], [40, 70, 99], keep_coordinates=True).overlapping([35, 99], [60, 120])
        Ragged([[0, 1], []])
        """
        return self._kept().ask("overlapping", start, end, group)

    @query
    def count_overlapping(self, start: Any, end: Any, group: Any = None) -> Ints:
        """How many vertices `overlapping` lists. Two searches of O(log n) at worst, whatever their number.

        >>> IntervalGraph([0, 30, 60], [40, 70, 99], keep_coordinates=True).count_overlapping(35, [60, 61])
        array([2, 3])
        """
        return self._kept().ask("count_overlapping", start, end, group)

    @query
    def closest(self, start: Any, end: Any, group: Any = None) -> Closest:
        """The vertex with the least `max(0, its start - end, start - its end)`, and that gap. O(log n) at worst.

        One that overlaps comes before one that touches, and one on the left before one on the right.
        In a group without intervals it is (NONE, -1).

        >>> IntervalGraph([0, 60], [40, 99], keep_coordinates=True).closest(52, 55)
        Closest(vertex=1, gap=5)
        """
        return Closest(*self._kept().ask("closest", start, end, group))

    def merged(self) -> Region:
        """The start, end and group of each component, in the order of `component`. O(log g) for each.

        >>> IntervalGraph([0, 30, 80], [40, 70, 99], keep_coordinates=True).merged()
        Region(start=array([ 0, 80]), end=array([70, 99]), group=None)
        """
        kept, firsts = self._kept(), self._forest.roots()
        # A component's vertices are a run, and so are their ends.
        lasts = np.append(firsts, len(self))[1:] - 1
        order = slice(None) if self._numbering is None else inverted(self._numbering.to_numpy())
        return Region(*kept.spans(firsts[order], lasts[order]))

    def _in_callers_order(self, vertices: IntArray) -> IntArray:
        if self._ids is None:
            return vertices.copy()
        is_chosen = np.zeros(len(self), bool)
        is_chosen[_overlap_graph.to_callers(self._core, vertices)] = True
        return np.flatnonzero(is_chosen)

    def max_clique(self) -> IntArray:
        """A largest set of vertices that all overlap each other, in ascending order: the deepest coverage. O(n).

        >>> IntervalGraph([0, 2, 5, 5], [3, 6, 9, 7]).max_clique()
        array([1, 2, 3])
        """
        reaches = self._reaches.all()
        deepest = _reach.deepest_start(reaches)
        return self._in_callers_order(np.flatnonzero(reaches[: deepest + 1] >= deepest))

    def max_independent_set(self) -> IntArray:
        """A largest set of vertices of which no two overlap, in ascending order. O(n).

        >>> IntervalGraph([0, 2, 5], [3, 6, 9]).max_independent_set()
        array([0, 2])
        """
        chosen = self._reaches.all()
        return self._in_callers_order(chosen[: _reach.choose_apart(chosen)])

    def coloring(self) -> IntArray:
        """A color from 0 for each vertex, unlike its neighbors'. There are as few as `max_clique` has vertices. O(n).

        >>> IntervalGraph([0, 2, 5], [3, 6, 9]).coloring()
        array([0, 1, 0])
        """
        colors = self._reaches.all()
        _reach.color_greedily(colors)
        return colors if self._ids is None else colors[_overlap_graph.to_natural(self._core, np.arange(len(self)))]

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws up to 2,000 intervals with Matplotlib, on `ax` or a new figure, and gives the axes.

        Overlaps are exact, and lengths are to scale if the coordinates are kept. Each component has a color.
        `highlight` is some ids. `path` is a pair of them, and highlights a shortest path between the two.
        """
        from ..plots.intervals import plot_intervals

        return plot_intervals(self, highlight, path, ax)

    def _describe(self) -> str:
        return f"{len(self):,} intervals, {self.kind}"
