"""A table of strings that can be read by index, and searched if they are in order."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any, Final

import numpy as np

from ..bits.eliasfano import EliasFano, SortedWriter, sorted_bits
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.memory import ensure_room
from ..core.sorting import stretches
from ..core.types import AnyArray, IntArray, Layout, WordArray
from ..storage.checks import checked_array, checked_choice, checked_integer, checked_part, require
from ..storage.structure import Structure
from . import _string_coding, _strings
from .utf8 import Spans, Utf8

# What `search` answers.
BELOW: Final = 0
UP_TO: Final = 1
INDEX: Final = 2

_SLACK = 16
_SHIFTS = {"fast": 3, "compact": 4}
# Fewer bytes are not worth coding, and neither are fewer than these worth the tables of phrases.
_FEW_BYTES = 256
_FEW_FOR_PHRASES = 8192
# Of the plain size, for the fast layout to give up reading a string in place.
_WORTHWHILE = {"fast": 0.9, "compact": 1.0}
# The directories and scalars of an EliasFano.
_SPARSE_OVERHEAD_BITS = 2600


class Strings(Structure):
    """Plain, front-coded, or front-coded and then cut into phrases. `_strings.pxd` has the layout."""

    _saved_fields = ("_size", "_shift", "_longest", "_largest_bucket", "_blob", "_offsets", "_phrases")
    _size: int
    _shift: int
    _longest: int
    _largest_bucket: int  # in bytes, if there are phrases
    _blob: AnyArray
    _offsets: PackedArray | EliasFano
    _phrases: tuple[WordArray, AnyArray] | None

    @classmethod
    def over(cls, blob: AnyArray, offsets: PackedArray | EliasFano) -> "Strings":
        """Takes over strings that lie end to end."""
        sizes = {"_size": len(offsets) - 1, "_shift": 0, "_longest": 0, "_largest_bucket": 0}
        return cls._assemble(**sizes, _blob=blob, _offsets=offsets, _phrases=None)

    @classmethod
    def plain(cls, strings: Spans, sparse: bool = False) -> "Strings":
        """The quickest to read. `sparse` offsets are smaller and a little slower."""
        size, total = len(strings) + 1, strings.text_bytes()
        if not sparse or sorted_bits(size, total) + _SPARSE_OVERHEAD_BITS >= size * total.bit_length():
            text = strings.copy()
            return cls.over(text.blob, PackedArray._of(text.offsets))
        ensure_room(total, "the text")
        blob, offsets, written = np.empty(total, np.uint8), SortedWriter(size, total), 0
        offsets.add(np.zeros(1, np.int64))
        for some in stretches(len(strings)):
            text = strings.part(some).copy()
            blob[written : written + len(text.blob)] = text.blob
            offsets.add(text.stops + written)
            written += len(text.blob)
        return cls.over(blob, offsets.finished())

    @classmethod
    def of(cls, strings: Spans, layout: Layout) -> "Strings":
        """The smallest form that the layout allows, which is never larger than the plain one."""
        total = strings.text_bytes()
        if total >= _FEW_BYTES:
            coded = (layout == "compact" and cls._phrased(strings)) or cls._front_coded(strings, total, _SHIFTS[layout])
            nbytes = sum(part.nbytes for part in (coded._blob, coded._offsets, *(coded._phrases or ())))
            if nbytes <= _WORTHWHILE[layout] * plain_bytes(len(strings), total):
                return coded
            del coded
        return cls.plain(strings, sparse=True)

    @classmethod
    def _front_coded(cls, strings: Spans, total: int, shift: int) -> "Strings":
        buckets, longest = _buckets_of(strings, total, shift)
        sizes = {"_size": len(strings), "_shift": shift, "_longest": longest, "_largest_bucket": 0}
        return cls._assemble(**sizes, _blob=buckets.blob, _offsets=PackedArray._of(buckets.offsets), _phrases=None)

    @classmethod
    def _phrased(cls, strings: Spans) -> "Strings | None":
        """None where phrases save nothing. The buckets are coded a stretch at a time, and anew for each pass."""
        from .phrases import phrased, sampling_step

        size, shift = len(strings), _SHIFTS["compact"]

        @lru_cache(1)  # Few strings are one stretch, which is then coded once.
        def buckets_between(start: int, stop: int) -> tuple[Utf8, int]:
            part = strings.part(slice(start, stop))
            return _buckets_of(part, part.text_bytes(), shift)

        def stretches_of_buckets() -> Iterator[tuple[Utf8, int]]:
            return (buckets_between(some.start, some.stop) for some in stretches(size))

        total = largest_bucket = longest = 0
        for buckets, longest_here in stretches_of_buckets():
            total, longest = total + int(buckets.offsets[-1]), max(longest, longest_here)
            largest_bucket = max(largest_bucket, int(np.diff(buckets.offsets).max()))
        if total + _SLACK < _FEW_FOR_PHRASES:
            return None
        sampled = (np.arange(0, size, sampling_step(total) << shift)[:, None] + np.arange(2**shift)).reshape(-1)
        some = strings.at(sampled[sampled < size])
        sample, _ = _buckets_of(some, some.text_bytes(), shift)
        coded = phrased(lambda: (buckets for buckets, _ in stretches_of_buckets()), sample, -(-size >> shift), total)
        if coded.blob.nbytes + coded.phrases.nbytes + coded.lookup.nbytes >= total + _SLACK:
            return None
        sizes = {"_size": size, "_shift": shift, "_longest": longest, "_largest_bucket": largest_bucket}
        offsets = PackedArray._of(coded.offsets)
        return cls._assemble(**sizes, _blob=coded.blob, _offsets=offsets, _phrases=(coded.phrases, coded.lookup))

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Strings":
        shift = checked_choice(state["_shift"], 0, *_SHIFTS.values())
        strings = _unpacked(
            checked_integer(state["_size"]), shift, state["_blob"], state["_offsets"], state["_phrases"]
        )
        if not shift:
            return cls.over(state["_blob"], state["_offsets"])
        return cls.of(strings, "fast" if shift == _SHIFTS["fast"] else "compact")

    def unpacked(self) -> Utf8:
        return _unpacked(self._size, self._shift, self._blob, self._offsets, self._phrases)

    def _bind(self, core: Core) -> None:
        packed, sparse = (None, self._offsets) if isinstance(self._offsets, EliasFano) else (self._offsets, None)
        sizes = self._size, self._shift, self._longest, self._largest_bucket
        _strings.bind(core, self._blob, packed, sparse, self._phrases, *sizes)

    def at(self, indexes: IntArray, dtype: np.dtype[Any], as_bytes: bool = False) -> AnyArray:
        """The strings at checked indexes, as objects or in a type of NumPy's that is wide enough."""
        strings = np.empty(indexes.shape, dtype) if dtype.hasobject else np.zeros(indexes.shape, dtype)
        _strings.read(self._core, np.ascontiguousarray(indexes, np.int64), strings.reshape(-1), as_bytes)
        return strings

    def search(self, probes: Spans, answer: int) -> IntArray:
        """How many strings are BELOW or UP_TO each probe, or its INDEX or NONE. O(log n) comparisons."""
        found = np.empty(len(probes), np.int64)
        _strings.search_many(self._core, probes, answer, found)
        return found


