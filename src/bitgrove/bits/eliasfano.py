"""Sorted integers in about 2 + lg(mean gap) bits each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.chunked import integer_pieces, is_outside_memory, sliceable
from ..arrays.inputs import integer_vector, whole_number
from ..batch.query import query
from ..core._core import Core
from ..core.memory import aligned_zeros, ensure_room
from ..core.progress import shows_progress
from ..core.sorting import stretches
from ..core.types import NONE, Ids, IntArray, Ints
from ..storage.checks import checked_array, checked_part, require
from . import _eliasfano
from .directory import Directory, checked_ones, padded_words, zero_words
from .gaps import low_width, offsets_in, piece_table
from .gaps import sorted_bits as sorted_bits
from .packed import PackedArray
from .sequence import Sequence


class SortedWriter:
    """Takes `size` ascending values of at most `largest`, some at a time, and gives an EliasFano's fields."""

    def __init__(self, size: int, largest: int, table: IntArray | None = None) -> None:
        self.size, self.table, self.written, self.previous = size, table, 0, 0
        self.last_offset = 0 if table is None else int(table[2, -1])
        self.top = largest - self.last_offset
        self.width = low_width(size, self.top)
        self.highs = zero_words(size + (self.top >> self.width) + 1)
        self.lows = aligned_zeros(size * self.width // 64 + 2, np.uint64)

    def add(self, values: IntArray) -> None:
        if not len(values):
            return
        start, stop = self.written, self.written + len(values)
        if stop > self.size:
            raise ValueError(f"length is {self.size}, but there are more values: {values[self.size - start]} is next")
        values = np.ascontiguousarray(values if self.table is None else values - offsets_in(self.table, start, stop))
        i = _eliasfano.append(values, start, self.previous, self.top, self.width, self.highs, self.lows)
        if i != NONE:
            self._refuse(int(values[i]), start + i, int(values[i - 1]) if i else self.previous)
        self.written, self.previous = stop, int(values[-1])

    def _refuse(self, value: int, index: int, before: int) -> None:
        if value > self.top:
            raise AboveLargestError(f"largest is {self.top}, but {value} at index {index} is greater")
        raise _disorder(value, index, before)

    def fields(self) -> dict[str, Any]:
        if self.written < self.size:
            raise ValueError(f"length is {self.size}, but there are only {self.written} values")
        length = self.size + (self.previous >> self.width) + 1
        highs = Directory(self.highs if self.previous == self.top else padded_words(self.highs, length), length)
        return {
            "_last": self.previous + self.last_offset if self.size else NONE,
            "_lows": PackedArray._over(self.lows, self.size, self.width),
            "_highs": highs,
            "_buckets": highs.of_zeros(),
            "_pieces_table": self.table,
        }

    def finished(self) -> EliasFano:
        """The sequence as the constructor would build it, whatever bound was given."""
        return EliasFano._assemble(**EliasFano._assemble(**self.fields())._with_gaps_closed())


class AboveLargestError(ValueError):
    """A value is greater than the largest that was announced."""


def _disorder(value: int, index: int, before: int) -> ValueError:
    cause = "negative" if value < 0 else f"less than the {before} before it"
    return ValueError(f"the values must be sorted and non-negative, but {value} at index {index} is {cause}")


def _first_disorder(values: Any) -> ValueError:
    previous = 0
    for start, some in integer_pieces(values, "sorted_values"):
        before, previous = np.append(previous, some[:-1]), int(some[-1])
        if len(falls := np.flatnonzero(some < before)):
            return _disorder(some[falls[0]], start + falls[0], before[falls[0]])
    return ValueError("the values changed while they were read")


def _encoded(values: Any, table: IntArray | None) -> dict[str, Any]:
    """The fields for an array that can be sliced. Its last value is taken for the largest."""
    size = values.shape[0]
    last = int(np.ma.filled(np.asanyarray(values[size - 1 :]), 0)[0]) if size else 0
    writer = SortedWriter(size, min(max(last, 0), 2**63 - 1), table)
    try:
        for _, some in integer_pieces(values, "sorted_values"):
            writer.add(some)
    except AboveLargestError:
        raise _first_disorder(values) from None
    return writer.fields()


class EliasFano(Sequence):
    """A sorted sequence of integers, in 2.2 + lg(mean gap) bits each.

    A few huge gaps, as before an outlier or between clusters, take 24 bytes each and are left out of that mean.
    Every query is O(1) on evenly spread values, and O(log n) at worst.

    Parameters
    ----------
    sorted_values : array of integers
        Ascending, from 0 to 2**63 - 1. They may repeat. A Dask array or a memory map is read a chunk at a time.

    Examples
    --------
    >>> primes = EliasFano([2, 3, 5, 7, 11])
    >>> primes[4], primes.rank(7), primes.predecessor(10), primes.successor(12)
    (11, 3, 7, -1)
    """

    _saved_fields = ("_last", "_lows", "_highs", "_buckets", "_pieces_table")
    _derived = ("_buckets",)
    _last: int
    _lows: PackedArray
    _highs: Directory
    _buckets: Directory
    _pieces_table: IntArray | None

    @shows_progress
    def __init__(self, sorted_values: ArrayLike) -> None:
        values: Any = sliceable(sorted_values) if is_outside_memory(sorted_values) else sorted_values
        are_integers = getattr(getattr(values, "dtype", None), "kind", None) in ("i", "u") and values.ndim == 1
        if are_integers and (is_outside_memory(values) or isinstance(values, np.memmap)):
            self._restore(EliasFano._assemble(**_encoded(values, None))._with_gaps_closed())
            return
        if not are_integers or type(values) is not np.ndarray:
            values = integer_vector(values, "sorted_values")
        self._restore(_encoded(values, piece_table(values, lambda: integer_pieces(values, "sorted_values"))))

    @classmethod
    @shows_progress
    def from_chunks(cls, chunks: Iterable[ArrayLike], length: int, largest: int) -> EliasFano:
        """From values that come a chunk at a time. It reads them once, and holds only the result and a chunk.

        Parameters
        ----------
        chunks : iterable of arrays
            Each holds the next values, of any number.
        length : int
            How many values there are in all.
        largest : int
            No value is greater. A loose bound takes more memory during the build, but not after it.

        Examples
        --------
        >>> EliasFano.from_chunks(([k, k + 1] for k in (10, 20, 30)), length=6, largest=31).successor(12)
        20
        """
        writer = SortedWriter(whole_number(length, "length"), whole_number(largest, "largest"))
        for _, values in integer_pieces(chunks, "chunks"):
            writer.add(values)
        return cls._assemble(**writer.finished()._state())

    def _with_gaps_closed(self) -> dict[str, Any]:
        """The fields that the constructor would give to these values, which were written in one piece."""
        table, last = piece_table(self, self._read), max(self._last, 0)
        if table is None and self._lows.width == low_width(len(self), last):
            return self._state()
        writer = SortedWriter(len(self), last, table)
        for _, values in self._read():
            writer.add(values)
        return writer.fields()

    @classmethod
    def _in_one_piece(cls, values: IntArray) -> EliasFano:
        """For kernels that read the low and high bits themselves."""
        return cls._assemble(**_encoded(values, None))

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        return super()._from_version_1(state) | {"_pieces_table": None}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> EliasFano:
        highs = checked_ones(state["_highs"])
        lows = checked_part(state["_lows"], PackedArray, highs.total)
        require(lows.width < 63, "the low bits are too many")
        values = cls._assemble(_last=NONE, _lows=lows, _highs=highs, _buckets=highs, _pieces_table=None).to_numpy()
        if (table := state["_pieces_table"]) is None:
            return cls._in_one_piece(values)
        require(isinstance(table, np.ndarray) and table.ndim == 2, "the pieces are no table")
        firsts, _, _ = (checked_array(row, np.int64) for row in table)
        require(firsts[0] == 0 and firsts.max() < len(values), "a piece lies outside")
        require((firsts[1:] > firsts[:-1]).all(), "the pieces are out of order")
        for some in stretches(len(values)):
            values[some] += offsets_in(table, some.start, some.stop)
        return cls(values)

    def _bind(self, core: Core) -> None:
        _eliasfano.bind(core, self._highs, self._buckets, self._lows, self._last, self._pieces_table)

    def _between(self, start: int, stop: int) -> IntArray:
        """The values from index `start` up to `stop`, by one scan."""
        values = np.empty(stop - start, np.int64)
        _eliasfano.read(self._core, start, values)
        return values

    def _read(self) -> Iterator[tuple[int, IntArray]]:
        return ((some.start, self._between(some.start, some.stop)) for some in stretches(len(self)))

    @query(kernel=_eliasfano.access)
    def access(self, i: Ids) -> Ints:
        """Value `i`, which is also `values[i]`. O(1) on evenly spread values, and O(log n) at worst.

        >>> EliasFano([2, 3, 5, 7]).access([0, 3])
        array([2, 7])
        """
        return _eliasfano.access(self._core, i)

    @query(kernel=_eliasfano.rank)
    def rank(self, x: Ids) -> Ints:
        """How many values are less than `x`, which may be any integer. It costs as much as `access`, or twice that.

        >>> EliasFano([2, 3, 5, 7]).rank([-1, 5, 99])
        array([0, 2, 4])
        """
        return _eliasfano.rank(self._core, x)

    @query(kernel=_eliasfano.predecessor)
    def predecessor(self, x: Ids) -> Ints:
        """The largest value that is at most `x`, or NONE. It costs a `rank`.

        >>> EliasFano([2, 3, 5, 7]).predecessor([1, 5, 6])
        array([-1,  5,  5])
        """
        return _eliasfano.predecessor(self._core, x)

    @query(kernel=_eliasfano.successor)
    def successor(self, x: Ids) -> Ints:
        """The smallest value that is at least `x`, or NONE. It costs a `rank`.

        >>> EliasFano([2, 3, 5, 7]).successor([5, 6, 8])
        array([ 5,  7, -1])
        """
        return _eliasfano.successor(self._core, x)

    def to_numpy(self) -> IntArray:
        """The whole sequence as a new array. O(n)."""
        ensure_room(8 * len(self), "the array")
        return self._between(0, len(self))

    def _describe(self) -> str:
        return f"{len(self):,} values"
