"""Running totals of any numbers, kept exactly, so that a difference of two loses nothing."""

from collections.abc import Callable, Iterator

import numpy as np

from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import AnyArray, IntArray
from ..storage.structure import Structure
from . import _totals

_LOWEST_EXPONENT = -1074
_POSITIONS = 2047
_WIDEST = {"b": np.int64, "i": np.int64, "u": np.uint64, "f": np.float64}


def _positions(values: AnyArray, width: int) -> list[int]:
    """Where digits of this width must start to cover every bit that some value has. There is at least one."""
    masks = np.zeros(_POSITIONS, np.uint64)
    _totals.collect_bits(values, masks)
    used, starts = 0, []
    for position in np.flatnonzero(masks).tolist():
        used |= int(masks[position]) << position
    while used:
        starts.append((used & -used).bit_length() - 1)
        used = used >> (starts[-1] + width) << (starts[-1] + width)
    return starts or [-_LOWEST_EXPONENT]


def _digits(values: AnyArray, starts: list[int], width: int) -> Iterator[IntArray]:
    for start in starts:
        digits = np.empty(len(values), np.int64)
        _totals.fill_digits(values, start, width, digits)
        yield digits
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        for test in (np.isposinf, np.isneginf, np.isnan):
            yield test(values).astype(np.int64)


class Totals(Structure):
    """Row i holds the total of the first i values, or else what `accumulate` makes of them.

    `accumulate` gets an int64 array that it may change, and gives one whose every row sums some of its
    items. Totals of the same values in any order have the same planes, so they can share accumulators.
    Prefix totals take about 2 bits a value more than the span of bits that the values use.
    """

    _fields = ("_is_float", "_ascending", "_exponents", "_slopes", "_planes")

    def __init__(self, values: AnyArray, accumulate: Callable[[IntArray], IntArray] | None = None) -> None:
        wide = np.ascontiguousarray(values, _WIDEST[values.dtype.kind])
        width = 61 - len(wide).bit_length()
        starts = _positions(wide, width)
        planes: list[Structure] = []
        slopes = []
        for digits in _digits(wide, starts, width):
            slopes.append(int(digits.min()) if len(digits) and accumulate is None else 0)
            if accumulate is None:
                # Less the least digit, the totals ascend.
                digits -= slopes[-1]
                rows = np.zeros(len(digits) + 1, np.int64)
                np.cumsum(digits, out=rows[1:])
                planes.append(EliasFano(rows))
            else:
                planes.append(PackedArray._of(accumulate(digits)))
        self._is_float, self._ascending = wide.dtype.kind == "f", accumulate is None
        self._exponents = tuple(start + _LOWEST_EXPONENT for start in starts)
        self._planes, self._slopes = tuple(planes), tuple(slopes)
        self._finish()

    def _bind(self, core: Core) -> None:
        rows = len(self._planes[0])
        _totals.bind(core, rows, self._is_float, self._planes, self._exponents, self._slopes, self._ascending)
