"""The map between users' values or labels and the codes 0, 1, 2, ... in the same order."""

from bisect import bisect_left, bisect_right
from typing import Any

import numpy as np

from ..arrays.door import as_array, describe_place, is_integer
from ..arrays.inputs import plain_values
from ..arrays.order_keys import from_keys, round_up, to_keys
from ..core._core import Core
from ..core.sorting import interruptibly
from ..core.types import INT64_MAX, NONE, AnyArray, IntArray
from ..storage.structure import Structure
from . import _alphabet

_TEXT = "US"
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
    distinct, codes = interruptibly(np.unique, keys, return_inverse=True)
    return distinct, codes.astype(np.int64, copy=False)


class Alphabet(Structure):
    """The distinct values of an array, sorted, NaN last. Consecutive integers need no table.

    Every method takes a scalar or an array, and answers in kind. Keep it in a field named `_values`.
    """

    _fields = ("_dtype", "_size", "_first", "_table", "_negative_zero")
    _dtype: str
    _size: int
    _first: int  # the value of code 0, if there is no table
    _table: AnyArray | None  # keys for numbers, and the strings themselves for text
    _negative_zero: bool  # every zero given was -0.0

    @classmethod
    def of(cls, values: AnyArray) -> tuple["Alphabet", IntArray]:
        """The alphabet of a vector from `label_vector` or `number_vector`, and a new array of its codes."""
        kind = values.dtype.kind
        distinct, codes = _distinct(values if kind in _TEXT else to_keys(values))
        size, first, table = len(distinct), 0, distinct
        if kind in "iu" and size and int(distinct[-1]) - int(distinct[0]) == size - 1:
            lowest = from_keys(distinct[:1], values.dtype).item()
            if abs(lowest) + size < 2**62:
                first, table = lowest, None  # type: ignore[assignment]
        signs = np.signbit(values[values == 0]) if kind == "f" else np.zeros(0, bool)
        negative_zero = bool(len(signs) and signs.all())
        fields = {"_dtype": values.dtype.str, "_size": size, "_first": first, "_table": table}
        return cls._assemble(**fields, _negative_zero=negative_zero), codes

    @classmethod
    def identity(cls, size: int) -> "Alphabet":
        """The alphabet in which each of 0..size-1 is its own code."""
        return cls._assemble(_dtype=np.dtype(np.int64).str, _size=size, _first=0, _table=None, _negative_zero=False)

    def _bind(self, core: Core) -> None:
        self.dtype = np.dtype(self._dtype)
        self.is_text = self.dtype.kind in _TEXT
        _alphabet.bind(core, None if self.is_text else self._table, self._size)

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
        if self.is_text:
            return self._table[codes]
        values = from_keys(self._table[codes], self.dtype)
        if self._negative_zero:
            values[values == 0] = -0.0
        return values

    def _value_at(self, code: int) -> Any:
        return self._first + code if self._table is None else self._values_at(np.array([code])).item()

    def decode(self, codes: Any, default: Any = None) -> Any:
        """The values with these codes. NONE gives `default`: the caller refuses it when that is None."""
        if not isinstance(codes, np.ndarray):
            return default if codes == NONE else self._value_at(codes)
        if default is None:
            return self._values_at(codes)
        missing = codes == NONE
        found = self._values_at(np.where(missing, 0, codes)) if self._size else np.zeros(codes.shape, self.dtype)
        return with_default(found, missing, default)

    def _below(self, bounds: AnyArray, inclusive: bool) -> IntArray:
        """How many values are less than each bound, or at most it."""
        if self._table is None and bounds.dtype.kind == "i":
            edge = self._first - inclusive
            clipped = np.clip(bounds.astype(np.int64, copy=False), edge, edge + self._size)
            clipped -= edge
            return clipped
        if self.is_text:
            assert self._table is not None
            return np.searchsorted(self._table, bounds, "right" if inclusive else "left")
        if self._table is None:
            rounded, exact, beyond = round_up(bounds, np.dtype(np.int64))
            rounded = np.minimum(rounded, INT64_MAX - 1) + (exact & inclusive)
            return np.where(beyond, self._size, self._below(rounded, False))
        rounded, exact, beyond = round_up(bounds, self.dtype)
        keys = to_keys(rounded)
        below = _alphabet.below(self._core, keys)
        if inclusive and self._size:
            below += exact & (self._table[np.minimum(below, self._size - 1)] == keys)
        below[beyond] = self._size
        return below

    def _comparable(self, given: Any, name: str) -> AnyArray:
        array = plain_values(given, name)
        if array.size and (array.dtype.kind in _TEXT) != self.is_text:
            raise TypeError(f"{name} must be {'a string' if self.is_text else 'a number'}, as the values are")
        if self.is_text and array.dtype.kind != self.dtype.kind:
            if not array.size:
                return np.empty(array.shape, self.dtype)
            return np.char.encode(array) if array.dtype.kind == "U" else np.char.decode(array)
        return array

    def _count_below(self, given: Any, name: str, inclusive: bool) -> Any:
        if type(given) is int and self._table is None:
            return max(0, min(given - self._first + inclusive, self._size))
        array = as_array(given, name)
        if array.dtype.kind == "O" and not self.is_text and any(map(_is_huge, array.flat)):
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
        if type(labels) is int and self._table is None:
            return labels - self._first if 0 <= labels - self._first < self._size else NONE
        if self.dtype.kind in "iu" and is_integer(labels):
            return self._find_integer(int(labels))
        if self.dtype.kind == "U" and isinstance(labels, str) and len(labels) <= self.dtype.itemsize // 4:
            return self._find_key(labels.rstrip("\0"))  # as NumPy does
        array = as_array(labels, name)
        if array.dtype.kind == "O" and any(map(_is_huge, array.flat)):
            codes = np.array([self._encode_one(label, name) for label in array.flat], np.int64)
        else:
            flat = plain_values(labels, name).reshape(-1)
            if (flat.dtype.kind in _TEXT) != self.is_text or not self._size:
                codes = np.full(len(flat), NONE)
            else:
                codes = self._find(self._comparable(flat, name))
        return codes.reshape(array.shape) if array.ndim else codes.item()

    def _find_integer(self, label: int) -> int:
        if self._table is None:
            return self.encode(label)
        bits = 8 * self.dtype.itemsize
        key = label + (1 << bits - 1 if self.dtype.kind == "i" else 0)
        return NONE if key >> bits else self._find_key(self._table.dtype.type(key))

    def _find_key(self, key: Any) -> int:
        assert self._table is not None
        code = int(self._table.searchsorted(key))
        return code if code < self._size and self._table[code] == key else NONE

    def _encode_one(self, label: Any, name: str) -> int:
        if not _is_huge(label):
            return self.encode(label, name)
        start, stop = (0, 0) if self.is_text else self.code_range(label, label)
        return start if start < stop else NONE

    def _find(self, labels: AnyArray) -> IntArray:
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
        if self.is_text:
            return np.where(self._values_at(codes) == labels, codes, NONE)
        rounded, exact, beyond = round_up(labels, self.dtype)
        return np.where(exact & ~beyond & (self._values_at(codes) == rounded), codes, NONE)


