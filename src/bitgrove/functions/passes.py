"""Passes over a whole function: those of its cut forest, mended on the cycles."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.door import with_missing
from ..bits.directory import padded_words
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation
from ..core.types import NONE, AnyArray, BoolArray, IntArray
from ..parentheses.parentheses import Parentheses
from ..rasters.cell_ids import ListedCells
from ..trees import _passes
from ..trees.passes import sum_type, summands, summed
from .indexes import IndexedFunction


class _Cycles:
    """The cycles of two or more, end to end. Each begins at its root, and runs against the function."""

    def __init__(self, function: IndexedFunction, rows: IntArray | PackedArray | None) -> None:
        roots, totals = function._forest.bounds(whole=False)
        is_long = np.diff(totals) > 1
        self.lengths = np.diff(totals)[is_long]
        self.starts = self.lengths.cumsum() - self.lengths
        nodes = np.repeat(roots[:-1][is_long] - self.starts, self.lengths) + np.arange(self.lengths.sum())
        self.members = nodes if rows is None else rows[nodes]
        self.roots = self.members[self.starts]

    def totals(self, values: AnyArray) -> AnyArray:
        bits = np.repeat(np.tile([True, False], len(self.lengths)), np.repeat(self.lengths, 2))
        chains = Parentheses._of(padded_words(np.packbits(bits, bitorder="little"), len(bits)), len(bits))
        return summed(chains, values[self.members], False)[self.starts]


class FunctionPasses(IndexedFunction):
    def _rows(self) -> IntArray | PackedArray | None:
        if isinstance(self._ids, ListedCells):
            return self._ids._cells
        is_listed = isinstance(self._ids, Permutation) and self._ids.t == 1
        return self._ids._shortcuts if is_listed else self._elements_in_preorder()  # type: ignore[union-attr]

    def _cycles(self, rows: IntArray | PackedArray | None) -> _Cycles | None:
        return _Cycles(self, rows) if self._forest.has_long_cycles else None

    def _by_element(self, given: Any, name: str) -> tuple[AnyArray, BoolArray | None, tuple[int, ...]]:
        """An item for each element, with zero where it is missing; where that is; and the shape that was given."""
        array, missing = with_missing(given, name)
        shape = array.shape
        if missing is not None:
            array = np.where(missing, np.zeros((), array.dtype), array)
        if self._raster is not None:
            grid = self._raster[:2]
            if shape[:2] == grid or shape == (1, *grid):
                array = array.reshape(len(self), *(shape[2:] if shape[:2] == grid else ()))
            elif shape[:1] != (len(self),):
                raise ValueError(f"{name} must have the shape {grid}, with any columns after, not {shape}")
        return array, missing, shape

    def _sums(self, values: ArrayLike, downward: bool) -> AnyArray:
        array, missing, shape = self._by_element(values, "values")
        array, rows = summands(array, (len(self),)), self._rows()
        cycles, parentheses = self._cycles(rows), self._forest._parentheses
        if downward and cycles:
            around, array = cycles.totals(array), array.astype(sum_type(array.dtype))
            array[cycles.members] = 0
            array[cycles.roots] = around
        totals = summed(parentheses, array, downward, rows, in_place=bool(downward and cycles))
        if cycles and not downward:
            totals[cycles.members] = np.repeat(totals[cycles.roots], cycles.lengths, axis=0)
        return totals.reshape(shape) if missing is None else np.ma.masked_array(totals.reshape(shape), missing.copy())

    def sum_basins(self, values: ArrayLike) -> AnyArray:
        """For each element, the total of `values` over its `basin`: flow accumulation. O(n), and builds no index.

        Further axes are further columns, and a raster takes and gives its own shape. As in `np.ma.cumsum`, a masked
        value adds nothing and its own total is masked. Sums are exact or fail as in `Tree.sum_subtrees`.

        >>> FunctionalGraph.from_d8([[2, 4], [1, 0]]).sum_basins([[5, 1], [1, 1]])
        array([[5, 1],
               [1, 8]])
        """
        return self._sums(values, False)

    def sum_orbits(self, values: ArrayLike) -> AnyArray:
        """For each element, the total of `values` over its `orbit`: flow length. Otherwise as `sum_basins`.

        >>> FunctionalGraph([1, 2, 3, 1]).sum_orbits([100, 1, 2, 3])
        array([106,   6,   6,   6])
        """
        return self._sums(values, True)

    def first_marked(self, marks: ArrayLike) -> AnyArray:
        """For each element, the first marked one on its way, itself included, or NONE: subbasins. O(n).

        `marks` are booleans, shaped as for `sum_basins`. A masked one is no mark, and its own answer is masked.

        >>> FunctionalGraph([1, 2, 3, 1, 4]).first_marked([False, False, True, False, False])
        array([ 2,  2,  2,  2, -1])
        """
        array, missing, shape = self._by_element(marks, "marks")
        if array.dtype.kind == "O" and set(map(type, array.flat)) <= {bool, np.bool_, int}:
            array = array.astype(bool)
        if array.dtype != bool and array.size:
            raise TypeError(f"marks must be booleans, one for each element, not {array.dtype.name}")
        array, rows = summands(array, (len(self),)), self._rows()
        columns, cycles = array.reshape(len(self), -1 if array.size else 0).T, self._cycles(rows)
        found, parentheses = np.full(columns.shape, NONE), self._forest._parentheses
        for column, firsts in zip(columns, found, strict=True):
            flags = np.array(column, bool) if cycles else np.ascontiguousarray(column, bool)
            if cycles:
                # Past an unmarked root the way goes on from the cycle's last node. The root stands for what it meets.
                places = np.where(flags[cycles.members], np.arange(len(cycles.members)), NONE)
                last = np.maximum.reduceat(places, cycles.starts)
                is_fed = (last != NONE) & ~flags[cycles.roots]
                flags[cycles.roots[is_fed]] = True
            if len(parentheses) < 2 * len(self):
                marked = np.flatnonzero(flags)
                firsts[marked] = marked
            _passes.find_marked(parentheses._words, len(parentheses) // 2, flags, firsts, rows)
            if cycles and is_fed.any():
                meant = np.append(np.arange(len(self)), NONE)
                meant[cycles.roots[is_fed]] = cycles.members[last[is_fed]]
                firsts[:] = meant[firsts]
        answer = np.ascontiguousarray(found.T).reshape(shape)
        return answer if missing is None else np.ma.masked_array(answer, missing.copy())
