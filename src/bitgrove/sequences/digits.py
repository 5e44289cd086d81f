"""A sequence of digits 0 to 3 with rank and select: the levels of a four-way wavelet matrix."""

from typing import Any

import numpy as np

from ..core._core import Core
from ..core.memory import CACHE_LINE, aligned_zeros
from ..core.types import AnyArray, IntArray
from ..storage.checks import checked_array, require
from ..storage.structure import Structure
from . import _digits

BITS_PER_DIGIT = 8 * CACHE_LINE / _digits.DIGITS_PER_LINE + 64 / _digits.SAMPLE_RATE


def planes(lines: AnyArray) -> tuple[AnyArray, AnyArray]:
    """The high bits of the digits and their low bits, packed, with a row for each line."""
    rows, width = lines.reshape(-1, CACHE_LINE), _digits.DIGITS_PER_LINE // 8
    return rows[:, :width], rows[:, width : 2 * width]


class Digits(Structure):
    """2.23 bits a digit. Its queries are in `_digits.pxd`."""

    _saved_fields = ("_lines", "_pages", "_samples", "_totals")
    _derived = ("_pages", "_samples", "_totals")
    _lines: AnyArray
    _pages: IntArray
    _samples: IntArray
    _totals: tuple[int, ...]

    def __init__(self, lines: AnyArray, totals: tuple[int, ...]) -> None:
        """Takes over lines that `_digits.write` has filled. `totals` counts each digit, padding too."""
        self._lines, self._totals = lines, totals
        self._pages = aligned_zeros(4 * (len(lines) // (CACHE_LINE * _digits.LINES_PER_PAGE) + 2), np.int64)
        self._samples = np.zeros(sum(total // _digits.SAMPLE_RATE + 2 for total in totals), np.int64)
        _digits.count(lines, self._pages, self._samples, totals)
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Digits":
        lines = checked_array(state["_lines"], np.uint8)
        require(len(lines) % CACHE_LINE == 0, "a line of digits is cut short")
        return cls(lines, _digits.count_totals(lines))

    def _bind(self, core: Core) -> None:
        _digits.bind(core, self._lines, self._pages, self._samples, self._totals)
