"""The encoding of bits that are rare or come in runs."""

from typing import Any, Literal, TypeAlias

import numpy as np

from ..core._core import Core
from ..core.types import IntArray, WordArray
from ..storage.checks import checked_choice, checked_integer, checked_part, require
from ..storage.structure import index
from . import _run_bits
from .bit_sequence import BitSequence
from .eliasfano import EliasFano, sorted_bits
from .hints import hints_for
from .packed import PackedArray

Listed: TypeAlias = Literal["ones", "zeros", "edges"]

_RUNS_FOR_A_HINT = 32


def run_costs(length: int, ones: int, edges: int) -> dict[Listed, float]:
    """The bits that each kind of list would take."""
    return {
        "ones": sorted_bits(ones, length),
        "zeros": sorted_bits(length - ones, length),
        "edges": sorted_bits(edges // 2, length) + sorted_bits(edges // 2 + 1, ones),
    }


class RunBits(BitSequence):
    """Elias-Fano lists of the ones, of the zeros, or of the runs of ones."""

    _fields = ("_length", "_marked", "_total", "_starts", "_counts")
    _kernels = _run_bits

    def __init__(self, positions: IntArray, length: int, listed: Listed) -> None:
        counts = np.append(0, np.cumsum(positions[1::2] - positions[::2])) if listed == "edges" else None
        self._length, self._marked = length, int(listed != "zeros")
        self._total = len(positions) if counts is None else int(counts[-1])
        self._starts = EliasFano(positions if counts is None else positions[::2])
        self._counts = None if counts is None else EliasFano(counts)
        self._finish()

    @classmethod
    def of_words(cls, words: WordArray, length: int, listed: Listed) -> "RunBits":
        positions = np.empty(_run_bits.find(words, length, listed), np.int64)
        _run_bits.find(words, length, listed, positions)
        return cls(positions, length, listed)

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "RunBits":
        length, marked = checked_integer(state["_length"]), checked_choice(state["_marked"], 0, 1)
        positions = checked_part(state["_starts"], EliasFano).to_numpy().astype(np.int64)
        listed: Listed = "ones" if marked else "zeros"
        if state["_counts"] is not None:
            counts = checked_part(state["_counts"], EliasFano, len(positions) + 1).to_numpy().astype(np.int64)
            positions, listed = np.column_stack([positions, positions + np.diff(counts)]).ravel(), "edges"
        require((positions[1:] > positions[:-1]).all(), "the runs are out of order")
        last = length if listed == "edges" else length - 1
        require(not len(positions) or 0 <= positions[0] <= positions[-1] <= last, "a run lies outside the bits")
        return cls(positions, length, listed)

    def _bind(self, core: Core) -> None:
        gaps = self._built.get("_gaps0") or self._built.get("_gaps1")
        _run_bits.bind(core, self._starts, self._counts, gaps, self._length, self._marked, self._total)

    def _gap_hints(self, bit: int) -> tuple[PackedArray, int] | None:
        if bit == self._marked:
            return None
        counts = np.arange(self._total) if self._counts is None else self._counts[:-1]
        return hints_for(self._starts.to_numpy() - counts, self._length - self._total, _RUNS_FOR_A_HINT)

    @index("select0")
    def _gaps0(self) -> tuple[PackedArray, int] | None:
        return self._gap_hints(0)

    @index("select1")
    def _gaps1(self) -> tuple[PackedArray, int] | None:
        return self._gap_hints(1)
