"""Turns what callers give as bits into packed segments of one size, so that a build need not hold its input.

A stretch of packed bits is a pair: contiguous bytes or words in little bit order, and how many bits count.
A segment is such a stretch in words of its own, with zeros after its last bit.
"""

import mmap
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np

from ..arrays.chunked import pieces_of_array, pieces_of_chunks
from ..arrays.containers import library_of
from ..arrays.door import as_array
from ..core.memory import ensure_room
from ..core.types import AnyArray, WordArray
from . import _words
from .directory import zero_words
from .sequence import Sequence

Stretch: TypeAlias = tuple[AnyArray, int]

# Whole lines of a BitVector, and whole blocks of a BlockBits.
SEGMENT_BITS = 31 * 2**17
_SEGMENTS_BETWEEN_CHECKS = 256
_MIRRORED = np.packbits(np.unpackbits(np.arange(256, dtype=np.uint8)), bitorder="little")


def packed_array(bits: Any) -> Iterator[Stretch]:
    """The stretches of one array of booleans, or of zeros and ones, or of a bit vector."""
    if isinstance(bits, Sequence) and hasattr(bits, "_segments"):
        return iter(bits._segments())
    return (_packed_piece(start, piece) for start, piece in pieces_of_array(bits, "bits"))


def packed_chunks(chunks: Any) -> Iterator[Stretch]:
    """The stretches of an iterable of such arrays."""
    return (_packed_piece(start, piece) for start, piece in pieces_of_chunks(chunks, "bits"))


def _packed_piece(start: int, piece: AnyArray) -> Stretch:
    if piece.dtype.kind == "O":
        piece = as_array(piece.tolist(), "bits")
    if piece.dtype.kind not in "biuf" or piece.ndim != 1:
        found = "str" if piece.dtype.kind in "UT" else piece.dtype.name
        raise TypeError(f"bits must be booleans or the numbers 0 and 1, not {found}, from index {start} on")
    if piece.dtype.kind != "b":
        ones = piece == 1
        if np.count_nonzero(ones) != np.count_nonzero(piece):
            i = int((piece != ones).argmax())
            raise ValueError(f"bits[{start + i}] is {piece[i]}, not 0 or 1; for packed bits use from_packed")
        piece = ones
    return np.packbits(piece, bitorder="little"), len(piece)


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


def blank_segment() -> WordArray:
    """Zeroed words in a mapping of their own, which goes back to the system when they are dropped."""
    return np.frombuffer(mmap.mmap(-1, SEGMENT_BITS // 8 + 64, mmap.MAP_PRIVATE), np.uint64)


def segments_of(stretches: Iterable[Stretch]) -> Iterator[Stretch]:
    """The same bits, `SEGMENT_BITS` at a time. The last segment, and only that, is shorter; it may be empty."""
    words, filled = blank_segment(), 0
    for packed, length in stretches:
        octets, taken = packed.view(np.uint8), 0
        while taken < length:
            count = min(length - taken, SEGMENT_BITS - filled)
            _words.copy_bits(octets, taken, count, words, filled)
            taken, filled = taken + count, filled + count
            if filled == SEGMENT_BITS:
                yield words, filled
                words, filled = blank_segment(), 0
    yield words, filled


def held(stretches: Iterable[Stretch]) -> tuple[Iterator[Stretch], int]:
    """Reads to the end, to learn the length. Gives the segments, each let go once it is passed, and that length."""
    segments: deque[Stretch] = deque()
    for segment in segments_of(stretches):
        segments.append(segment)
        if len(segments) % _SEGMENTS_BETWEEN_CHECKS == 0:
            ensure_room(_SEGMENTS_BETWEEN_CHECKS * SEGMENT_BITS // 8, "the rest of the input")
    return (segments.popleft() for _ in range(len(segments))), sum(length for _, length in segments)


def joined_words(stretches: Iterable[Stretch]) -> tuple[WordArray, int]:
    """All the bits in words from `zero_words`, and how many they are."""
    segments, length = held(stretches)
    words, done = zero_words(length), 0
    for segment, count in segments:
        used = -(-count // 64)
        words[done : done + used] = segment[:used]
        done += used
    return words, length
