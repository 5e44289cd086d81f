"""Passes over a whole function: those of its cut forest, mended on the cycles."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays.door import with_missing
from ..arrays.items import Items, pass_items
from ..bits.directory import padded_words
from ..core.sorting import stretches
from ..core.types import NONE, AnyArray, IntArray
from ..parentheses.parts import from_words, words_of
from ..trees import _passes
from ..trees.passes import sum_type, summands, summed
from .cut_forest import CutForest
from .ids import Rows


class _LongCycles:
    """The cycles of two or more, end to end. Each begins at its root, and runs against the function."""

    def __init__(self, forest: CutForest, rows: Rows) -> None:
        roots, totals = forest.bounds(whole=False)
        is_long = np.diff(totals) > 1
        self.lengths = np.diff(totals)[is_long]
        self.starts = self.lengths.cumsum() - self.lengths
        nodes = np.repeat(roots[:-1][is_long] - self.starts, self.lengths) + np.arange(self.lengths.sum())
        self.members = nodes if rows is None else rows[nodes]
        self.roots = self.members[self.starts]

    def totals(self, values: AnyArray) -> AnyArray:
        bits = np.repeat(np.tile([True, False], len(self.lengths)), np.repeat(self.lengths, 2))
        chains = from_words(padded_words(np.packbits(bits, bitorder="little"), len(bits)), len(bits))
        return summed(chains, values[self.members], False)[self.starts]


def _by_element(array: AnyArray, shape: tuple[int, ...], name: str) -> AnyArray:
    """With one axis for the elements, where a raster's has two."""
    if len(shape) == 2:
        size = shape[0] * shape[1]
        if array.shape[:2] == shape:
            return array.reshape(size, *array.shape[2:])
        if array.shape == (1, *shape):
            return array.reshape(size)
        if array.shape[:1] != (size,):
            raise ValueError(f"{name} must have the shape {shape}, with any columns after, not {array.shape}")
        return array
    return summands(array, shape)


def sums(forest: CutForest, rows: Rows, shape: tuple[int, ...], values: Any, over_orbits: bool) -> AnyArray:
    """The totals over each basin, or over each orbit. `shape` is the function's."""
    items = pass_items(values, "values")
    array, parentheses = _by_element(items.values, shape, "values"), forest.held_parentheses
    if not forest.has_long_cycles:
        return items.answer(summed(parentheses, array, over_orbits, rows))
    cycles = _LongCycles(forest, rows)
    if over_orbits:
        # Every orbit holds its whole cycle, so the root stands for that.
        around, array = cycles.totals(array), array.astype(sum_type(array.dtype))
        array[cycles.members] = 0
        array[cycles.roots] = around
        return items.answer(summed(parentheses, array, True, rows, in_place=True))
    totals = summed(parentheses, array, False, rows)
    totals[cycles.members] = np.repeat(totals[cycles.roots], cycles.lengths, axis=0)
    return items.answer(totals)


def _mark_items(marks: Any) -> Items:
    array, missing = with_missing(marks, "marks")
    if missing is not None:
        array = np.where(missing, np.zeros((), array.dtype), array)
    if array.dtype.kind == "O" and set(map(type, array.flat)) <= {bool, np.bool_, int}:
        array = array.astype(bool)
    if array.dtype != bool and array.size and (missing is None or not missing.all()):
        raise TypeError(f"marks must be booleans, one for each element, not {array.dtype.name}")
    return Items(array.astype(bool, copy=False), missing, None)


def first_marked(forest: CutForest, rows: Rows, shape: tuple[int, ...], marks: Any) -> AnyArray:
    items = _mark_items(marks)
    array = _by_element(items.values, shape, "marks")
    columns = array.reshape(len(forest), -1 if array.size else 0).T
    cycles = _LongCycles(forest, rows) if forest.has_long_cycles else None
    found = np.full(columns.shape, NONE)
    for flags, firsts in zip(columns, found, strict=True):
        if cycles is None:
            _find_marked(forest, rows, np.ascontiguousarray(flags), firsts)
        else:
            _find_marked_around(cycles, forest, rows, flags.copy(), firsts)
    return items.masked(np.ascontiguousarray(found.T))


def _find_marked(forest: CutForest, rows: Rows, flags: AnyArray, firsts: IntArray) -> None:
    if forest.held < len(forest):  # a skipped cell can find only itself
        marked = np.flatnonzero(flags)
        firsts[marked] = marked
    _passes.find_marked(words_of(forest.held_parentheses), forest.held, flags, firsts, rows)


def _find_marked_around(cycles: _LongCycles, forest: CutForest, rows: Rows, flags: AnyArray, firsts: IntArray) -> None:
    """Past an unmarked root the way goes on from the cycle's last node. So the root stands for what it meets there."""
    places = np.where(flags[cycles.members], np.arange(len(cycles.members)), NONE)
    last = np.maximum.reduceat(places, cycles.starts)
    stands_in = (last != NONE) & ~flags[cycles.roots]
    flags[cycles.roots[stands_in]] = True
    _find_marked(forest, rows, flags, firsts)
    if stands_in.any():
        meant = np.append(np.arange(len(forest)), NONE)
        meant[cycles.roots[stands_in]] = cycles.members[last[stands_in]]
        firsts[:] = meant[firsts]


def stream_orders(forest: CutForest, rows: Rows) -> IntArray:
    """The Strahler number of each element."""
    by_node, orders = forest.stream_orders(), np.ones(len(forest), np.int64)
    # Most elements have the order 1, and need no look at their ids.
    for some in stretches(len(by_node)):
        nodes = some.start + np.flatnonzero(by_node[some] > 1)
        orders[nodes if rows is None else rows[nodes]] = by_node[nodes]
    return orders
