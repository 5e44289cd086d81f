"""The bit vector that chooses its own encoding."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np

from ..batch.query import query
from ..core._core import Core
from ..core.sorting import interruptibly
from ..core.types import AnyArray, Bools, Ids, IntArray, Ints
from ..storage.checks import require
from ..storage.indexes import index
from . import _bitvector, _block_bits, _compressed, _run_bits
from .bit_sequence import BitSequence
from .bitvector import BitVector
from .block_bits import HEADER_COST, BlockBits
from .run_bits import RunBits, run_costs
from .segments import SEGMENT_BITS, Stretch, segments_of

Encoding: TypeAlias = BitVector | BlockBits | RunBits

_KERNELS = {BitVector: _bitvector, BlockBits: _block_bits, RunBits: _run_bits}
_PLAIN_COST = 1.035


class _Census:
    """What each encoding would take, from one look at each segment."""

    def __init__(self, segments: Iterable[Stretch] = ()) -> None:
        self.length = self.ones = self.runs = self.stream_bits = self.last_bit = 0
        for words, count in segments:
            stream_bits, ones = _block_bits.encode(words, count)
            self.add(words, count, ones, (_run_bits.find(words, count, "edges") + 1) // 2, stream_bits)

    def add(self, words: AnyArray, count: int, ones: int, runs: int, stream_bits: int) -> None:
        self.length, self.ones, self.stream_bits = self.length + count, self.ones + ones, self.stream_bits + stream_bits
        self.runs += runs - (self.last_bit & int(words[0]))
        self.last_bit = int(words[SEGMENT_BITS // 64 - 1]) >> 63

    def smallest(self, segments: Iterable[Stretch]) -> Encoding:
        """The same segments in the encoding that takes least."""
        lists = run_costs(self.length, self.ones, self.runs)
        listed, blocks = min(lists, key=lists.__getitem__), self.stream_bits + HEADER_COST * self.length
        if _PLAIN_COST * self.length <= min(lists[listed], blocks):
            return BitVector._of_segments(segments, self.length)
        if blocks < lists[listed]:
            return BlockBits(segments, self.length, self.stream_bits)
        return RunBits.of_segments(segments, self.length, self.ones, self.runs, listed)


class CompressedBitVector(BitSequence):
    """Bits with rank and select, near their entropy whether they are sparse, dense or clustered.

    It keeps the smallest of: a list of the rarer value's positions, a list of the runs, an enumerative code
    for each word, and the plain bits. Queries are O(1) on evenly spread bits, and O(log² n) at worst.

    Parameters
    ----------
    bits : array of booleans, or of zeros and ones
        A Dask array or a memory map is read a chunk at a time.

    Examples
    --------
    >>> bits = CompressedBitVector.from_positions([5, 10**15], 10**18)
    >>> bits.rank1(10**16), bits.select0(5), bits.nbytes < 1000
    (2, 6, True)
    """

    _saved_fields = ("_encoded",)
    _encoded: Encoding

    def _build(self, bits: Iterable[Stretch]) -> None:
        # The best encoding is known only at the end. Until then, each segment waits in the one that suits it.
        whole, waiting = _Census(), []
        for segment in segments_of(bits):
            own = _Census([segment])
            whole.add(*segment, own.ones, own.runs, own.stream_bits)
            waiting.append(own.smallest([segment]))
        if len(waiting) == 1:
            self._encoded = waiting[0]
        else:
            waiting.reverse()
            unpacked = (next(waiting.pop()._segments()) for _ in range(len(waiting)))
            self._encoded = whole.smallest(segments_of(unpacked))
        self._finish()

    def _build_from_packed(self, octets: AnyArray, length: int) -> None:
        bits = [(octets, length)]
        self._encoded = _Census(segments_of(bits)).smallest(segments_of(bits))
        self._finish()

    def _build_from_positions(self, ones: IntArray, length: int) -> None:
        ones = interruptibly(np.sort, ones)
        ones = ones[np.diff(ones, prepend=-1) > 0]
        starts, stops = ones[np.diff(ones, prepend=-2) != 1], ones[np.diff(ones, append=-1) != 1] + 1
        lists = run_costs(length, len(ones), len(starts))
        if lists["ones"] > HEADER_COST * length:
            super()._build_from_positions(ones, length)
            return
        # So few ones need no array of all the bits, which may not fit in memory.
        if lists["ones"] <= lists["edges"]:
            self._encoded = RunBits.of_positions(ones, length, "ones")
        else:
            self._encoded = RunBits.of_positions(np.column_stack([starts, stops]).ravel(), length, "edges")
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> CompressedBitVector:
        require(type(state["_encoded"]) in _KERNELS, "the encoding is unknown")
        return cls._assemble(**state)

    def _segments(self) -> Iterator[Stretch]:
        return self._encoded._segments()

    def _bind(self, core: Core) -> None:
        _compressed.bind(core, self._encoded, _KERNELS[type(self._encoded)])

    @index
    def _select0(self) -> None:
        self._encoded._prepare_select(0)

    @index
    def _select1(self) -> None:
        self._encoded._prepare_select(1)

    @query(kernel=_compressed.access)
    def access(self, i: Ids) -> Bools:
        """Bit `i`, which is also `bits[i]`. O(1) on evenly spread bits, and O(log n) at worst.

        >>> CompressedBitVector([1, 0, 1, 1, 0]).access([0, 1])
        array([ True, False])
        """
        return _compressed.access(self._core, i)

    @query(kernel=_compressed.rank0)
    def rank0(self, stop: Ids) -> Ints:
        """How many zeros lie before position `stop`. O(1) on evenly spread bits, and O(log n) at worst.

        >>> CompressedBitVector([1, 0, 1, 1, 0]).rank0([0, 2, 5])
        array([0, 1, 2])
        """
        return _compressed.rank0(self._core, stop)

    @query(kernel=_compressed.rank1)
    def rank1(self, stop: Ids) -> Ints:
        """How many ones lie before position `stop`. O(1) on evenly spread bits, and O(log n) at worst.

        >>> CompressedBitVector([1, 0, 1, 1, 0]).rank1([0, 3, 5])
        array([0, 2, 3])
        """
        return _compressed.rank1(self._core, stop)

    @query(kernel=_compressed.select0, needs=[_select0])
    def select0(self, k: Ids) -> Ints:
        """The position of zero number `k`, or NONE. O(1) on evenly spread bits, and O(log² n) at worst.

        >>> CompressedBitVector([1, 0, 1, 1, 0]).select0([0, 1, 2])
        array([ 1,  4, -1])
        """
        return _compressed.select0(self._core, k)

    @query(kernel=_compressed.select1, needs=[_select1])
    def select1(self, k: Ids) -> Ints:
        """The position of one number `k`, or NONE. O(1) on evenly spread bits, and O(log² n) at worst.

        >>> CompressedBitVector([1, 0, 1, 1, 0]).select1([0, 1, 3])
        array([ 0,  2, -1])
        """
        return _compressed.select1(self._core, k)

    @query(kernel=_compressed.predecessor, needs=[_select1])
    def predecessor(self, i: Ids) -> Ints:
        """The position of the last one at or before `i`, or NONE. A rank and a select.

        >>> CompressedBitVector([1, 0, 1, 1, 0]).predecessor([1, 2, 4])
        array([0, 2, 3])
        """
        return _compressed.predecessor(self._core, i)

    @query(kernel=_compressed.successor, needs=[_select1])
    def successor(self, i: Ids) -> Ints:
        """The position of the first one at or after `i`, or NONE. A rank and a select.

        >>> CompressedBitVector([1, 0, 1, 1, 0]).successor([1, 2, 4])
        array([ 2,  2, -1])
        """
        return _compressed.successor(self._core, i)
