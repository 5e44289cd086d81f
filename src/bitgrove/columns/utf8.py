"""Many strings in one array of UTF-8, on their way into or out of a structure."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..core.memory import ensure_room
from ..core.pickles import pickled_by_name
from ..core.types import AnyArray, IntArray
from . import _names


def object_vector(items: Sequence[Any]) -> AnyArray:
    """The items as they are: `np.array` would look inside tuples."""
    return np.fromiter(items, object, len(items))


@pickled_by_name
class Utf8:
    """String i is `blob[offsets[i]:offsets[i + 1]]`."""

    def __init__(self, blob: AnyArray, offsets: IntArray) -> None:
        self.blob, self.offsets = blob, offsets

    @classmethod
    def encode(cls, strings: Iterable[str]) -> "Utf8":
        held = tuple(strings)
        offsets = np.zeros(len(held) + 1, np.int64)
        _names.encode(held, offsets, None)
        ensure_room(int(offsets[-1]), "the text")
        blob = np.empty(offsets[-1], np.uint8)
        _names.encode(held, offsets, blob)
        return cls(blob, offsets)

    @classmethod
    def gather(cls, source: AnyArray, starts: IntArray, stops: IntArray) -> "Utf8":
        """A copy of these spans, which must lie within the bytes of `source`."""
        offsets = np.zeros(len(starts) + 1, np.int64)
        np.subtract(stops, starts, out=offsets[1:])
        np.cumsum(offsets, out=offsets)
        blob = np.empty(offsets[-1], np.uint8)
        _names.gather(source, starts, offsets, blob)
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

    def strings(self) -> AnyArray:
        """An array of Python strings."""
        return object_vector(_names.decode(self.blob, self.offsets[:-1], self.offsets[1:]))

    def __len__(self) -> int:
        return len(self.offsets) - 1
