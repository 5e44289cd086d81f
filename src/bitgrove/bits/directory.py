"""Rank and select for kernels that also scan the words themselves."""

from typing import Any

import numpy as np

from ..core._core import Core
from ..core.memory import aligned_zeros
from ..core.types import AnyArray, IntArray, WordArray
from ..storage.checks import checked_array, checked_integer, require
from ..storage.structure import Structure
from . import _directory

ONES, ZEROS, PEAKS, VALLEYS = range(4)
BLOCK_BITS = 256

_BLOCKS_IN_A_SECTION = 256
# A select compares sixteen blocks at once, so samples lie somewhat closer than that on average.
_WINDOW = 16
_BLOCKS_BETWEEN_SAMPLES = 11
# Samples hold block numbers in 32 bits.
_MOST_BITS = 2**40 - 1


def zero_words(length: int) -> WordArray:
    """Zeroed words for `length` bits, with the padding that a Directory needs."""
    return aligned_zeros(4 * (length // BLOCK_BITS + 2), np.uint64)


def padded_words(packed: AnyArray, length: int) -> WordArray:
    """A copy of the first `length` bits of contiguous bytes or words, padded with zeros."""
    words = zero_words(length)
    octets, used = words.view(np.uint8), (length + 7) // 8
    octets[:used] = packed.view(np.uint8)[:used]
    octets[length // 8] &= (1 << length % 8) - 1
    return words


def checked_ones(part: Any) -> "Directory":
    """A field of a file that is not trusted, as a directory of ones."""
    require(isinstance(part, Directory) and part._pattern == ONES, "a part is no directory of ones")
    return part


class Directory(Structure):
    """Counts a pattern in words from `zero_words`, which it shares. It adds about 8% to their size."""

    _saved_fields = ("_length", "_total", "_shift", "_pattern", "_words", "_counts", "_sections", "_samples")
    _derived = ("_counts", "_sections", "_samples")
    _counts: AnyArray
    _sections: IntArray

    def __init__(self, words: WordArray, length: int, pattern: int = ONES) -> None:
        if length > _MOST_BITS:
            raise ValueError(f"{length} bits are more than the limit, 2**40 - 1")
        padded = length // BLOCK_BITS + 2 + _WINDOW
        counts, sections = np.zeros(padded, np.uint16), np.zeros(padded // _BLOCKS_IN_A_SECTION + 1, np.int64)
        total = _directory.fill_counts(words, length, pattern, counts, sections)
        self._sample(words, length, pattern, counts, sections, total)

    def of_zeros(self) -> "Directory":
        """From the directory of ones, that of zeros. It shares all but the samples."""
        zeros = Directory.__new__(Directory)
        zeros._sample(self._words, self._length, ZEROS, self._counts, self._sections, self._length - self._total)
        return zeros

    def _sample(
        self, words: WordArray, length: int, pattern: int, counts: AnyArray, sections: IntArray, total: int
    ) -> None:
        self._words, self._length, self._pattern = words, length, pattern
        self._counts, self._sections, self._total = counts, sections, total
        spacing = total * _BLOCKS_BETWEEN_SAMPLES * BLOCK_BITS // max(length, 1)
        self._shift = max(spacing.bit_length() - 1, 0)
        self._samples = np.zeros(-(-total >> self._shift) + 1, np.uint32)
        self._finish()
        _directory.fill_samples(self._core, self._samples)

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Directory":
        length, pattern = checked_integer(state["_length"]), checked_integer(state["_pattern"], ONES, VALLEYS)
        words = checked_array(state["_words"], np.uint64, 4 * (length // BLOCK_BITS + 2))
        last, *padding = words[length // 64 :].tolist()
        require(not last >> length % 64 and not any(padding), "bits lie past the end")
        return cls(words, length).of_zeros() if pattern == ZEROS else cls(words, length, pattern)

    def _bind(self, core: Core) -> None:
        arrays = self._words, self._counts, self._sections, self._samples
        _directory.bind(core, *arrays, self._length, self._total, self._shift, self._pattern)

    @property
    def total(self) -> int:
        """How often the pattern occurs."""
        return self._total
