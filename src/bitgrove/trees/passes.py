"""Passes over a whole forest: the totals of its subtrees, and of the ways to its roots."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import plain_values
from ..bits.packed import PackedArray
from ..core.memory import ensure_room
from ..core.sorting import stretches
from ..core.threads import Failure, run_in_chunks
from ..core.types import AnyArray, IntArray
from ..parentheses.parentheses import Parentheses
from . import _passes
from .shape import TreeShape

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
    columns = table.shape[1]

    def add_bands(first: int, stop: int) -> Failure | None:
        fits = _passes.add_up(forest._words, table, totals, rows, downward, first * _BAND, min(stop * _BAND, columns))
        return None if fits else (first, 0)

    if table.size and run_in_chunks(add_bands, -(-columns // _BAND), 1):
        raise OverflowError("a sum does not fit a 64-bit integer: pass the values as floats")
    return totals.reshape(values.shape)


class TreePasses(TreeShape):
    def _ids_in_preorder(self) -> IntArray | None:
        """The id of each node, or None if that is its place."""
        if self._ids is None:
            return None
        ids = np.empty(len(self), np.int64)
        for some in stretches(len(self)):  # an id map is fastest toward preorder
            given = np.arange(some.start, some.stop)
            ids[self._places(given)] = given
        return ids

    def sum_subtrees(self, values: ArrayLike) -> AnyArray:
        """For each node, the total of `values` over its subtree, itself included. O(n), and builds no index.

        `values[v]` is a number, or an array of them: further axes are further columns. Integers are summed exactly,
        to int64 (uint64 for uint64) or an OverflowError. Floats are summed in float64, and a huge value, an infinity
        or a NaN reaches only the sums that hold it.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).sum_subtrees([0, 0, 5, 7, 1])
        array([13, 12,  5,  7,  1])
        """
        return summed(self._parentheses, summands(values, (len(self),)), False, self._ids_in_preorder())

    def sum_ancestors(self, values: ArrayLike) -> AnyArray:
        """For each node, the total of `values` on its way to the root, itself included. Otherwise as `sum_subtrees`.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).sum_ancestors([1, 10, 5, 7, 2])
        array([ 1, 11, 16, 18,  3])
        """
        return summed(self._parentheses, summands(values, (len(self),)), True, self._ids_in_preorder())
