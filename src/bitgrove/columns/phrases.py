"""Compresses spans of bytes one by one: each is cut into common phrases, which are written in a Huffman code."""

import heapq
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ..core.types import AnyArray, IntArray, WordArray
from . import _string_coding
from .utf8 import Utf8

LONGEST_PHRASE = 7
LONGEST_CODE = 15
_MOST_PHRASES = 4096
_SAMPLE_BYTES = 2**19
# A phrase and its share of the lookup table take 24 bytes, so there is one for this many bytes of text.
_BYTES_A_PHRASE = 1024


class Phrased(NamedTuple):
    blob: AnyArray
    offsets: IntArray  # in bits
    phrases: WordArray
    lookup: AnyArray


def sampling_step(total_bytes: int) -> int:
    """Phrases are learned from one span in so many."""
    return total_bytes // _SAMPLE_BYTES + 1


def phrased(pieces: Callable[[], Iterable[Utf8]], sample: Utf8, spans: int, total_bytes: int) -> Phrased:
    """The spans of all pieces, which are gone through twice and never held at once. `_strings.pxd` has the layout."""
    longer, phrases = _learn(sample, 256 + total_bytes // _BYTES_A_PHRASE)
    counts = _pair_counts(pieces(), longer).sum(axis=1)
    used = np.flatnonzero(counts)
    lengths = _code_lengths(counts[used], min(len(used).bit_length() + 3, LONGEST_CODE))
    codes, lookup, code = np.zeros(len(counts), np.int64), np.ones(2 ** int(lengths.max()), np.uint16), 0
    for length, k in sorted(zip(lengths.tolist(), range(len(used)), strict=True)):
        # Codes count up from their first bit, and that is the lowest in a word.
        written = int(f"{code:0{LONGEST_CODE}b}"[:length][::-1], 2)
        codes[used[k]], lookup[written :: 2**length] = written << 4 | length, k << 4 | length
        code += 1 << LONGEST_CODE - length
    words, bits = np.zeros(int(counts[used] @ lengths) // 64 + 3, np.uint64), np.zeros(spans + 1, np.int64)
    first = 0
    for piece in pieces():
        _string_coding.cut_phrases(piece.blob, piece.offsets, longer, None, codes, words, bits[first:])
        first += len(piece)
    return Phrased(words.view(np.uint8), bits, phrases[used], lookup)


def _pair_counts(pieces: Iterable[Utf8], longer: AnyArray) -> IntArray:
    counts = np.zeros((len(longer), 257), np.int64)
    for piece in pieces:
        _string_coding.cut_phrases(piece.blob, piece.offsets, longer, counts, None, None, None)
    return counts


def _learn(sample: Utf8, wanted: int) -> tuple[AnyArray, WordArray]:
    """Begins with the bytes, and in each round lengthens phrases by the byte that most often follows them."""
    wanted, rounds = min(wanted, _MOST_PHRASES), 2 * LONGEST_PHRASE
    longer, phrases, size = np.zeros((wanted, 256), np.uint16), np.arange(wanted) | 1 << 56, 256
    for left in range(rounds, 0, -1):
        counts = _pair_counts([sample], longer[:size])[:, :256]
        counts[phrases[:size] >> 56 == LONGEST_PHRASE] = 0
        stems, octets = np.nonzero(counts > 7)
        best = np.argsort(-counts[stems, octets], kind="stable")[: (wanted - size) // left]
        stems, octets, new = stems[best], octets[best], np.arange(size, size + len(best))
        longer[stems, octets] = new
        phrases[new] = phrases[stems] + (octets << 8 * (phrases[stems] >> 56)) + (1 << 56)
        size += len(best)
        del counts
    return longer[:size], phrases[:size].view(np.uint64)


def _code_lengths(counts: IntArray, limit: int) -> IntArray:
    """Huffman's, after raising the smallest counts until no code is longer than the limit."""
    floor = int(counts.sum() >> limit) + 1
    while True:
        heap = sorted((max(count, floor), k) for k, count in enumerate(counts.tolist()))
        parents = [0] * (2 * len(counts) - 1)
        for joined in range(len(counts), len(parents)):
            (first, a), (second, b) = heapq.heappop(heap), heapq.heappop(heap)
            parents[a] = parents[b] = joined
            heapq.heappush(heap, (first + second, joined))
        depths = [0] * len(parents)
        for node in range(len(parents) - 2, -1, -1):
            depths[node] = depths[parents[node]] + 1
        if max(depths) <= limit:
            return np.maximum(depths[: len(counts)], 1)
        floor *= 2
