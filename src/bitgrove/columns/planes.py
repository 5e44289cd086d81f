"""Where to cut numbers into digits, so that their totals fit 64 bits and a few outliers widen nothing."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.types import AnyArray, IntArray
from . import _totals

LOWEST_EXPONENT = -1074

_POSITIONS = 2047 + 64
# Roughly what a total takes beyond its digit.
_CARRIES = 10
# The shares of the values that may be outliers on each side, as shifts.
_SHARES = (12, 10, 8, 6, 4, 3)


class Cut(NamedTuple):
    start: int  # the position of the digit's lowest bit, counted from 2**LOWEST_EXPONENT
    width: int
    is_rare: bool = False  # whether few values have this digit


class Cuts(NamedTuple):
    bits: float  # about what the totals take for each value
    cuts: list[Cut]


def _covering(used: int, width: int, stop: int, is_rare: bool) -> Iterator[Cut]:
    """Digits for the set bits of `used`, which lie below `stop`."""
    while used:
        start = (used & -used).bit_length() - 1
        yield Cut(start, min(width, stop - start, used.bit_length() - start), is_rare)
        used = used >> (start + width) << (start + width)


def _bits(cuts: list[Cut]) -> int:
    return sum(cut.width + _CARRIES for cut in cuts)


def cut_up(values: AnyArray, width: int, with_rare: bool = True) -> Cuts:
    """Digits of at most `width` bits, rising, that cover every bit which some finite value has. Values are 64 bits."""
    masks, ends = np.zeros(_POSITIONS, np.uint64), np.zeros((2, _POSITIONS), np.int64)
    _totals.collect_bits(values, masks, ends)
    used = 0
    for position in np.flatnonzero(masks).tolist():
        used |= int(masks[position]) << position
    plain = list(_covering(used, width, _POSITIONS, False))
    best = Cuts(_bits(plain), plain)
    if not with_rare or not used:
        return best
    lowest, highest = np.cumsum(ends[0]), np.cumsum(ends[1, ::-1])
    for few in {len(values) >> share for share in _SHARES} - {0}:
        low, high = int(lowest.searchsorted(few, "right")), _POSITIONS - int(highest.searchsorted(few, "right"))
        high = max(low, high)
        common = list(_covering(used % (1 << high) >> low << low, width, high, False))
        rare = [
            *_covering(used % (1 << low), width, low, True),
            *_covering(used >> high << high, width, _POSITIONS, True),
        ]
        outliers = min(int(ends[0, :low].sum() + ends[1, high:].sum()), int(lowest[-1]))
        # In a tree, a total changes where an outlier's subtree starts and where it ends.
        bits = _bits(common) + 1 + 2 * outliers / len(values) * _bits(rare)
        # Rare digits take time to read, which only the loss of a common one repays.
        if len(common) < len(plain):
            best = min(best, Cuts(bits, sorted(common + rare)))
    return best


def digits_of(values: AnyArray, cut: Cut) -> IntArray:
    digits = np.empty(len(values), np.int64)
    _totals.fill_digits(values, cut.start, cut.width, digits)
    return digits
