"""One name for each position, and the first position of each name."""

import os
from typing import Any, ClassVar, Literal, TypeAlias, TypeVar

import numpy as np

from ..arrays.door import fitted_integers, is_missing, with_missing
from ..arrays.name_keys import from_json, plain_keys, to_json
from ..arrays.times import as_zoned
from ..batch.query import operation
from ..bits.bitvector import BitVector
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.memory import aligned_zeros, ensure_room
from ..core.sorting import gathered, stretches
from ..core.types import INT64_MAX, NONE, AnyArray, IntArray, Layout, WordArray
from ..storage.checks import require
from ..storage.indexes import index
from ..storage.structure import Structure
from . import _names
from .defaults import with_default
from .integers import Integers
from .keys import Keys, read_keys
from .lexicon import Lexicon
from .utf8 import Spans, Utf8, object_vector

Kind: TypeAlias = Literal["integer", "unsigned", "text", "json"]
# The words, the number of slots, their width, how much of that is the tag, and the seed.
_Table: TypeAlias = tuple[WordArray, int, int, int, int]
N = TypeVar("N", bound="NameColumn")

_TAG_BITS = 5
_SLOTS_A_NAME = 4 / 3
# A slot for every integer in the range is faster, and up to here hardly larger.
_DIRECT_SLOTS_A_NAME = 2
# Names that are longer on average are read twice: first for their sizes.
_USUAL_BYTES = 16


