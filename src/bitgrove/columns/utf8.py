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
from . import _utf8

# No result depends on it. It keeps strings from being chosen to collide.
SEED = int.from_bytes(os.urandom(7), "little")


def object_vector(items: Sequence[Any]) -> AnyArray:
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

    def text_bytes(self) -> int:
        return (int(self.stops.sum()) - int(self.starts.sum())) % 2**64

    def strings(self) -> AnyArray:
        """An array of Python strings."""
        strings = np.empty(len(self), object)
        _utf8.decode(self, strings)
        return strings

    def kinds(self, numbers: IntArray | None = None, common_only: bool = False) -> tuple[Kinds, IntArray]:
        """The groups of equal strings, and the group of each. With `numbers`, which it fills, those of equal stems.

        `common_only` saves time and memory where most strings differ: it may leave any with the group NONE.
        """
        groups = np.empty(len(self), np.int64)
        rows = np.frombuffer(_utf8.find_kinds(self, groups, numbers, common_only, SEED), np.int64)
        return Kinds(*rows.reshape(-1, len(Kinds._fields) + 1).T[:-1]), groups

    def order(self) -> IntArray:
        """The indexes that sort the strings."""
        items = np.empty((len(self), 2), np.int64)
        _utf8.sort(self, items, np.empty((len(self) // 2, 2), np.int64), np.zeros(len(self), np.int64))
        return items[:, 1].copy()

    def distinct(self) -> tuple["Spans", IntArray]:
        """The distinct strings in order, and the index of each string among them."""
        kinds, groups = self.kinds()
        distinct = self.at(kinds.first)
        del kinds
        order = distinct.order()
        return distinct.at(order), gathered(inverted(order), groups)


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
        self.blob[self.offsets[0] : self.offsets[-1]].tobytes().decode(errors="surrogatepass")
        if (self.blob[self.starts[self.stops > self.starts]] & 0xC0 == 0x80).any():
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
        offsets = np.zeros(len(starts) + 1, np.int64)
        np.subtract(stops, starts, out=offsets[1:])
        np.cumsum(offsets, out=offsets)
        blob = np.empty(offsets[-1], np.uint8)
        _utf8.gather(Spans(source, starts, offsets), offsets, blob)
        return cls(blob, offsets)

    @classmethod
    def concatenate(cls, parts: Sequence["Utf8"]) -> "Utf8":
        sizes = np.concatenate([np.zeros(1, np.int64), *(np.diff(part.offsets) for part in parts)])
        blob = np.concatenate([np.empty(0, np.uint8), *(part.blob for part in parts)])
        return cls(blob, np.cumsum(sizes, out=sizes))

    def take(self, order: IntArray) -> "Utf8":
        """The strings at these indexes, and "" for NONE."""
        starts, stops = self.offsets[order], self.offsets[order + 1]
        starts[order < 0] = 0
        return Utf8.gather(self.blob, starts, stops)
