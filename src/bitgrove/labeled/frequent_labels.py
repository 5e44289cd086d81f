"""The labels of a compact tree that keep no forest. `_frequent_labels.pxd` describes them."""

from __future__ import annotations

import numpy as np

from ..bits.eliasfano import EliasFano
from ..core._core import Core
from ..core.types import BoolArray, IntArray
from ..sequences.wavelet import Wavelet
from ..storage.structure import Structure
from . import _frequent_labels

# The sums of a frequent label take up to 0.25 bits for every node of the tree, and a forest 8 for each node of its own.
LEAST_SHARE = 1 / 32
# The forest of fewer nodes is smaller than the fixed tables of the pieces.
LEAST_COUNT = 4096


class FrequentLabels(Structure):
    """Its length is the number of such labels."""

    _saved_fields = ("_wavelet", "_exceptions", "_codes", "_starts", "_stops")
    _codes: IntArray
    _starts: IntArray
    _stops: IntArray

    @classmethod
    def of(
        cls, wavelet: Wavelet, exceptions: EliasFano | None, counts: IntArray, starts: IntArray
    ) -> FrequentLabels | None:
        """From the number of nodes and the first place of each code. None if no label is frequent."""
        codes = np.flatnonzero(counts >= max(LEAST_SHARE * counts.sum(), LEAST_COUNT))
        if exceptions is not None:
            codes = codes[codes == 0]
        if not len(codes):
            return None
        codes = codes[np.argsort(starts[codes])]
        places = {"_starts": starts[codes], "_stops": starts[codes] + counts[codes]}
        return cls._assemble(_wavelet=wavelet, _exceptions=exceptions, _codes=codes, **places)

    def _bind(self, core: Core) -> None:
        _frequent_labels.bind(core, *(getattr(self, name) for name in self._saved_fields))

    @property
    def codes(self) -> IntArray:
        return self._codes

    def forest_nodes(self, places: IntArray) -> IntArray:
        """For each place, how many of those before it have a rare label."""
        skipped = np.append(0, np.cumsum(self._stops - self._starts))
        return places - skipped[self._stops.searchsorted(places, "right")]

    def are_rare(self, codes: IntArray) -> BoolArray:
        return np.isin(codes, self._codes, invert=True)
