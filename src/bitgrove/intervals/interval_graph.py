"""The interval graph."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import check_layout
from ..batch.query import Lists, operation, query
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation, inverted
from ..core._core import Core
from ..core.progress import shows_progress
from ..core.types import Bools, Ids, IntArray, Ints, Layout
from ..naming.named import NamedElements, checked_names, names_of
from ..storage.checks import require
from ..storage.indexes import index
from . import _coverage, _interval_graph, _reach, _regions, exports
from .answers import Closest, Gaps, Interval, Profile, Region
from .checkpoints import Checkpoints, checkpoints_among_starts
from .checks import checked_keys, checked_order, checked_reaches
from .coordinates import Closed, check_closed
from .coverage import Coverage, profile
from .frames import frame_columns
from .groups import bed_groups
from .hops import HopForest
from .ids import ShiftedIds, id_map, numbering, use_id_map
from .reach import Kind, ReachTable
from .recognition import find_intervals
from .regions import NO_COORDINATES, Regions, answer_kinds
from .rows import kept_rows, read_rows

__all__ = ["IntervalGraph"]


class IntervalGraph(NamedElements):
    """Overlaps, components and hop distances among intervals, without their edges.

    Vertex i is interval i. Two are adjacent when each starts before the other ends and they are in one group.
    Building takes O(n log n) time. Rows that are sorted by group, start and end make the smallest graph; others need
    a map of ids, whose cost the queries' bounds leave out.

    Parameters
    ----------
    starts, ends
        Integers, floats, times or durations, from any library. They are compared exactly.
    closed
        Which endpoints an interval holds: "left" (or False), "right", "both" (or True) or "neither". Only with "both"
        are intervals that touch adjacent. The other three differ in `containing` alone.
    groups
        A value for each interval, such as a chromosome or a room. Intervals of different groups never meet.
    layout
        "fast", or "compact" for the fewest bits.
    keep_coordinates
        Whether the graph can also be asked about points and regions, and give coordinates back.
    names
        A key for each interval, for `name`, `find` and `by_name`.
    open_ends
        Whether a missing start means "since always", and a missing end "for ever". Otherwise they are errors.

    Examples
    --------
    >>> reads = IntervalGraph([0, 30, 60, 10], [40, 70, 99, 50], groups=["chr1", "chr1", "chr1", "chrX"])
    >>> reads.distance(0, [1, 2, 3]), reads.component_count
    (array([ 1,  2, -1]), 2)
    """

    _noun = "vertex"
    _saved_fields = ("_layout", "_reaches", "_forest", "_ids", "_components", "_coordinates")
    _derived = ("_forest",)
    _layout: Layout
    _ids: Permutation | ShiftedIds | None
    _coordinates: Regions | None

    @shows_progress
    def __init__(
        self,
        starts: ArrayLike,
        ends: ArrayLike,
        closed: bool | Closed = False,
        groups: ArrayLike | None = None,
        layout: Layout = "fast",
        keep_coordinates: bool = False,
        *,
        names: ArrayLike | None = None,
        open_ends: bool = False,
    ) -> None:
        self._layout = check_layout(layout)
        options = check_closed(closed), groups, layout, keep_coordinates, bool(open_ends)
        reaches, order, columns = read_rows(starts, ends, *options)
        self._ids = id_map(order, layout)
        del order
        self._names = names_of(names, len(reaches), layout)
        self._build(reaches, columns)

    def _build(self, reaches: IntArray, columns: dict[str, Any] | None) -> None:
        """Given the layout, ids and names, sets the other fields. It overwrites the reaches."""
        self._reaches = ReachTable(reaches, len(reaches), self._layout, columns["_shifts"] if columns else None)
        self._forest = HopForest.of(reaches, self._reaches, self._layout)
        self._components, self._coordinates = self._forest.tree_count, None
        if columns is not None:
            self._coordinates = Regions._assemble(**columns, _endpoints=self._reaches.endpoints[0], _ids=self._ids)
        self._finish()

    @classmethod
    def from_bed(
        cls, source: Any, closed: bool | Closed = False, layout: Layout = "fast", keep_coordinates: bool = False
    ) -> IntervalGraph:
        """The graph of a BED or GFF file's rows, in file order, grouped by chromosome.

        Parameters
        ----------
        source
            A path or an open file, plain or compressed, as for `read_bed`.
        closed, layout, keep_coordinates
            As for the class.
        """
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
        closed: bool | Closed | None = None,
        layout: Layout = "fast",
        keep_coordinates: bool = False,
        *,
        name: Any = None,
        open_ends: bool = False,
    ) -> IntervalGraph:
        """The graph of a table. Vertex i is the i-th row.

        Parameters
        ----------
        df
            A pandas, Polars, Arrow or PyRanges table, a dict of columns, or a `pandas.IntervalIndex`.
        start, end, group
            Names of columns. Left out, they are found by their usual names in any case, such as chrom or Chromosome.
            `group=False` ignores such a column, and a list groups by several.
        closed
            Left out, it is that of an IntervalIndex, "both" for a table whose `width` is `end - start + 1` as
            Bioconductor's is, and otherwise "left".
        name
            The column of keys, for `name`, `find` and `by_name`.
        layout, keep_coordinates, open_ends
            As for the class.

        Examples
        --------
        >>> table = {"Chromosome": ["1", "1", "2"], "Start": [0, 5, 0], "End": [9, 12, 9]}
        >>> IntervalGraph.from_frame(table).degree([0, 1, 2])
        array([1, 1, 0])
        """
        starts, ends, groups, sides, names = frame_columns(df, start, end, group, closed, name)
        # A subclass's constructor need not take the keywords that its callers do not use.
        options: dict[str, Any] = {} if names is None else {"names": names}
        if open_ends is not False:
            options["open_ends"] = open_ends
        return cls(starts, ends, sides, groups, layout, keep_coordinates, **options)

    @classmethod
    @shows_progress
    def from_graph(cls, G: Any, layout: Layout = "fast", keep_coordinates: bool = False) -> IntervalGraph:
        """Intervals that make a given graph, or ValueError if none do. They are proper if any are.

        It takes O((n + m) log n) time for m edges.

        Parameters
        ----------
        G
            An undirected NetworkX graph or a symmetric adjacency matrix. Nodes that are the integers 0 to n - 1 keep
            their numbers; otherwise vertex i is `list(G)[i]`. Loops and weights are ignored.
        layout, keep_coordinates
            As for the class.

        Examples
        --------
        >>> import networkx
        >>> IntervalGraph.from_graph(networkx.path_graph(4)).kind
        'proper'
        """
        layout = check_layout(layout)
        return cls(*find_intervals(G), closed=True, layout=layout, keep_coordinates=keep_coordinates)

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        return super()._from_version_1(state) | {"_coordinates": None}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> IntervalGraph:
        """Each saved part is let go once it is read."""
        graph, reaches, columns = cls.__new__(cls), checked_reaches(state.pop("_reaches")), None
        size, graph._layout = len(reaches), check_layout(state["_layout"])
        has_coordinates = state["_coordinates"] is not None
        if has_coordinates:
            del reaches
        graph._ids = id_map(checked_order(state.pop("_ids"), size), graph._layout)
        graph._names = checked_names(state["_names"], size)
        if has_coordinates:
            starts, ends, groups, kept = checked_keys(state.pop("_coordinates"), size, graph._layout)
            require(not size or kept.scale.holds(starts.min(), ends.max()), "a coordinate is not in its table")
            reaches, _, columns = kept_rows(starts, ends, groups, kept)
            del starts, ends, groups
        graph._build(reaches, columns)
        return graph

    def _bind(self, core: Core) -> None:
        _interval_graph.bind(core, self._reaches, self._forest, *map(self._built.get, ("_checkpoints", "_numbering")))
        use_id_map(core, self._ids)

    def _describe(self) -> str:
        return f"{len(self):,} intervals, {self.kind}"

    def _kept(self) -> Regions:
        if self._coordinates is None:
            raise ValueError(NO_COORDINATES)
        return self._coordinates

    @property
    def _value_kinds(self) -> str:
        return "" if self._coordinates is None else self._coordinates.value_kinds

    _answer_kinds = staticmethod(answer_kinds)

    # Optional indexes

    @index
    def _checkpoints(self) -> Checkpoints | None:
        return None if self.kind == "proper" else checkpoints_among_starts(self._reaches.all(), 0, self._layout)

    @index
    def _numbering(self) -> PackedArray | None:
        if self._ids is None or self._components == 1:
            return None
        return numbering(_interval_graph.component(self._core, np.arange(len(self))), self._components)

    @index
    def _root_search(self) -> None:
        self._forest.prepare_roots()

    @index
    def _listing_regions(self) -> None:
        if self._coordinates is not None:
            self._coordinates.prepare_lists()

    @index
    def _finding_closest(self) -> None:
        if self._coordinates is not None:
            self._coordinates.prepare_closest()

    @index(on_request=True)
    def _covering(self) -> Coverage | None:
        """It may be as large as the graph, so `prepare()` leaves it out."""
        return None if self._coordinates is None else Coverage(self._coordinates, self._forest, self._layout)

    def _kept_covering(self) -> Coverage:
        if self._covering is None:
            raise ValueError(NO_COORDINATES)
        return self._covering

    # The graph

    @property
    def kind(self) -> Kind:
        """The narrowest family that the intervals belong to, which bounds the space of the compact layout.

        "proper": none lies inside another. "k-proper": each lies inside at most k others. "k-improper":
        each holds at most k others. "general": both take k ≥ √n. Only nesting that changes the graph counts.

        >>> IntervalGraph([0, 0, 1], [5, 9, 2]).kind, IntervalGraph([0, 1, 3, 5], [9, 2, 4, 6]).kind
        ('proper', 'k-proper')
        """
        return self._reaches.kind

    @property
    def component_count(self) -> int:
        """How many connected components there are."""
        return self._components

    @query(kernel=_interval_graph.adjacent, ids=["u", "v"])
    def adjacent(self, u: Ids, v: Ids) -> Bools:
        """Whether `u` and `v` are different and overlap. O(1).

        >>> IntervalGraph([0, 2, 5], [3, 6, 9]).adjacent(0, [0, 1, 2])
        array([False,  True, False])
        """
        return _interval_graph.adjacent(self._core, u, v)

    @query(kernel=_interval_graph.degree, ids=["v"])
    def degree(self, v: Ids) -> Ints:
        """How many others overlap `v`. O(1), whatever their number.

        >>> IntervalGraph([0, 2, 5], [3, 6, 9]).degree([0, 1, 2])
        array([1, 2, 1])
        """
        return _interval_graph.degree(self._core, v)

    @query(kernel=_interval_graph.neighbors, needs=[_checkpoints], ids=["v", "return"])
    def neighbors(self, v: Ids) -> Lists:
        """The others that overlap `v`, in no promised order; an empty list if none does. O(1) for each.

        >>> IntervalGraph([0, 2, 5], [3, 6, 9]).neighbors([0, 1])
        Ragged([[1], [0, 2]])
        """
        return _interval_graph.neighbors(self._core, v)

    @query(kernel=_interval_graph.connected, ids=["u", "v"])
    def connected(self, u: Ids, v: Ids) -> Bools:
        """Whether a chain of overlaps joins `u` and `v`. O(1).

        >>> IntervalGraph([0, 2, 5, 20], [3, 6, 9, 21]).connected(0, [2, 3])
        array([ True, False])
        """
        return _interval_graph.connected(self._core, u, v)

    @query(kernel=_interval_graph.component, needs=[_numbering], ids=["v"])
    def component(self, v: Ids) -> Ints:
        """The component of `v`. They are numbered from 0 in order of their smallest ids. O(1).

        >>> IntervalGraph([7, 0, 8], [9, 3, 12]).component([0, 1, 2])
        array([0, 1, 0])
        """
        return _interval_graph.component(self._core, v)

    @query(kernel=_interval_graph.distance, ids=["u", "v"])
    def distance(self, u: Ids, v: Ids) -> Ints:
        """The fewest hops from `u` to `v`, or NONE. O(1) if fast and O(log n) if compact, however far it is.

        >>> IntervalGraph([0, 2, 5, 20], [3, 6, 9, 21]).distance(0, [0, 1, 2, 3])
        array([ 0,  1,  2, -1])
        """
        return _interval_graph.distance(self._core, u, v)

    @query(kernel=_interval_graph.shortest_path, ids=["u", "v", "return"])
    def shortest_path(self, u: Ids, v: Ids) -> Lists:
        """The vertices of a shortest path from `u` to `v`, both included, or none. A distance, then O(1) for each.

        >>> IntervalGraph([0, 2, 5], [3, 6, 9]).shortest_path(2, 0)
        array([2, 1, 0])
        """
        return _interval_graph.shortest_path(self._core, u, v)

    @query(kernel=_interval_graph.eccentricity, needs=[_root_search], ids=["v"])
    def eccentricity(self, v: Ids) -> Ints:
        """The greatest `distance` from `v` within its component; 0 if it is alone. The time of two distances.

        >>> IntervalGraph([0, 2, 5, 20], [3, 6, 9, 21]).eccentricity([0, 1, 2, 3])
        array([2, 1, 2, 0])
        """
        return _interval_graph.eccentricity(self._core, v)

    @query(ids=["v"])
    def interval(self, v: Ids) -> Interval:
        """Integers below 2n that, half-open and without groups, make the same graph. O(1).

        In a proper graph, none of them lies inside another.

        >>> IntervalGraph([0.5, 2.5, 7.0], [3.0, 4.0, 8.0]).interval([0, 1, 2])
        Interval(start=array([0, 1, 4]), end=array([2, 3, 5]))
        """
        ask = _interval_graph.proper_interval if self.kind == "proper" else _interval_graph.interval
        return Interval(*ask(self._core, v))

    @operation(ids=["return"])
    def max_clique(self) -> IntArray:
        """A largest set of vertices that all overlap each other, in ascending order: the deepest coverage. O(n).

        >>> IntervalGraph([0, 2, 5, 5], [3, 6, 9, 7]).max_clique()
        array([1, 2, 3])
        """
        reaches = self._reaches.all()
        deepest = _reach.deepest_start(reaches)
        return self._in_callers_order(np.flatnonzero(reaches[: deepest + 1] >= deepest))

    @operation(ids=["return"])
    def max_independent_set(self) -> IntArray:
        """A largest set of vertices of which no two overlap, in ascending order. O(n).

        >>> IntervalGraph([0, 2, 5], [3, 6, 9]).max_independent_set()
        array([0, 2])
        """
        chosen = self._reaches.all()
        return self._in_callers_order(chosen[: _reach.choose_apart(chosen)])

    def _in_callers_order(self, vertices: IntArray) -> IntArray:
        if self._ids is None:
            return vertices.copy()
        is_chosen = np.zeros(len(self), bool)
        is_chosen[_interval_graph.to_callers(self._core, vertices)] = True
        return np.flatnonzero(is_chosen)

    @operation()
    def coloring(self) -> IntArray:
        """A color for each vertex, unlike its neighbors', such as a room for each booking. O(n).

        Each component's colors start from 0, and are as few as its largest clique has vertices.

        >>> IntervalGraph([0, 2, 5, 20], [3, 6, 9, 21]).coloring()
        array([0, 1, 0, 0])
        """
        colors = self._reaches.all()
        _reach.color_greedily(colors)
        return colors if self._ids is None else colors[_interval_graph.to_natural(self._core, np.arange(len(self)))]

    # Points and regions. These need `keep_coordinates`.

    @query(ids=["v"])
    def coordinates(self, v: Ids) -> Region:
        """The start, end and group of `v`, as given. An open end is missing, or infinite among floats. O(log n).

        >>> IntervalGraph([30, 0], [70, 40], groups=["chr1", "chr2"], keep_coordinates=True).coordinates(1)
        Region(start=0, end=40, group='chr2')
        """
        return self._kept().coordinates(v)

    @query(needs=[_listing_regions], ids=["return"])
    def containing(self, x: Any, group: Any = None) -> Lists:
        """The vertices that hold the point `x`, by the graph's `closed`, in no promised order. A count, then O(1) each.

        A graph with groups needs `group`, here and below. A group that it lacks has no intervals.

        >>> IntervalGraph([0, 8, 16], [8, 16, 24], keep_coordinates=True).containing([8, 24])
        Ragged([[1], []])
        """
        return self._kept().ask_about_points(_regions.overlapping, x, group)

    @query
    def count_containing(self, x: Any, group: Any = None) -> Ints:
        """How many vertices `containing` lists. Two searches of O(log n) at worst, whatever their number.

        >>> IntervalGraph([0, 4], [8, 16], closed="right", keep_coordinates=True).count_containing([0, 4, 8])
        array([0, 1, 2])
        """
        return self._kept().ask_about_points(_regions.count_overlapping, x, group)

    @query(needs=[_listing_regions], ids=["return"])
    def overlapping(self, start: Any, end: Any, group: Any = None) -> Lists:
        """The vertices that such an interval would be adjacent to, in no promised order. A count, then O(1) for each.

        >>> IntervalGraph([0, 30, 60], [40, 70, 99], keep_coordinates=True).overlapping([35, 99], [60, 120])
        Ragged([[0, 1], []])
        """
        kept = self._kept()
        return kept.ask(_regions.overlapping, start, end, group, kept.region_sides)

    @query
    def count_overlapping(self, start: Any, end: Any, group: Any = None) -> Ints:
        """How many vertices `overlapping` lists. Two searches of O(log n) at worst, whatever their number.

        >>> IntervalGraph([0, 30, 60], [40, 70, 99], keep_coordinates=True).count_overlapping(35, [60, 61])
        array([2, 3])
        """
        kept = self._kept()
        return kept.ask(_regions.count_overlapping, start, end, group, kept.region_sides)

    @query(needs=[_finding_closest])
    def closest(self, start: Any, end: Any, group: Any = None) -> Closest:
        """The vertex with the least `max(0, its start - end, start - its end)`, and that gap. O(log n) at worst.

        One that overlaps comes before one that touches, and one on the left before one on the right.
        In a group without intervals it is (NONE, -1).

        >>> IntervalGraph([0, 60], [40, 99], keep_coordinates=True).closest(52, 55)
        Closest(vertex=1, gap=5)
        """
        return self._kept().closest(start, end, group)

    @query(needs=[_covering], ids=["return"])
    def cover(self, start: Any, end: Any, group: Any = None) -> Lists:
        """The fewest intervals whose union holds the span, from left to right; an empty list if none do.

        Intervals that touch leave no hole, whatever `closed` is. It costs a `count_cover`, and then O(1) for each.

        >>> IntervalGraph([0, 2, 5, 8], [5, 6, 9, 12], keep_coordinates=True).cover(1, [9, 13])
        Ragged([[0, 2], []])
        """
        return self._kept_covering().ask(_coverage.cover, start, end, group)[0]

    @query(needs=[_covering])
    def count_cover(self, start: Any, end: Any, group: Any = None) -> Ints:
        """How many intervals `cover` lists, or NONE if there is a hole. Two searches and a `distance`.

        >>> IntervalGraph([0, 2, 5, 8], [5, 6, 9, 12], keep_coordinates=True).count_cover(1, [9, 13])
        array([ 2, -1])
        """
        return self._kept_covering().ask(_coverage.count_cover, start, end, group)[0]

    @query(needs=[_covering])
    def gaps(self, start: Any, end: Any, group: Any = None) -> Gaps:
        """The stretches of the span that no interval covers, from left to right. O(log n), and O(1) for each.

        Intervals that touch leave no gap, and an empty one splits none.

        >>> IntervalGraph([9, 10, 14], [10, 12, 15], keep_coordinates=True).gaps(8, 15)
        Gaps(start=array([ 8, 12]), end=array([ 9, 14]))
        """
        return self._kept_covering().gaps(start, end, group)

    @operation(needs=[_root_search])
    def merged(self) -> Region:
        """The start, end and group of each component, in the order of `component`. O(log n) for each.

        >>> IntervalGraph([0, 30, 80], [40, 70, 99], keep_coordinates=True).merged()
        Region(start=array([ 0, 80]), end=array([70, 99]), group=None)
        """
        kept, bounds = self._kept(), self._forest.bounds()
        # A component's vertices are a run, and so are their ends.
        order = slice(None) if self._numbering is None else inverted(self._numbering.to_numpy())
        return kept.spans(bounds[:-1][order], bounds[1:][order] - 1)

    @operation()
    def profile(self) -> Profile:
        """The longest stretches that the same number of intervals cover, and that depth, where it is above 0. O(n).

        They come by group in order of first appearance, and then from left to right.

        >>> IntervalGraph([0, 2, 5], [5, 3, 9], keep_coordinates=True).profile()
        Profile(start=array([0, 2, 3]), end=array([2, 3, 9]), group=None, depth=array([1, 2, 1]))
        """
        return profile(self._kept())

    # Ways out

    def to_scipy(self) -> Any:
        """The symmetric adjacency matrix, as a boolean `csr_array`. It lists every edge, and there may be n²."""
        return exports.to_scipy(self)

    def to_networkx(self) -> Any:
        """A NetworkX Graph of the ids, with any names as the attribute "name". There may be n² edges."""
        return exports.to_networkx(self)

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws up to 2,000 intervals with Matplotlib, and gives the axes.

        Overlaps are exact, and lengths are to scale if the coordinates are kept. Each component has a color.

        Parameters
        ----------
        highlight
            Some ids.
        path
            Two ids, between which a shortest path is highlighted.
        ax
            The axes to draw on, if not those of a new figure.
        """
        from ..plots.intervals import plot_intervals

        return plot_intervals(self, highlight, path, ax)
