"""The range-min-max tree, one half at a time."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ..bits.directory import BLOCK_BITS, Directory, checked_ones
from ..core._core import Core
from ..core.memory import aligned_zeros
from ..core.types import AnyArray
from ..storage.checks import checked_choice
from ..storage.structure import Structure
from . import _excess

_FANOUT = 16


def _highest(count: int, dtype: DTypeLike) -> AnyArray:
    array = aligned_zeros(count, dtype)
    array.fill(np.iinfo(array.dtype).max)
    return array


def fill_sparse_table(table: AnyArray) -> None:
    """Fills each row k with the least of 2^k items of row 0, or of as many as are left."""
    for k in range(1, len(table)):
        half = 1 << (k - 1)
        table[k] = table[k - 1]
        np.minimum(table[k, :-half], table[k - 1, half:], out=table[k, :-half])


class Minima(Structure):
    """The minima, or maxima, of the excess of any bits. It adds about 8% to their size."""

    _saved_fields = ("_of_maxima", "_opens", "_blocks", "_groups", "_table")
    _derived = ("_blocks", "_groups", "_table")

    def __init__(self, opens: Directory, of_maxima: bool = False) -> None:
        groups = len(opens) // BLOCK_BITS // _FANOUT + 1
        sections = -(-groups // _FANOUT)
        rows = max((sections - 1).bit_length(), 1)
        self._opens, self._of_maxima = opens, of_maxima
        self._blocks, self._groups = (
            _highest(_FANOUT * groups, np.int16),
            _highest(_FANOUT * sections, np.int32),
        )
        self._table = table = _highest(rows * sections, np.int64).reshape(rows, sections)
        self._finish()
        _excess.fill(self._core, self._blocks, self._groups, table)
        fill_sparse_table(table)

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Minima":
        return cls(checked_ones(state["_opens"]), checked_choice(state["_of_maxima"], False, True))

    def _bind(self, core: Core) -> None:
        _excess.bind(core, self._opens, self._blocks, self._groups, self._table, self._of_maxima)
