"""The map between users' values or labels and the codes 0, 1, 2, ... in the same order."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays.inputs import TEXT, check_shape, typed_values
from ..arrays.order_keys import from_keys, to_keys
from ..arrays.time_types import NAT, TimeType
from ..batch.tracing import Symbol, UntraceableError
from ..bits.packed import ITEM_TYPES
from ..core._core import Core
from ..core.memory import ensure_room
from ..core.sorting import stretches
from ..core.types import NONE, AnyArray, BoolArray, IntArray, Layout
from ..storage.checks import checked_array, checked_choice, checked_integer, checked_part, require
from ..storage.structure import Structure
from . import _alphabet, _strings, lookups
from .defaults import with_default
from .distinct import NEAR_ZERO, distinct_numbers, distinct_strings
from .sorted_keys import SortedKeys
from .strings import INDEX, Strings
from .utf8 import Utf8

_NEW_FIELDS: dict[str, Any] = {"_times": None, "_missing": None}
_USUAL_FIELDS = {"_first": 0, "_table": None, "_negative_zero": False, **_NEW_FIELDS}


class Alphabet(Structure):
    """The distinct values of an array, sorted, NaN last. Consecutive integers need no table.

    Every method takes a scalar or an array, and answers in kind. Keep it in a field named `_values`.
    Times are held as their ticks, so `dtype` is then int64. Missing entries that are not NaN share one more code,
    the last, which `len` counts.
    """

    _saved_fields = ("_dtype", "_size", "_first", "_table", "_negative_zero", "_times", "_missing")
    _new_in_version_3 = _NEW_FIELDS
    _dtype: str
    _size: int  # without the code of missing entries
    _first: int  # the value of code 0, if there is no table or a narrow one
    # An array holds the keys of numbers; or, if its type is narrower than theirs, their distances from the first.
    _table: AnyArray | SortedKeys | Strings | None
    _negative_zero: bool  # every zero given was -0.0
    _times: str | None  # a TimeType
    # None if nothing is missing. A missing "label" is found by no query, and a missing "value" is NaN in all ways.
    _missing: str | None

    @classmethod
    def of(cls, values: AnyArray, layout: Layout = "fast", may_overwrite: bool = False) -> tuple[Alphabet, IntArray]:
        """The alphabet of a vector from `plain_values`, and an array of its codes, new unless `may_overwrite`."""
        return cls._of_column(values, None, None, "value", layout, may_overwrite)

    @classmethod
    def of_labels(
        cls, given: Any, name: str, length: int | None = None, layout: Layout = "fast"
    ) -> tuple[Alphabet, IntArray]:
        """The same for a user's column of labels or colors, which may be times and have missing entries."""
        values, missing, times = typed_values(given, name, keep_nan=True)
        check_shape(values, name, length)
        return cls._of_column(values, missing, times, "label", layout)

    @classmethod
    def of_values(
        cls,
        given: Any,
        name: str,
        length: int | None = None,
        layout: Layout = "fast",
        text: bool = False,
        absent: int = 0,
    ) -> tuple[Alphabet, IntArray]:
        """The same for values or weights, which are strings only with `text`. `absent` more are missing at the end."""
        values, missing, times = typed_values(given, name)
        check_shape(values, name, length)
        if values.dtype.kind in TEXT and not text:
            raise TypeError(f"{name} must be numbers or times, not strings")
        if absent:
            missing = np.append(np.zeros(len(values), bool) if missing is None else missing, np.ones(absent, bool))
            values = np.append(values, np.zeros(absent, values.dtype))
        if missing is not None and values.dtype.kind == "f":
            values, missing = np.where(missing, values.dtype.type(np.nan), values), None
        return cls._of_column(values, missing, times, "value", layout)

    @classmethod
    def _of_column(
        cls,
        values: AnyArray,
        missing: BoolArray | None,
        times: TimeType | None,
        role: str,
        layout: Layout,
        may_overwrite: bool = False,
    ) -> tuple[Alphabet, IntArray]:
        present = np.ascontiguousarray(values) if missing is None else values[~missing]
        if values.dtype.kind in TEXT:
            fields, codes = distinct_strings(present, layout)
        else:
            fields, codes = distinct_numbers(present, layout, may_overwrite or missing is not None)
        del present
        if missing is not None:
            known, codes = codes, np.full(len(values), fields["_size"])
            codes[~missing], fields["_missing"] = known, role
        return cls._assemble(**_USUAL_FIELDS | fields | {"_times": times and times.text}), codes

    @classmethod
    def identity(cls, size: int) -> Alphabet:
        """The alphabet in which each of 0..size-1 is its own code."""
        return cls._assemble(_dtype="<i8", _size=size, **_USUAL_FIELDS)

    def without_missing(self) -> Alphabet:
        """The same codes but the last, for an owner that drops the missing entries."""
        return self if self._missing is None else self._replace(_missing=None)

    def restricted(self, codes: IntArray) -> Alphabet:
        """The alphabet of just these codes, which ascend."""
        known = codes[codes < self._size]
        missing = self._missing if len(known) < len(codes) else None
        return self.of(self._values_at(known))[0]._replace(_times=self._times, _missing=missing)

    def without_gaps(self, most: int) -> tuple[Alphabet, IntArray] | None:
        """The alphabet of every integer from the least of these to the greatest, and the new code for each old one.

        It needs no table. None if this one has none either, or if that one would have more than `most` codes.
        """
        if self._table is None or self.dtype.kind not in "iu" or not self._size:
            return None
        first, last = (_alphabet.stored_value(self._core, code) for code in (0, self._size - 1))
        size, has_missing = last - first + 1, self._missing is not None
        if size + has_missing > most or abs(first) + size >= NEAR_ZERO:
            return None
        codes = self._values_at(np.arange(self._size)).astype(np.int64) - first
        return self._replace(_first=first, _size=size, _table=None), np.append(codes, size) if has_missing else codes

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        if np.dtype(state["_dtype"]).kind not in TEXT:
            return state
        return state | {"_table": Strings.plain(Utf8.from_array(state["_table"]))}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> Alphabet:
        size, table, name = checked_integer(state["_size"]), state["_table"], state["_dtype"]
        checked_choice(state["_negative_zero"], False, True)
        checked_choice(state["_missing"], None, "label", "value")
        require(state["_times"] is None or (name == "<i8" and TimeType.parse(state["_times"])), "times have no ticks")
        first = checked_integer(state["_first"], -NEAR_ZERO, NEAR_ZERO - size)
        if isinstance(table, Strings):
            _check_strings(checked_part(table, Strings, size), name)
        else:
            _check_numbers(table, np.dtype(checked_choice(name, *ITEM_TYPES)), first, size)
        return cls._assemble(**state)

    def _bind(self, core: Core) -> None:
        table, self.dtype = self._table, np.dtype(self._dtype)
        self.strings = table if isinstance(table, Strings) else None
        self.is_text = self.strings is not None
        self.times = None if self._times is None else TimeType.parse(self._times)
        self.missing_code = NONE if self._missing is None else self._size
        keys = table if isinstance(table, np.ndarray) else None
        coded = table if isinstance(table, SortedKeys) else None
        unit = None if self.times is None else self.times.unit
        _alphabet.bind(core, self.dtype, self._size, keys, coded, self._first, self._negative_zero, unit)
        last = _alphabet.stored_value(core, self._size - 1) if self.dtype.kind == "f" and self._size else 0
        # How many codes there are without those of NaN and of missing entries; and the code that NaN finds.
        self.ordered_size: int = self._size - (last != last)
        self.nan_code = self.ordered_size if last != last or self._missing == "value" else NONE
        _alphabet.set_nan_code(core, self.nan_code)

    def __len__(self) -> int:
        return self._size + (self._missing is not None)

    @property
    def values(self) -> AnyArray:
        """Every value but the missing one, in the order of the codes."""
        stored = self._values_at(np.arange(self._size))
        return stored if self.times is None else self.times.restore(stored)

    @cached_property
    def fits_floats(self) -> bool:
        """Whether a float64 holds each of its numbers exactly."""
        ends = (_alphabet.stored_value(self._core, code) for code in {0, self._size - 1} if self._size)
        return self.dtype.kind == "f" or all(abs(end) <= 2**53 for end in ends)

    def _values_at(self, codes: AnyArray) -> AnyArray:
        """Numbers, ticks or strings. What NONE and the code of missing entries give means nothing."""
        if not self._size:
            return np.zeros(codes.shape, self.dtype)
        if self.strings is None:
            return _alphabet.stored_values(self._core, np.ascontiguousarray(codes, np.int64), self.dtype, False)
        if codes.size > 2 * self._size:
            return self._values_at(np.arange(self._size)).take(codes, mode="clip")
        # As a word, NONE is large too.
        valid = np.minimum(codes.astype(np.uint64), self._last_code).view(np.int64)
        return self.strings.at(valid, self.dtype, self.dtype.kind == "S")

    @cached_property
    def _last_code(self) -> np.uint64:
        return np.uint64(self._size - 1)

    def summands(self, codes: AnyArray) -> AnyArray:
        """The numbers that these codes add to a sum: ticks for times, and 0 for the code of missing entries."""
        if self.is_text:
            raise TypeError("the labels are strings, which have no sum")
        values = np.empty(codes.shape, self.dtype)
        for some in stretches(len(codes)):
            values[some] = self._values_at(codes[some])
        if self._missing is not None:
            values[codes == self._size] = 0
        return values

    def decode(self, codes: Any, default: Any = None) -> Any:
        """The values with these codes. NONE gives `default`: the caller refuses it when that is None."""
        if not isinstance(codes, np.ndarray):
            return self._decode_one(codes, default)
        found = self._values_at(codes).reshape(codes.shape)
        if self._missing is not None:
            is_missing = codes == self._size
            if self.times is not None:
                found[is_missing] = NAT
            elif is_missing.any() or not codes.size:  # Dask takes its type from an empty batch
                found = with_default(found, is_missing, self._blank)
        if self.times is not None:
            found = self.times.restore(found)
        return found if default is None else with_default(found, codes == NONE, default)

    def _decode_one(self, code: Any, default: Any) -> Any:
        if type(code) is Symbol:
            return self._traced_value(code, default)
        if code == NONE:
            return default
        if code == self._size:
            return self._blank if self.times is None else self.times.restore_one(NAT)
        if self.strings is not None:
            return _strings.read_one(self.strings._core, code, self.dtype.kind == "S")
        value = _alphabet.stored_value(self._core, code)
        return value if self.times is None else self.times.restore_one(value)

    def _traced_value(self, code: Symbol, default: Any) -> Any:
        """For compiled callers."""
        is_usual = default is None and self._missing is None and self.times is None
        if not is_usual or not (self.dtype.kind in "iu" or self.dtype == np.float64):
            raise UntraceableError
        return (_alphabet.float_value if self.dtype.kind == "f" else _alphabet.integer_value)(self._core, code)

    @property
    def _blank(self) -> Any:
        """What a missing string or number reads as."""
        if self.is_text and self._missing == "label":
            return b"" if self.dtype.kind == "S" else ""
        return np.nan

    def count_below(self, bounds: Any, name: str, inclusive: bool) -> Any:
        """How many values are less than each bound, or at most it."""
        counts = _alphabet.count_below(self._core, bounds, inclusive)
        return lookups.count_below(self, bounds, name, inclusive) if counts is None else counts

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
        if type(labels) is str and self.strings is not None:
            return _strings.search(self.strings._core, labels, INDEX)
        codes = _alphabet.codes_of(self._core, labels)
        return lookups.encode(self, labels, name, self.nan_code if null_is_nan else NONE) if codes is None else codes


