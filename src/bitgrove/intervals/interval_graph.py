"""The interval graph and its constructors."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import check_layout
from ..batch.query import query
from ..core.pickles import pickled_by_name
from ..core.progress import shows_progress
from ..core.sorting import gathered
from ..core.types import Ids, IntArray, Ints, Layout
from . import _overlap_graph, _reach
from .coordinates import check_closed, first_row, group_codes, on_one_scale, order_keys, read_spans, sorting_order
from .frames import frame_columns
from .ids import id_map
from .overlap_graph import OverlapGraph
from .reach import Kind
from .recognition import find_intervals

__all__ = ["Interval", "IntervalGraph"]


@pickled_by_name
class Interval(NamedTuple):
    """A half-open interval, or arrays of them."""

    start: Ints
    end: Ints


class IntervalGraph(OverlapGraph):
    """Overlaps, components and hop distances among intervals, without their edges.

    Vertex i is interval i. Two are adjacent when each starts before the other ends (or touches it, if
    `closed`) and they are in one group. Coordinates may be integers, floats or times, and are not kept.
    Rows sorted by group, start and end need no id map. Building takes O(n log n) time.

    >>> reads = IntervalGraph([0, 30, 60, 10], [40, 70, 99, 50], groups=["chr1", "chr1", "chr1", "chrX"])
    >>> reads.distance(0, [1, 2, 3]), reads.component_count
    (array([ 1,  2, -1]), 2)
    """

    @shows_progress
    def __init__(
        self,
        starts: ArrayLike,
        ends: ArrayLike,
        closed: bool = False,
        groups: ArrayLike | None = None,
        layout: Layout = "fast",
    ) -> None:
        self._layout = check_layout(layout)
        reaches, order = _reaches_in_order(starts, ends, check_closed(closed), groups)
        self._ids = id_map(order, layout)
        del order
        self._build(reaches, len(reaches))

    @classmethod
    def from_bed(cls, source: Any, closed: bool = False, layout: Layout = "fast") -> "IntervalGraph":
        """The graph of a BED file's rows, in file order, grouped by chromosome. See `read_bed`."""
        from ..io.bed import read_bed

        table = read_bed(source)
        return cls(table.start, table.end, closed, table.chrom_code, layout)

    @classmethod
    def from_frame(
        cls,
        df: Any,
        start: Any = None,
        end: Any = None,
        group: Any = None,
        closed: bool | None = None,
        layout: Layout = "fast",
    ) -> "IntervalGraph":
        """The graph of a pandas or Polars table, or of a `pandas.IntervalIndex`. Vertex i is the i-th row.

        `start`, `end` and `group` name columns. Left out, they are found by their usual names in any case,
        such as chrom or Chromosome; `group=False` ignores such a column, and a list groups by several.
        Intervals are half-open unless `closed`, or unless an IntervalIndex is closed on both sides.

        >>> import pandas
        >>> table = pandas.DataFrame({"Chromosome": ["1", "1", "2"], "Start": [0, 5, 0], "End": [9, 12, 9]})
        >>> IntervalGraph.from_frame(table).degree([0, 1, 2])
        array([1, 1, 0])
        """
        columns = frame_columns(df, start, end, group)
        return cls(columns.starts, columns.ends, columns.closed if closed is None else closed, columns.groups, layout)

    @classmethod
    @shows_progress
    def from_graph(cls, G: Any, layout: Layout = "fast") -> "IntervalGraph":
        """Intervals for an undirected NetworkX graph or a symmetric adjacency matrix, or ValueError if none exist.

        They are proper if any are. Nodes that are the integers 0 to n - 1 keep their numbers; otherwise
        vertex i is `list(G)[i]`. Loops and weights are ignored. O((n + m) log n) for m edges.

        >>> import networkx
        >>> IntervalGraph.from_graph(networkx.path_graph(4)).kind
        'proper'
        """
        layout = check_layout(layout)
        return cls(*find_intervals(G), closed=True, layout=layout)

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

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws up to 2,000 intervals with Matplotlib, on `ax` or a new figure, and gives the axes.

        Overlaps are exact, and lengths are not to scale. Each component has a color. `highlight` is some ids.
        `path` is a pair of them, and highlights a shortest path between the two.
        """
        from ..plots.intervals import plot_intervals

        return plot_intervals(self, highlight, path, ax)

    def _describe(self) -> str:
        return f"{len(self):,} intervals, {self.kind}"


def _reaches_in_order(starts: Any, ends: Any, closed: bool, groups: Any) -> tuple[IntArray, IntArray | None]:
    """The reaches in natural order, and the rows in that order unless they came so."""
    starts, ends = on_one_scale(*read_spans(starts, ends))
    if (row := first_row(ends < starts)) is not None:
        raise ValueError(f"row {row} ends at {ends[row]}, before its start at {starts[row]}")
    groups = None if groups is None else group_codes(groups, len(starts))
    starts, ends = order_keys(starts, ends)
    order = sorting_order(starts, ends) if groups is None else sorting_order(groups, starts, ends)
    if order is not None:
        starts = gathered(starts, order)
        ends = gathered(ends, order)
        groups = None if groups is None else gathered(groups, order)
    return _reach.find_reaches(np.ascontiguousarray(starts), np.ascontiguousarray(ends), groups, None, closed), order
