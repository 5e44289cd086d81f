"""The bit vector that chooses its own encoding."""

from typing import Any

import numpy as np

from ..core.sorting import interruptibly
from ..core.types import AnyArray, IntArray
from ..storage.checks import require
from ..storage.structure import index
from . import _run_bits
from .bit_sequence import BitSequence
from .bitvector import BitVector
from .block_bits import HEADER_COST, BlockBits, block_cost
from .directory import padded_words
from .run_bits import RunBits, run_costs

_PLAIN_COST = 1.035


class CompressedBitVector(BitSequence):
    """Bits with rank and select, near their entropy whether they are sparse, dense or clustered.

    It keeps the smallest of: a list of the rarer value's positions, a list of the runs, an enumerative code
    for each word, and the plain bits. Queries are O(1) on evenly spread bits, and O(log² n) at worst.

    >>> bits = CompressedBitVector.from_positions([5, 10**15], 10**18)
    >>> bits.rank1(10**16), bits.select0(5), bits.nbytes < 1000
    (2, 6, True)
    """

    _fields = ("_encoded",)
    _encoded: BitSequence

    def _build(self, octets: AnyArray, length: int) -> None:
        words = padded_words(octets, length)
        lists = run_costs(length, _run_bits.find(words, length, "ones"), _run_bits.find(words, length, "edges"))
        listed, blocks = min(lists, key=lists.__getitem__), block_cost(words, length)
        if _PLAIN_COST * length <= min(lists[listed], blocks):
            self._encoded = BitVector.from_packed(words, length)
        else:
            self._encoded = (
                BlockBits(words, length) if blocks < lists[listed] else RunBits.of_words(words, length, listed)
            )
        self._finish()

    def _build_from_positions(self, ones: IntArray, length: int) -> None:
        ones = interruptibly(np.sort, ones)
        ones = ones[np.diff(ones, prepend=-1) > 0]
        starts, stops = ones[np.diff(ones, prepend=-2) != 1], ones[np.diff(ones, append=-1) != 1] + 1
        lists = run_costs(length, len(ones), 2 * len(starts))
        if lists["ones"] > HEADER_COST * length:
            super()._build_from_positions(ones, length)
            return
        # So few ones need no array of all the bits, which may not fit in memory.
        if lists["ones"] <= lists["edges"]:
            self._encoded = RunBits(ones, length, "ones")
        else:
            self._encoded = RunBits(np.column_stack([starts, stops]).ravel(), length, "edges")
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "CompressedBitVector":
        require(type(state["_encoded"]) in (BitVector, BlockBits, RunBits), "the encoding is unknown")
        return cls._assemble(**state)

    def _finish(self) -> None:
        super()._finish()
        self._core, self._kernels = self._encoded._core, self._encoded._kernels

    @index("select0")
    def _select0(self) -> None:
        self._encoded.prepare("select0")

    @index("select1")
    def _select1(self) -> None:
        self._encoded.prepare("select1")
