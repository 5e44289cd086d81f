"""From callers' intervals to what a graph is built of."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..bits.permutation import inverted
from ..core.sorting import gathered, narrowed, stretches
from ..core.types import AnyArray, BoolArray, IntArray, Layout
from . import _reach
from .coordinates import Closed, Spans, first_row, order_keys, read_spans
from .groups import Grouping, GroupNames, read_groups
from .ordering import sorting_order
from .scales import Scale
from .small_numbers import SmallNumbers, fold_signs

# The fast layout packs the shifts, unless a few large ones would make that so many bits dearer.
_SPARE_BITS = 4


class Kept(NamedTuple):
    """What leads from the keys of rows back to their coordinates."""

    layout: Layout
    closed: Closed
    scale: Scale
    names: GroupNames | None
    codes: IntArray  # of the groups, in order of first appearance


class Rows(NamedTuple):
    reaches: IntArray
    order: AnyArray | None  # the rows in natural order, unless they came so
    columns: dict[str, Any] | None  # the fields of `Regions` that the graph does not supply


def read_rows(starts: Any, ends: Any, closed: Closed, groups: Any, layout: Layout, keep: bool, open_ends: bool) -> Rows:
    """Each array is let go as soon as it can be, since this is where a build needs most memory."""
    spans = read_spans(starts, ends, open_ends)
    _check_order(spans)
    size, kept = len(spans.starts), None
    grouping = None if groups is None else read_groups(groups, size)
    if keep:
        names, codes = kept_groups(grouping, size)
        grouping = grouping and grouping._replace(codes=narrowed(grouping.codes, len(codes)))
        scale, keys = Scale.of(np.concatenate((spans.starts, spans.ends)), spans, layout, len(codes), open_ends)
        kept, starts, ends, beyond = (
            Kept(layout, closed, scale, names, codes),
            keys[:size],
            keys[size:],
            scale.open_keys,
        )
        del keys
    else:
        is_open = spans.open_starts is not None or spans.open_ends is not None
        starts, ends = order_keys(spans.starts, spans.ends, is_open)
        beyond = (min(starts.min(), ends.min()) - 1, max(starts.max(), ends.max()) + 1) if is_open else None
    groups, since_always, for_ever = None if grouping is None else grouping.codes, spans.open_starts, spans.open_ends
    del grouping, spans
    if beyond is not None:
        if not keep:  # they may be the caller's own
            starts, ends = starts.copy(), ends.copy()
        starts[since_always if since_always is not None else []] = beyond[0]
        ends[for_ever if for_ever is not None else []] = beyond[1]
    order = sorting_order(starts, ends) if groups is None else sorting_order(groups, starts, ends)
    if order is not None:
        order = narrowed(order, size) if keep else order
        starts = reordered(starts, order, keep)
        ends = reordered(ends, order, keep)
        groups = None if groups is None else gathered(groups, order)
    starts, ends = np.ascontiguousarray(starts), np.ascontiguousarray(ends)
    if kept is None:
        return Rows(find_reaches(starts, ends, groups, None, closed), order, None)
    return kept_rows(starts, ends, groups, kept)._replace(order=order)


def reordered(keys: IntArray, order: AnyArray, in_place: bool) -> IntArray:
    """Kept starts and ends are halves of one array, so a new array for either would free nothing."""
    if not in_place:
        return gathered(keys, order)
    keys[:] = gathered(keys, order)
    return keys


def find_reaches(
    starts: IntArray, ends: IntArray, groups: AnyArray | None, wraps: BoolArray | None, closed: Closed
) -> IntArray:
    """Of rows in natural order, whose groups may be `narrowed`."""
    codes = None if groups is None else groups.astype(np.int64, copy=False)
    return _reach.find_reaches(starts, ends, codes, wraps, closed == "both")


def _check_order(spans: Spans) -> None:
    starts, ends = spans.starts, spans.ends
    is_backward = ends < starts
    for is_open in (spans.open_starts, spans.open_ends):
        if is_open is not None:
            is_backward &= ~is_open
    if (row := first_row(is_backward)) is not None:
        zone = " UTC" if spans.times and spans.times[0].zone else ""
        raise ValueError(f"row {row} ends at {ends[row]}{zone}, before its start at {starts[row]}{zone}")


def kept_groups(grouping: Grouping | None, size: int) -> tuple[GroupNames | None, IntArray]:
    """The fields `names` and `codes` of `Kept`. Without groups, all rows are in one."""
    return (None, np.zeros(min(size, 1), np.int64)) if grouping is None else GroupNames.of(grouping)


def kept_rows(starts: IntArray, ends: IntArray, groups: AnyArray | None, kept: Kept) -> Rows:
    """From keys in natural order, which it overwrites."""
    # The reaches wait packed, since sorting the ends takes the most memory of a build.
    reaches = PackedArray._of(find_reaches(starts, ends, groups, None, kept.closed))
    count = len(kept.codes)
    firsts = np.zeros(count, np.int64) if groups is None else groups.searchsorted(np.arange(count))
    columns = {"_layout": kept.layout, "_closed": kept.closed, "_scale": kept.scale, "_groups": kept.names}
    columns |= _put_on_one_line(starts, ends, firsts, kept.codes)
    columns |= _sequences(starts, ends, kept.layout)
    return Rows(reaches._unpacked(), None, columns)


def _put_on_one_line(starts: IntArray, ends: IntArray, firsts: IntArray, codes: IntArray) -> dict[str, Any]:
    """Moves the keys of each group, which begins at its row in `firsts`, to just after those of the one before."""
    lows, stops = starts[firsts], np.maximum.reduceat(ends, firsts) + 1
    bases = np.cumsum(stops - lows) - (stops - lows)
    moves = bases - lows if len(firsts) == 1 else np.repeat(bases - lows, np.diff(firsts, append=len(starts)))
    starts += moves
    ends += moves
    by_code = inverted(codes)
    columns = {"_lows": lows[by_code], "_stops": stops[by_code], "_bases": bases[by_code], "_group_order": codes}
    return {name: PackedArray._of(column) for name, column in columns.items()}


def _sequences(starts: IntArray, ends: IntArray, layout: Layout) -> dict[str, Any]:
    """It overwrites the ends."""
    shortest, shifts = int((ends - starts).min()) if len(starts) else 0, None
    ends -= shortest
    if (order := sorting_order(ends)) is not None:
        order = narrowed(order, len(order))
        reordered(ends, order, in_place=True)
        moves = inverted(order)
        del order
        for some in stretches(len(moves)):
            moves[some] -= np.arange(some.start, some.stop)
        folded = fold_signs(moves)
        is_dear = SmallNumbers.bits_each(folded, "fast") > SmallNumbers.bits_each(folded, "compact") + _SPARE_BITS
        shifts = SmallNumbers(folded, "compact" if is_dear else layout)
        del moves, folded
    first = EliasFano(starts)
    second = first if np.array_equal(starts, ends) else EliasFano(ends)
    return {"_starts": first, "_ends": second, "_shortest": shortest, "_shifts": shifts}
