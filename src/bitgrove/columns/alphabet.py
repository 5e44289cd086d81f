"""The map between users' values or labels and the codes 0, 1, 2, ... in the same order."""

import re
from bisect import bisect_left, bisect_right
from typing import Any

import numpy as np

from ..arrays.door import as_array, describe_place, is_integer
from ..arrays.inputs import TEXT, plain_values
from ..arrays.order_keys import from_keys, round_up, to_keys
from ..batch.tracing import Symbol, UntraceableError
from ..bits.packed import ITEM_TYPES
from ..core._core import Core
from ..core.memory import ensure_room
from ..core.sorting import distinct_keys, interruptibly
from ..core.types import INT64_MAX, NONE, AnyArray, IntArray, Layout
from ..storage.checks import checked_array, checked_choice, checked_integer, checked_part, require
from ..storage.structure import Structure
from . import _alphabet, _strings
from .defaults import with_default
from .sorted_keys import SortedKeys
from .strings import BELOW, INDEX, UP_TO, Strings
from .utf8 import Spans, Utf8

# Text comes back as objects, not in NumPy's type of one width, if its longest string is this much over the usual.
_WIDEST, _WIDEST_OVER_MEAN = 64, 4
_FEW_FOR_CODING = 64
_LONG_BATCH = 1024


def _distinct(keys: AnyArray) -> tuple[AnyArray, IntArray]:
    """`np.unique` with its inverse, by counting where the keys lie close together."""
    if keys.dtype.kind == "u" and len(keys):
        low = keys.min()
        span = int(keys.max()) - int(low) + 1
        if span <= max(2**16, 2 * len(keys)):
            offsets = np.empty(len(keys), np.int64)
            np.subtract(keys, low, out=offsets, casting="unsafe")
            present = np.zeros(span, bool)
            present[offsets] = True
            distinct = np.flatnonzero(present).astype(keys.dtype) + low
            return distinct, offsets if len(distinct) == span else (np.cumsum(present) - 1)[offsets]
        distinct, codes = distinct_keys(keys.astype(np.uint64, copy=False))
        return distinct.astype(keys.dtype, copy=False), codes
    distinct, codes = interruptibly(np.unique, keys, return_inverse=True)
    return distinct, codes.astype(np.int64, copy=False)


def _text_type(strings: Spans, given: np.dtype[Any]) -> np.dtype[Any]:
    """The type in which these distinct strings come back."""
    sizes = strings.stops - strings.starts
    longest = int(sizes.max(initial=1))
    if given.kind == "S":
        return given
    has_trailing_nul = not strings.source[strings.stops[sizes > 0] - 1].all()
    if has_trailing_nul or longest > max(_WIDEST, _WIDEST_OVER_MEAN * sizes.sum() / max(len(sizes), 1)):
        return np.dtype(object)
    if given.kind == "U":
        return given
    return np.dtype(f"U{longest if strings.source.max(initial=0) < 128 else max(map(len, strings.strings()))}")


