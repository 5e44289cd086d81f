"""Balanced parentheses."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import whole_number
from ..batch.query import query
from ..bits.bit_sequence import BitSequence, pack_bits, packed_octets
from ..bits.directory import PEAKS, Directory, checked_ones, padded_words
from ..core._core import Core
from ..core.progress import shows_progress
from ..core.types import NONE, AnyArray, Ids, Ints, WordArray
from ..storage.structure import Structure, index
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

    `excess` is O(1). The other queries are O(log n), and shorter where the answer is near.

    >>> pairs = Parentheses("(()(()))")
    >>> pairs.match([0, 3, 5]), pairs.enclose(4)
    (array([7, 6, 4]), 3)
    """

    _fields = ("_words", "_opens", "_minima")
    _derived = ("_minima",)

    @shows_progress
    def __init__(self, bits: ArrayLike | str | BitSequence) -> None:
        self._build_checked(*pack_bits(_bits_of_text(bits) if isinstance(bits, str) else bits))

    @classmethod
    @shows_progress
    def from_packed(cls, bytes_or_words: Any, length: int, bitorder: str = "little") -> "Parentheses":
        """From the first `length` bits of bytes or an integer array, as `BitVector.from_packed`."""
        length = whole_number(length, "length")
        parentheses = cls.__new__(cls)
        parentheses._build_checked(packed_octets(bytes_or_words, length, bitorder), length)
        return parentheses

    @classmethod
    def _of(cls, words: WordArray, length: int) -> "Parentheses":
        """Takes over words from `zero_words`, unchecked."""
        parentheses = cls.__new__(cls)
        parentheses._build(words, length)
        return parentheses

    def _build(self, words: WordArray, length: int) -> None:
        self._words = words
        self._opens = Directory(words, length)
        self._minima = Minima(self._opens)
        self._finish()

    def _build_checked(self, octets: AnyArray, length: int) -> None:
        self._build(padded_words(octets, length), length)
        self._check_balance()

    def _check_balance(self) -> None:
        if (i := _parentheses.first_unopened(self._core)) != NONE:
            raise ValueError(f"the parentheses are not balanced: the one at position {i} closes nothing")
        if unclosed := 2 * self._opens.total - len(self):
            raise ValueError(f"the parentheses are not balanced: {unclosed} never close")

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Parentheses":
        opens = checked_ones(state["_opens"])
        parentheses = cls._assemble(_words=opens._words, _opens=opens, _minima=Minima(opens))
        parentheses._check_balance()
        return parentheses

    def _bind(self, core: Core) -> None:
        optional = map(self._built.get, ("_closes", "_leaves", "_maxima", "_runs", "_ancestors"))
        _parentheses.bind(core, self._words, self._opens, self._minima, *optional)

    def _need(self, *parts: Literal["closes", "leaves", "maxima", "runs", "ancestors"]) -> None:
        """Builds optional parts of the kernels' struct, for a structure that stands on this one."""
        for part in parts:
            getattr(self, f"_{part}")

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

    @index("forward_search", "backward_search", "argmax_excess")
    def _maxima(self) -> Minima:
        return Minima(self._opens, of_maxima=True)

    @query
    def excess(self, i: Ids) -> Ints:
        """How many more parentheses open than close, up to and including position `i`."""
        return _parentheses.excess(self._core, i)

    @query
    def match(self, i: Ids) -> Ints:
        """The position of the partner of the parenthesis at `i`."""
        return _parentheses.match(self._core, i)

    @query
    def enclose(self, i: Ids) -> Ints:
        """Where the closest pair opens that encloses the pair of `i`, or NONE."""
        return _parentheses.enclose(self._core, i)

    @query
    def forward_search(self, i: Ids, delta: Ids) -> Ints:
        """The first position after `i` whose excess is `excess(i) + delta`, or NONE."""
        return _parentheses.forward_search(self._core, i, delta)

    @query
    def backward_search(self, i: Ids, delta: Ids) -> Ints:
        """The last position before `i` whose excess is `excess(i) + delta`, or NONE."""
        return _parentheses.backward_search(self._core, i, delta)

    @query
    def argmin_excess(self, start: Ids, stop: Ids) -> Ints:
        """The leftmost position of least excess in a half-open range, or NONE if it is empty."""
        return _parentheses.argmin_excess(self._core, start, stop)

    @query
    def argmax_excess(self, start: Ids, stop: Ids) -> Ints:
        """The leftmost position of greatest excess in a half-open range, or NONE if it is empty."""
        return _parentheses.argmax_excess(self._core, start, stop)

    def to_packed(self) -> AnyArray:
        """The bits as bytes, as `from_packed` takes them."""
        return self._words.view(np.uint8)[: (len(self) + 7) // 8].copy()

    def _describe(self) -> str:
        return f"{len(self) // 2:,} pairs"
