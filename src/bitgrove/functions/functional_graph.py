"""A function from a finite set to itself, with a label on each element."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..batch.query import query, value_query
from ..core.pickles import pickled_by_name
from ..core.printable import counted
from ..core.progress import shows_progress
from ..core.types import INT64_MAX, Bools, Ids, Ints, Layout, Values
from ..rasters import _cells
from ..rasters.d8 import ESRI_DIRECTIONS, DirectionGrid, cell_values
from ..sequences.selection import Selection
from . import _cut_forest, _forward, _nearest
from .indexes import LEVEL, SLAB
from .passes import FunctionPasses
from .selections import BackwardSelection, FunctionSelection, LevelSelection, SparingSelection
from .stored import Favor

__all__ = ["FunctionalGraph", "Meeting", "RowColumn", "Visit"]

# From here on, a few small backward ranges are answered without their index.
_LARGE = 2**14


@pickled_by_name
class Meeting(NamedTuple):
    """The first element on the way from `i`, and on the way from `j`, that both reach."""

    from_i: Ints
    from_j: Ints


@pickled_by_name
class RowColumn(NamedTuple):
    """Where a cell lies in its raster."""

    row: Ints
    column: Ints


@pickled_by_name
class Visit(NamedTuple):
    """An element, and the steps between it and the one that was asked about."""

    element: Ints
    steps: Ints


class FunctionalGraph(FunctionPasses):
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
        directions: str | ArrayLike = ESRI_DIRECTIONS,
        layout: Layout = "fast",
        *,
        favor: Favor = "forward",
    ) -> "FunctionalGraph":
        """From a raster of flow directions. Cell (row, column) is element `row * columns + column`.

        `directions` is "esri", "whitebox", "pcraster", "taudem", "grass", "saga", or the codes for east and onward
        clockwise. A cell that is masked, holds another value or flows off the edge stays put. Values of another coding
        are a ValueError, and many loops a warning. `labels` is a grid of the same shape, or one row by row.

        >>> river = FunctionalGraph.from_d8([[2, 4], [1, 0]], labels=[[30, 25], [20, 10]])
        >>> river.power([0, 1, 2], 1), river.basin(3).max()
        (array([3, 3, 3]), 30)
        """
        river, cells = cls.__new__(cls), DirectionGrid(grid, directions)
        river._begin(layout, favor)
        size = cells.shape[0] * cells.shape[1]
        codes = river._narrowed(river._encoded(cell_values(labels, cells.shape, "labels"), size))
        _, roots, sizes, cycles = river._build_from_moves(cells.moves(), codes).T
        if (on_loops := cycles > 1).any():
            cells.warn_of_loops(
                int(cycles[on_loops].sum()), int(sizes.sum()), int(roots[on_loops][on_loops.sum() // 2])
            )
        return river

    def with_labels(self, labels: ArrayLike | None) -> "FunctionalGraph":
        """The same function with other labels, or none. The two share all else, so only the labels are built.

        >>> FunctionalGraph([1, 2, 2]).with_labels([5, 7, 6]).basin(1).max()
        7
        """
        return self._relabeled(labels)

    def without_labels(self) -> "FunctionalGraph":
        """A copy that keeps of its labels only `backward(i, k).argmin()` and `.argmax()`, in 5 bits an element.

        All else that needs labels raises ValueError.

        >>> FunctionalGraph([2, 2, 2], labels=[7, 5, 6]).without_labels().backward(2, 1).argmin()
        1
        """
        return self._with_extremes((self._level_minima, self._level_maxima))

    @property
    def shape(self) -> tuple[int, ...]:
        """The rows and columns of a raster, and `(len(self),)` for any other function."""
        return (len(self),) if self._raster is None else self._raster[:2]

    def _grid(self) -> tuple[int, int]:
        if self._raster is None:
            raise ValueError("this function has no rows and columns: only one from from_d8 has")
        return self._raster[:2]

    @query
    def cell(self, row: Ids, column: Ids) -> Ints:
        """The element at a row and a column of a raster.

        >>> FunctionalGraph.from_d8([[2, 4], [1, 0]]).cell(1, [0, 1])
        array([2, 3])
        """
        rows, columns = self._grid()
        return _cells.cell(_cells.axis(columns), _cells.row(_cells.axis(rows), row), column)

    @query
    def row_column(self, i: Ids) -> RowColumn:
        """The row and the column of an element of a raster. NONE passes through."""
        return RowColumn(*_cells.row_column(_cells.axis(self._grid()[1], len(self)), i))

    @property
    def layout(self) -> Layout:
        """The layout that it was built with."""
        return self._layout

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws up to 2,000 elements, or a raster of any size as a map, on `ax` or a new figure. Gives the axes.

        `highlight` is a Selection or some ids. `path` is a pair, and highlights the steps from one to the other.
        """
        from ..plots.functions import plot_function
        from ..plots.rasters import plot_raster

        return (plot_function if self._raster is None else plot_raster)(self, highlight, path, ax)

    def _describe(self) -> str:
        if self._raster is not None:
            return f"{self._raster[0]:,} by {self._raster[1]:,} cells with {counted(self._raster[2], 'river')}"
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
        is_spared = len(self) >= _LARGE and "_slab_labels" not in self._built
        return (SparingSelection if is_spared else BackwardSelection)(self, SLAB, (nodes, firsts, lasts))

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

        `i` itself counts. The fast layout uses the index of `backward` over a range, and the compact one
        about 2.4 lg sigma bits an element of its own.

        >>> FunctionalGraph([1, 2, 3, 1], labels=[9, 5, 7, 6]).previous_labeled(2, 8, 9)
        Visit(element=0, steps=2)
        """
        return Visit(*_nearest.previous_labeled(self._core, i, *self._values.code_range(low, high)))
