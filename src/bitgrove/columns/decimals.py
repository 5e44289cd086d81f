"""Floats that were written with a few digits, in as many bits as those digits need."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..bits import _packed
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.memory import aligned_zeros
from ..core.sorting import interruptibly, sample_of, stretches
from ..core.types import INT64_MAX, INT64_MIN, FloatArray, Ids, IntArray
from ..storage.checks import checked_array, checked_choice, checked_integer, require
from ..storage.structure import Structure
from . import _decimals

# What `scaled` gives for a float that has no integer.
EXCEPTION = INT64_MIN
FLOAT_BITS = 64

# Fewer floats are kept as they are: looking for a scale would take longer than reading them did.
_FEW = 200
_SCALES = 23
# An outlier lies this many times the spread of the rest away from them, once the outermost are trimmed.
_FENCE, _TRIMMED = 8, 64


def decimal_divisor(values: FloatArray) -> float:
    """The power of ten at which these floats take least space as integers and exceptions, or 0 if most have none."""
    sample = sample_of(values)
    counts = _decimals.count_exact(sample)
    places = min(range(len(counts)), key=lambda p: p * math.log2(10) * len(sample) - FLOAT_BITS * counts[p])
    return float(10**places) if 2 * counts[places] > len(sample) else 0.0


def checked_divisor(divisor: Any) -> float:
    """From a file that is not trusted."""
    return checked_choice(divisor, 0.0, *(float(10**places) for places in range(_SCALES)))


def scaled(values: FloatArray, divisor: float, low: int = INT64_MIN, high: int = INT64_MAX) -> IntArray:
    """For each float the integer from `low` to `high` with `integer / divisor` the same in every bit, or EXCEPTION."""
    integers = np.empty(len(values), np.int64)
    _decimals.scale(np.ascontiguousarray(values, np.float64), divisor, 0, low, high, integers)
    return integers


class _Coding(NamedTuple):
    bits: float  # for each value, going by a sample
    divisor: float
    shift: int
    low: int
    high: int


def _coding(sample: FloatArray, divisor: float, shift: int) -> _Coding:
    integers = np.empty(len(sample), np.int64)
    misfits = _decimals.scale(sample, divisor, shift, INT64_MIN, INT64_MAX, integers)[2]
    if misfits == len(sample):
        return _Coding(math.inf, divisor, shift, 0, 0)
    integers.sort()
    trimmed = (len(sample) - misfits) // _TRIMMED
    low, high = integers.item(misfits + trimmed), integers.item(-1 - trimmed)
    bits, margin = (high - low).bit_length() + FLOAT_BITS * misfits / len(sample), _FENCE * (high - low)
    return _Coding(bits, divisor, shift, max(low - margin, INT64_MIN), min(high + margin, INT64_MAX))


def _best_coding(values: FloatArray) -> _Coding:
    sample = sample_of(values)
    # Floats that were once float32 end in zeros.
    used = int(np.bitwise_or.reduce(sample.view(np.uint64)))
    binary = _coding(sample, 0.0, max((used & -used).bit_length() - 1, 0))
    divisor = decimal_divisor(sample)
    return min(binary, _coding(sample, divisor, 0)) if divisor else binary


class Decimals(Structure):
    """Any floats, bit for bit, as integers at one decimal scale. See `_decimals.pxd`.

    Each takes lg of the integers' range, and each distinct outlier or float with more digits takes 64 bits
    besides. The whole never takes more than 64 bits a float.
    """

    _saved_fields = ("_size", "_width", "_words", "_exceptions", "_divisor", "_base", "_shift", "_top")
    _exceptions: FloatArray | None

    def __init__(self, values: FloatArray) -> None:
        values = np.ascontiguousarray(values, np.float64)
        self._size = len(values)
        if len(values) < _FEW or not self._code(values, _best_coding(values)):
            self._width, self._exceptions, self._divisor = FLOAT_BITS, None, 0.0
            self._base, self._shift, self._top = 0, 0, 2**FLOAT_BITS - 1
            self._words = aligned_zeros(len(values) + 2, np.uint64)
            self._words[:-2] = values.view(np.uint64)
        self._finish()

    def _code(self, values: FloatArray, coding: _Coding) -> bool:
        """Sets the fields, unless that would save nothing."""
        size, integers = len(values), np.empty(len(values), np.int64)
        least, greatest, misfits = _decimals.scale(values, *coding[1:], integers)
        if misfits == size:
            return False
        top, distinct = greatest - least, np.empty(0, np.int64)
        if misfits:
            places = np.flatnonzero(integers == EXCEPTION)
            distinct, numbers = interruptibly(np.unique, values.view(np.int64)[places], return_inverse=True)
            integers.view(np.uint64)[places] = numbers.astype(np.uint64) + np.uint64((greatest + 1) % 2**64)
        width = (top + len(distinct)).bit_length()
        if width * size + FLOAT_BITS * len(distinct) >= FLOAT_BITS * size:
            return False
        self._width, self._exceptions = width, distinct.view(np.float64) if misfits else None
        self._divisor, self._base, self._shift, self._top = coding.divisor, least, coding.shift, top
        self._words = aligned_zeros(size * width // 64 + 2, np.uint64)
        _packed.fill(integers, least, width, self._words)
        return True

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Decimals":
        size, width = checked_integer(state["_size"]), checked_integer(state["_width"], 0, FLOAT_BITS)
        words = checked_array(state["_words"], np.uint64, size * width // 64 + 2)
        top = checked_integer(state["_top"], 0, 2**width - 1)
        checked_integer(state["_base"], INT64_MIN)
        checked_integer(state["_shift"], 0, FLOAT_BITS - 1)
        checked_divisor(state["_divisor"])
        exceptions = () if state["_exceptions"] is None else checked_array(state["_exceptions"], np.float64)
        if top + len(exceptions) < 2**width - 1:
            codes = PackedArray._assemble(_size=size, _width=width, _base=0, _dtype="<u8", _words=words)
            greatest = max(int(some.max(initial=0)) for some in codes._pieces())
            require(greatest <= top + len(exceptions), "a code has no float")
        return cls._assemble(**state)

    def _bind(self, core: Core) -> None:
        coding = self._divisor, self._base, self._shift, self._top
        _decimals.bind(core, self._words, self._size, self._width, self._exceptions, *coding)

    def at(self, i: Ids) -> Any:
        return _decimals.access(self._core, i)

    def to_numpy(self) -> FloatArray:
        values = np.empty(len(self))
        for some in stretches(len(self)):
            values[some] = self.at(np.arange(some.start, some.stop))
        return values
