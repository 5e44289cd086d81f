"""The map between users' values or labels and the codes 0, 1, 2, ... in the same order."""

import re
from bisect import bisect_left, bisect_right
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays.door import as_array, describe_place, is_integer
from ..arrays.inputs import TEXT, Typed, check_shape, plain_values, typed_values
from ..arrays.order_keys import from_keys, round_up, to_keys
from ..arrays.time_types import NAT, TimeType
from ..arrays.times import with_times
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
_PLAIN: dict[str, Any] = {"_times": None, "_missing": None}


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
    Times are held as their ticks, so `dtype` is then int64. Missing entries that are not NaN share one more code,
    the last, which `len` counts.
    """

    _fields = ("_dtype", "_size", "_first", "_table", "_negative_zero", "_times", "_missing")
    _new_in_version_3 = _PLAIN
    _dtype: str
    _size: int  # without the code of missing entries
    _first: int  # the value of code 0, if there is no table
    _table: AnyArray | SortedKeys | Strings | None  # an array holds the keys of numbers
    _negative_zero: bool  # every zero given was -0.0
    _times: str | None  # a TimeType
    # None if nothing is missing. A missing "label" is found by no query, and a missing "value" is NaN in all ways.
    _missing: str | None

    @classmethod
    def of_labels(
        cls, given: Any, name: str, length: int | None = None, layout: Layout = "fast"
    ) -> tuple["Alphabet", IntArray]:
        """The alphabet of a user's column of labels or colors, and a new array of its codes."""
        column = typed_values(given, name, keep_nan=True)
        check_shape(column.values, name, length)
        return cls._of_column(column, "label", layout)

    @classmethod
    def of_values(
        cls,
        given: Any,
        name: str,
        length: int | None = None,
        layout: Layout = "fast",
        text: bool = False,
        absent: int = 0,
    ) -> tuple["Alphabet", IntArray]:
        """The same for values or weights, which are strings only if `text` allows it.

        So many missing entries as are `absent` follow those of the column.
        """
        column = values, missing, times = typed_values(given, name)
        check_shape(values, name, length)
        if absent:
            missing = np.append(np.zeros(len(values), bool) if missing is None else missing, np.ones(absent, bool))
            values = np.append(values, np.zeros(absent, values.dtype))
            column = Typed(values, missing, times)
        if values.dtype.kind in TEXT and not text:
            raise TypeError(f"{name} must be numbers or times, not strings")
        if missing is not None and values.dtype.kind == "f":
            column = Typed(np.where(missing, values.dtype.type(np.nan), values), None, None)
        return cls._of_column(column, "value", layout)

    @classmethod
    def _of_column(cls, column: Typed, role: str, layout: Layout) -> tuple["Alphabet", IntArray]:
        values, missing, times = column
        alphabet, codes = cls.of(np.ascontiguousarray(values) if missing is None else values[~missing], layout)
        if missing is not None:
            known, codes = codes, np.full(len(values), len(alphabet))
            codes[~missing] = known
        elif times is None:
            return alphabet, codes
        return alphabet._with(times and times.text, None if missing is None else role), codes

    def _with(self, times: str | None, missing: str | None) -> "Alphabet":
        return self._assemble(**self._state() | {"_times": times, "_missing": missing})

    def without_missing(self) -> "Alphabet":
        """The same codes but the last, for an owner that drops the missing entries."""
        return self if self._missing is None else self._with(self._times, None)

    def restricted(self, codes: IntArray) -> "Alphabet":
        """The alphabet of just these codes, which ascend."""
        known = codes[codes < self._size]
        return self.of(self._values_at(known))[0]._with(self._times, self._missing if len(known) < len(codes) else None)

    @classmethod
    def of(cls, values: AnyArray, layout: Layout = "fast") -> tuple["Alphabet", IntArray]:
        """The alphabet of a vector from `label_vector` or `number_vector`, and a new array of its codes."""
        kind = values.dtype.kind
        if kind in TEXT:
            strings, codes = Utf8.from_array(values).distinct()
            text = Strings.plain(strings) if layout == "fast" else Strings.of(strings, layout)
            fields = {"_dtype": _text_type(strings, values.dtype).str, "_size": len(strings), "_first": 0}
            return cls._assemble(**fields, **_PLAIN, _table=text, _negative_zero=False), codes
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
        return cls._assemble(**fields, **_PLAIN, _negative_zero=bool(len(signs) and signs.all())), codes

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        if np.dtype(state["_dtype"]).kind not in TEXT:
            return state
        return state | {"_table": Strings.plain(Utf8.from_array(state["_table"]))}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Alphabet":
        size, table, name = checked_integer(state["_size"]), state["_table"], state["_dtype"]
        checked_choice(state["_negative_zero"], False, True)
        checked_choice(state["_missing"], None, "label", "value")
        require(state["_times"] is None or (name == "<i8" and TimeType.parse(state["_times"])), "times have no ticks")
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
        return cls._assemble(_dtype="<i8", _size=size, _first=0, _table=None, _negative_zero=False, **_PLAIN)

    def _bind(self, core: Core) -> None:
        self.dtype = np.dtype(self._dtype)
        self.is_text = self.dtype.kind in TEXT
        keys = self._table if isinstance(self._table, np.ndarray) else None
        is_dense = self._table is None
        self.times = None if self._times is None else TimeType.parse(self._times)
        self.missing_code = NONE if self._missing is None else self._size
        kind, is_wide, is_timed = ord(self.dtype.kind), self.dtype.itemsize == 8, self.times is not None
        _alphabet.bind(core, keys, self._size, kind, is_dense, self._first, self._negative_zero, is_wide, is_timed)

    def __len__(self) -> int:
        return self._size + (self._missing is not None)

    @property
    def values(self) -> AnyArray:
        """Every value but the missing one, in the order of the codes."""
        return self._restored(self._values_at(np.arange(self._size)))

    def _restored(self, stored: AnyArray) -> AnyArray:
        return stored if self.times is None else self.times.restore(stored)

    def summands(self, codes: AnyArray) -> AnyArray:
        """The numbers that these codes add to a sum: ticks for times, and 0 for the code of missing entries."""
        if self.is_text:
            raise TypeError("the labels are strings, which have no sum")
        if self._missing is None:
            return self._values_at(codes.astype(np.int64, copy=False))
        return np.append(self._values_at(np.arange(self._size)), np.zeros(1, self.dtype))[codes]

    @cached_property
    def ordered_size(self) -> int:
        """How many codes there are, without those of NaN and of missing entries."""
        has_nan = self.dtype.kind == "f" and self._size and np.isnan(self._value_at(self._size - 1))
        return self._size - bool(has_nan)

    def _values_at(self, codes: AnyArray) -> AnyArray:
        if self._table is None:
            return (codes + self._first).astype(self.dtype, copy=False)
        if isinstance(self._table, Strings):
            if codes.size > 2 * self._size:
                return self._values_at(np.arange(self._size))[codes]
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
                return self._traced(_alphabet.traced_value if default is None and not self._missing else None, codes)
            if codes == NONE:
                return default
            if self.times is not None:
                return self.times.restore_one(NAT if codes == self._size else self._value_at(codes))
            return self._blank if codes == self._size else self._value_at(codes)
        is_usual = default is None and codes.dtype == np.int64 and codes.flags.c_contiguous
        if is_usual and (values := _alphabet.values_of(self._core, codes)) is not None:
            return values
        if default is None and self._missing is None:
            return self._restored(self._values_at(codes))
        is_none, is_missing = codes == NONE, codes == self._size
        known = np.where(is_none | is_missing, 0, codes)
        found = self._values_at(known) if self._size else np.zeros(codes.shape, self.dtype)
        if self.times is not None:
            found = self.times.restore(np.where(is_missing, NAT, found))
        elif self._missing and (is_missing.any() or not codes.size):  # Dask takes its type from an empty batch
            found = with_default(found, is_missing, self._blank)
        return found if default is None else with_default(found, is_none, default)

    @property
    def _blank(self) -> Any:
        """What a missing string or number reads as."""
        if self.is_text and self._missing == "label":
            return b"" if self.dtype.kind == "S" else ""
        return np.nan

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
        array, _, times = with_times(given, name)
        if times is None:
            array = plain_values(given, name)
        if array.size and (times is not None or (array.dtype.kind in TEXT) != self.is_text):
            raise TypeError(f"{name} must be {'a string' if self.is_text else 'a number'}, as the values are")
        return array

    def _count_earlier(self, times: TimeType, given: Any, name: str, inclusive: bool) -> Any:
        if type(given) is Symbol:
            raise UntraceableError
        if (found := times.floor_of(given)) is None:
            array, missing, theirs = with_times(given, name)
            if missing is not None:
                raise ValueError(f"{name} is NaT or missing{describe_place(int(missing.argmax()), missing.shape)}")
            if not array.size:
                return np.zeros(array.shape, np.int64)
            times.check_comparable(theirs, name)
            floors, exact = times.floors(array.reshape(-1))
            counts = self._below(floors if inclusive else floors - exact, True)
            return counts.reshape(array.shape) if array.ndim else counts.item()
        return self._count_lower(found[0] - (found[1] and not inclusive), name, True)

    def count_below(self, given: Any, name: str, inclusive: bool) -> Any:
        """How many values are less than each bound, or at most it."""
        if self.times is None:
            return self._count_lower(given, name, inclusive)
        return self._count_earlier(self.times, given, name, inclusive)

    def _count_lower(self, given: Any, name: str, inclusive: bool) -> Any:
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

        Both lie in 0..size. The start exceeds the stop when `low > high`. NaN and missing entries are never included.
        """
        start = 0 if low is None else self.count_below(low, "low", False)
        return start, self.ordered_size if high is None else self.count_below(high, "high", True)

    def encode(self, labels: Any, name: str = "label", null_is_nan: bool = False) -> Any:
        """The code of each label, or NONE if nothing has it. NaN finds NaN; a string finds no number.

        Among values, NaN also finds the missing ones. A null finds nothing, unless `null_is_nan`.
        """
        if type(labels) is str and type(self._table) is Strings:
            return _strings.search(self._table._core, labels, INDEX)
        if (code := _alphabet.code_of(self._core, labels)) is not None:
            return code
        if type(labels) is Symbol:
            return self._traced(_alphabet.traced_code, labels)
        if isinstance(labels, str) and isinstance(self._table, Strings):
            return _strings.search(self._table._core, labels, INDEX)
        if self.times is not None and (found := self.times.floor_of(labels)) is not None:
            code = self._count_lower(found[0], name, False)
            return code if found[1] and code < self._size and self._value_at(code) == found[0] else NONE
        try:
            column = typed_values(labels, name, keep_nan=True)
        except (TypeError, ValueError):
            array = as_array(labels, name)
            if array.dtype.kind != "O" or not _has_huge(array):
                raise
            codes = np.array([self._encode_one(label, name) for label in array.flat], np.int64).reshape(array.shape)
        else:
            codes = self._find_column(column, name).reshape(column.values.shape)
            if column.missing is not None:
                codes[column.missing] = self.ordered_size if null_is_nan and self.ordered_size < len(self) else NONE
        return codes if codes.ndim else codes.item()

    def _find_column(self, column: Typed, name: str) -> IntArray:
        flat, missing, times = column.values.reshape(-1), column.missing, column.times
        if self.times is not None and times is not None and times.dtype.kind == self.times.dtype.kind:
            if missing is None or not missing.all():
                self.times.check_comparable(times, name)
            floors, exact = self.times.floors(flat.view(times.dtype))
            codes = np.where(exact, self._find(floors), NONE) if self._size else np.full(len(flat), NONE)
        elif times or self.times or (flat.dtype.kind in TEXT) != self.is_text or not self._size:
            codes = np.full(len(flat), NONE)
        else:
            codes = self._find(flat)
        if self._missing == "value" and flat.dtype.kind == "f":
            codes[np.isnan(flat)] = self._size
        return codes

    def _encode_one(self, label: Any, name: str) -> int:
        if not _is_huge(label):
            return self.encode(label, name)
        start, stop = (0, 0) if self.is_text or self.times else self.code_range(label, label)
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
                dense[self._values_at(np.arange(self._size)).astype(np.int64) - (low - 1)] = np.arange(self._size)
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
