"""From callers' intervals to what a graph is built of."""

from typing import Any, NamedTuple

import numpy as np

from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..bits.permutation import inverted
from ..core.sorting import gathered
from ..core.types import IntArray, Layout
from . import _reach
from .coordinates import first_row, has_time_zone, on_one_scale, order_keys, read_spans
from .groups import GroupNames, read_groups
from .ordering import sorting_order
from .scales import Scale
from .small_numbers import SmallNumbers, fold_signs

# The fast layout packs the shifts, unless a few large ones would make that so many bits dearer.
_SPARE_BITS = 4


class Rows(NamedTuple):
    reaches: IntArray
    order: IntArray | None  # the rows in natural order, unless they came so
    columns: dict[str, Any] | None  # the fields of `Regions` that the graph does not supply


def read_rows(starts: Any, ends: Any, closed: bool, groups: Any, layout: Layout, keep: bool) -> Rows:
    zoned = has_time_zone(starts)
    starts, ends = read_spans(starts, ends)
    types, size = (starts.dtype.newbyteorder("=").str, ends.dtype.newbyteorder("=").str), len(starts)
    starts, ends = on_one_scale(starts, ends)
    if (row := first_row(ends < starts)) is not None:
        raise ValueError(f"row {row} ends at {ends[row]}, before its start at {starts[row]}")
    grouping = None if groups is None else read_groups(groups, size)
    columns = None
    if keep:
        names, codes = (None, np.zeros(min(size, 1), np.int64)) if grouping is None else GroupNames.of(grouping)
        scale, keys = Scale.of(np.concatenate((starts, ends)), types, zoned, len(codes), layout)
        columns = {"_layout": layout, "_closed": closed, "_scale": scale, "_groups": names}
        starts, ends = keys[:size], keys[size:]
        del keys
    else:
        starts, ends = order_keys(starts, ends)
    groups = None if grouping is None else grouping.codes
    del grouping
    order = sorting_order(starts, ends) if groups is None else sorting_order(groups, starts, ends)
    if order is not None:
        starts = gathered(starts, order)
        ends = gathered(ends, order)
        groups = None if groups is None else gathered(groups, order)
    starts, ends = np.ascontiguousarray(starts), np.ascontiguousarray(ends)
    if columns is None:
        return Rows(_reach.find_reaches(starts, ends, groups, None, closed), order, None)
    return kept_rows(starts, ends, groups, codes, order, columns)


def kept_rows(
    starts: IntArray,
    ends: IntArray,
    groups: IntArray | None,
    codes: IntArray,
    order: IntArray | None,
    columns: dict[str, Any],
) -> Rows:
    """From keys in natural order, which it overwrites, and the first fields of `Regions`."""
    reaches = _reach.find_reaches(starts, ends, groups, None, columns["_closed"])
    firsts = np.zeros(len(codes), np.int64) if groups is None else groups.searchsorted(np.arange(len(codes)))
    return Rows(
        reaches,
        order,
        columns | _put_on_one_line(starts, ends, firsts, codes) | _sequences(starts, ends, columns["_layout"]),
    )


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
        ends[:] = gathered(ends, order)
        order = inverted(order)
        order -= np.arange(len(order))
        folded = fold_signs(order)
        is_dear = SmallNumbers.bits_each(folded, "fast") > SmallNumbers.bits_each(folded, "compact") + _SPARE_BITS
        shifts = SmallNumbers(folded, "compact" if is_dear else layout)
    first = EliasFano(starts)
    second = first if np.array_equal(starts, ends) else EliasFano(ends)
    return {"_starts": first, "_ends": second, "_shortest": shortest, "_shifts": shifts}
