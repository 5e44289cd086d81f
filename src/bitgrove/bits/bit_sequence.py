"""The constructors that plain and compressed bit vectors share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.chunked import is_outside_memory
from ..arrays.inputs import integer_vector, whole_number
from ..core.memory import aligned_zeros, ensure_room
from ..core.progress import shows_progress
from ..core.sorting import stretches
from ..core.types import AnyArray, BoolArray, IntArray
from .segments import Stretch, joined_words, packed_array, packed_chunks, packed_octets
from .sequence import Sequence

B = TypeVar("B", bound="BitSequence")


class BitSequence(Sequence):
    """A sequence of bits with rank and select."""

    rank1: Any
    select1: Any

    @shows_progress
    def __init__(self, bits: ArrayLike) -> None:
        if type(bits) is np.ndarray and bits.dtype == bool and bits.ndim == 1:
            self._build_from_packed(np.packbits(bits, bitorder="little"), len(bits))
        elif is_outside_memory(bits) or isinstance(bits, np.memmap | BitSequence):
            self._build(packed_array(bits))
        else:
            words, length = joined_words(packed_array(bits))
            self._build_from_packed(words.view(np.uint8), length)

    def _build(self, bits: Iterable[Stretch]) -> None:
        """Sets every field from bits that can be read once, and finishes."""
        raise NotImplementedError

    def _build_from_packed(self, octets: AnyArray, length: int) -> None:
        """The same from all the bits at once. Their padding may be dirty."""
        raise NotImplementedError

    def _build_from_positions(self, ones: IntArray, length: int) -> None:
        octets = aligned_zeros((length + 7) // 8, np.uint8)
        for some in stretches(len(ones)):
            np.bitwise_or.at(octets, ones[some] >> 3, (1 << (ones[some] & 7)).astype(np.uint8))
        self._build_from_packed(octets, length)

    def _segments(self) -> Iterator[Stretch]:
        """The bits, `SEGMENT_BITS` at a time."""
        raise NotImplementedError

    @classmethod
    @shows_progress
    def from_chunks(cls: type[B], chunks: Iterable[ArrayLike]) -> B:
        """From bits that come a chunk at a time. It reads them once, and never holds them all as they came.

        Parameters
        ----------
        chunks : iterable of arrays
            Each holds the next bits, of any number, as booleans or as zeros and ones.

        Examples
        --------
        >>> BitVector.from_chunks(np.arange(k, k + 100) % 7 == 0 for k in (0, 100, 200)).rank1(300)
        43
        """
        vector = cls.__new__(cls)
        vector._build(packed_chunks(chunks))
        return vector

    @classmethod
    @shows_progress
    def from_packed(cls: type[B], bytes_or_words: Any, length: int, bitorder: str = "little") -> B:
        """From bits that are packed already.

        Parameters
        ----------
        bytes_or_words : bytes or array of integers
            The bits. The array's type tells how wide a word is.
        length : int
            How many of them to take.
        bitorder : "little" or "big"
            Whether bit 0 is the lowest of the first item, or the highest, as `np.packbits` writes by default.
        """
        length = whole_number(length, "length")
        vector = cls.__new__(cls)
        vector._build_from_packed(packed_octets(bytes_or_words, length, bitorder), length)
        return vector

    @classmethod
    @shows_progress
    def from_positions(cls: type[B], ones: ArrayLike, length: int) -> B:
        """From the positions of the ones.

        Parameters
        ----------
        ones : array of integers
            They may repeat, and come in any order.
        length : int
            How many bits there are.
        """
        length, positions = whole_number(length, "length"), integer_vector(ones, "ones")
        if (outside := positions.view(np.uint64) >= np.uint64(length)).any():
            i = int(outside.argmax())
            raise IndexError(f"ones is {positions[i]} at index {i}, outside a vector of {length} bits")
        vector = cls.__new__(cls)
        vector._build_from_positions(positions, length)
        return vector

    def to_packed(self) -> AnyArray:
        """The bits as bytes, as `from_packed` takes them. O(n)."""
        ensure_room(len(self) // 8, "the array")
        octets, done = np.empty((len(self) + 7) // 8, np.uint8), 0
        for segment, count in self._segments():
            used = (count + 7) // 8
            octets[done : done + used] = segment.view(np.uint8)[:used]
            done += used
        return octets

    def to_numpy(self) -> BoolArray:
        """The bits as a new array of booleans. O(n)."""
        ensure_room(len(self) + len(self) // 8, "the array")
        return np.unpackbits(self.to_packed(), count=len(self), bitorder="little").view(bool)

    def _describe(self) -> str:
        return f"{len(self):,} bits, {self.rank1(len(self)):,} set"
