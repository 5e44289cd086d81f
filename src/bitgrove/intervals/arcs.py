"""From callers' arcs to what a circular-arc graph is built of."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..core.sorting import gathered, narrowed, stretches
from ..core.types import AnyArray, BoolArray, IntArray, Layout
from .coordinates import Closed, Spans, first_row, on_one_scale, order_keys, read_points, read_spans
from .groups import read_groups
from .ordering import sorting_order
from .rows import Kept, find_reaches, kept_groups, reordered
from .scales import Scale

_DAY = np.timedelta64(24, "h")
# An arc's end lies on the lap of its start, on the next, or for a whole circle on the one after that.
LAPS = 3


class KeptArcs(NamedTuple):
    """Arcs in natural order as keys, each end on its own lap."""

    starts: IntArray
    ends: IntArray
    wraps: BoolArray
    groups: AnyArray | None
    counts_on: BoolArray  # whether the end was given past the circumference
    circle: int  # the key of the circumference
    kept: Kept


class Arcs(NamedTuple):
    reaches: IntArray  # in natural order, counted on into the next lap
    bases: IntArray  # the first arc of each circle, and then their number
    order: AnyArray | None  # the rows in natural order, unless they came so
    coordinates: KeptArcs | None


def read_arcs(
    starts: Any, ends: Any, circumference: Any, closed: Closed, groups: Any, layout: Layout, keep: bool
) -> Arcs:
    spans = read_spans(starts, ends)
    size, circle = len(spans.starts), _read_circumference(circumference, spans)
    starts, ends, circle = on_one_scale(spans.starts, spans.ends, circle) if size else (*spans[:2], np.ones(1, int))
    counts_on = ends >= circle
    starts, ends, wraps = onto_circle(starts, ends, circle, "row {}".format)
    grouping = None if groups is None else read_groups(groups, size)
    if keep:
        names, codes = kept_groups(grouping, size)
        grouping = grouping and grouping._replace(codes=narrowed(grouping.codes, len(codes)))
        points = np.concatenate((starts, ends, circle - circle, circle))
        del starts, ends
        scale, keys = Scale.of(points, spans, layout, LAPS * max(len(codes), 1))
        kept, starts, ends, circle_key = Kept(layout, closed, scale, names, codes), keys[:size], keys[size:-2], keys[-1]
        del points, keys
    else:
        starts, ends = order_keys(starts, ends)
    groups = None if grouping is None else grouping.codes
    del grouping, spans
    order = sorting_order(starts, wraps, ends) if groups is None else sorting_order(groups, starts, wraps, ends)
    if order is not None:
        order = narrowed(order, size) if keep else order
        starts = reordered(starts, order, keep)
        ends = reordered(ends, order, keep)
        wraps, counts_on = gathered(wraps, order), gathered(counts_on, order)
        groups = None if groups is None else gathered(groups, order)
    starts, ends = np.ascontiguousarray(starts), np.ascontiguousarray(ends)
    coordinates = KeptArcs(starts, ends, wraps, groups, counts_on, int(circle_key), kept) if keep else None
    reaches = find_reaches(starts, ends, groups, wraps, closed)
    return Arcs(reaches, bases_of(groups, size), order, coordinates)


def bases_of(groups: AnyArray | None, size: int) -> IntArray:
    return np.array([0, size]) if groups is None or not size else groups.searchsorted(np.arange(int(groups[-1]) + 2))


def _read_circumference(given: Any, spans: Spans) -> AnyArray:
    """As a column of one entry."""
    if given is None and spans.times is not None and spans.times[0].form == "clock":
        given = _DAY
    if np.ndim(given):
        raise TypeError(f"circumference must be one number, not {type(given).__name__}")
    column, missing, _ = read_points([given], "circumference")
    if column.dtype.kind == "M":
        raise TypeError("circumference must be a number or a duration, not a date")
    is_infinite = isinstance(given, float | np.floating) and np.isinf(given)
    if missing is not None or is_infinite or not column[0] > column[0] - column[0]:
        hint = ": only times of day need none" if given is None else ""
        raise ValueError(f"circumference must be positive and finite, not {given}{hint}")
    return column


def onto_circle(
    starts: AnyArray, ends: AnyArray, circle: AnyArray, name: Callable[[int], str]
) -> tuple[AnyArray, AnyArray, BoolArray]:
    """Starts below the circumference; ends, each on its own lap; and whether that is the next lap."""
    origin = circle - circle
    if (row := first_row((starts < origin) | (starts > circle))) is not None:
        raise ValueError(f"{name(row)} starts at {starts[row]}, outside the circle from 0 to {circle[0]}")
    if (row := first_row(ends < origin)) is not None:
        raise ValueError(f"{name(row)} ends at {ends[row]}, before the circle's origin at 0")
    # Laps are only ever subtracted: that cannot overflow, and for floats within two laps it is exact.
    beyond = ends >= circle
    wraps = beyond | (ends < starts)
    ends = np.subtract(ends, circle, out=ends.copy(), where=beyond)
    if (at_origin := starts == circle).any():
        starts = np.where(at_origin, origin, starts)
        wraps[at_origin] = ends[at_origin] >= circle
        ends[at_origin & wraps] = origin
    return starts, ends, wraps


def laps_of(starts: AnyArray, ends: AnyArray, wraps: BoolArray) -> IntArray:
    """How many laps after its start each arc's end is kept. See `_arc_regions.pyx`."""
    laps: IntArray = wraps.astype(np.int64) + (wraps & (ends >= starts))
    return laps


def two_laps(reaches: IntArray, bases: IntArray) -> IntArray:
    """For each circle, the reaches of its arcs and then of their copies on a second lap, which is its last."""
    if len(bases) == 2:
        return np.concatenate([reaches, np.minimum(reaches, len(reaches) - 1) + len(reaches)])
    unrolled = np.empty(2 * len(reaches), np.int64)
    for some in stretches(len(reaches)):
        arcs = np.arange(some.start, some.stop)
        circles = bases.searchsorted(arcs, "right")
        firsts, stops = bases[circles - 1], bases[circles]
        unrolled[arcs + firsts] = reaches[some] + firsts
        unrolled[arcs + stops] = np.minimum(reaches[some], stops - 1) + stops
    return unrolled
