"""The encoding of bits that are rare or come in runs."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, TypeAlias

import numpy as np

from ..core._core import Core
from ..core.types import IntArray
from ..storage.checks import checked_choice, checked_integer, checked_part, require
from ..storage.indexes import index
from ..storage.structure import Structure
from . import _run_bits
from .eliasfano import EliasFano, SortedWriter
from .gaps import sorted_bits
from .hints import hints_for
from .packed import PackedArray
from .segments import SEGMENT_BITS, Stretch, blank_segment

Listed: TypeAlias = Literal["ones", "zeros", "edges"]

_RUNS_FOR_A_HINT = 32


def run_costs(length: int, ones: int, runs: int) -> dict[Listed, float]:
    """The bits that each kind of list would take."""
    return {
        "ones": sorted_bits(ones, length),
        "zeros": sorted_bits(length - ones, length),
        "edges": sorted_bits(runs, length) + sorted_bits(runs + 1, ones),
    }


def _positions_in(segments: Iterable[Stretch], listed: Listed) -> Iterator[IntArray]:
    """What is listed of each segment. Edges come in pairs: a run that goes on waits for its end."""
    start, waiting = 0, np.empty(0, np.int64)
    for words, count in segments:
        positions = np.empty(_run_bits.find(words, count, listed), np.int64)
        _run_bits.find(words, count, listed, positions)
        positions += start
        if len(waiting):
            goes_on = len(positions) and positions[0] == start
            positions = np.append(waiting[:1], positions[1:]) if goes_on else np.append(waiting, positions)
        start += count
        is_cut = listed == "edges" and count == SEGMENT_BITS and len(positions) and positions[-1] == start
        positions, waiting = np.split(positions, [len(positions) - 2 * bool(is_cut)])
        yield positions
    yield waiting


class RunBits(Structure):
    """Elias-Fano lists of the ones, of the zeros, or of the runs of ones. CompressedBitVector asks its kernels."""

    _saved_fields = ("_length", "_marked", "_total", "_starts", "_counts")
    _length: int
    _marked: int
    _total: int
    _starts: EliasFano
    _counts: EliasFano | None

    @classmethod
    def _of(cls, length: int, listed: Listed, starts: EliasFano, counts: EliasFano | None = None) -> "RunBits":
        total = len(starts) if counts is None else counts[len(starts)]
        marked = int(listed != "zeros")
        return cls._assemble(_length=length, _marked=marked, _total=total, _starts=starts, _counts=counts)

    @classmethod
    def of_positions(cls, positions: IntArray, length: int, listed: Listed) -> "RunBits":
        if listed != "edges":
            return cls._of(length, listed, EliasFano(positions))
        starts, stops = positions[::2], positions[1::2]
        return cls._of(length, listed, EliasFano(starts), EliasFano(np.append(0, np.cumsum(stops - starts))))

    @classmethod
    def of_segments(cls, segments: Iterable[Stretch], length: int, ones: int, runs: int, listed: Listed) -> "RunBits":
        lists = _positions_in(segments, listed)
        if length <= SEGMENT_BITS:
            return cls.of_positions(np.concatenate(list(lists)), length, listed)
        if listed != "edges":
            count = ones if listed == "ones" else length - ones
            return cls._of(length, listed, EliasFano.from_chunks(lists, count, length))
        starts, counts = SortedWriter(runs, length), SortedWriter(runs + 1, ones)
        counts.add(np.zeros(1, np.int64))
        for edges in lists:
            starts.add(edges[::2])
            counts.add(counts.previous + np.cumsum(edges[1::2] - edges[::2]))
        return cls._of(length, listed, starts.finished(), counts.finished())

    def _segments(self) -> Iterator[Stretch]:
        for start in range(0, self._length + 1, SEGMENT_BITS):
            words, count = blank_segment(), min(self._length - start, SEGMENT_BITS)
            # The run that starts last before the segment may reach into it.
            first, stop = max(self._starts.rank(start) - 1, 0), self._starts.rank(start + count)
            starts = self._starts._between(first, stop) - start
            lengths = 1 if self._counts is None else np.diff(self._counts._between(first, stop + 1))
            _run_bits.fill_runs(starts, starts + lengths, self._marked, words, count)
            yield words, count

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
        return cls.of_positions(positions, length, listed)

    def _bind(self, core: Core) -> None:
        gaps = self._built.get("_gaps0") or self._built.get("_gaps1")
        _run_bits.bind(core, self._starts, self._counts, gaps, self._length, self._marked, self._total)

    def _gap_hints(self, bit: int) -> tuple[PackedArray, int] | None:
        if bit == self._marked:
            return None
        counts = np.arange(self._total) if self._counts is None else self._counts[:-1]
        return hints_for(self._starts.to_numpy() - counts, self._length - self._total, _RUNS_FOR_A_HINT)

    @index
    def _gaps0(self) -> tuple[PackedArray, int] | None:
        return self._gap_hints(0)

    @index
    def _gaps1(self) -> tuple[PackedArray, int] | None:
        return self._gap_hints(1)

    def _prepare_select(self, bit: int) -> None:
        getattr(self, f"_gaps{bit}")