class NameColumn(Structure):
    """Integers are their own codes, and text has those of a `Lexicon`; None and NaN among it are "".

    Any other mix of numbers, strings, booleans, None and tuples of those is kept as JSON and comes back
    equal to what was given. Objects of other types are known by their `str`, as no file may hold code.
    """

    _saved_fields: ClassVar[tuple[str, ...]] = ("_kind", "_codes", "_lexicon", "_layout")
    _kind: Kind
    _codes: Integers | None  # None if each position is its own code
    _lexicon: Lexicon | None
    _layout: Layout
    _are_distinct = False  # true once a table has shown it

    @classmethod
    def _of(cls: type[N], **fields: Any) -> N:
        return cls._assemble(**dict.fromkeys(cls._all_fields) | fields)

    @classmethod
    def from_spans(cls: type[N], texts: Spans, layout: Layout = "fast", kind: Kind = "text") -> N:
        """Nothing of the spans is kept."""
        lexicon, codes = Lexicon.of(texts, layout)
        return cls._of(_kind=kind, _codes=codes, _lexicon=lexicon, _layout=layout)

    @classmethod
    def from_values(cls: type[N], values: Any, order: IntArray | None = None, layout: Layout = "fast") -> N:
        """Position p gets `values[order[p]]`, or `values[p]` without an order."""
        if getattr(getattr(values, "dtype", None), "kind", None) in ("M", "m"):
            return cls._of_objects(values, order, layout)
        keys = read_keys(values, "names")
        if keys.kind == "text" and (keys.missing is None or not keys.missing.all()):
            return cls.from_spans(keys.values.picked(order), layout)
        if keys.has_integers and keys.missing is None:
            return cls._of_integers(keys.numbers(), order, layout)
        return cls._of_objects(keys.objects() if isinstance(values, Keys) else values, order, layout)

    @classmethod
    def _of_integers(cls: type[N], integers: AnyArray, order: IntArray | None, layout: Layout) -> N:
        is_unsigned = integers.dtype.kind == "u" and int(integers.max(initial=0)) > INT64_MAX
        ordered = (integers if order is None else gathered(integers, order)).view(np.int64)
        codes = (Integers.packed if layout == "fast" else Integers.invertible)(ordered)
        return cls._of(_kind="unsigned" if is_unsigned else "integer", _codes=codes, _layout=layout)

    @classmethod
    def _of_objects(cls: type[N], values: Any, order: IntArray | None, layout: Layout) -> N:
        if hasattr(values, "__array__"):
            values, missing = with_missing(as_zoned(values, "names"), "names")
            if missing is not None:
                values = object_vector(plain_keys(values)[0])
                values[missing] = None
        keys, types = plain_keys(values)
        if types == {int} and (integers := fitted_integers(keys)) is not None:
            return cls._of_integers(integers, order, layout)
        if str in types and len(types) > 1 and all(isinstance(key, str) or is_missing(key) for key in keys):
            keys, types = [key if isinstance(key, str) else "" for key in keys], {str}
        text = Utf8.encode(keys if types <= {str} else map(to_json, keys))
        return cls.from_spans(text.picked(order), layout, "text" if types <= {str} else "json")

    def _bind(self, core: Core) -> None:
        traits = self._kind in ("text", "integer"), "_table" in self._built, self._is_complete
        _names.bind(core, self._codes, self._lexicon, self._built.get("_table"), *traits)

    @property
    def _is_complete(self) -> bool:
        """Whether a key that is no name is unknown."""
        return True

    @property
    def has_integers(self) -> bool:
        return self._lexicon is None

    @property
    def is_text(self) -> bool:
        return self._kind == "text"

    def at(self, positions: Any, default: Any = None) -> Any:
        """The names at checked positions, with `default` for NONE. O(1) and the length of the name."""
        if not isinstance(positions, np.ndarray):
            if positions == NONE:
                return default
            if self._lexicon is None:
                return self._many_at(positions)
            text = _names.read_text(self._core, positions)
            return text if self._kind == "text" else from_json(text)
        flat = positions.reshape(-1)
        if default is None:
            return self._many_at(flat).reshape(positions.shape)
        found, missing = self._many_at(np.maximum(flat, 0)), flat == NONE
        is_plain_integer = self._kind == "integer" and type(default) is int and abs(default) <= INT64_MAX
        if is_plain_integer or (self.is_text and type(default) is str):
            found[missing] = default
        elif found.dtype == object or np.ndim(default):
            found = found.astype(object, copy=False)
            found[missing] = object_vector([default])
        else:
            found = with_default(found, missing, default)
        return found.reshape(positions.shape)

    def _many_at(self, positions: IntArray) -> AnyArray:
        if self._lexicon is None:
            assert self._codes is not None
            return self._codes.at(positions, self._kind == "unsigned")
        texts = np.empty(len(positions), object)
        _names.read_texts(self._core, np.ascontiguousarray(positions), texts)
        return texts if self._kind == "text" else object_vector(list(map(from_json, texts)))

    def _stored_texts(self, positions: IntArray) -> Utf8:
        positions, offsets = np.ascontiguousarray(positions), np.zeros(len(positions) + 1, np.int64)
        blob = np.empty(_USUAL_BYTES * len(positions), np.uint8)
        _names.read_texts(self._core, positions, None, offsets, blob)
        if offsets[-1] > len(blob):
            del blob
            ensure_room(int(offsets[-1]), "the names")
            blob = np.empty(offsets[-1], np.uint8)
            _names.read_texts(self._core, positions, None, offsets, blob)
        return Utf8(blob[: offsets[-1]], offsets)

    def as_text(self, positions: IntArray) -> Utf8:
        """The names at checked positions, as text."""
        if self._kind == "text":
            return self._stored_texts(positions)
        return Utf8.encode("" if is_missing(key) else str(key) for key in self._many_at(positions).tolist())

    def _copied(self: N, positions: IntArray, layout: Layout) -> N:
        if self.has_integers:
            return self.from_values(self._many_at(positions), layout=layout)
        if positions.min(initial=0) == NONE:
            texts: Spans = self._stored_texts(np.maximum(positions, 0))
            texts = Spans(texts.source, texts.starts, np.where(positions == NONE, texts.starts, texts.stops))
        else:
            texts = self._stored_texts(positions)
        return self.from_spans(texts, layout, self._kind)

    @property
    def _is_searched(self) -> bool:
        return self._codes is not None and self._codes.is_invertible

    @index(made_from=_saved_fields)
    def _table(self) -> _Table | None:
        if self._codes is not None and self._is_searched:
            self._codes.prepare_search()
            return None
        return self._fitted_table(None)

    def _fitted_table(self, firsts: IntArray | None, is_kept: bool = True) -> _Table:
        if self.has_integers and len(self):
            parts = (self._many_at(np.arange(some.start, some.stop)).view(np.int64) for some in stretches(len(self)))
            bounds = [int(bound) for keys in parts for bound in (keys.min(), keys.max())]
            lowest, span = min(bounds), max(bounds) - min(bounds) + 1
            if span <= _DIRECT_SLOTS_A_NAME * len(self):
                return self._filled_table(span, 0, lowest % 2**64, firsts)[0]
        bound = len(self) if self._codes is None else self._codes.most_distinct
        table, distinct = self._hash_table(bound, firsts)
        return table if distinct > 0.9 * bound or not is_kept else self._hash_table(distinct, None)[0]

    def _hash_table(self, capacity: int, firsts: IntArray | None) -> tuple[_Table, int]:
        seed = 0
        while (filled := self._filled_table(int(capacity * _SLOTS_A_NAME) + 2, _TAG_BITS, seed, firsts))[1] == NONE:
            seed = int.from_bytes(os.urandom(7), "little")  # The names may have been chosen to collide.
        return filled

    def _filled_table(self, slots: int, tag_bits: int, seed: int, firsts: IntArray | None) -> tuple[_Table, int]:
        width = len(self).bit_length() + tag_bits
        table = aligned_zeros(slots * width // 64 + 2, np.uint64), slots, width, tag_bits, seed
        distinct = _names.fill_table(self._core, *table, firsts)
        self._are_distinct = distinct == len(self)
        return table, distinct

    def firsts(self, for_find: bool = False) -> IntArray:
        """For each position, the first that has its name. O(n). `for_find` keeps the table that this takes."""
        if self._codes is not None and self._codes.is_permutation:
            return np.arange(len(self))
        firsts = np.empty(len(self), np.int64)
        with self._build_lock():
            is_kept = for_find and "_table" not in self._built and not self._is_searched
            table = self._fitted_table(firsts, is_kept)
            if is_kept:
                self._built = {**self._built, "_table": table}
        return firsts

    @operation(needs=[_table])
    def first_blank(self) -> int:
        """The first position whose text is "", or NONE."""
        return _names.find_text(self._core, "")

    @index(made_from=_saved_fields, on_request=True)
    def _shared(self) -> BitVector | None:
        """The positions whose name another has too, unless it is blank. None if there are none."""
        if self._are_distinct or (self._codes is not None and self._codes.is_permutation):
            return None
        firsts = self.firsts(for_find=True)
        is_shared = firsts != np.arange(len(self))
        is_shared[firsts[is_shared]] = True
        if self._kind == "text" and is_shared.any():
            is_shared &= firsts != self.first_blank()
        return BitVector(is_shared) if is_shared.any() else None

    def are_shared(self, positions: Any) -> Any:
        """Whether several positions have the name of each of these, which may be NONE. False if no name repeats."""
        if (shared := self._shared) is None:
            return False
        if isinstance(positions, int):
            return positions != NONE and shared.access(positions)
        return shared.access(np.maximum(positions, 0)) & (positions != NONE)

    @index(made_from=_saved_fields)
    def _repeats(self) -> tuple[EliasFano, PackedArray]:
        """The positions that `find` does not give, grouped by the one that it gives for their name."""
        found = self.firsts()
        others = np.flatnonzero(found != np.arange(len(self)))
        others = others[np.argsort(found[others], kind="stable")]
        return EliasFano(found[others]), PackedArray._of(others)

    def positions_like(self, first: int) -> IntArray:
        """From one first position or NONE, all that have its name."""
        if first == NONE:
            return np.empty(0, np.int64)
        leaders, others = self._repeats
        start, stop = leaders.rank(first), leaders.rank(first + 1)
        return np.array([first]) if start == stop else np.append(first, others.access(np.arange(start, stop)))

    def with_repeats(self, found: IntArray) -> tuple[IntArray, IntArray]:
        """From first positions or NONE, pairs of an index into those and a position with the same name."""
        asked = np.flatnonzero(found != NONE)
        leaders, others = self._repeats
        starts = leaders.rank(found[asked])
        sizes = leaders.rank(found[asked] + 1) - starts
        places = np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())
        return np.append(asked, np.repeat(asked, sizes)), np.append(found[asked], others.access(places))

    def _check_each(self) -> None:
        """For a file that is not trusted: every name can be read, and where the tables are searched, found."""
        if self._codes is not None and self._lexicon is not None:
            for some in stretches(len(self)):
                codes = self._codes.at(np.arange(some.start, some.stop))
                require(codes.min() >= 0 and codes.max() < len(self._lexicon), "a name has no text")
        # A copy takes the indexes that the search builds.
        searched = self._replace(_codes=self._codes.unshared()) if self._codes and self._is_searched else None
        for some in stretches(len(self)):
            positions = np.arange(some.start, some.stop)
            texts = None if self._lexicon is None else self._stored_texts(positions).checked()
            if texts is not None and self._kind == "json":
                hash(tuple(map(from_json, texts.strings())))
            if searched is not None:
                searched._check_found(positions, texts)

    @operation(needs=[_table])
    def _check_found(self, positions: IntArray, texts: Utf8 | None) -> None:
        assert self._codes is not None
        codes, found = self._codes.at(positions), np.empty(len(positions), np.int64)
        if texts is None:
            found = _names.find_integers(self._core, codes)
        else:
            _names.find_spans(self._core, texts, found)
        is_first = ((found != NONE) & (found <= positions)).all()
        require(is_first and np.array_equal(self._codes.at(found), codes), "the names are out of order")

    def _describe(self) -> str:
        return f"{len(self):,} names"
