"""The plain bit vector."""

from typing import Any

import numpy as np

from ..batch.query import with_shortcut
from ..core._core import Core
from ..core.memory import aligned_zeros
from ..core.types import AnyArray
from ..storage.checks import checked_array, checked_integer
from ..storage.structure import index
from . import _bitvector
from .bit_sequence import BitSequence

_LINE_BITS = 496
_LINES_IN_A_SECTION = 128
# At most one 32-bit sample of each kind for this many bits keeps the whole under 1.04 bits a bit.
_BITS_FOR_A_SAMPLE = 10_000


def _octets(lines: AnyArray) -> AnyArray:
    return lines.view(np.uint8).reshape(-1, 64)[:, 64 - _LINE_BITS // 8 :].flatten()


class BitVector(BitSequence):
    """Bits with rank and select, in at most 1.04 bits each.

    `access` and rank are O(1), one cache miss. Select is O(log n), and one miss where the bits are
    about evenly spread.

    >>> bits = BitVector.from_positions([2, 3, 700], 1000)
    >>> bits[3], bits.rank1(500), bits.select1(2)
    (True, 2, 700)
    """

    _fields = ("_length", "_ones", "_bits", "_sections")
    _kernels = _bitvector

    access = with_shortcut(BitSequence.access, _bitvector.access)
    rank0 = with_shortcut(BitSequence.rank0, _bitvector.rank0)
    rank1 = with_shortcut(BitSequence.rank1, _bitvector.rank1)
    select0 = with_shortcut(BitSequence.select0, _bitvector.select0)
    select1 = with_shortcut(BitSequence.select1, _bitvector.select1)

    def _build(self, octets: AnyArray, length: int) -> None:
        lines = length // _LINE_BITS + 1
        self._length = length
        self._bits = aligned_zeros(8 * lines, np.uint64)
        self._sections = np.zeros(-(-lines // _LINES_IN_A_SECTION), np.int64)
        self._ones = _bitvector.fill_lines(octets, length, self._bits, self._sections)
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "BitVector":
        length = checked_integer(state["_length"])
        lines = checked_array(state["_bits"], np.uint64, 8 * (length // _LINE_BITS + 1))
        return cls.from_packed(_octets(lines), length)

    def _bind(self, core: Core) -> None:
        samples = [self._built.get(name) for name in ("_select0", "_select1")]
        _bitvector.bind(core, self._bits, self._sections, self._length, self._ones, samples)

    def _samples(self, bit: int, count: int) -> tuple[AnyArray, int]:
        shift = (max(count - 1, 0) // (self._length // _BITS_FOR_A_SAMPLE + 1)).bit_length()
        positions = np.zeros(-(-count >> shift) + 1, np.uint32)
        _bitvector.fill_samples(self._core, bit, shift, positions)
        return positions, shift

    @index("select0")
    def _select0(self) -> tuple[AnyArray, int]:
        return self._samples(0, self._length - self._ones)

    @index("select1")
    def _select1(self) -> tuple[AnyArray, int]:
        return self._samples(1, self._ones)

    def to_packed(self) -> AnyArray:
        """The bits as bytes, as `from_packed` takes them."""
        return _octets(self._bits)[: (self._length + 7) // 8]