def _buckets_of(strings: Spans, total: int, shift: int) -> tuple[Utf8, int]:
    """The front-coded buckets of strings that have `total` bytes, and the size of the longest string."""
    # A varint takes a second byte only for 128 bytes of text. What is not written is never resident.
    blob = np.empty(total + total // 64 + 2 * len(strings) + _SLACK, np.uint8)
    offsets = np.zeros(-(-len(strings) >> shift) + 1, np.int64)
    longest = _string_coding.front_code(strings, shift, blob, offsets)
    blob.resize(offsets[-1] + _SLACK, refcheck=False)
    blob[-_SLACK:] = 0
    return Utf8(blob, offsets), longest


def _in_two_passes(fill: Callable[[IntArray, AnyArray | None], bool], size: int) -> Utf8:
    offsets = np.zeros(size + 1, np.int64)
    require(fill(offsets, None), "a bucket of strings is broken")
    ensure_room(int(offsets[-1]), "the strings")
    fill(offsets, text := np.empty(offsets[-1], np.uint8))
    return Utf8(text, offsets)


def _unpacked(size: int, shift: int, blob: Any, stored: Any, phrases: Any) -> Utf8:
    """All the strings, from fields that may hold anything."""
    ensure_room(32 * size, "the strings")
    kind = EliasFano if isinstance(stored, EliasFano) else PackedArray
    blob, offsets = checked_array(blob, np.uint8), checked_part(stored, kind, -(-size >> shift) + 1).to_numpy()
    room = len(blob) if phrases is None else 8 * (len(blob) - 8)
    require(offsets.dtype == np.int64 and offsets[0] >= 0 and offsets[-1] <= room, "a string lies outside the text")
    require((offsets[1:] >= offsets[:-1]).all() and (shift or phrases is None), "the strings overlap")
    text = Utf8(blob, offsets)
    if phrases is not None:
        spellings, lookup = checked_array(phrases[0], np.uint64), checked_array(phrases[1], np.uint16)
        require(len(lookup) and (lookup & 15).all() and (lookup >> 4).max() < len(spellings), "a code has no phrase")
        require((spellings >> np.uint64(56)).max() < 8, "a phrase is too long")
        text = _in_two_passes(partial(_string_coding.spell_out, blob, offsets, spellings, lookup), len(offsets) - 1)
    return (
        _in_two_passes(partial(_string_coding.undo_front_coding, text.blob, text.offsets, shift), size)
        if shift
        else text
    )


def plain_bytes(size: int, total: int) -> float:
    """About what strings take end to end."""
    return total + sorted_bits(size + 1, total) / 8
