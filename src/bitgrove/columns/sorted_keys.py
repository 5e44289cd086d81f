"""The table of a compact alphabet of numbers."""

from typing import Any

import numpy as np

from ..arrays.order_keys import from_keys, to_keys
from ..bits.packed import ITEM_TYPES
from ..core.memory import ensure_room
from ..core.sorting import sample_of
from ..core.types import INT64_MIN, AnyArray, BoolArray, IntArray
from ..storage.checks import checked_array, checked_choice, checked_part, require
from ..storage.structure import Structure
from .decimals import checked_divisor
from .integers import Ascending

# Below these, neighboring integers stand for different floats of 4 and of 8 bytes.
_LARGEST_DECIMAL = {4: 2**22, 8: 2**50}
_MOST_PLACES = 16
_FEW_EXCEPTIONS = 1 / 8


def _as_decimals(values: AnyArray, divisor: float) -> tuple[AnyArray, BoolArray]:
    """Whole floats, and which of them give their value back."""
    with np.errstate(over="ignore", invalid="ignore"):
        whole = np.rint(values.astype(np.float64) * divisor)
        return whole, (np.abs(whole) < _LARGEST_DECIMAL[values.itemsize]) & (
            (whole / divisor).astype(values.dtype) == values
        )


def _divisor_of(values: AnyArray) -> float:
    if values.dtype.kind != "f" or values.itemsize not in _LARGEST_DECIMAL:
        return 0.0
    divisors = (float(10**places) for places in range(_MOST_PLACES))
    sample = sample_of(values)
    return next((each for each in divisors if _as_decimals(sample, each)[1].mean() > 1 - _FEW_EXCEPTIONS), 0.0)


class SortedKeys(Structure):
    """The keys of distinct numbers, in order. Floats of a few digits are held as integers, and the rest apart."""

    _fields = ("_dtype", "_integers", "_divisor", "_exceptions", "_exception_codes")
    _integers: Ascending

    def __init__(self, keys: AnyArray, dtype: np.dtype[Any]) -> None:
        values = from_keys(keys, dtype)
        self._dtype, self._divisor = dtype.str, _divisor_of(values)
        if self._divisor:
            whole, fits = _as_decimals(values, self._divisor)
            self._integers, odd = Ascending(whole[fits].astype(np.int64)), np.flatnonzero(~fits)
        else:
            self._integers, odd = Ascending(keys.astype(np.int64) ^ INT64_MIN), np.empty(0, np.int64)
        self._exceptions, self._exception_codes = keys[odd], odd
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "SortedKeys":
        dtype, divisor = np.dtype(checked_choice(state["_dtype"], *ITEM_TYPES)), checked_divisor(state["_divisor"])
        require(not divisor or (dtype.kind == "f" and dtype.itemsize in _LARGEST_DECIMAL), "the decimals are no floats")
        codes = checked_array(state["_exception_codes"], np.int64)
        checked_array(state["_exceptions"], f"u{dtype.itemsize}", len(codes))
        size = len(checked_part(state["_integers"], Ascending)) + len(codes)
        ensure_room(64 * size, "a table of values")
        keys = cls._assemble(**state).at(np.arange(size))
        require((keys[1:] > keys[:-1]).all(), "the values do not ascend")
        return cls(keys, dtype)

    def __len__(self) -> int:
        return len(self._integers) + len(self._exceptions)

    def _floats(self, integers: Any) -> AnyArray:
        return (integers / self._divisor).astype(self._dtype)

    def at(self, codes: IntArray) -> AnyArray:
        if not self._divisor:
            return (self._integers.at(codes) ^ INT64_MIN).astype(self._exceptions.dtype)
        if not len(self._exceptions):
            return to_keys(self._floats(self._integers.at(codes)))
        before = self._exception_codes.searchsorted(codes)
        keys = to_keys(self._floats(self._integers.at(np.minimum(codes - before, len(self._integers) - 1))))
        before = np.minimum(before, len(self._exceptions) - 1)
        return np.where(self._exception_codes[before] == codes, self._exceptions[before], keys)

    def below(self, keys: AnyArray) -> IntArray:
        """How many are less than each key, which is not that of NaN."""
        if not self._divisor:
            return self._integers.below(keys.astype(np.int64) ^ INT64_MIN)
        bounds = from_keys(keys, np.dtype(self._dtype))
        reach = (_LARGEST_DECIMAL[keys.itemsize] + 1) / self._divisor
        least = np.rint(np.clip(bounds.astype(np.float64), -reach, reach) * self._divisor)
        least += self._floats(least) < bounds
        return self._integers.below(least.astype(np.int64)) + self._exceptions.searchsorted(keys)
