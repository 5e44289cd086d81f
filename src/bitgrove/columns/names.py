"""The names of a tree's nodes, in preorder, and all else by which they are found."""

from typing import Any, ClassVar, TypeAlias, get_args

import numpy as np

from ..arrays.door import readable, with_missing
from ..arrays.inputs import check_layout
from ..arrays.name_keys import other_form, plain_key, plain_keys, to_json
from ..arrays.order_keys import round_up
from ..arrays.times import as_zoned
from ..batch.query import operation
from ..batch.ragged import Ragged
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core.memory import ensure_room
from ..core.types import INT64_MAX, INT64_MIN, NONE, AnyArray, IntArray
from ..storage.checks import checked_array, checked_choice, checked_part, require
from ..storage.indexes import index
from . import _names
from .integers import Integers
from .keys import Keys, borrowed_text, keys_of_vector, read_keys
from .lexicon import Lexicon
from .name_column import Kind, NameColumn
from .paths import tidied
from .strings import Strings
from .utf8 import Spans, object_vector

# Further names, and their positions.
_Others: TypeAlias = "tuple[Names, PackedArray] | None"


def _are_numbers(keys: Any) -> bool:
    return type(keys) is int or getattr(getattr(keys, "dtype", None), "kind", None) in ("i", "u", "f")


