"""Puts rows in natural order."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core.sorting import gathered, order_of_words, stretches
from ..core.types import AnyArray, IntArray, WordArray


def sorting_order(*columns: AnyArray) -> IntArray | None:
    """The stable order of rows by these columns, the first foremost; None if they are in order."""
    if _is_sorted(columns):
        return None
    # A radix sort, whose digits are as much of the columns as fits beside a row.
    row_bits = (len(columns[0]) - 1).bit_length()
    order = None
    for digit in _digits(columns, 64 - row_bits):
        if order is None:
            order = order_of_words(digit, row_bits)
        else:
            moves = order_of_words(gathered(digit, order), row_bits)
            order = gathered(order, moves, out=moves)
    return order


def _digits(columns: tuple[AnyArray, ...], width: int) -> Iterator[WordArray]:
    """The columns' bits side by side, cut into digits, the least first. Bits past `width` are litter."""
    digit, used = np.zeros(len(columns[0]), np.uint64), 0
    for column in reversed(columns):
        low = int(column.min())
        bits, taken = (int(column.max()) - low).bit_length(), 0
        while taken < bits:
            if used == width:
                yield digit
                digit, used = np.zeros_like(digit), 0
            for some in stretches(len(column)):
                piece = np.subtract(column[some], np.int64(low), dtype=np.int64).view(np.uint64)
                piece >>= np.uint64(taken)
                piece <<= np.uint64(used)
                digit[some] |= piece
            step = min(bits - taken, width - used)
            taken, used = taken + step, used + step
    yield digit


def _is_sorted(columns: tuple[AnyArray, ...]) -> bool:
    tied: Any = True
    for column in columns:
        if np.any(tied & (column[1:] < column[:-1])):
            return False
        tied = tied & (column[1:] == column[:-1])
    return True
