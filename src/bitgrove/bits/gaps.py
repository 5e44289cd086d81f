"""Finds the huge gaps of a sorted sequence that are worth closing before it is stored by Elias and Fano's code.

Closing gaps cuts the sequence into pieces. Their table has three rows: each piece's first index, its first value,
and the offset that is taken from all its values.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..core.sorting import sampled_places
from ..core.types import IntArray
from . import _eliasfano

# What a unary bit costs with its directories.
_UNARY_COST = 1.1
# Finding a value's piece takes time, so gaps are closed only if no more than this share of the space remains.
_WORTH_CLOSING = 0.8
_PIECE_BITS = 3 * 64
_FEW = 64


def _cost(size: int, top: int, width: int) -> float:
    return size * width + _UNARY_COST * (size + (top >> width))


def low_width(size: int, top: int) -> int:
    """How many low bits of each value to pack, for `size` values up to `top`."""
    near = (top // max(size, 1)).bit_length()
    return min(range(max(near - 2, 0), min(near + 2, 63)), key=lambda width: _cost(size, top, width))


def sorted_bits(size: int, top: int) -> float:
    """About the bits that `size` values up to `top` take."""
    return _cost(size, top, low_width(size, top))


def piece_table(values: Any, read: Callable[[], Iterator[tuple[int, IntArray]]]) -> IntArray | None:
    """The table, or None if no gap is worth closing or the values are out of order.

    `values` is only sampled. If that shows some promise, `read` gives them all twice, as `integer_pieces` does.
    """
    size = len(values)
    if size < _FEW or not 0 <= (first := int(values[0])) <= (last := int(values[size - 1])) < 2**63:
        return None
    goal, places = _WORTH_CLOSING * sorted_bits(size, last), sampled_places(size - 1)
    some_gaps = np.sort(values[places + 1] - values[places])
    usual_gap = float(some_gaps[: -len(some_gaps) // _FEW].mean())
    if sorted_bits(size, min(max(int(size * usual_gap), 0), last)) >= goal:
        return None

    # Item b is about the gaps of b bits: how many they are, and their total.
    counts, totals, previous = np.zeros(65, np.int64), np.zeros(65, np.int64), first
    for _, some in read():
        if not _eliasfano.tally_gaps(some, previous, counts, totals):
            return None
        previous = int(some[-1])

    def bits_with_gaps_closed(from_width: int) -> float:
        closed, saved = int(counts[from_width:].sum()), int((totals - counts)[from_width:].sum())
        return sorted_bits(size, last - first - saved) + _PIECE_BITS * (closed + 1)

    from_width = min((width for width in range(64, 1, -1) if counts[width] or width == 64), key=bits_with_gaps_closed)
    return _table(read(), first, 2 ** (from_width - 1) - 1) if bits_with_gaps_closed(from_width) < goal else None


def _table(values: Iterator[tuple[int, IntArray]], first: int, widest_kept: int) -> IntArray:
    columns, previous = [np.array([[0], [first], [first]])], first
    for start, some in values:
        gaps, previous = np.diff(some, prepend=previous), int(some[-1])
        if len(after := np.flatnonzero(gaps > widest_kept)):
            columns.append(np.array([start + after, some[after], gaps[after] - 1]))
    table: IntArray = np.hstack(columns)
    table[2] = table[2].cumsum()
    return table


def offsets_in(table: IntArray, start: int, stop: int) -> IntArray:
    """The offset of each value from index `start` up to `stop`, which is greater."""
    firsts, _, offsets = table
    pieces = slice(firsts.searchsorted(start, "right") - 1, firsts.searchsorted(stop))
    return np.repeat(offsets[pieces], np.diff(np.maximum(firsts[pieces], start), append=stop))
