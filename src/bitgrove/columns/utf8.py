"""Many strings in one array of UTF-8, on their way into or out of a structure."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..bits.permutation import inverted
from ..core.memory import ensure_room
from ..core.pickles import pickled_by_name
from ..core.sorting import gathered, stretches
from ..core.types import AnyArray, IntArray
from . import _string_sorting, _utf8

# No result depends on it. It keeps strings from being chosen to collide.
SEED = int.from_bytes(os.urandom(7), "little")


def object_vector(items: Sequence[Any] | AnyArray) -> AnyArray:
    """The items as they are: `np.array` would look inside tuples."""
    return np.fromiter(items, object, len(items))


class Kinds(NamedTuple):
    """Groups of strings that are equal, or equal but for a number. Each field has an entry for each group."""

    first: IntArray  # the index of its first string
    members: IntArray
    low: IntArray  # the least number
    high: IntArray
    digits: IntArray
    end: IntArray  # where the digits stop


class _Anchor(np.ndarray[Any, Any]):
    """The source of borrowed spans: a byte from whose address they count, and what keeps their text alive."""

    owner: object

    @classmethod
    def of(cls, owner: object) -> "_Anchor":
        anchor = np.zeros(1, np.uint8).view(cls)
        anchor.owner = owner
        return anchor


class Spans:
    """String i is `source[starts[i]:stops[i]]`. The arrays are contiguous.

    Borrowed spans lie outside their source, in Arrow's buffers or in Python's strings, so only kernels can read them.
    """

    rows: IntArray | None = None

    def __init__(self, source: AnyArray, starts: IntArray, stops: IntArray) -> None:
        self.source, self.starts, self.stops = source, starts, stops

    @staticmethod
    def borrowed(size: int, owner: object) -> "Spans":
        """Spans for a kernel to fill in, of text that lives as long as `owner`."""
        return Spans(_Anchor.of(owner), np.empty(size, np.int64), np.empty(size, np.int64))

    @staticmethod
    def joined(parts: Sequence["Spans"]) -> "Spans":
        """The spans of one part after another. No text is copied."""
        whole, first = Spans.borrowed(sum(map(len, parts)), [part.source for part in parts]), 0
        for part in parts:
            shift, rows = part.source.ctypes.data - whole.source.ctypes.data, slice(first, first + len(part))
            np.add(part.starts, shift, out=whole.starts[rows])
            np.add(part.stops, shift, out=whole.stops[rows])
            first = rows.stop
        return whole

    def __len__(self) -> int:
        return len(self.starts)

    def at(self, indexes: IntArray) -> "Spans":
        """The spans at these indexes. No text is copied."""
        return Spans(self.source, gathered(self.starts, indexes), gathered(self.stops, indexes))

    def picked(self, indexes: IntArray | None, may_overwrite: bool = False) -> "Spans":
        """The same as `at`, but not even the spans are copied. None picks all."""
        if indexes is None:
            return self
        if self.rows is None:
            return Picked(self, np.ascontiguousarray(indexes))
        rows = indexes if may_overwrite else np.empty(len(indexes), np.int64)
        for some in stretches(len(indexes)):
            rows[some] = self.rows[indexes[some]]
        return Picked(self, rows)

    def part(self, some: slice) -> "Spans":
        return Spans(self.source, self.starts[some], self.stops[some])

    def copy(self) -> "Utf8":
        """The strings end to end, in memory of their own."""
        ensure_room(total := self.text_bytes(), "the text")
        blob, offsets = np.empty(total, np.uint8), np.zeros(len(self) + 1, np.int64)
        _utf8.gather(self, offsets, blob)
        return Utf8(blob, offsets)

    def text_bytes(self) -> int:
        return (int(self.stops.sum()) - int(self.starts.sum())) % 2**64

    def strings(self) -> AnyArray:
        """An array of Python strings."""
        strings = np.empty(len(self), object)
        _utf8.decode(self, strings)
        return strings

    def kinds(self) -> tuple[Kinds, IntArray]:
        """The groups of equal strings, and the group of each."""
        return self._kinds(None, False, None, 0)

    def early_stems(self, numbers: IntArray) -> tuple[Kinds, IntArray]:
        """The same for equal stems, and it fills in the numbers. A string of a rare stem may get the group NONE."""
        return self._kinds(numbers, True, None, 0)

    def common_stems(self, numbers: IntArray, least: int) -> tuple[Kinds, IntArray]:
        """The same in two passes: a group has all the strings of its stem, and any stem of `least` strings has one."""
        _utf8.tally_stems(self, tallies := np.zeros(len(self), np.uint8), SEED)
        return self._kinds(numbers, False, tallies, least)

    def _kinds(
        self, numbers: IntArray | None, early_only: bool, tallies: AnyArray | None, least: int
    ) -> tuple[Kinds, IntArray]:
        groups = np.empty(len(self), np.int64)
        rows = np.frombuffer(_utf8.find_kinds(self, groups, numbers, SEED, early_only, tallies, least), np.int64)
        return Kinds(*rows.reshape(-1, len(Kinds._fields) + 1).T[:-1]), groups

    def order(self) -> IntArray:
        """The indexes that sort the strings."""
        _string_sorting.sort(self, order := np.arange(len(self)))
        return order

    def sorted_once(self, indexes: IntArray, ranks: IntArray, first_rank: int = 0) -> "Spans":
        """The distinct strings at these indexes, in order. It uses the indexes up, and sets the ranks at them."""
        return self.picked(indexes[: _string_sorting.sort(self, indexes, ranks, first_rank)], may_overwrite=True)

    def distinct(self) -> tuple["Spans", IntArray]:
        """The distinct strings in order, and the index of each string among them."""
        kinds, groups = self.kinds()
        distinct = self.at(kinds.first)
        del kinds
        order = distinct.order()
        return distinct.at(order), gathered(inverted(order), groups)


class Picked(Spans):
    """String i is `source[starts[rows[i]]:stops[rows[i]]]`."""

    rows: IntArray

    def __init__(self, spans: Spans, rows: IntArray) -> None:
        super().__init__(spans.source, spans.starts, spans.stops)
        self.rows = rows

    def __len__(self) -> int:
        return len(self.rows)

    def at(self, indexes: IntArray) -> Spans:
        return super().at(gathered(self.rows, indexes))

    def part(self, some: slice) -> Spans:
        return super().at(self.rows[some])

    def text_bytes(self) -> int:
        return sum(self.part(some).text_bytes() for some in stretches(len(self)))


@pickled_by_name
class Utf8(Spans):
    """String i is `blob[offsets[i]:offsets[i + 1]]`."""

    def __init__(self, blob: AnyArray, offsets: IntArray) -> None:
        super().__init__(blob, offsets[:-1], offsets[1:])
        self.blob, self.offsets = blob, offsets

    def __getstate__(self) -> dict[str, AnyArray]:
        return {"blob": self.blob, "offsets": self.offsets}

    def __setstate__(self, state: dict[str, AnyArray]) -> None:
        Utf8.__init__(self, **state)

    def checked(self) -> "Utf8":
        """Raises a ValueError unless every string is valid."""
        for some in stretches(len(self)):
            starts, stops = self.starts[some], self.stops[some]
            self.blob[starts[0] : stops[-1]].tobytes().decode(errors="surrogatepass")
            if (self.blob[starts[stops > starts]] & 0xC0 == 0x80).any():
                raise ValueError("a string begins inside a character")
        return self

    @classmethod
    def encode(cls, strings: Iterable[str | bytes]) -> "Utf8":
        held = tuple(strings)
        offsets = np.zeros(len(held) + 1, np.int64)
        _utf8.encode(held, offsets, None)
        ensure_room(int(offsets[-1]), "the text")
        blob = np.empty(offsets[-1], np.uint8)
        _utf8.encode(held, offsets, blob)
        return cls(blob, offsets)

    @classmethod
    def from_array(cls, strings: AnyArray) -> "Utf8":
        """From a vector of any type of text. Only a stretch of it is Python objects at a time."""
        return cls.concatenate([cls.encode(strings[some].tolist()) for some in stretches(len(strings))])

    @classmethod
    def gather(cls, source: AnyArray, starts: IntArray, stops: IntArray) -> "Utf8":
        """A copy of these spans, which must lie within the bytes of `source`."""
        return Spans(source, np.ascontiguousarray(starts, np.int64), np.ascontiguousarray(stops, np.int64)).copy()

    @classmethod
    def concatenate(cls, parts: Sequence["Utf8"]) -> "Utf8":
        sizes = np.concatenate([np.zeros(1, np.int64), *(np.diff(part.offsets) for part in parts)])
        blob = np.concatenate([np.empty(0, np.uint8), *(part.blob for part in parts)])
        return cls(blob, np.cumsum(sizes, out=sizes))

    def take(self, order: IntArray) -> "Utf8":
        """The strings at these indexes, and "" for NONE."""
        starts, stops = self.offsets[order], self.offsets[order + 1]
        starts[order < 0] = stops[order < 0] = 0
        return Utf8.gather(self.blob, starts, stops)
