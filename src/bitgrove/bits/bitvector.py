"""The plain bit vector."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..batch.query import query
from ..core._core import Core
from ..core.memory import aligned_zeros
from ..core.types import AnyArray, Bools, Ids, Ints
from ..storage.checks import checked_array, checked_integer
from ..storage.indexes import index
from . import _bitvector
from .bit_sequence import BitSequence
from .segments import SEGMENT_BITS, Stretch, held

_LINE_BITS = 496
_LINES_IN_A_SECTION = 128
# At most one 32-bit sample of each kind for this many bits keeps the whole under 1.04 bits a bit.
_BITS_FOR_A_SAMPLE = 10_000


def _segments_in(lines: AnyArray, length: int) -> Iterator[Stretch]:
    rows = lines.view(np.uint8).reshape(-1, 64)[:, 64 - _LINE_BITS // 8 :]
    for start in range(0, length + 1, SEGMENT_BITS):
        some = rows[start // _LINE_BITS : (start + SEGMENT_BITS) // _LINE_BITS]
        yield some.flatten(), min(length - start, SEGMENT_BITS)


class BitVector(BitSequence):
    """Bits with rank and select, in at most 1.04 bits each.

    Parameters
    ----------
    bits : array of booleans, or of zeros and ones
        A Dask array or a memory map is read a chunk at a time.

    Examples
    --------
    >>> bits = BitVector.from_positions([2, 3, 700], 1000)
    >>> bits[3], bits.rank1(500), bits.select1(2)
    (True, 2, 700)
    """

    _saved_fields = ("_length", "_ones", "_bits", "_sections")

    def _build(self, bits: Iterable[Stretch]) -> None:
        self._fill(*held(bits))

    def _build_from_packed(self, octets: AnyArray, length: int) -> None:
        self._fill([(octets, length)], length)

    def _fill(self, segments: Iterable[Stretch], length: int) -> None:
        """All segments but the last hold whole lines."""
        lines, start = length // _LINE_BITS + 1, 0
        self._length, self._ones = length, 0
        self._bits = aligned_zeros(8 * lines, np.uint64)
        self._sections = np.zeros(-(-lines // _LINES_IN_A_SECTION), np.int64)
        for segment, count in segments:
            _bitvector.spread(segment.view(np.uint8), count, self._bits[8 * (start // _LINE_BITS) :])
            start += count
        self._ones = _bitvector.fill_counts(self._bits, self._sections)
        self._finish()

    @classmethod
    def _of_segments(cls, segments: Iterable[Stretch], length: int) -> BitVector:
        vector = cls.__new__(cls)
        vector._fill(segments, length)
        return vector

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> BitVector:
        length = checked_integer(state["_length"])
        lines = checked_array(state["_bits"], np.uint64, 8 * (length // _LINE_BITS + 1))
        return cls._of_segments(_segments_in(lines, length), length)

    def _segments(self) -> Iterator[Stretch]:
        return _segments_in(self._bits, self._length)

    def _bind(self, core: Core) -> None:
        samples = [self._built.get(name) for name in ("_select0", "_select1")]
        _bitvector.bind(core, self._bits, self._sections, self._length, self._ones, samples)

    def _samples(self, bit: int, count: int) -> tuple[AnyArray, int]:
        shift = (max(count - 1, 0) // (self._length // _BITS_FOR_A_SAMPLE + 1)).bit_length()
        positions = np.zeros(-(-count >> shift) + 1, np.uint32)
        _bitvector.fill_samples(self._core, bit, shift, positions)
        return positions, shift

    @index
    def _select0(self) -> tuple[AnyArray, int]:
        return self._samples(0, self._length - self._ones)

    @index
    def _select1(self) -> tuple[AnyArray, int]:
        return self._samples(1, self._ones)

    def _prepare_select(self, bit: int) -> None:
        getattr(self, f"_select{bit}")

    @query(kernel=_bitvector.access)
    def access(self, i: Ids) -> Bools:
        """Bit `i`, which is also `bits[i]`. O(1), one cache miss.

        >>> BitVector([1, 0, 1, 1, 0]).access([0, 1])
        array([ True, False])
        """
        return _bitvector.access(self._core, i)

    @query(kernel=_bitvector.rank0)
    def rank0(self, stop: Ids) -> Ints:
        """How many zeros lie before position `stop`. O(1), one cache miss.

        >>> BitVector([1, 0, 1, 1, 0]).rank0([0, 2, 5])
        array([0, 1, 2])
        """
        return _bitvector.rank0(self._core, stop)

    @query(kernel=_bitvector.rank1)
    def rank1(self, stop: Ids) -> Ints:
        """How many ones lie before position `stop`. O(1), one cache miss.

        >>> BitVector([1, 0, 1, 1, 0]).rank1([0, 3, 5])
        array([0, 2, 3])
        """
        return _bitvector.rank1(self._core, stop)

    @query(kernel=_bitvector.select0, needs=[_select0])
    def select0(self, k: Ids) -> Ints:
        """The position of zero number `k`, or NONE. One cache miss on evenly spread bits, and O(log n) at worst.

        >>> BitVector([1, 0, 1, 1, 0]).select0([0, 1, 2])
        array([ 1,  4, -1])
        """
        return _bitvector.select0(self._core, k)

    @query(kernel=_bitvector.select1, needs=[_select1])
    def select1(self, k: Ids) -> Ints:
        """The position of one number `k`, or NONE. One cache miss on evenly spread bits, and O(log n) at worst.

        >>> BitVector([1, 0, 1, 1, 0]).select1([0, 1, 3])
        array([ 0,  2, -1])
        """
        return _bitvector.select1(self._core, k)

    @query(kernel=_bitvector.predecessor, needs=[_select1])
    def predecessor(self, i: Ids) -> Ints:
        """The position of the last one at or before `i`, or NONE. At most a rank and a select.

        >>> BitVector([1, 0, 1, 1, 0]).predecessor([1, 2, 4])
        array([0, 2, 3])
        """
        return _bitvector.predecessor(self._core, i)

    @query(kernel=_bitvector.successor, needs=[_select1])
    def successor(self, i: Ids) -> Ints:
        """The position of the first one at or after `i`, or NONE. At most a rank and a select.

        >>> BitVector([1, 0, 1, 1, 0]).successor([1, 2, 4])
        array([ 2,  2, -1])
        """
        return _bitvector.successor(self._core, i)