class Alphabet(Structure):
    """The distinct values of an array, sorted, NaN last. Consecutive integers need no table.

    Every method takes a scalar or an array, and answers in kind. Keep it in a field named `_values`.
    """

    _fields = ("_dtype", "_size", "_first", "_table", "_negative_zero")
    _dtype: str
    _size: int
    _first: int  # the value of code 0, if there is no table
    _table: AnyArray | SortedKeys | Strings | None  # an array holds the keys of numbers
    _negative_zero: bool  # every zero given was -0.0

    @classmethod
    def of(cls, values: AnyArray, layout: Layout = "fast") -> tuple["Alphabet", IntArray]:
        """The alphabet of a vector from `label_vector` or `number_vector`, and a new array of its codes."""
        kind = values.dtype.kind
        if kind in TEXT:
            strings, codes = Utf8.from_array(values).distinct()
            text = Strings.plain(strings) if layout == "fast" else Strings.of(strings, layout)
            fields = {"_dtype": _text_type(strings, values.dtype).str, "_size": len(strings), "_first": 0}
            return cls._assemble(**fields, _table=text, _negative_zero=False), codes
        distinct, codes = _distinct(to_keys(values))
        size, first = len(distinct), 0
        table: AnyArray | SortedKeys | None = distinct
        if kind in "iu" and size and int(distinct[-1]) - int(distinct[0]) == size - 1:
            lowest = from_keys(distinct[:1], values.dtype).item()
            if abs(lowest) + size < 2**62:
                first, table = lowest, None
        if table is not None and layout == "compact" and size >= _FEW_FOR_CODING:
            coded = SortedKeys(distinct, values.dtype)
            table = coded if coded.nbytes < distinct.nbytes else distinct
        signs = np.signbit(values[values == 0]) if kind == "f" else np.zeros(0, bool)
        fields = {"_dtype": values.dtype.str, "_size": size, "_first": first, "_table": table}
        return cls._assemble(**fields, _negative_zero=bool(len(signs) and signs.all())), codes

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        if np.dtype(state["_dtype"]).kind not in TEXT:
            return state
        return state | {"_table": Strings.plain(Utf8.from_array(state["_table"]))}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Alphabet":
        size, table, name = checked_integer(state["_size"]), state["_table"], state["_dtype"]
        checked_choice(state["_negative_zero"], False, True)
        first = checked_integer(state["_first"], -(2**62), 2**62 - size)
        if isinstance(table, Strings):
            require(
                isinstance(name, str) and re.fullmatch(r"\|O|(<U|\|S)[1-9]\d{0,7}", name), "text has the wrong type"
            )
            strings, dtype = checked_part(table, Strings, size).unpacked(), np.dtype(name)
            listed = table.at(np.arange(size), np.dtype(object), dtype.kind == "S").tolist()
            require(np.array_equal(strings.distinct()[1], np.arange(size)), "the labels do not ascend")
            width = dtype.itemsize // (4 if dtype.kind == "U" else 1)
            require(dtype.hasobject or max(map(len, listed), default=0) <= width, "a label is wider than its type")
            ensure_room(size * dtype.itemsize, "the labels")
            return cls._assemble(**state)
        dtype = np.dtype(checked_choice(name, *ITEM_TYPES))
        if table is None:
            limits = np.iinfo(dtype)
            require(limits.min <= first and first + size - 1 <= limits.max, "the values do not fit their type")
            return cls._assemble(**state)
        if isinstance(table, SortedKeys):
            require(table._dtype == name and len(table) == size, "the table of values is another's")
            table = table.at(np.arange(size))
        keys = checked_array(table, f"u{dtype.itemsize}", size)
        require((keys[1:] > keys[:-1]).all(), "the values do not ascend")
        require(np.array_equal(to_keys(from_keys(keys, dtype)), keys), "a key has no value")
        return cls._assemble(**state)

    @classmethod
    def identity(cls, size: int) -> "Alphabet":
        """The alphabet in which each of 0..size-1 is its own code."""
        return cls._assemble(_dtype=np.dtype(np.int64).str, _size=size, _first=0, _table=None, _negative_zero=False)

    def _bind(self, core: Core) -> None:
        self.dtype = np.dtype(self._dtype)
        self.is_text = self.dtype.kind in TEXT
        keys = self._table if isinstance(self._table, np.ndarray) else None
        is_dense = self._table is None
        kind, is_wide = ord(self.dtype.kind), self.dtype.itemsize == 8
        _alphabet.bind(core, keys, self._size, kind, is_dense, self._first, self._negative_zero, is_wide)

    @property
    def values(self) -> AnyArray:
        """Every value, in the order of the codes."""
        return self._values_at(np.arange(self._size))

    @property
    def ordered_size(self) -> int:
        """How many codes there are, without that of NaN."""
        has_nan = self.dtype.kind == "f" and self._size and np.isnan(self._value_at(self._size - 1))
        return self._size - bool(has_nan)

    def _values_at(self, codes: AnyArray) -> AnyArray:
        if self._table is None:
            return (codes + self._first).astype(self.dtype, copy=False)
        if isinstance(self._table, Strings):
            if codes.size > 2 * self._size:
                return self.values[codes]
            return self._table.at(codes, self.dtype, self.dtype.kind == "S")
        values = from_keys(self._keys_at(codes), self.dtype)
        if self._negative_zero:
            values[values == 0] = -0.0
        return values

    def _keys_at(self, codes: AnyArray) -> AnyArray:
        table: Any = self._table
        return table[codes] if isinstance(table, np.ndarray) else table.at(codes.reshape(-1)).reshape(codes.shape)

    def _value_at(self, code: int) -> Any:
        if (value := _alphabet.value_at(self._core, code)) is not None:
            return value
        if isinstance(self._table, Strings):
            return _strings.read_one(self._table._core, code, self.dtype.kind == "S")
        return self._values_at(np.array([code])).item()

    def decode(self, codes: Any, default: Any = None) -> Any:
        """The values with these codes. NONE gives `default`: the caller refuses it when that is None."""
        if not isinstance(codes, np.ndarray):
            if type(codes) is Symbol:
                return self._traced(_alphabet.traced_value if default is None else None, codes)
            return default if codes == NONE else self._value_at(codes)
        is_usual = default is None and codes.dtype == np.int64 and codes.flags.c_contiguous
        if is_usual and (values := _alphabet.values_of(self._core, codes)) is not None:
            return values
        if default is None:
            return self._values_at(codes)
        missing = codes == NONE
        found = self._values_at(np.where(missing, 0, codes)) if self._size else np.zeros(codes.shape, self.dtype)
        return with_default(found, missing, default)

    def _traced(self, step: Any, *arguments: Any) -> Any:
        """For compiled callers, whose labels are integers that the table holds as they are."""
        if step is None or not _alphabet.is_plain_integers(self._core):
            raise UntraceableError
        return step(self._core, *arguments)

    def _below(self, bounds: AnyArray, inclusive: bool) -> IntArray:
        """How many values are less than each bound, or at most it."""
        if self._table is None and bounds.dtype.kind == "i":
            edge = self._first - inclusive
            clipped = np.clip(bounds.astype(np.int64, copy=False), edge, edge + self._size)
            clipped -= edge
            return clipped
        if isinstance(self._table, Strings):
            return self._table.search(Utf8.from_array(bounds), UP_TO if inclusive else BELOW)
        if self._table is None:
            rounded, exact, beyond = round_up(bounds, np.dtype(np.int64))
            rounded = np.minimum(rounded, INT64_MAX - 1) + (exact & inclusive)
            return np.where(beyond, self._size, self._below(rounded, False))
        rounded, exact, beyond = round_up(bounds, self.dtype)
        keys = to_keys(rounded)
        below = self._table.below(keys) if isinstance(self._table, SortedKeys) else _alphabet.below(self._core, keys)
        if inclusive and self._size:
            below += exact & (self._keys_at(np.minimum(below, self._size - 1)) == keys)
        below[beyond] = self._size
        return below

    def _comparable(self, given: Any, name: str) -> AnyArray:
        array = plain_values(given, name)
        if array.size and (array.dtype.kind in TEXT) != self.is_text:
            raise TypeError(f"{name} must be {'a string' if self.is_text else 'a number'}, as the values are")
        return array

    def _count_below(self, given: Any, name: str, inclusive: bool) -> Any:
        if (count := _alphabet.count_below(self._core, given, inclusive)) != NONE:
            return count
        if type(given) is Symbol:
            return self._traced(_alphabet.traced_below, given, int(inclusive))
        if type(given) is str and isinstance(self._table, Strings):
            return _strings.search(self._table._core, given, UP_TO if inclusive else BELOW)
        array = as_array(given, name)
        if array.dtype.kind == "O" and not self.is_text and _has_huge(array):
            # Python compares integers of any size with floats exactly.
            search, ordered = bisect_right if inclusive else bisect_left, range(self.ordered_size)
            counts = np.array([search(ordered, x, key=self._value_at) for x in array.flat], np.int64)
            is_nan = np.array([x != x for x in array.flat])
        else:
            flat = self._comparable(given, name).reshape(-1)
            is_nan = np.isnan(flat) if flat.dtype.kind == "f" else np.zeros(0, bool)
            counts = np.zeros(0, np.int64) if is_nan.any() else self._below(flat, inclusive)
        if is_nan.any():
            raise ValueError(f"{name} is NaN{describe_place(int(is_nan.argmax()), array.shape)}")
        return counts.reshape(array.shape) if array.ndim else counts.item()

    def code_range(self, low: Any, high: Any) -> tuple[Any, Any]:
        """The half-open codes of the values from `low` to `high`, inclusive. None is no bound.

        Both lie in 0..size. The start exceeds the stop when `low > high`, and NaN is never included.
        """
        start = 0 if low is None else self._count_below(low, "low", False)
        return start, self.ordered_size if high is None else self._count_below(high, "high", True)

    def encode(self, labels: Any, name: str = "label") -> Any:
        """The code of each label, or NONE if nothing has it. NaN finds NaN; a string finds no number."""
        if type(labels) is str and type(self._table) is Strings:
            return _strings.search(self._table._core, labels, INDEX)
        if (code := _alphabet.code_of(self._core, labels)) is not None:
            return code
        if type(labels) is Symbol:
            return self._traced(_alphabet.traced_code, labels)
        if isinstance(labels, str) and isinstance(self._table, Strings):
            return _strings.search(self._table._core, labels, INDEX)
        array = as_array(labels, name)
        if array.dtype.kind == "O" and _has_huge(array):
            codes = np.array([self._encode_one(label, name) for label in array.flat], np.int64)
        else:
            flat = plain_values(labels, name).reshape(-1)
            if (flat.dtype.kind in TEXT) != self.is_text or not self._size:
                codes = np.full(len(flat), NONE)
            else:
                codes = self._find(flat)
        return codes.reshape(array.shape) if array.ndim else codes.item()

    def _encode_one(self, label: Any, name: str) -> int:
        if not _is_huge(label):
            return self.encode(label, name)
        start, stop = (0, 0) if self.is_text else self.code_range(label, label)
        return start if start < stop else NONE

    def _find(self, labels: AnyArray) -> IntArray:
        if isinstance(self._table, Strings):
            texts = Utf8.from_array(labels)
            if len(texts) < max(_LONG_BATCH, 4 * self._size):
                return self._table.search(texts, INDEX)
            kinds, groups = texts.kinds()
            return self._table.search(texts.at(kinds.first), INDEX)[groups]
        if self._table is None and labels.dtype.kind == "i":
            codes = labels.astype(np.int64, copy=False) - self._first
            codes[codes.view(np.uint64) >= np.uint64(self._size)] = NONE
            return codes
        if labels.dtype.kind == "i" and self.dtype.kind in "iu" and len(labels) >= _LONG_BATCH:
            low, high = self._value_at(0), self._value_at(self._size - 1)
            if high - low < len(labels) and abs(low) < 2**62:
                # Reading a table of every value in their span, with NONE at both ends, beats searching.
                dense = np.full(high - low + 3, NONE)
                dense[self.values.astype(np.int64) - (low - 1)] = np.arange(self._size)
                offsets = np.subtract(labels, low - 1, dtype=np.int64)
                return dense.take(offsets, mode="clip")
        if labels.dtype.kind == "f" and (is_nan := np.isnan(labels)).any():
            nan_code = NONE if self.ordered_size == self._size else self._size - 1
            return np.where(is_nan, nan_code, self._find(np.where(is_nan, labels.dtype.type(0), labels)))
        codes = np.minimum(self._below(labels, False), self._size - 1)
        rounded, exact, beyond = round_up(labels, self.dtype)
        return np.where(exact & ~beyond & (self._values_at(codes) == rounded), codes, NONE)


def _is_huge(value: object) -> bool:
    """Whether it is an integer that may share no NumPy type with its neighbors."""
    return is_integer(value) and abs(int(value)) > 2**53  # type: ignore[call-overload]


def _has_huge(objects: AnyArray) -> bool:
    return set(map(type, objects.flat)) != {str} and any(map(_is_huge, objects.flat))
