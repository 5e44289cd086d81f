"""Sorted integers in about 2 + lg(mean gap) bits each."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import integer_vector
from ..batch.query import query
from ..core._core import Core
from ..core.memory import ensure_room
from ..core.progress import shows_progress
from ..core.sorting import sample_of
from ..core.types import NONE, Ids, IntArray, Ints
from ..storage.checks import checked_array, checked_part, require
from . import _eliasfano
from .directory import Directory, checked_ones, zero_words
from .packed import PackedArray
from .sequence import Sequence

# What a unary bit costs with its directories.
_UNARY_COST = 1.1
# Finding a value's piece takes time, so gaps are closed only if no more than this share of the space remains.
_WORTH_CLOSING = 0.8
_PIECE_BITS = 3 * 64
_FEW = 64
_POWERS_OF_TWO = 1 << np.arange(63)


def _cost(size: int, top: int, width: int) -> float:
    return size * width + _UNARY_COST * (size + (top >> width))


def _low_width(size: int, top: int) -> int:
    near = (top // max(size, 1)).bit_length()
    return min(range(max(near - 2, 0), min(near + 2, 63)), key=lambda width: _cost(size, top, width))


def sorted_bits(size: int, top: int) -> float:
    """About the bits that `size` values up to `top` take."""
    return _cost(size, top, _low_width(size, top))


def _pieces_of(values: IntArray) -> IntArray | None:
    """Three rows: each piece's first index, first value and offset. See `_eliasfano.pxd`."""
    size = len(values)
    if size < _FEW:
        return None
    goal = _WORTH_CLOSING * sorted_bits(size, int(values[-1]))
    some_gaps = np.sort(sample_of(values[1:]) - sample_of(values[:-1]))
    usual_gap = float(some_gaps[: -len(some_gaps) // _FEW].mean())
    if sorted_bits(size, max(int(size * usual_gap), 0)) >= goal:
        return None
    gaps = np.diff(values, prepend=values[0])
    if values.min() < 0 or gaps.min() < 0:
        return None
    # The widest gaps, falling, and what remains of the range as they are closed in turn.
    widest = np.sort(np.partition(gaps, size - size // _FEW)[size - size // _FEW :])[::-1]
    widest = widest[widest > 1]
    tops = values[-1] - values[0] - np.append(0, np.cumsum(widest - 1))
    tried = {0, *np.searchsorted(-widest, -_POWERS_OF_TWO, "right").tolist()}
    bits, closed = min((sorted_bits(size, int(tops[k])) + _PIECE_BITS * (k + 1), k) for k in tried)
    if bits >= goal:
        return None
    firsts = np.flatnonzero(gaps >= widest[closed - 1]) if closed else np.empty(0, np.int64)
    offsets = values[0] + np.append(0, np.cumsum(gaps[firsts] - 1))
    firsts = np.append(0, firsts)
    return np.array([firsts, values[firsts], offsets])


def _offsets(pieces: IntArray, size: int) -> IntArray:
    """That of each value's piece."""
    return np.repeat(pieces[2], np.diff(pieces[0], append=size))


class EliasFano(Sequence):
    """A sorted sequence of integers from 0 to 2**63 - 1, repeats allowed, in 2.2 + lg(mean gap) bits each.

    A few huge gaps, as before an outlier or between clusters, take 24 bytes each and are left out of that mean.
    Every query is O(1) on evenly spread values, and O(log n) at worst.

    >>> primes = EliasFano([2, 3, 5, 7, 11])
    >>> primes[4], primes.rank(7), primes.predecessor(10), primes.successor(12)
    (11, 3, 7, -1)
    """

    _fields = ("_last", "_lows", "_highs", "_buckets", "_pieces_table")
    _derived = ("_buckets",)
    _pieces_table: IntArray | None

    @shows_progress
    def __init__(self, sorted_values: ArrayLike) -> None:
        values = integer_vector(sorted_values, "sorted_values")
        self._build(values, _pieces_of(values))

    @classmethod
    def _in_one_piece(cls, values: IntArray) -> "EliasFano":
        """For kernels that read the low and high bits themselves."""
        sequence = cls.__new__(cls)
        sequence._build(values, None)
        return sequence

    def _build(self, values: IntArray, pieces: IntArray | None) -> None:
        size = len(values)
        self._last, self._pieces_table = int(values[-1]) if size else NONE, pieces
        if pieces is not None:
            offsets = _offsets(pieces, size)
            values = np.subtract(values, offsets, out=offsets)
        top = max(int(values[-1]), 0) if size else 0
        width = _low_width(size, top)
        length = size + (top >> width) + 1
        words = zero_words(length)
        if (i := _eliasfano.fill_highs(values, width, words)) != NONE:
            cause = "negative" if values[i] < 0 else f"less than the {values[i - 1]} before it"
            raise ValueError(f"the values must be sorted and non-negative, but {values[i]} at index {i} is {cause}")
        self._lows = PackedArray._of(values, width)
        self._highs = Directory(words, length)
        self._buckets = self._highs.of_zeros()
        self._finish()

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        return super()._from_version_1(state) | {"_pieces_table": None}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "EliasFano":
        highs = checked_ones(state["_highs"])
        lows = checked_part(state["_lows"], PackedArray, highs.total)
        require(lows.width < 63, "the low bits are too many")
        values = cls._assemble(_last=NONE, _lows=lows, _highs=highs, _buckets=highs, _pieces_table=None).to_numpy()
        if (pieces := state["_pieces_table"]) is None:
            return cls._in_one_piece(values)
        require(isinstance(pieces, np.ndarray) and pieces.ndim == 2, "the pieces are no table")
        firsts, _, _ = (checked_array(row, np.int64) for row in pieces)
        require(firsts[0] == 0 and firsts.min() == 0 and firsts.max() < len(values), "a piece lies outside")
        return cls(values + _offsets(pieces, len(values)))

    def _bind(self, core: Core) -> None:
        _eliasfano.bind(core, self._highs, self._buckets, self._lows, self._last, self._pieces_table)

    @query
    def access(self, i: Ids) -> Ints:
        """Value `i`, which is also `values[i]`."""
        return _eliasfano.access(self._core, i)

    @query
    def rank(self, x: Ids) -> Ints:
        """How many values are less than `x`, which may be any integer."""
        return _eliasfano.rank(self._core, x)

    @query
    def predecessor(self, x: Ids) -> Ints:
        """The largest value that is at most `x`, or NONE."""
        return _eliasfano.predecessor(self._core, x)

    @query
    def successor(self, x: Ids) -> Ints:
        """The smallest value that is at least `x`, or NONE."""
        return _eliasfano.successor(self._core, x)

    def to_numpy(self) -> IntArray:
        """The whole sequence as a new array. O(n)."""
        ensure_room(16 * len(self), "the array")
        values = np.empty(len(self), np.int64)
        _eliasfano.read_all(self._core, values)
        if self._pieces_table is not None:
            values += _offsets(self._pieces_table, len(values))
        return values

    def _describe(self) -> str:
        return f"{len(self):,} values"
