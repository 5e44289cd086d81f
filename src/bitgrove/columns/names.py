"""The names of a tree's nodes, in preorder, and all else by which they are found."""

import re
from typing import Any, TypeAlias, get_args

import numpy as np

from ..arrays.door import fitted_integers, readable, with_missing
from ..arrays.inputs import check_layout
from ..arrays.name_keys import from_json, plain_key, plain_keys, to_json
from ..arrays.order_keys import round_up
from ..batch.ragged import Ragged
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core.memory import ensure_room
from ..core.types import INT64_MAX, INT64_MIN, NONE, AnyArray, IntArray
from ..storage.checks import checked_array, checked_choice, checked_part, require
from ..storage.structure import index
from . import _names
from .integers import Integers
from .lexicon import Lexicon
from .name_column import Kind, NameColumn
from .strings import Strings
from .utf8 import Spans, object_vector

# Further names, and their positions.
_Others: TypeAlias = "tuple[Names, PackedArray] | None"
_DIGITS = re.compile(r"0|-?[1-9][0-9]{0,19}")


def _other_form(key: Any) -> Any:
    """A whole number's digits, and the number that digits spell. None for all else."""
    if type(key) is int and key.bit_length() <= 64:
        return str(key)
    return int(key) if isinstance(key, str) and _DIGITS.fullmatch(key) else None


class Names(NameColumn):
    """Names, with a scientific name for each position, retired ids and synonyms, if there are such."""

    _fields = ("_aliases", "_scientific", "_synonyms")
    _aliases: _Others
    _scientific: "Names | None"
    _synonyms: _Others

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        """The arrays stay as they are, so a mapped file is not read."""
        kept = {name: state[name] for name in ("_kind", "_aliases", "_scientific")}
        if (packed := state["_integers"]) is None:
            kept["_lexicon"] = Lexicon.plain(Strings.over(state["_blob"], state["_offsets"]))
        else:
            kept["_kind"] = "unsigned" if packed._item.kind == "u" else "integer"
            signed = PackedArray._assemble(**packed._state() | {"_dtype": np.dtype(np.int64).str})
            kept["_codes"] = Integers._assemble(**dict.fromkeys(Integers._fields) | {"_wide": signed, "_rises": False})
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
        given = cls._of(_kind=kind, _codes=codes, _lexicon=lexicon, _layout=layout)
        ensure_room(64 * len(given), "the names")
        every = np.arange(len(given))
        if lexicon is not None:
            used = every if codes is None else codes.at(every)
            require(used.min(initial=0) >= 0 and used.max(initial=NONE) < len(lexicon), "a name has no text")
            texts = given._stored_texts(every).checked()
            for text in texts.strings() if kind == "json" else ():
                hash(from_json(text))
            names = cls.from_spans(texts, layout, kind)
        else:
            names = given._copied(every, layout)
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
        return names._but(**{field: state[field] for field in Names._fields})

    def _but(self, **fields: Any) -> "Names":
        return Names._assemble(**self._state() | fields)

    def take(self, positions: IntArray) -> "Names":
        """The names and scientific names at checked positions, in time that grows only with their number."""
        taken = self._copied(positions, self._layout)
        return taken if self._scientific is None else taken.with_scientific(self._scientific.take(positions))

    def with_aliases(self, aliases: AnyArray, positions: IntArray) -> "Names":
        """The same names, where `find` also leads each integer alias to its position."""
        if not len(aliases):
            return self._but(_aliases=None)
        order = np.argsort(aliases, kind="stable")
        return self._but(_aliases=(Names.from_values(aliases, order, self._layout), PackedArray._of(positions[order])))

    def with_synonyms(self, synonyms: Spans, positions: IntArray) -> "Names":
        """The same names, where `find` and `find_all` also lead each synonym to its position."""
        if not len(synonyms):
            return self._but(_synonyms=None)
        order = np.argsort(positions, kind="stable")
        return self._but(
            _synonyms=(Names.from_spans(synonyms.at(order), self._layout), PackedArray._of(positions[order]))
        )

    def with_scientific(self, scientific: "Names") -> "Names":
        """The same names, with a second one for each position, which `find` knows too."""
        return self._but(_scientific=scientific)

    @property
    def scientific(self) -> "Names | None":
        return self._scientific

    @index("find")
    def _alias_table(self) -> None:
        if self._aliases is not None:
            self._aliases[0].prepare("find")

    @index("find_all")
    def _other_repeats(self) -> None:
        for names in (self._scientific, self._synonyms and self._synonyms[0]):
            if names:
                names.prepare("find", "find_all")

    def find(self, keys: Any) -> Any:
        """The first position of each name, or NONE. A whole number and its digits find each other.

        A tuple is one key if some name is neither an integer nor text, and otherwise a batch.
        """
        if "find" not in self._prepared:
            self._prepare_query("find")
        if type(keys) is str and self._kind == "text":
            return _names.find_text(self._core, keys)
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
        elif hasattr(keys, "__array__"):
            array, missing = with_missing(keys, "name")
        else:
            return self._find_one(plain_key(keys))
        found = self._find_many(array.reshape(-1)).reshape(array.shape)
        if missing is not None:
            found[missing] = NONE
        return found if array.ndim else found.item()

    def find_all(self, keys: Any) -> Any:
        """Every position of each name, ascending: an array for one name, and a Ragged for many."""
        found = np.asarray(self.find(keys))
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

    def _find_one(self, key: Any) -> int:
        found = self._find_exactly(key)
        if found == NONE and (other := _other_form(key)) is not None:
            return self._find_exactly(other)
        return found

    def _find_exactly(self, key: Any) -> int:
        if self._kind == "json":
            return _names.find_text(self._core, to_json(key))
        if isinstance(key, str):
            if self._kind == "text":
                return _names.find_text(self._core, str(key))
            return self._find_elsewhere((key,)).item() if self._scientific or self._synonyms else NONE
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
        items, types = plain_keys(keys)
        if self._kind == "text" and types <= {int, str}:
            items, types = [item if isinstance(item, str) else _other_form(item) for item in items], {str}
        if self.has_integers and types == {str}:
            numbers = list(map(_other_form, items))
            if None not in numbers:
                items, types = numbers, {int}
            elif set(numbers) == {None}:
                return self._find_elsewhere(tuple(items))
        if types == {str} and (found := self._find_texts(tuple(items))) is not None:
            return found
        if types == {int} and self.has_integers and (integers := fitted_integers(items)) is not None:
            return self._find_numbers(integers)
        return np.array([self._find_one(item) for item in items], np.int64)

    def _find_texts(self, texts: tuple[Any, ...] | AnyArray) -> IntArray | None:
        """None unless both the names and these are all text."""
        found = np.empty(len(texts), np.int64)
        return found if self._kind == "text" and _names.find_texts(self._core, texts, found) else None

    def _find_elsewhere(self, texts: tuple[str, ...]) -> IntArray:
        """Among the scientific names, and then the synonyms."""
        found = np.full(len(texts), NONE)
        if self._scientific is not None:
            found = self._scientific.find(list(texts))
            found[found == self._scientific.find("")] = NONE
        if self._synonyms is not None and len(missing := np.flatnonzero(found == NONE)):
            entries = self._synonyms[0].find([texts[i] for i in missing.tolist()])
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
