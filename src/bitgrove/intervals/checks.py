"""Decodes the primary data of an interval or arc graph from a file that is not trusted, whose parts no kernel sees."""

from typing import Any, get_args

import numpy as np

from ..bits.directory import checked_ones
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation
from ..core.sorting import gathered, narrowed
from ..core.types import AnyArray, IntArray, Layout
from ..sequences.wavelet import Wavelet
from ..storage.checks import checked_choice, checked_integer, checked_part, require
from .coordinates import Closed
from .groups import GroupNames
from .ids import ShiftedIds
from .ordering import sorting_order
from .reach import ReachTable
from .regions import Regions
from .rows import Kept
from .scales import KEY_LIMIT, Scale
from .small_numbers import SmallNumbers, unfold_signs


def _shifted(shifts: Any, size: int) -> IntArray:
    """Each index plus its shift."""
    if shifts is None:
        return np.arange(size)
    shifted = unfold_signs(checked_part(shifts, SmallNumbers, size).all())
    shifted += np.arange(size)
    return shifted


def checked_reaches(part: Any, bases: IntArray | None = None) -> IntArray:
    """Those of intervals; or of arcs, if `bases` has the first of each circle and then their number."""
    table, laps = checked_part(part, ReachTable), 1 if bases is None else 2
    starts = checked_ones(table._starts)
    size = checked_integer(table._size, starts.total // laps, starts.total // laps)
    if table._wrapped is not None:
        reaches = checked_part(table._wrapped, Wavelet, size).codes()
        reaches[reaches < np.arange(size)] += size
    elif table._spans is not None:
        reaches = np.arange(size) + checked_part(table._spans, SmallNumbers, size).all()
    else:
        ranks = _shifted(table._shifts, size)
        bits = np.unpackbits(starts._words.view(np.uint8), count=len(starts), bitorder="little")
        reaches = np.flatnonzero(bits == 0)[ranks] - ranks - 1
    every, stops = np.arange(size), np.array(size)
    if bases is not None:
        require(bases[-1] == size, "the circles do not hold the arcs")
        stops = every + np.repeat(np.diff(bases), np.diff(bases))
    require(((reaches >= every) & (reaches < stops)).all(), "an interval ends before it starts")
    return reaches


def checked_bases(part: Any, table: Any) -> IntArray:
    """The first arc of each circle, and then their number."""
    if part is None:
        return np.array([0, checked_integer(checked_part(table, ReachTable)._size)])
    bases = checked_part(part, EliasFano).to_numpy()
    require(len(bases) > 2 and bases[0] == 0 and np.diff(bases).min() > 0, "a circle is empty")
    return bases


def checked_order(ids: Any, size: int) -> IntArray | None:
    """The rows in natural order."""
    if isinstance(ids, ShiftedIds) and ids._moved is not None:
        places, moved = np.arange(size), checked_part(ids._moved, EliasFano).to_numpy()
        places[moved] += unfold_signs(checked_part(ids._to_natural, SmallNumbers, len(moved)).all())
        return Permutation(places, 1)._inverses()
    if isinstance(ids, ShiftedIds):
        return Permutation(_shifted(ids._to_natural, size), 1)._inverses()
    return None if ids is None else checked_part(ids, Permutation, size)._inverses()


def checked_keys(part: Any, size: int, layout: Layout) -> tuple[IntArray, IntArray, AnyArray, Kept]:
    """The starts, ends and groups of the rows in natural order, as `kept_rows` takes them."""
    regions = checked_part(part, Regions)
    closed, scale = checked_choice(regions._closed, *get_args(Closed)), checked_part(regions._scale, Scale)
    names = None if regions._groups is None else checked_part(regions._groups, GroupNames)
    count = min(size, 1) if names is None else len(names)
    require(min(size, 1) <= count <= size, "a group is empty")
    columns = regions._lows, regions._bases, regions._group_order
    lows, bases, codes = (checked_part(column, PackedArray, count)._unpacked() for column in columns)
    require(np.array_equal(np.sort(codes), np.arange(count)), "the groups are not numbered")
    ends = _shifted(regions._shifts, size)
    gathered(checked_part(regions._ends, EliasFano, size).to_numpy(), ends, out=ends)
    starts = checked_part(regions._starts, EliasFano, size).to_numpy()
    require(ends.max(initial=0) < KEY_LIMIT and sorting_order(bases[codes]) is None, "the groups overlap")
    ends += checked_integer(regions._shortest, 0, KEY_LIMIT - 1)
    groups = bases[codes].searchsorted(starts, "right")
    groups -= 1
    require(groups.min(initial=0) >= 0 and np.bincount(groups, minlength=count).all(), "a group is empty")
    require((np.abs(lows.astype(float)) < KEY_LIMIT).all() and bases.min(initial=0) >= 0, "a group is out of range")
    require((ends >= starts).all() and ends.max(initial=0) < KEY_LIMIT, "an interval ends before it starts")
    groups = narrowed(groups, count)
    moves = gathered((lows - bases)[codes], groups)
    starts += moves
    ends += moves
    del moves
    require(sorting_order(groups, starts, ends) is None, "the intervals are not in order")
    low, high = (int(starts.min()), int(ends.max())) if size else (0, -1)
    require(max(-low, high) < KEY_LIMIT and (high - low + 1) * count < KEY_LIMIT, "the coordinates are out of range")
    return starts, ends, groups, Kept(layout, closed, scale, names, codes)
