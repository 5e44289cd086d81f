"""The encoding of bits that are biased, or whose density varies."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..batch._query import Query
from ..core._core import Core
from ..core.memory import aligned_zeros
from ..storage.checks import checked_array, checked_integer, require
from ..storage.indexes import index
from ..storage.structure import Structure
from . import _block_bits
from .hints import hints_for
from .packed import PackedArray
from .segments import SEGMENT_BITS, Stretch, blank_segment

_BLOCK_BITS = 2048
_BLOCKS_IN_A_SECTION = 2**15
_BLOCKS_FOR_A_HINT = 2
# What the headers take for each bit, whatever the bits are.
HEADER_COST = 64 / _BLOCK_BITS


class BlockBits(Structure):
    """The enumerative code of Raman, Raman and Rao, on whole words. CompressedBitVector asks its kernels."""

    _saved_fields = ("_length", "_ones", "_headers", "_sections", "_stream")

    def __init__(self, segments: Iterable[Stretch], length: int, stream_bits: int) -> None:
        blocks = length // _BLOCK_BITS + 1
        self._length, self._ones = length, 0
        self._headers = aligned_zeros(blocks, np.uint64)
        self._sections = np.zeros(2 * -(-blocks // _BLOCKS_IN_A_SECTION), np.int64)
        self._stream = aligned_zeros(stream_bits // 64 + 2, np.uint64)
        arrays, start, place = (self._headers, self._sections, self._stream), 0, 0
        for words, count in segments:
            place, self._ones = _block_bits.encode(words, count, start // _BLOCK_BITS, place, self._ones, arrays)
            start += count
        self._finish()

    def _segments(self) -> Iterator[Stretch]:
        for start in range(0, self._length + 1, SEGMENT_BITS):
            words, count = blank_segment(), min(self._length - start, SEGMENT_BITS)
            _block_bits.decode(self._core, start // _BLOCK_BITS, -(-count // _BLOCK_BITS), words)
            yield words, count

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "BlockBits":
        length, ones = checked_integer(state["_length"]), checked_integer(state["_ones"])
        blocks = len(checked_array(state["_headers"], np.uint64, length // _BLOCK_BITS + 1))
        checked_array(state["_sections"], np.int64, 2 * -(-blocks // _BLOCKS_IN_A_SECTION))
        stream_words = len(checked_array(state["_stream"], np.uint64))
        bits = cls._assemble(**state)
        require(_block_bits.checked_ones(bits._core, stream_words) == ones, "the blocks do not decode")
        require(_block_bits.rank1(bits._core, length) == ones, "ones lie past the end")
        return bits

    def _bind(self, core: Core) -> None:
        hints = [self._built.get(name) for name in ("_hints0", "_hints1")]
        _block_bits.bind(core, self._headers, self._sections, self._stream, hints, self._length, self._ones)

    def _hints(self, rank: Query) -> tuple[PackedArray, int]:
        before_blocks = rank(self._core, np.arange(0, self._length + 1, _BLOCK_BITS))
        return hints_for(before_blocks, rank(self._core, self._length), _BLOCKS_FOR_A_HINT)

    @index
    def _hints0(self) -> tuple[PackedArray, int]:
        return self._hints(_block_bits.rank0)

    @index
    def _hints1(self) -> tuple[PackedArray, int]:
        return self._hints(_block_bits.rank1)

    def _prepare_select(self, bit: int) -> None:
        getattr(self, f"_hints{bit}")
