"""The small table that answers most distant pairs without a look at the parentheses."""

import numpy as np

from ..core._core import Core
from ..core.types import AnyArray, IntArray
from ..storage.structure import Structure
from . import _distant
from .excess import Minima, fill_sparse_table

# Spans are numbered in 16 bits, so beyond 2^16 samples they move further apart.
_MOST_SAMPLES_SHIFT = 16
_ANCESTORS_SHIFT, _MINIMA_SHIFT = 12, 13


class DistantPairs(Structure):
    """At most 0.11 bits a node for common ancestors, and 0.055 a value for range minima."""

    _saved_fields = ("_spans", "_table", "_shift")
    _spans: IntArray
    _table: AnyArray
    _shift: int

    @classmethod
    def of(cls, minima: Minima, of_minima: bool) -> "DistantPairs | None":
        """For a forest, or for the history of a stack of minima. None if no pair is distant."""
        size = minima._opens.total
        shift = max(_MINIMA_SHIFT if of_minima else _ANCESTORS_SHIFT, size.bit_length() - _MOST_SAMPLES_SHIFT)
        gaps = (size - 1) >> shift
        if gaps < 2:
            return None
        spans, depths = np.empty((gaps, 3), np.int64), np.empty(gaps, np.int64)
        _distant.fill_spans(minima._core, shift, of_minima, spans, depths)
        # Of two minima at one height of the stack, the later is the less.
        keys = np.column_stack([depths, -spans[:, 2 if of_minima else 0]])
        _, distinct, numbers = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        table = np.empty((gaps.bit_length(), gaps), np.uint16)
        table[0] = numbers.reshape(-1)
        fill_sparse_table(table)
        return cls._assemble(_spans=spans[distinct], _table=table, _shift=shift)

    def _bind(self, core: Core) -> None:
        _distant.bind(core, self._spans, self._table, self._shift)
