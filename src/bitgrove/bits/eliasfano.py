"""Sorted integers in about 2 + lg(mean gap) bits each."""

from numpy.typing import ArrayLike

from ..arrays.inputs import integer_vector
from ..batch.query import query
from ..core._core import Core
from ..core.progress import shows_progress
from ..core.types import NONE, Ids, Ints
from . import _eliasfano
from .directory import Directory, zero_words
from .packed import PackedArray
from .sequence import Sequence

# What a unary bit costs with its directories.
_UNARY_COST = 1.1


def _cost(size: int, top: int, width: int) -> float:
    return size * width + _UNARY_COST * (size + (top >> width))


def sorted_bits(size: int, top: int) -> float:
    """About the bits that `size` values up to `top` take."""
    return min(_cost(size, top, width) for width in range(63))


class EliasFano(Sequence):
    """A sorted sequence of integers from 0 to 2**63 - 1, repeats allowed, in 2.2 + lg(mean gap) bits each.

    Every query is O(1) on evenly spread values, and O(log n) at worst.

    >>> primes = EliasFano([2, 3, 5, 7, 11])
    >>> primes[4], primes.rank(7), primes.predecessor(10), primes.successor(12)
    (11, 3, 7, -1)
    """

    _fields = ("_last", "_lows", "_highs", "_buckets")

    @shows_progress
    def __init__(self, sorted_values: ArrayLike) -> None:
        values = integer_vector(sorted_values, "sorted_values")
        size = len(values)
        self._last = int(values[-1]) if size else NONE
        top = max(self._last, 0)
        width = min(range(63), key=lambda width: _cost(size, top, width))
        length = size + (top >> width) + 1
        words = zero_words(length)
        if (i := _eliasfano.fill_highs(values, width, words)) != NONE:
            cause = "negative" if values[i] < 0 else f"less than the {values[i - 1]} before it"
            raise ValueError(f"the values must be sorted and non-negative, but {values[i]} at index {i} is {cause}")
        self._lows = PackedArray._of(values, width)
        self._highs = Directory(words, length)
        self._buckets = self._highs.of_zeros()
        self._finish()

    def _bind(self, core: Core) -> None:
        _eliasfano.bind(core, self._highs, self._buckets, self._lows, self._last)

    @query
    def access(self, i: Ids) -> Ints:
        """Value `i`, which is also `values[i]`."""
        return _eliasfano.access(self._core, i)

    @query
    def rank(self, x: Ids) -> Ints:
        """How many values are less than `x`, which may be any integer."""
        return _eliasfano.rank(self._core, x)

    @query
    def predecessor(self, x: Ids) -> Ints:
        """The largest value that is at most `x`, or NONE."""
        return _eliasfano.predecessor(self._core, x)

    @query
    def successor(self, x: Ids) -> Ints:
        """The smallest value that is at least `x`, or NONE."""
        return _eliasfano.successor(self._core, x)

    def _describe(self) -> str:
        return f"{len(self):,} values"
