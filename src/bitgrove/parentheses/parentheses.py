"""Balanced parentheses."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import whole_number
from ..batch.query import query
from ..bits.bit_sequence import BitSequence
from ..bits.directory import PEAKS, Directory, checked_ones, padded_words
from ..bits.segments import joined_words, packed_array, packed_chunks, packed_octets
from ..core._core import Core
from ..core.progress import shows_progress
from ..core.types import NONE, AnyArray, Bools, Ids, Ints, WordArray
from ..storage.indexes import index
from ..storage.structure import Structure
from . import _parentheses
from .distant import DistantPairs
from .excess import Minima
from .siblings import Runs


def _bits_of_text(text: str) -> AnyArray:
    characters = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    opens = characters == ord("(")
    if (strange := ~opens & (characters != ord(")"))).any():
        i = int(strange.argmax())
        raise ValueError(f"character {i} is {text[i]!r}, not a parenthesis")
    return opens


class Parentheses(Structure):
    """A balanced sequence, in about 2.35 bits a pair. A one opens and a zero closes.

    The *excess* at a position is how many more parentheses have opened than closed. Each search takes the logarithm of
    how far it goes, so a near answer comes sooner.

    Parameters
    ----------
    bits : str, array of bool, or bit vector
        Text of "(" and ")", or ones and zeros. If they are not balanced, a ValueError says where.

    Examples
    --------
    >>> pairs = Parentheses("(()(()))")
    >>> pairs.match([0, 3, 5]), pairs.enclose(4)
    (array([7, 6, 4]), 3)
    """

    _saved_fields = ("_words", "_opens", "_minima")
    _derived = ("_minima",)

    @shows_progress
    def __init__(self, bits: ArrayLike | str | BitSequence) -> None:
        self._build_checked(*joined_words(packed_array(_bits_of_text(bits) if isinstance(bits, str) else bits)))

    @classmethod
    @shows_progress
    def from_chunks(cls, chunks: Iterable[ArrayLike]) -> Parentheses:
        """From bits that come a chunk at a time. It reads them once, and never holds them all as they came.

        Parameters
        ----------
        chunks : iterable of arrays
            Each holds the next bits, of any number, as booleans or as zeros and ones.

        Examples
        --------
        >>> Parentheses.from_chunks(iter([[1, 1, 0], [1, 0, 0]])).match(0)
        5
        """
        parentheses = cls.__new__(cls)
        parentheses._build_checked(*joined_words(packed_chunks(chunks)))
        return parentheses

    @classmethod
    @shows_progress
    def from_packed(cls, bytes_or_words: Any, length: int, bitorder: str = "little") -> Parentheses:
        """From the first `length` bits of bytes or an integer array, as `BitVector.from_packed`.

        Parameters
        ----------
        bytes_or_words : bytes or array of int
            The packed bits.
        length : int
            How many there are.
        bitorder : {"little", "big"}
            Which bit of a byte comes first, as in `np.packbits`.
        """
        length = whole_number(length, "length")
        parentheses = cls.__new__(cls)
        parentheses._build_checked(padded_words(packed_octets(bytes_or_words, length, bitorder), length), length)
        return parentheses

    @classmethod
    def _of(cls, words: WordArray, length: int) -> Parentheses:
        """Takes over words from `zero_words`, unchecked."""
        parentheses = cls.__new__(cls)
        parentheses._build(words, length)
        return parentheses

    def _build(self, words: WordArray, length: int) -> None:
        self._words = words
        self._opens = Directory(words, length)
        self._minima = Minima(self._opens)
        self._finish()

    def _build_checked(self, words: WordArray, length: int) -> None:
        self._build(words, length)
        self._check_balance()

    def _check_balance(self) -> None:
        if (i := _parentheses.first_unopened(self._core)) != NONE:
            raise ValueError(f"the parentheses are not balanced: the one at position {i} closes nothing")
        if unclosed := 2 * self._opens.total - len(self):
            raise ValueError(f"the parentheses are not balanced: {unclosed} never close")

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> Parentheses:
        opens = checked_ones(state["_opens"])
        parentheses = cls._assemble(_words=opens._words, _opens=opens, _minima=Minima(opens))
        parentheses._check_balance()
        return parentheses

    def _bind(self, core: Core) -> None:
        optional = map(self._built.get, ("_closes", "_leaves", "_maxima", "_runs", "_ancestors"))
        _parentheses.bind(core, self._words, self._opens, self._minima, *optional)

    @index(on_request=True)
    def _closes(self) -> Directory:
        return self._opens.of_zeros()

    @index(on_request=True)
    def _leaves(self) -> Directory:
        return Directory(self._words, len(self), PEAKS)

    @index(on_request=True)
    def _runs(self) -> Runs:
        return Runs(self._minima)

    @index(on_request=True)
    def _ancestors(self) -> DistantPairs | None:
        return DistantPairs.of(self._minima, of_minima=False)

    @index
    def _maxima(self) -> Minima:
        return Minima(self._opens, of_maxima=True)

    @query(kernel=_parentheses.access)
    def access(self, i: Ids) -> Bools:
        """Whether the parenthesis at position `i` opens. O(1).

        >>> Parentheses("(())").access([1, 2])
        array([ True, False])
        """
        return _parentheses.access(self._core, i)

    @query(kernel=_parentheses.rank)
    def rank(self, stop: Ids) -> Ints:
        """How many parentheses open before position `stop`. O(1).

        >>> Parentheses("(()())").rank([0, 3, 6])
        array([0, 2, 3])
        """
        return _parentheses.rank(self._core, stop)

    @query(kernel=_parentheses.select)
    def select(self, k: Ids) -> Ints:
        """The position of opening parenthesis number `k`, or NONE past the last. O(log n).

        >>> Parentheses("(()())").select([0, 2, 3])
        array([ 0,  3, -1])
        """
        return _parentheses.select(self._core, k)

    @query(kernel=_parentheses.excess)
    def excess(self, i: Ids) -> Ints:
        """How many more parentheses open than close, up to and including position `i`. O(1).

        >>> Parentheses("(()(()))").excess([0, 4, 7])
        array([1, 3, 0])
        """
        return _parentheses.excess(self._core, i)

    @query(kernel=_parentheses.match)
    def match(self, i: Ids) -> Ints:
        """The position of the partner of the parenthesis at `i`. O(log n).

        >>> Parentheses("(()(()))").match([0, 3, 5])
        array([7, 6, 4])
        """
        return _parentheses.match(self._core, i)

    @query(kernel=_parentheses.enclose)
    def enclose(self, i: Ids) -> Ints:
        """Where the closest pair opens that encloses the pair of `i`, or NONE. O(log n).

        >>> Parentheses("(()(()))").enclose([0, 4, 5])
        array([-1,  3,  3])
        """
        return _parentheses.enclose(self._core, i)

    @query(kernel=_parentheses.forward_search, needs=[_maxima])
    def forward_search(self, i: Ids, delta: Ids) -> Ints:
        """The first position after `i` whose excess is `excess(i) + delta`, or NONE. O(log n).

        >>> Parentheses("(()(()))").forward_search(0, [2, 3])
        array([ 4, -1])
        """
        return _parentheses.forward_search(self._core, i, delta)

    @query(kernel=_parentheses.backward_search, needs=[_maxima])
    def backward_search(self, i: Ids, delta: Ids) -> Ints:
        """The last position before `i` whose excess is `excess(i) + delta`, or NONE. O(log n).

        >>> Parentheses("(()(()))").backward_search(4, [-2, 0])
        array([ 2, -1])
        """
        return _parentheses.backward_search(self._core, i, delta)

    @query(kernel=_parentheses.argmin_excess)
    def argmin_excess(self, start: Ids, stop: Ids) -> Ints:
        """The leftmost position of least excess in a half-open range, or NONE if it is empty. O(log n).

        >>> Parentheses("(()(()))").argmin_excess(1, 7)
        2
        """
        return _parentheses.argmin_excess(self._core, start, stop)

    @query(kernel=_parentheses.argmax_excess, needs=[_maxima])
    def argmax_excess(self, start: Ids, stop: Ids) -> Ints:
        """The leftmost position of greatest excess in a half-open range, or NONE if it is empty. O(log n).

        >>> Parentheses("(()(()))").argmax_excess(1, 7)
        4
        """
        return _parentheses.argmax_excess(self._core, start, stop)

    def to_packed(self) -> AnyArray:
        """The bits as bytes, as `from_packed` takes them."""
        return self._words.view(np.uint8)[: (len(self) + 7) // 8].copy()

    def _describe(self) -> str:
        return f"{len(self) // 2:,} pairs"
