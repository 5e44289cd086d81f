"""The constructors and queries that plain and compressed bit vectors share."""

import mmap
from types import ModuleType
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.containers import library_of
from ..arrays.door import as_array
from ..arrays.inputs import integer_vector, whole_number
from ..batch.query import query
from ..core.memory import aligned_zeros
from ..core.progress import shows_progress
from ..core.types import AnyArray, Bools, Ids, IntArray, Ints
from .sequence import Sequence

B = TypeVar("B", bound="BitSequence")

_MIRRORED = np.packbits(np.unpackbits(np.arange(256, dtype=np.uint8)), bitorder="little")


def pack_bits(bits: Any) -> tuple[AnyArray, int]:
    """Booleans, zeros and ones, or a bit vector, as bytes in little bit order, and how many they are."""
    if isinstance(bits, BitSequence):
        return bits.to_packed(), len(bits)
    array = as_array(bits, "bits")
    if array.dtype.kind == "O":
        array = as_array(array.tolist(), "bits")
    if array.dtype.kind not in "biuf":
        raise TypeError(f"bits must be booleans or the numbers 0 and 1, not {array.dtype.name}")
    if array.ndim != 1:
        raise ValueError(f"bits must be one-dimensional, not of shape {array.shape}")
    if array.dtype.kind != "b":
        ones = array == 1
        if np.count_nonzero(ones) != np.count_nonzero(array):
            i = int((array != ones).argmax())
            raise ValueError(f"bits[{i}] is {array[i]}, not 0 or 1; for packed bits use from_packed")
        array = ones
    return np.packbits(array, bitorder="little"), len(array)


def packed_octets(packed: Any, length: int, bitorder: str = "little") -> AnyArray:
    """Bytes or words as bytes in little bit order, without a copy where that can be."""
    if bitorder not in ("little", "big"):
        raise ValueError(f'bitorder must be "little" or "big", not {bitorder!r}')
    if library_of(packed) == "bitarray":
        raise TypeError("a bitarray knows its own length and bit order: pass it to the constructor")
    if isinstance(packed, bytes | bytearray | mmap.mmap):
        packed = np.frombuffer(packed, np.uint8)
    if isinstance(packed, list | tuple):
        raise TypeError("packed bits must be bytes or a NumPy array, whose type tells how wide a word is")
    array = as_array(packed, "packed")
    if array.dtype.kind not in "iu":
        raise TypeError(f"packed bits must be bytes or integers, not {array.dtype.name}")
    if array.ndim != 1:
        raise ValueError(f"packed bits must be one-dimensional, not of shape {array.shape}")
    if length > 8 * array.nbytes:
        raise ValueError(f"length is {length}, but only {8 * array.nbytes} bits were given")
    in_order = array.dtype.newbyteorder("<" if bitorder == "little" else ">")
    octets = np.ascontiguousarray(array, in_order).view(np.uint8)[: (length + 7) // 8]
    return octets if bitorder == "little" else _MIRRORED[octets]


class BitSequence(Sequence):
    """A sequence of bits with rank and select."""

    # An extension with the queries access, rank0, rank1, select0 and select1.
    _kernels: ModuleType

    @shows_progress
    def __init__(self, bits: ArrayLike) -> None:
        self._build(*pack_bits(bits))

    def _build(self, octets: AnyArray, length: int) -> None:
        """Sets every field from packed bits, whose padding may be dirty, and finishes."""
        raise NotImplementedError

    def _build_from_positions(self, ones: IntArray, length: int) -> None:
        octets = aligned_zeros((length + 7) // 8, np.uint8)
        np.bitwise_or.at(octets, ones >> 3, (1 << (ones & 7)).astype(np.uint8))
        self._build(octets, length)

    @classmethod
    @shows_progress
    def from_packed(cls: type[B], bytes_or_words: Any, length: int, bitorder: str = "little") -> B:
        """The first `length` bits of bytes or an integer array.

        Bit 0 is the lowest of the first item, or with `bitorder="big"` the highest, as `np.packbits` writes by default.
        """
        length = whole_number(length, "length")
        vector = cls.__new__(cls)
        vector._build(packed_octets(bytes_or_words, length, bitorder), length)
        return vector

    @classmethod
    @shows_progress
    def from_positions(cls: type[B], ones: ArrayLike, length: int) -> B:
        """`length` bits, set at these positions, which may repeat and come in any order."""
        length, positions = whole_number(length, "length"), integer_vector(ones, "ones")
        if (outside := positions.view(np.uint64) >= np.uint64(length)).any():
            i = int(outside.argmax())
            raise IndexError(f"ones is {positions[i]} at index {i}, outside a vector of {length} bits")
        vector = cls.__new__(cls)
        vector._build_from_positions(positions, length)
        return vector

    def to_packed(self) -> AnyArray:
        """The bits as bytes, as `from_packed` takes them."""
        return np.concatenate([np.packbits(piece, bitorder="little") for piece in self._pieces()])

    @query
    def access(self, i: Ids) -> Bools:
        """Bit `i`, which is also `vector[i]`."""
        return self._kernels.access(self._core, i)

    @query
    def rank0(self, stop: Ids) -> Ints:
        """How many zeros lie before position `stop`."""
        return self._kernels.rank0(self._core, stop)

    @query
    def rank1(self, stop: Ids) -> Ints:
        """How many ones lie before position `stop`.

        >>> BitVector([1, 0, 1, 1]).rank1([0, 3, 4])
        array([0, 2, 3])
        """
        return self._kernels.rank1(self._core, stop)

    @query
    def select0(self, k: Ids) -> Ints:
        """The position of zero number `k`, or NONE."""
        return self._kernels.select0(self._core, k)

    @query
    def select1(self, k: Ids) -> Ints:
        """The position of one number `k`, or NONE.

        >>> BitVector([1, 0, 1, 1]).select1([0, 1, 3])
        array([ 0,  2, -1])
        """
        return self._kernels.select1(self._core, k)

    def _describe(self) -> str:
        return f"{len(self):,} bits, {self.rank1(len(self)):,} set"
