"""Passes over a whole forest: the totals of its subtrees, and of the ways to its roots."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import plain_values
from ..arrays.items import pass_items
from ..bits.packed import PackedArray
from ..core.memory import ensure_room
from ..core.threads import Failure, run_in_chunks
from ..core.types import AnyArray, IntArray
from ..parentheses.parentheses import Parentheses
from ..parentheses.parts import words_of
from . import _passes
from .preorder import Preorder

# Threads take whole bands of columns. A row of one fills a page.
_BAND = 512


def summands(values: ArrayLike, shape: tuple[int, ...]) -> AnyArray:
    """Checks that there is a number, or an array of them, for each element of `shape`. It may be the caller's array."""
    array = plain_values(values, "values")
    if array.dtype.kind not in "biuf":
        raise TypeError("values must be numbers, not strings")
    if array.shape[: len(shape)] != shape:
        wanted = f"{shape[0]} entries" if len(shape) == 1 else f"the shape {shape}"
        turn = ": transpose it" if len(shape) == 1 and array.shape[1:] == shape else ""
        raise ValueError(f"values must have {wanted}, with any columns after, not the shape {array.shape}{turn}")
    return array


def sum_type(dtype: np.dtype[np.generic]) -> type[np.number]:
    return np.float64 if dtype.kind == "f" else np.uint64 if dtype.kind == "u" and dtype.itemsize == 8 else np.int64


def summed(
    forest: Parentheses,
    values: AnyArray,
    downward: bool,
    rows: IntArray | PackedArray | None = None,
    in_place: bool = False,
) -> AnyArray:
    """Each node's total with its ancestors if `downward`, or else with its descendants.

    Node v, in preorder, has `values[v]`, or `values[rows[v]]`; other rows are copied.
    With `in_place` the values may be overwritten.
    """
    ensure_room(8 * values.size, "the answer")
    table = np.ascontiguousarray(values, sum_type(values.dtype)).reshape(len(values), math.prod(values.shape[1:]))
    if in_place or not np.may_share_memory(table, values):
        totals = table
    elif rows is None:
        totals = np.empty_like(table)
    else:  # one cache miss for each row, not two
        totals = table = table.copy()
    words, columns = words_of(forest), table.shape[1]
    is_plain = columns == 1 and rows is None and table.dtype == np.int64 and totals is not table
    if is_plain and _passes.add_small_integers(words, table, totals, downward):
        return totals.reshape(values.shape)

    def add_bands(first: int, stop: int) -> Failure | None:
        fits = _passes.add_up(words, table, totals, rows, downward, first * _BAND, min(stop * _BAND, columns))
        return None if fits else (first, 0)

    if table.size and run_in_chunks(add_bands, -(-columns // _BAND), 1):
        raise OverflowError("a sum does not fit a 64-bit integer: pass the values as floats")
    return totals.reshape(values.shape)


def summed_by_id(tree: Preorder, values: ArrayLike, downward: bool) -> AnyArray:
    """A missing value adds nothing, and its own total is masked."""
    items = pass_items(values, "values")
    return items.answer(summed(tree.parentheses, summands(items.values, (len(tree),)), downward, tree.all_ids()))
