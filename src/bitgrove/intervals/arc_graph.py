"""The circular-arc graph and its constructors."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import check_layout
from ..core.progress import shows_progress
from ..core.sorting import gathered
from ..core.types import AnyArray, BoolArray, IntArray, Layout
from ..storage.structure import index
from . import _reach
from .checks import checked_order, checked_reaches
from .coordinates import check_closed, first_row, on_one_scale, order_keys, read_coordinates, read_spans
from .covers import doubles
from .ids import id_map
from .ordering import sorting_order
from .overlap_graph import OverlapGraph
from .reach import two_laps
from .small_numbers import SmallNumbers

__all__ = ["CircularArcGraph"]


class CircularArcGraph(OverlapGraph):
    """Overlaps, components and hop distances among arcs of a circle, without their edges.

    Vertex i is arc i, which runs forward from its start, a point from 0 to `circumference`. It wraps past
    the origin if `end < start` or `end > circumference`. An arc as long as the circle meets every other.
    Coordinates may be integers, floats or durations, and are not kept. Building takes O(n log n) time.

    >>> shifts = CircularArcGraph([22, 5, 13], [6, 14, 21], circumference=24)
    >>> shifts.distance(0, [1, 2])
    array([1, 2])
    """

    @shows_progress
    def __init__(
        self, starts: ArrayLike, ends: ArrayLike, circumference: Any, closed: bool = False, layout: Layout = "fast"
    ) -> None:
        self._layout = check_layout(layout)
        reaches, order = _reaches_in_order(starts, ends, circumference, check_closed(closed))
        self._ids, size = id_map(order, layout), len(reaches)
        del order
        reaches = two_laps(reaches)
        self._build(reaches, size)

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "CircularArcGraph":
        graph, reaches = cls.__new__(cls), checked_reaches(state["_reaches"], 2)
        graph._layout = check_layout(state["_layout"])
        graph._ids = id_map(checked_order(state["_ids"], len(reaches)), graph._layout)
        graph._build(two_laps(reaches), len(reaches))
        return graph

    @classmethod
    def from_bed(
        cls, source: Any, circumference: int, closed: bool = False, layout: Layout = "fast"
    ) -> "CircularArcGraph":
        """The graph of a BED file's rows, in file order. They must all be on one chromosome. See `read_bed`."""
        from ..io.bed import read_bed

        table = read_bed(source, wrap=True)
        if (row := first_row(table.chrom_code > 0)) is not None:
            first, other = table.chromosomes[:2]
            raise ValueError(
                f"a circle is one chromosome, but row 0 is on {first!r} and row {row} on {other!r};"
                " choose rows from read_bed(source, wrap=True)"
            )
        return cls(table.start, table.end, circumference, closed, layout)

    @index("degree", "neighbors")
    def _doubles(self) -> SmallNumbers | None:
        return doubles(self._reaches.all(), self._layout) if self._reaches._wrapped is None else None

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws the arcs clockwise from the top. Otherwise as `IntervalGraph.plot`."""
        from ..plots.intervals import plot_arcs

        return plot_arcs(self, highlight, path, ax)

    def _describe(self) -> str:
        return f"{len(self):,} arcs"


def _read_circumference(given: Any) -> AnyArray:
    """As a column of one entry."""
    if np.ndim(given):
        raise TypeError(f"circumference must be one number, not {type(given).__name__}")
    given = given.to_timedelta64() if hasattr(given, "to_timedelta64") else given  # pandas
    if given is None or given != given or (isinstance(given, float | np.floating) and np.isinf(given)):
        raise ValueError(f"circumference must be positive and finite, not {given}")
    column = read_coordinates([given], "circumference")
    if column.dtype.kind == "M":
        raise TypeError("circumference must be a number or a duration, not a date")
    if not column[0] > column[0] - column[0]:
        raise ValueError(f"circumference must be positive and finite, not {given}")
    return column


def _on_the_circle(starts: Any, ends: Any, circumference: Any) -> tuple[AnyArray, AnyArray, BoolArray]:
    """Starts below the circumference; ends, each on its own lap; and whether that is the next lap."""
    (starts, ends), circle = read_spans(starts, ends), _read_circumference(circumference)
    if not len(starts):
        return starts, ends, np.empty(0, bool)
    starts, ends, circle = on_one_scale(starts, ends, circle)
    origin = circle - circle
    if (row := first_row((starts < origin) | (starts > circle))) is not None:
        raise ValueError(f"row {row} starts at {starts[row]}, outside the circle from 0 to {circle[0]}")
    if (row := first_row(ends < origin)) is not None:
        raise ValueError(f"row {row} ends at {ends[row]}, before the circle's origin at 0")
    # Laps are only ever subtracted: that cannot overflow, and for floats within two laps it is exact.
    beyond = ends >= circle
    wraps = beyond | (ends < starts)
    ends = np.subtract(ends, circle, out=ends.copy(), where=beyond)
    if (at_origin := starts == circle).any():
        starts = np.where(at_origin, origin, starts)
        wraps[at_origin] = ends[at_origin] >= circle
        ends[at_origin & wraps] = origin
    return starts, ends, wraps


def _reaches_in_order(starts: Any, ends: Any, circumference: Any, closed: bool) -> tuple[IntArray, IntArray | None]:
    """The reaches in natural order, counted on into the next lap, and the rows in that order unless they came so."""
    starts, ends, wraps = _on_the_circle(starts, ends, circumference)
    starts, ends = order_keys(starts, ends)
    order = sorting_order(starts, wraps, ends)
    if order is not None:
        starts = gathered(starts, order)
        ends = gathered(ends, order)
        wraps = gathered(wraps, order)
    return _reach.find_reaches(np.ascontiguousarray(starts), np.ascontiguousarray(ends), None, wraps, closed), order