def _check_strings(table: Strings, name: Any) -> None:
    require(isinstance(name, str) and re.fullmatch(r"\|O|(<U|\|S)[1-9]\d{0,7}", name), "text has the wrong type")
    dtype, every = np.dtype(name), np.arange(len(table))
    listed = table.at(every, np.dtype(object), dtype.kind == "S").tolist()
    require(np.array_equal(table.unpacked().distinct()[1], every), "the labels do not ascend")
    width = dtype.itemsize // (4 if dtype.kind == "U" else 1)
    require(dtype.hasobject or max(map(len, listed), default=0) <= width, "a label is wider than its type")
    ensure_room(len(table) * dtype.itemsize, "the labels")


def _check_numbers(table: Any, dtype: np.dtype[Any], first: int, size: int) -> None:
    if isinstance(table, SortedKeys):
        require(table.dtype == dtype and len(table) == size, "the table of values is another's")
        table = table.unpacked()
    last = size - 1
    if table is not None:
        width = min(getattr(table, "itemsize", 1), dtype.itemsize)
        keys = checked_array(table, f"u{width}", size)
        require((keys[1:] > keys[:-1]).all(), "the values do not ascend")
        if width == dtype.itemsize:
            for some in stretches(size):
                require(np.array_equal(to_keys(from_keys(keys[some], dtype)), keys[some]), "a key has no value")
            return
        last = int(keys.max(initial=0))
    limits = np.iinfo(dtype)
    require(limits.min <= first and first + last <= limits.max, "the values do not fit their type")
