"""Summaries of a few small sets from their own elements, in place of an index of the whole function."""

import numpy as np

from ..columns.totals import Totals
from ..core._core import Core
from ..core.types import IntArray
from ..sequences import _selection
from ..sequences.selection import Need, Selectable
from ..sequences.wavelet import Wavelet
from .labels import code_count, summands
from .stored import StoredFunction


class ListedSets(Selectable):
    """The labels of some nodes, end to end, with only their own values. It is used for one call."""

    def __init__(self, function: StoredFunction, nodes: IntArray) -> None:
        used, codes = np.unique(function._codes_of(nodes), return_inverse=True)
        known = used[used < len(function._values)]
        # Distinct values in order are their own codes, and a missing one still comes after them.
        self._values = type(function._values).of(function._values._values_at(known))[0]
        self._codes = codes.astype(np.int64)
        self._wavelet = Wavelet(self._codes, code_count(self._values))
        self._finish()

    def _selector(self, name: str, need: Need) -> Core:
        if need == "sum" and self._values.is_text:
            raise TypeError("the labels are strings, which have no sum")
        totals = Totals(summands(self._values, self._codes)) if need == "sum" else None
        return _selection.range_selector(self._wavelet._core, self._wavelet, totals)