class Names(NameColumn):
    """Names, with a scientific name for each position, retired ids and synonyms, if there are such."""

    _saved_fields = ("_aliases", "_scientific", "_synonyms", "_separator")
    _new_in_version_3: ClassVar = {"_separator": None}
    _aliases: _Others
    _scientific: "Names | None"
    _synonyms: _Others
    _separator: str | None  # if the names are paths

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        """The arrays stay as they are, so a mapped file is not read."""
        kept = {name: state[name] for name in ("_kind", "_aliases", "_scientific")}
        if (packed := state["_integers"]) is None:
            kept["_lexicon"] = Lexicon.plain(Strings.over(state["_blob"], state["_offsets"]))
        else:
            kept["_kind"] = "unsigned" if packed._item.kind == "u" else "integer"
            signed = PackedArray._assemble(**packed._state() | {"_dtype": np.dtype(np.int64).str})
            kept["_codes"] = Integers._assemble(
                **dict.fromkeys(Integers._saved_fields) | {"_wide": signed, "_rises": False}
            )
        return dict.fromkeys(cls._all_fields) | kept | {"_layout": "fast"}

    @classmethod
    def _checked_version_1(cls, state: dict[str, Any]) -> "Names":
        if state["_integers"] is None:
            blob, offsets = checked_array(state["_blob"], np.uint8), checked_part(state["_offsets"], EliasFano)
            require(len(offsets) and offsets._last <= len(blob), "a name lies outside the text")
        else:
            checked_part(state["_integers"], PackedArray)
        return super()._checked_version_1(state)

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Names":
        kind, layout = checked_choice(state["_kind"], *get_args(Kind)), check_layout(state["_layout"])
        has_text = kind in ("text", "json")
        lexicon = checked_part(state["_lexicon"], Lexicon) if has_text else None
        codes = None if has_text and state["_codes"] is None else checked_part(state["_codes"], Integers)
        names = cls._of(_kind=kind, _codes=codes, _lexicon=lexicon, _layout=layout)
        ensure_room(32 * len(names), "the names")
        names._check_each()
        for field in ("_aliases", "_synonyms"):
            if state[field] is not None:
                others, positions = state[field]
                require(checked_part(others, Names).has_integers == (field == "_aliases"), "other names are amiss")
                places = checked_part(positions, PackedArray, len(others)).to_numpy()
                require(
                    places.dtype == np.int64 and 0 <= places.min() <= places.max() < len(names), "a name has no node"
                )
        if state["_scientific"] is not None:
            require(
                checked_part(state["_scientific"], Names, len(names))._kind == "text", "scientific names are no text"
            )
        separator = state["_separator"]
        require(separator is None or (type(separator) is str and separator and kind == "text"), "the separator is odd")
        return names._replace(**{field: state[field] for field in Names._saved_fields})

    @property
    def _is_complete(self) -> bool:
        return all(getattr(self, field) is None for field in Names._saved_fields)

    def take(self, positions: IntArray) -> "Names":
        """The names and scientific names at checked positions, in time that grows only with their number.

        Among text, NONE gives "".
        """
        taken = self._copied(positions, self._layout)
        if self._separator is not None:
            return taken.as_paths(self._separator)
        return taken if self._scientific is None else taken.with_scientific(self._scientific.take(positions))

    def as_paths(self, separator: str) -> "Names":
        """The same names, where `find` overlooks doubled and trailing separators."""
        return self._replace(_separator=separator)

    def with_aliases(self, aliases: AnyArray, positions: IntArray) -> "Names":
        """The same names, where `find` also leads each integer alias to its position."""
        if not len(aliases):
            return self._replace(_aliases=None)
        order = np.argsort(aliases, kind="stable")
        return self._replace(
            _aliases=(Names.from_values(aliases, order, self._layout), PackedArray._of(positions[order]))
        )

    def with_synonyms(self, synonyms: Spans, positions: IntArray) -> "Names":
        """The same names, where `find` and `find_all` also lead each synonym to its position."""
        if not len(synonyms):
            return self._replace(_synonyms=None)
        order = np.argsort(positions, kind="stable")
        return self._replace(
            _synonyms=(Names.from_spans(synonyms.at(order), self._layout), PackedArray._of(positions[order]))
        )

    def with_scientific(self, scientific: "Names") -> "Names":
        """The same names, with a second one for each position, which `find` knows too."""
        return self._replace(_scientific=scientific)

    @property
    def scientific(self) -> "Names | None":
        return self._scientific

    @index(made_from=["_aliases"])
    def _alias_table(self) -> None:
        if self._aliases is not None:
            self._aliases[0].prepare("find")

    @index(made_from=["_scientific", "_synonyms"])
    def _other_repeats(self) -> None:
        for names in (self._scientific, self._synonyms and self._synonyms[0]):
            if names:
                names.prepare("find", "find_all")

    @operation(needs=[NameColumn._table, _alias_table])  # type: ignore[has-type, unused-ignore]
    def find(self, keys: Any) -> Any:
        """The first position of each name, or NONE. A whole number and its digits find each other.

        A tuple is one key if some name is neither an integer nor text, and otherwise a batch.
        """
        if type(keys) is int or type(keys) is str:
            return self._find_one(keys)
        if (
            isinstance(keys, list)
            and keys
            and type(keys[0]) is str
            and (found := self._find_texts(tuple(keys))) is not None
        ):
            return found
        missing = None
        if self._kind == "json" and isinstance(keys, list):
            array = object_vector(keys)
        elif isinstance(keys, list | range) or (isinstance(keys, tuple) and self._kind != "json"):
            array = np.array(keys, object)
        elif type(keys) is np.ndarray:
            array = keys
        elif isinstance(keys, Keys):
            return self._find_keys(keys)
        elif hasattr(keys, "__array__"):
            if (text := borrowed_text(keys)) is not None:
                return self._find_keys(text)
            array, missing = with_missing(keys, "name")
        else:
            return self._find_one(plain_key(keys))
        found = self._find_many(array.reshape(-1)).reshape(array.shape)
        if array.dtype.kind == "M" and (zoned := as_zoned(keys, "name")) is not keys:
            # Files of format version 2 may hold such names in UTC, without their zone.
            found = np.where((with_zone := self.find(zoned)) == NONE, found, with_zone)
        if missing is not None:
            found[missing] = NONE
        return found if array.ndim else found.item()

    @operation(needs=[NameColumn._repeats, _other_repeats])  # type: ignore[has-type, unused-ignore]
    def find_all(self, keys: Any) -> Any:
        """Every position of each name, ascending: an array for one name, and a Ragged for many."""
        found = np.asarray(self.find(keys))
        if not found.ndim and self._scientific is None and self._synonyms is None:
            return self.positions_like(found.item())
        pairs = [self.with_repeats(found.reshape(-1))]
        if self._scientific is not None:
            named = np.asarray(self._scientific.find(keys)).reshape(-1)
            pairs.append(self._scientific.with_repeats(np.where(found.reshape(-1) == NONE, NONE, named)))
        if self._synonyms is not None:
            asked, entries = self._synonyms[0].with_repeats(np.asarray(self._synonyms[0].find(keys)).reshape(-1))
            pairs.append((asked, self._synonyms[1].access(entries)))
        asked, positions = pairs[0]
        if len(pairs) > 1:
            asked, positions = np.unique(np.concatenate(pairs, axis=1), axis=1)
        order = np.argsort(asked, kind="stable")
        asked, positions = asked[order], positions[order]
        return Ragged(positions, asked.searchsorted(np.arange(found.size + 1))) if found.ndim else positions

    def first_shared(self, keys: Any, positions: Any) -> int:
        """The flat index of the first key that several positions have, or NONE, given what `find` gave for the keys."""
        is_shared = self.are_shared(positions)
        if self._scientific is not None and not _are_numbers(keys):
            is_shared = is_shared | self._is_shared_elsewhere(keys)
        if isinstance(is_shared, np.ndarray):
            return int(is_shared.argmax()) if is_shared.any() else NONE
        return 0 if is_shared else NONE

    def _is_shared_elsewhere(self, keys: Any) -> Any:
        """A scientific name comes before a synonym, so it does not compete with one."""
        assert self._scientific is not None
        found = self._scientific.find(keys)
        is_shared = self._scientific.are_shared(found)
        if self._synonyms is not None:
            synonyms = self._synonyms[0]
            is_shared = is_shared | (synonyms.are_shared(synonyms.find(keys)) & (found == NONE))
        return is_shared

    def _find_one(self, key: Any) -> int:
        found = self._find_exactly(key)
        if found == NONE and (other := other_form(key)) is not None:
            return self._find_exactly(other)
        return found

    def _find_exactly(self, key: Any) -> int:
        if self._kind == "json":
            return _names.find_text(self._core, to_json(key))
        if isinstance(key, str):
            if self._kind == "text":
                found = _names.find_text(self._core, str(key))
                return self._find_keys(read_keys([key], "name")).item() if found == NONE and self._separator else found
            return self._find_elsewhere([key]).item() if self._scientific or self._synonyms else NONE
        lowest = 0 if self._kind == "unsigned" else INT64_MIN
        if self._kind == "text" or type(key) is not int or not lowest <= key < lowest + 2**64:
            return NONE
        found = _names.find_integers(self._core, key if key <= INT64_MAX else key - 2**64)
        if found == NONE and self._aliases is not None and (alias := self._aliases[0].find(key)) != NONE:
            return self._aliases[1].access(alias)
        return found

    def _find_many(self, keys: AnyArray) -> IntArray:
        if self.has_integers and keys.dtype.kind in "iuf":
            return self._find_numbers(readable(keys))
        if keys.dtype == object and (found := self._find_texts(np.ascontiguousarray(keys))) is not None:
            return found
        if self._kind != "json" and keys.dtype.kind not in "Mm" and (read := keys_of_vector(keys)).kind != "object":
            return self._find_keys(read)
        items, types = plain_keys(keys)
        if types == {str} and self._kind == "text":
            found = self._find_keys(keys_of_vector(object_vector(items)))
        else:
            found = np.array([self._find_one(item) for item in items], np.int64)
        if keys.dtype.kind in "Mm" and len(unknown := np.flatnonzero((found == NONE) & ~np.isnat(keys))):
            # The times in a table of keys are known as Python has them.
            found[unknown] = self._find_many(keys[unknown].astype(object))
        return found

    def _find_keys(self, keys: Keys) -> IntArray:
        if self._kind == "json" or keys.kind == "object":
            found = self._find_many(keys.objects())
        elif self._kind == "text":
            found, texts = np.empty(len(keys), np.int64), (keys.as_digits() if keys.has_integers else keys).values
            _names.find_spans(self._core, tidied(texts, self._separator) if self._separator else texts, found)
        elif keys.has_integers:
            found = self._find_numbers(keys.numbers())
        else:
            found = self._find_keys(keys.as_numbers(self._kind == "unsigned")[0])
            if (self._scientific or self._synonyms) and len(unknown := np.flatnonzero(found == NONE)):
                found[unknown] = self._find_elsewhere(keys.at(unknown))
        if keys.missing is not None:
            found[keys.missing] = NONE
        return found

    def _find_texts(self, texts: tuple[Any, ...] | AnyArray) -> IntArray | None:
        """None unless both the names and these are all text, and no paths."""
        if self._kind != "text" or self._separator:
            return None
        found = np.empty(len(texts), np.int64)
        return found if _names.find_texts(self._core, texts, found) else None

    def _find_elsewhere(self, texts: list[str] | Keys) -> IntArray:
        """Among the scientific names, and then the synonyms."""
        found = np.full(len(texts), NONE)
        if self._scientific is not None:
            found = self._scientific.find(texts)
            found[found == self._scientific.find("")] = NONE
        if self._synonyms is not None and len(missing := np.flatnonzero(found == NONE)):
            entries = self._synonyms[0].find(texts)[missing]
            found[missing[entries != NONE]] = self._synonyms[1].access(entries[entries != NONE])
        return found

    def _find_numbers(self, keys: AnyArray) -> IntArray:
        stored = np.dtype(np.uint64 if self._kind == "unsigned" else np.int64)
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