def _is_huge(value: object) -> bool:
    """Whether it is an integer that may share no NumPy type with its neighbors."""
    return is_integer(value) and abs(int(value)) > INT64_MAX  # type: ignore[call-overload]


def with_default(found: AnyArray, missing: AnyArray, default: Any) -> AnyArray:
    """`found` with `default` where missing, in a type that holds both exactly. It may change `found`."""
    filler = np.asarray(default)
    if filler.ndim:
        raise TypeError("default must be a single value")
    kinds, dtype = found.dtype.kind + filler.dtype.kind, np.dtype(object)
    if kinds in ("UU", "SS"):
        dtype = np.result_type(found.dtype, filler.dtype)
    elif set(kinds) <= set("biuf"):
        for candidate in (found.dtype, np.dtype(np.int64), np.dtype(np.float64)):
            if _holds(candidate, filler.reshape(1)) and _holds(candidate, found):
                dtype = candidate
                break
    result = found.astype(dtype, copy=False)
    result[missing] = default
    return result


def _holds(dtype: np.dtype[Any], values: AnyArray) -> bool:
    if values.dtype == dtype:
        return True
    if values.dtype.kind == "f" and np.isnan(values).any():
        return dtype.kind == "f" and _holds(dtype, values[~np.isnan(values)])
    _, exact, beyond = round_up(values, dtype)
    return bool((exact & ~beyond).all())
