"""The names of a tree's nodes, in preorder."""

import os
from typing import Any, Literal, TypeAlias

import numpy as np

from ..arrays.door import as_array, readable
from ..arrays.name_keys import from_json, integer_keys, is_missing, plain_key, plain_keys, to_json
from ..arrays.order_keys import round_up
from ..batch.ragged import Ragged
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.memory import aligned_zeros
from ..core.sorting import gathered
from ..core.types import INT64_MAX, INT64_MIN, NONE, AnyArray, IntArray, Layout, WordArray
from ..storage.structure import Structure, index
from . import _names
from .alphabet import with_default
from .utf8 import Utf8, object_vector

# The words, the number of slots, their width, how much of that is the tag, and the seed.
_Table: TypeAlias = tuple[WordArray, int, int, int, int]

_TAG_BITS = 5
_SLOTS_A_NAME = 4 / 3
# A slot for every integer in the range is faster, and up to here hardly larger.
_DIRECT_SLOTS_A_NAME = 2


class Names(Structure):
    """A name for each position, and on request a table that finds the first position of a name.

    Integers are packed. Text is UTF-8 end to end, with Elias-Fano offsets; None and NaN among it are "".
    Any other mix of numbers, strings, booleans, None and tuples of those is kept as JSON and comes back
    equal to what was given. Objects of other types are known by their `str`, as no file may hold code.
    """

    _fields = ("_kind", "_integers", "_blob", "_offsets", "_aliases", "_scientific", "_synonyms", "_layout")
    _kind: Literal["integer", "text", "json"]
    _integers: PackedArray | None
    _blob: AnyArray | None
    _offsets: EliasFano | None
    _aliases: "tuple[Names, PackedArray] | None"  # further names, and their positions
    _scientific: "Names | None"
    _synonyms: "tuple[Names, PackedArray] | None"
    _layout: Layout

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        return super()._from_version_1(state) | {"_synonyms": None, "_layout": "fast"}

    @classmethod
    def _of(cls, **fields: Any) -> "Names":
        return cls._assemble(**(dict.fromkeys(cls._fields) | fields))

    @classmethod
    def from_utf8(cls, blob: AnyArray, offsets: IntArray, layout: Layout = "fast") -> "Names":
        """Takes over `blob`, in which name p is `blob[offsets[p]:offsets[p + 1]]`."""
        return cls._of(_kind="text", _blob=blob, _offsets=EliasFano(offsets), _layout=layout)

    @classmethod
    def from_spans(cls, source: AnyArray, starts: IntArray, stops: IntArray, layout: Layout = "fast") -> "Names":
        """Name p is the UTF-8 in `source[starts[p]:stops[p]]`. Nothing of `source` is kept."""
        text = Utf8.gather(source, starts, stops)
        return cls.from_utf8(text.blob, text.offsets, layout)

    @classmethod
    def from_values(cls, values: Any, order: IntArray | None = None, layout: Layout = "fast") -> "Names":
        """Position p gets `values[order[p]]`, or `values[p]` without an order."""
        integers = as_array(values, "names") if hasattr(values, "__array__") else None
        if integers is not None and integers.ndim != 1:
            raise ValueError(f"names must be one-dimensional, not of shape {integers.shape}")
        if integers is None or integers.dtype.kind not in "iu":
            keys, types = plain_keys(values if integers is None else integers)
            integers = integer_keys(keys) if types == {int} else None
        if integers is not None:
            wide = np.uint64 if integers.size and int(integers.max()) > INT64_MAX else np.int64
            ordered = (integers if order is None else gathered(integers, order)).astype(wide, copy=False)
            return cls._of(_kind="integer", _integers=PackedArray(ordered), _layout=layout)
        if str in types and len(types) > 1 and all(isinstance(key, str) or is_missing(key) for key in keys):
            keys, types = [key if isinstance(key, str) else "" for key in keys], {str}
        kind = "text" if types <= {str} else "json"
        text = Utf8.encode(keys if kind == "text" else map(to_json, keys))
        text = text if order is None else text.take(order)
        return cls._of(_kind=kind, _blob=text.blob, _offsets=EliasFano(text.offsets), _layout=layout)

    def take(self, positions: IntArray) -> "Names":
        """The names and scientific names at checked positions, in time that grows only with their number."""
        taken = Names.from_values(self._many_at(positions), layout=self._layout)
        return taken if self._scientific is None else taken.with_scientific(self._scientific.take(positions))

    def with_aliases(self, aliases: AnyArray, positions: IntArray) -> "Names":
        """The same names, where `find` also leads each alias to its position."""
        pair = (Names.from_values(aliases), PackedArray._of(positions)) if len(aliases) else None
        return Names._assemble(**self._state() | {"_aliases": pair})

    def with_synonyms(self, synonyms: Utf8, positions: IntArray) -> "Names":
        """The same names, where `find` and `find_all` also lead each synonym to its position."""
        pair = None
        if len(synonyms):
            order = np.argsort(positions, kind="stable")
            text = synonyms.take(order)
            pair = Names.from_utf8(text.blob, text.offsets, self._layout), PackedArray._of(positions[order])
        return Names._assemble(**self._state() | {"_synonyms": pair})

    def with_scientific(self, scientific: "Names") -> "Names":
        """The same names, with a second one for each position, which `find` knows too."""
        return Names._assemble(**self._state() | {"_scientific": scientific})

    def _bind(self, core: Core) -> None:
        _names.bind(core, self._integers, self._blob, self._offsets, self._built.get("_table"))

    @property
    def scientific(self) -> "Names | None":
        return self._scientific

    def at(self, positions: Any, default: Any = None) -> Any:
        """The names at checked positions, with `default` for NONE. O(1) and the length of the name."""
        if not isinstance(positions, np.ndarray):
            if positions == NONE:
                return default
            if self._integers is not None:
                return self._integers.access(positions)
            text = _names.text_at(self._core, positions)
            return text if self._kind == "text" else from_json(text)
        flat = positions.reshape(-1)
        if default is None:
            return self._many_at(flat).reshape(positions.shape)
        found, missing = self._many_at(np.maximum(flat, 0)), flat == NONE
        if found.dtype == object or np.ndim(default):
            found = found.astype(object, copy=False)
            found[missing] = object_vector([default])
        else:
            found = with_default(found, missing, default)
        return found.reshape(positions.shape)

    def _many_at(self, positions: IntArray) -> AnyArray:
        if self._integers is not None:
            return self._integers.access(positions)
        assert self._blob is not None and self._offsets is not None
        texts = _names.decode(self._blob, self._offsets.access(positions), self._offsets.access(positions + 1))
        return object_vector(texts if self._kind == "text" else list(map(from_json, texts)))

    def as_text(self, positions: IntArray | None = None) -> Utf8:
        """The names at checked positions, or all, as text."""
        if self._kind != "text" or positions is not None:
            keys = self._many_at(np.arange(len(self)) if positions is None else positions).tolist()
            return Utf8.encode("" if is_missing(key) else str(key) for key in keys)
        assert self._blob is not None and self._offsets is not None
        return Utf8(self._blob, self._offsets.access(np.arange(len(self) + 1)))

    @index("find")
    def _table(self) -> _Table:
        if self._integers is not None and len(self):
            keys = self._integers.access(np.arange(len(self)))
            lowest, span = int(keys.min()), int(keys.max()) - int(keys.min()) + 1
            if span <= _DIRECT_SLOTS_A_NAME * len(self):
                return self._filled_table(span, 0, lowest % 2**64)[0]
        table, distinct = self._hash_table(len(self))
        return table if distinct > 0.9 * len(self) else self._hash_table(distinct)[0]

    @index("find")
    def _alias_table(self) -> None:
        if self._aliases is not None:
            self._aliases[0].prepare("find")

    def _hash_table(self, capacity: int) -> tuple[_Table, int]:
        seed = 0
        while (filled := self._filled_table(int(capacity * _SLOTS_A_NAME) + 2, _TAG_BITS, seed))[1] == NONE:
            seed = int.from_bytes(os.urandom(7), "little")  # The names may have been chosen to collide.
        return filled

    def _filled_table(self, slots: int, tag_bits: int, seed: int) -> tuple[_Table, int]:
        width = len(self).bit_length() + tag_bits
        table = aligned_zeros(slots * width // 64 + 2, np.uint64), slots, width, tag_bits, seed
        return table, _names.fill_table(self._core, *table)

    def find(self, keys: Any) -> Any:
        """The first position of each name, or NONE. O(1) expected, and the length of the name.

        A tuple is one key if some name is neither an integer nor text, and otherwise a batch.
        """
        found = self._find_own(keys)
        if self._synonyms is None:
            return found
        other = np.asarray(self._synonyms[0].find(keys))
        other = np.where(other == NONE, NONE, self._synonyms[1].access(np.maximum(other, 0)))
        found = np.where(found == NONE, other, found)
        return found if found.ndim else found.item()

    @index("find_all")
    def _other_repeats(self) -> None:
        for names in (self._scientific, self._synonyms and self._synonyms[0]):
            if names:
                names.prepare("find_all")

    @index("find_all")
    def _repeats(self) -> tuple[EliasFano, PackedArray]:
        """The positions that `find` does not give, grouped by the one that it gives for their name."""
        found = self._find_own(self._many_at(np.arange(len(self))))
        others = np.flatnonzero(found != np.arange(len(self)))
        others = others[np.argsort(found[others], kind="stable")]
        return EliasFano(found[others]), PackedArray._of(others)

    def _matches(self, keys: Any) -> tuple[IntArray, IntArray]:
        """Pairs of an index into the keys and a position that has that name."""
        found = np.asarray(self._find_own(keys)).reshape(-1)
        asked = np.flatnonzero(found != NONE)
        leaders, others = self._repeats
        starts = leaders.rank(found[asked])
        sizes = leaders.rank(found[asked] + 1) - starts
        places = np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())
        return np.append(asked, np.repeat(asked, sizes)), np.append(found[asked], others.access(places))

    def find_all(self, keys: Any) -> Any:
        """Every position of each name, ascending: an array for one name, and a Ragged for many."""
        shape, pairs = np.shape(self._find_own(keys)), [self._matches(keys)]
        if self._scientific is not None:
            pairs.append(self._scientific._matches(keys))
        if self._synonyms is not None:
            asked, entries = self._synonyms[0]._matches(keys)
            pairs.append((asked, self._synonyms[1].access(entries)))
        asked, positions = np.unique(np.concatenate(pairs, axis=1), axis=1)
        positions = np.ascontiguousarray(positions)
        return Ragged(positions, asked.searchsorted(np.arange(np.prod(shape) + 1))) if shape else positions

    def _find_own(self, keys: Any) -> Any:
        self._prepare_query("find")
        if type(keys) is int or type(keys) is str:
            return self._find_one(keys)
        if self._kind == "json" and isinstance(keys, list):
            array = object_vector(keys)
        elif isinstance(keys, list | range) or (isinstance(keys, tuple) and self._kind != "json"):
            array = np.array(keys, object)
        elif hasattr(keys, "__array__"):
            array = as_array(keys, "name")
        else:
            return self._find_one(plain_key(keys))
        found = self._find_many(array.reshape(-1))
        return found.reshape(array.shape) if array.ndim else found.item()

    def _find_one(self, key: Any) -> int:
        if self._kind == "json":
            key = to_json(key)
        if isinstance(key, str):
            if self._kind != "integer":
                return _names.find_text(self._core, key.encode(errors="surrogatepass"))
            return NONE if self._scientific is None or not key else self._scientific.find(key)
        if self._integers is None or type(key) is not int:
            return NONE
        lowest = 0 if self._integers._item.kind == "u" else INT64_MIN
        if not lowest <= key < lowest + 2**64:
            return NONE
        found = _names.find_integers(self._core, key if key <= INT64_MAX else key - 2**64)
        if found == NONE and self._aliases is not None and (alias := self._aliases[0].find(key)) != NONE:
            return self._aliases[1].access(alias)
        return found

    def _find_many(self, keys: AnyArray) -> IntArray:
        if self._kind == "integer" and keys.dtype.kind in "iuf":
            return self._find_numbers(readable(keys))
        items, types = plain_keys(keys)
        if self._kind == "json":
            return self._find_texts(Utf8.encode(map(to_json, items)))
        if types == {str} and self._kind == "text":
            return self._find_texts(Utf8.encode(items))
        if types == {str} and self._scientific is not None:
            text = Utf8.encode(items)
            return np.where(np.diff(text.offsets), self._scientific.prepare("find")._find_texts(text), NONE)
        if types == {int} and self._kind == "integer" and (integers := integer_keys(items)) is not None:
            return self._find_numbers(integers)
        return np.array([self._find_one(item) for item in items], np.int64)

    def _find_texts(self, text: Utf8) -> IntArray:
        found = np.empty(len(text), np.int64)
        _names.find_texts(self._core, text.blob, text.offsets, found)
        return found

    def _find_numbers(self, keys: AnyArray) -> IntArray:
        assert self._integers is not None
        stored = self._integers._item
        if keys.dtype.kind != "f" and np.can_cast(keys.dtype, stored):
            found = _names.find_integers(self._core, keys.view(np.int64) if keys.itemsize == 8 else keys)
        else:
            rounded, exact, beyond = round_up(
                np.where(keys == keys, keys, 0.5) if keys.dtype.kind == "f" else keys, stored
            )
            found = np.where(exact & ~beyond, _names.find_integers(self._core, rounded.view(np.int64)), NONE)
        if self._aliases is not None and len(missing := np.flatnonzero(found < 0)):
            aliases = self._aliases[0].find(keys[missing])
            found[missing[aliases >= 0]] = self._aliases[1].access(aliases[aliases >= 0])
        return found

    def _describe(self) -> str:
        return f"{len(self):,} names"
