"""How far each vertex reaches, in the fewest bits that the nesting of the intervals allows."""

from typing import Any, Literal, TypeAlias

import numpy as np

from ..bits.directory import Directory, zero_words
from ..core._core import Core
from ..core.types import IntArray, Layout, WordArray
from ..sequences.digits import BITS_PER_DIGIT
from ..sequences.shapes import four_way_levels
from ..sequences.wavelet import Wavelet
from ..storage.structure import Structure
from . import _reach
from .checkpoints import doubles
from .small_numbers import SmallNumbers, fold_signs

Kind: TypeAlias = Literal["proper", "k-proper", "k-improper", "general"]

# A proper graph needs no spans. The fast layout keeps them, to save a select, if they are below this.
_SHORT_SPAN = 64
# What even a small wavelet takes, and the bits an arc that it must save to be worth its slower reads.
_WAVELET_BYTES, _WORTH_SAVING = 400, 3


class ReachTable(Structure):
    """The reaches of the first `size` vertices, and the endpoints of all. See `_reach.pxd`.

    Kept coordinates lend their shifts. Arcs on several circles give their `spans`, since no one lap holds them all.
    """

    _saved_fields = ("_size", "_kind", "_starts", "_ends", "_spans", "_shifts", "_wrapped")
    _derived = ("_ends",)

    def __init__(
        self,
        reaches: IntArray,
        size: int,
        layout: Layout,
        lent: SmallNumbers | None = None,
        spans: SmallNumbers | None = None,
    ) -> None:
        self._size, self._spans, self._shifts, self._wrapped = size, None, None, None
        may_keep_shifts = layout == "compact" and spans is None and lent is None
        shifts = np.empty(len(reaches), np.int64) if may_keep_shifts else None
        words = zero_words(2 * len(reaches))
        least, greatest = _reach.write_endpoints(reaches, words, shifts, measure=True)
        self._starts, self._ends = _starts_and_ends(words, len(reaches))
        self._kind = _kind_of(-least, greatest, len(reaches))
        if spans is not None:
            self._spans = spans
        elif layout == "fast":
            lengths = _spans_of(reaches[:size])
            if self._kind != "proper" or lengths.max(initial=0) < _SHORT_SPAN:
                self._spans = SmallNumbers(lengths, layout)
        elif self._kind != "proper" and shifts is None:
            self._shifts = lent
        elif self._kind != "proper" and shifts is not None:
            shifts = fold_signs(shifts if size == len(reaches) else shifts[:size].copy())
            # Shifts add up to at most twice the nested pairs, however many vertices merely overlap.
            shift_bits, span_bits = (
                SmallNumbers.bits_each(each, layout) for each in (shifts, _spans_of(reaches[:size]))
            )
            if shift_bits < span_bits:
                self._shifts = SmallNumbers(shifts, layout)
            del shifts
            if size < len(reaches) and _is_wavelet_smaller(reaches[:size], min(shift_bits, span_bits)):
                self._shifts, self._wrapped = None, Wavelet(reaches[:size] % size, size)
            elif self._shifts is None:
                self._spans = SmallNumbers(_spans_of(reaches[:size]), layout)
        self._finish()

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        return super()._from_version_1(state) | {"_wrapped": None}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "ReachTable":
        """`checks` reads it."""
        return cls._unbound(**state)

    def _bind(self, core: Core) -> None:
        _reach.bind(core, self._size, self._starts, self._ends, self._spans, self._shifts, self._wrapped)

    @property
    def kind(self) -> Kind:
        return self._kind

    @property
    def endpoints(self) -> tuple[Directory, Directory]:
        """The starts and the ends, in the sequence of all."""
        return self._starts, self._ends

    @property
    def counts_doubles(self) -> bool:
        """Whether it knows by itself how many arcs meet an arc at both ends."""
        return self._wrapped is not None

    def all(self) -> IntArray:
        """Every reach, as a plain array."""
        reaches: IntArray = _reach.reach(self._core, np.arange(self._size))
        return reaches


def endpoints(reaches: IntArray) -> tuple[Directory, Directory]:
    """The starts and the ends in the sequence of all endpoints."""
    words = zero_words(2 * len(reaches))
    _reach.write_endpoints(reaches, words, None)
    return _starts_and_ends(words, len(reaches))


def _starts_and_ends(words: WordArray, size: int) -> tuple[Directory, Directory]:
    starts = Directory(words, 2 * size)
    return starts, starts.of_zeros()


def _is_wavelet_smaller(reaches: IntArray, plain_bits: float) -> bool:
    """A wavelet of the reaches of arcs also counts those that meet at both ends, which else are stored for each."""
    counts = doubles(reaches, np.array([0, len(reaches)]), "compact")
    wavelet_bits = BITS_PER_DIGIT * four_way_levels(len(reaches)) + 8 * _WAVELET_BYTES / len(reaches)
    return counts is not None and wavelet_bits + _WORTH_SAVING < plain_bits + 8 * counts.nbytes / len(reaches)


def _spans_of(reaches: IntArray) -> IntArray:
    spans = np.arange(len(reaches))
    return np.subtract(reaches, spans, out=spans)


def _kind_of(around: int, inside: int, size: int) -> Kind:
    """From the extreme shifts, which are exactly the most intervals around any one, and the most inside any one."""
    if not around:
        return "proper"
    if min(around, inside) ** 2 >= size:
        return "general"
    return "k-proper" if around <= inside else "k-improper"
