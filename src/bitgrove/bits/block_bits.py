"""The encoding of bits that are biased, or whose density varies."""

from typing import Any

import numpy as np

from ..core._core import Core
from ..core.memory import aligned_zeros
from ..core.types import WordArray
from ..storage.checks import checked_array, checked_integer, require
from ..storage.structure import index
from . import _block_bits
from .bit_sequence import BitSequence
from .hints import hints_for
from .packed import PackedArray

_BLOCK_BITS = 2048
_BLOCKS_IN_A_SECTION = 2**15
_BLOCKS_FOR_A_HINT = 2
# What the headers take for each bit, whatever the bits are.
HEADER_COST = 64 / _BLOCK_BITS


def block_cost(words: WordArray, length: int) -> float:
    """The bits that this encoding would take."""
    return _block_bits.encode(words, length)[0] + HEADER_COST * length


class BlockBits(BitSequence):
    """The enumerative code of Raman, Raman and Rao, on whole words."""

    _fields = ("_length", "_ones", "_headers", "_sections", "_stream")
    _kernels = _block_bits

    def __init__(self, words: WordArray, length: int) -> None:
        blocks = length // _BLOCK_BITS + 1
        stream_bits, self._ones = _block_bits.encode(words, length)
        self._length = length
        self._headers = aligned_zeros(blocks, np.uint64)
        self._sections = np.zeros(2 * -(-blocks // _BLOCKS_IN_A_SECTION), np.int64)
        self._stream = aligned_zeros(stream_bits // 64 + 2, np.uint64)
        _block_bits.encode(words, length, self._headers, self._sections, self._stream)
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "BlockBits":
        length, ones = checked_integer(state["_length"]), checked_integer(state["_ones"])
        blocks = len(checked_array(state["_headers"], np.uint64, length // _BLOCK_BITS + 1))
        checked_array(state["_sections"], np.int64, 2 * -(-blocks // _BLOCKS_IN_A_SECTION))
        stream_words = len(checked_array(state["_stream"], np.uint64))
        bits = cls._assemble(**state)
        require(_block_bits.checked_ones(bits._core, stream_words) == ones, "the blocks do not decode")
        require(bits.rank1(length) == ones, "ones lie past the end")
        return bits

    def _bind(self, core: Core) -> None:
        hints = [self._built.get(name) for name in ("_hints0", "_hints1")]
        _block_bits.bind(core, self._headers, self._sections, self._stream, hints, self._length, self._ones)

    def _hints(self, rank: str) -> tuple[PackedArray, int]:
        count = getattr(self, rank)
        return hints_for(count(np.arange(0, self._length + 1, _BLOCK_BITS)), count(self._length), _BLOCKS_FOR_A_HINT)

    @index("select0")
    def _hints0(self) -> tuple[PackedArray, int]:
        return self._hints("rank0")

    @index("select1")
    def _hints1(self) -> tuple[PackedArray, int]:
        return self._hints("rank1")
