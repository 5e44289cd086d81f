"""A function from a finite set to itself, with a label on each element."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..batch.query import query, value_query
from ..core.pickles import pickled_by_name
from ..core.printable import counted
from ..core.progress import shows_progress
from ..core.types import INT64_MAX, Bools, Ids, Ints, Layout, Values
from ..rasters.d8 import ESRI_DIRECTIONS, cell_labels, flow_of
from ..sequences.selection import Selection
from . import _cut_forest, _forward, _nearest
from .indexes import LEVEL, SLAB, Favor, IndexedFunction
from .selections import BackwardSelection, FunctionSelection, LevelSelection

__all__ = ["FunctionalGraph", "Meeting", "Visit"]


@pickled_by_name
class Meeting(NamedTuple):
    """The first element on the way from `i`, and on the way from `j`, that both reach."""

    from_i: Ints
    from_j: Ints


@pickled_by_name
class Visit(NamedTuple):
    """An element, and the steps between it and the one that was asked about."""

    element: Ints
    steps: Ints


class FunctionalGraph(IndexedFunction):
    """A function on 0..n-1, given as the array of its images. Steps go up to 2**63 - 1 at no extra cost.

    Labels are numbers or strings, sigma of them distinct; without any, element i has the label i. NaN and masked
    labels are missing: they sort last and lie in no range.

    `layout="fast"` takes about 2 lg n + 2.2 lg sigma + 3 bits an element. `"compact"` takes 1.125 lg n + 4 bits and
    the labels near their entropy; it pays a few more cache misses for each id, and O(log n) ranges for a
    stretch of an orbit. The costs below leave out mapping ids, which is O(1), or O(log n) in the compact
    layout without labels. The indexes that `backward` needs are built when first used.

    The labels are held once, in the order that `forward`, `orbit` and `basin` need, and `backward` adds its own
    copy. With `favor="backward"` it is the other way round: `backward` at one distance adds none, and reading
    a label costs O(log n) more. So does each id in the compact layout without labels, where the ids are that copy.

    >>> squares = FunctionalGraph([(x * x + 1) % 11 for x in range(11)])
    >>> squares.power(0, 10**18), squares.tail_length(0), squares.cycle_length(0)
    (4, 4, 2)
    >>> squares.forward(0, 1, 4).sum(), squares.basin(5).size()
    (12, 8)
    """

    @shows_progress
    def __init__(
        self, f: ArrayLike, labels: ArrayLike | None = None, layout: Layout = "fast", *, favor: Favor = "forward"
    ) -> None:
        self._build(f, labels, layout, favor)

    @classmethod
    @shows_progress
    def from_d8(
        cls,
        grid: ArrayLike,
        labels: ArrayLike | None = None,
        directions: ArrayLike = ESRI_DIRECTIONS,
        layout: Layout = "fast",
        *,
        favor: Favor = "forward",
    ) -> "FunctionalGraph":
        """From a raster of flow directions. Cell (row, column) is element `row * columns + column`.

        `directions` are the codes for east and onward clockwise. A cell that is masked, holds another value
        or flows off the edge stays put. More than four other values, or 3, 5, 6 or 7 among them, mean that
        the grid is in another coding: ValueError. `labels` is a grid of the same shape, or one row by row.

        >>> river = FunctionalGraph.from_d8([[2, 4], [1, 0]], labels=[[30, 25], [20, 10]])
        >>> river.power([0, 1, 2], 1), river.basin(3).max()
        (array([3, 3, 3]), 30)
        """
        flow = flow_of(grid, directions)
        return cls(flow.reshape(-1), cell_labels(labels, flow.shape), layout, favor=favor)

    def with_labels(self, labels: ArrayLike | None) -> "FunctionalGraph":
        """The same function with other labels, or none. The two share all else, so only the labels are built.

        >>> FunctionalGraph([1, 2, 2]).with_labels([5, 7, 6]).basin(1).max()
        7
        """
        return self._relabeled(labels)

    @property
    def layout(self) -> Layout:
        """The layout that it was built with."""
        return self._layout

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws up to 2,000 elements with Matplotlib, on `ax` or a new figure, and gives the axes.

        `highlight` is a Selection or some ids. `path` is a pair, and highlights the steps from one to the other.
        """
        from ..plots.functions import plot_function

        return plot_function(self, highlight, path, ax)

    def _describe(self) -> str:
        return f"{len(self):,} elements in {counted(self.component_count, 'component')}"

    # One element

    @value_query
    def label(self, i: Ids, default: Any = None) -> Any:
        """The label of `i`. NONE gives `default`, if there is one. O(log sigma)."""
        nodes = (_forward.check_element if default is None else _forward.check_element_or_none)(self._core, i)
        return self._values.decode(self._codes_of(nodes), default)

    @query
    def power(self, i: Ids, k: Ids) -> Ints:
        """Where `k` steps from `i` lead. O(log n).

        >>> FunctionalGraph([1, 2, 3, 1]).power(0, [0, 1, 4, 2**63 - 1])
        array([0, 1, 1, 1])
        """
        return _cut_forest.power(self._core, i, k)

    @query
    def tail_length(self, i: Ids) -> Ints:
        """The steps from `i` to its cycle. O(log n)."""
        return _cut_forest.tail_length(self._core, i)

    @query
    def cycle_entry(self, i: Ids) -> Ints:
        """The first element of a cycle that `i` reaches, which may be `i`: a river's outlet. O(log n)."""
        return _cut_forest.cycle_entry(self._core, i)

    @query
    def cycle_length(self, i: Ids) -> Ints:
        """The length of the cycle that `i` reaches. O(log n)."""
        return _cut_forest.cycle_length(self._core, i)

    @query
    def component(self, i: Ids) -> Ints:
        """The number of the component of `i`. They count from 0, in the order of their smallest ids. O(log n)."""
        return _cut_forest.component(self._core, i)

    @property
    def component_count(self) -> int:
        """How many components there are, each with one cycle."""
        return self._forest.component_count

    # Two elements

    @query
    def connected(self, i: Ids, j: Ids) -> Bools:
        """Whether `i` and `j` reach the same cycle. O(log n)."""
        return _cut_forest.connected(self._core, i, j)

    @query
    def steps(self, i: Ids, j: Ids) -> Ints:
        """The fewest steps that lead from `i` to `j`, or NONE. O(log n).

        >>> FunctionalGraph([1, 2, 3, 1]).steps([0, 3, 1], [3, 2, 0])
        array([ 3,  2, -1])
        """
        return _cut_forest.steps(self._core, i, j)

    @query
    def sync(self, i: Ids, j: Ids) -> Ints:
        """The fewest steps after which `i` and `j`, moving together, are at one element, or NONE. O(log n).

        >>> FunctionalGraph([1, 2, 3, 1]).sync(0, [3, 2])
        array([ 1, -1])
        """
        return _cut_forest.sync(self._core, i, j)

    @query
    def meet(self, i: Ids, j: Ids, low: Values | None = None, high: Values | None = None) -> Meeting:
        """The first element on each one's way that both reach, or NONE. The two differ only on a cycle. O(log n).

        With a bound or two, only elements with a label from `low` to `high` count, at the cost of `next_labeled`.

        >>> FunctionalGraph([2, 2, 3, 4, 3, 4]).meet(0, [1, 5])
        Meeting(from_i=array([2, 3]), from_j=array([2, 4]))
        """
        if low is None and high is None:
            return Meeting(*_cut_forest.meet(self._core, i, j))
        self._prepare_query("meet.labeled")
        return Meeting(*_nearest.meet_labeled(self._core, i, j, *self._values.code_range(low, high)))

    # Selections

    @query
    def forward(self, i: Ids, first: Ids, last: Ids | None = None) -> Selection:
        """The distinct elements that `first` to `last` steps from `i` lead to; `last` is `first` if left out.

        It takes O(log n) time and O(log n) ranges, or in the fast layout four ranges for a summary of values.

        >>> FunctionalGraph([1, 2, 3, 1], labels=[9, 5, 7, 6]).forward(0, [0, 1], 10**15).median()
        array([6, 6])
        """
        checked = _forward.check_steps(self._core, i, first, first if last is None else last)
        return FunctionSelection(self, "forward", checked)

    @query
    def orbit(self, i: Ids) -> Selection:
        """All that `i` reaches, and `i`. It costs what `forward` does."""
        return FunctionSelection(self, "orbit", (_forward.check_element(self._core, i), 0, INT64_MAX))

    @query
    def backward(self, i: Ids, first: Ids, last: Ids | None = None) -> Selection:
        """The elements from which some number of steps from `first` to `last` leads to `i`. O(log n).

        One distance is one range. Several are O(log n) ranges, in an index that holds the labels O(log n) times.
        `prepare("backward.count")` builds for both; "backward.single.count" and "backward.range.count" for one.

        >>> halves = FunctionalGraph([x // 2 for x in range(100)])
        >>> np.sort(halves.backward(3, 2).elements()), halves.backward(3, 1, 3).median()
        (array([12, 13, 14, 15]), 24)
        """
        nodes, firsts, lasts = _forward.check_steps(self._core, i, first, first if last is None else last)
        if last is None or np.array_equal(firsts, lasts):
            return LevelSelection(self, LEVEL, (nodes, firsts))
        return BackwardSelection(self, SLAB, (nodes, firsts, lasts))

    @query
    def basin(self, i: Ids) -> Selection:
        """All that reaches `i`, and `i`: a river's catchment. It takes O(log n) time and one range.

        >>> FunctionalGraph([x // 2 for x in range(100)]).basin([0, 3, 99]).size()
        array([100,  35,   1])
        """
        return FunctionSelection(self, "basin", (_forward.check_element(self._core, i),))

    # The nearest label

    @query
    def next_labeled(self, i: Ids, low: Values, high: Values, nth: Ids = 0) -> Visit:
        """Visit number `nth` to a label from `low` to `high` on the way from `i`, or NONE. O(log n log sigma).

        `i` itself counts, and so does each lap. A visit past 2**63 - 1 steps is an OverflowError.

        >>> FunctionalGraph([1, 2, 3, 1], labels=[9, 5, 7, 6]).next_labeled(0, 7, 9, nth=[0, 1, 1000])
        Visit(element=array([0, 2, 2]), steps=array([   0,    2, 2999]))
        """
        return Visit(*_nearest.next_labeled(self._core, i, *self._values.code_range(low, high), nth))

    @query
    def previous_labeled(self, i: Ids, low: Values, high: Values) -> Visit:
        """An element with a label from `low` to `high` that reaches `i` soonest, or NONE. O(log n log sigma).

        `i` itself counts. It uses the index of `backward` over a range.

        >>> FunctionalGraph([1, 2, 3, 1], labels=[9, 5, 7, 6]).previous_labeled(2, 8, 9)
        Visit(element=0, steps=2)
        """
        return Visit(*_nearest.previous_labeled(self._core, i, *self._values.code_range(low, high)))
