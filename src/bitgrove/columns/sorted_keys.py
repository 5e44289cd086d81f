"""The table of a compact alphabet of numbers."""

from typing import Any

import numpy as np

from ..arrays.order_keys import from_keys
from ..bits.packed import ITEM_TYPES
from ..core._core import Core
from ..core.memory import ensure_room
from ..core.sorting import sample_of, stretches
from ..core.types import INT64_MIN, AnyArray, BoolArray
from ..storage.checks import checked_array, checked_choice, checked_part, require
from ..storage.structure import Structure
from . import _sorted_keys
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


def _divisor_of(sample: AnyArray) -> float:
    if sample.dtype.kind != "f" or sample.itemsize not in _LARGEST_DECIMAL:
        return 0.0
    divisors = (float(10**places) for places in range(_MOST_PLACES))
    return next((each for each in divisors if _as_decimals(sample, each)[1].mean() > 1 - _FEW_EXCEPTIONS), 0.0)


class SortedKeys(Structure):
    """The keys of distinct numbers, in order. See `_sorted_keys.pxd`."""

    _saved_fields = ("_dtype", "_integers", "_divisor", "_exceptions", "_exception_codes")
    _integers: Ascending

    def __init__(self, keys: AnyArray, dtype: np.dtype[Any]) -> None:
        """It uses the keys up."""
        self._dtype, self._divisor = dtype.str, _divisor_of(from_keys(sample_of(keys), dtype))
        integers = keys.view(np.int64) if keys.itemsize == 8 else keys.astype(np.int64)
        exceptions, codes = [np.empty(0, keys.dtype)], [np.empty(0, np.int64)]
        if self._divisor:
            used = 0
            for some in stretches(len(keys)):
                whole, fits = _as_decimals(from_keys(keys[some], dtype), self._divisor)
                odd = np.flatnonzero(~fits) + some.start
                exceptions.append(keys[odd])
                codes.append(odd)
                count = len(fits) - len(odd)
                integers[used : used + count], used = whole[fits], used + count
            integers = integers[:used]
        else:
            integers ^= INT64_MIN
        self._integers = Ascending(integers, may_overwrite=True)
        self._exceptions, self._exception_codes = np.concatenate(exceptions), np.concatenate(codes)
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "SortedKeys":
        dtype, divisor = np.dtype(checked_choice(state["_dtype"], *ITEM_TYPES)), checked_divisor(state["_divisor"])
        require(not divisor or (dtype.kind == "f" and dtype.itemsize in _LARGEST_DECIMAL), "the decimals are no floats")
        codes = checked_array(state["_exception_codes"], np.int64)
        checked_array(state["_exceptions"], f"u{dtype.itemsize}", len(codes))
        size = len(checked_part(state["_integers"], Ascending)) + len(codes)
        is_inside = not len(codes) or (codes[0] >= 0 and codes[-1] < size)
        require(is_inside and (codes[1:] > codes[:-1]).all(), "the exceptions are out of place")
        ensure_room(64 * size, "a table of values")
        keys = cls._assemble(**state).unpacked()
        require((keys[1:] > keys[:-1]).all(), "the values do not ascend")
        return cls(keys, dtype)

    def _bind(self, core: Core) -> None:
        self.dtype = np.dtype(self._dtype)
        _sorted_keys.bind(core, self.dtype, self._integers, self._divisor, self._exceptions, self._exception_codes)

    def unpacked(self) -> AnyArray:
        keys = np.empty(len(self), self._exceptions.dtype)
        for some in stretches(len(self)):
            keys[some] = _sorted_keys.keys_at(self._core, np.arange(some.start, some.stop))
        return keys
