"""Weights that are nearly all the same, as a list of the exceptions."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..bits.eliasfano import EliasFano, sorted_bits
from ..core._core import Core
from ..core.types import AnyArray, IntArray
from ..sequences.wavelet import Wavelet
from ..storage.checks import checked_part, require
from ..storage.structure import Structure
from . import _weighted_tree

# What heavy paths and the least wavelet take, in bits a node.
_USUAL_BITS = 3.5
_SMALL = 64
# The usual weight counts many times over in one range, and the kernels multiply by 32 bits.
_LARGEST = 2**31 - 1


def usual_code(codes: AnyArray, sigma: int) -> int | None:
    """The code of nearly all nodes, if listing the others takes less space than heavy paths."""
    if not _SMALL <= len(codes) <= _LARGEST:
        return None
    counts = np.bincount(codes.astype(np.int64, copy=False))
    others = len(codes) - int(counts.max())
    bits = sorted_bits(2 * others, 2 * len(codes)) + others * (1.1 * math.log2(sigma) + 2)
    return int(counts.argmax()) if bits < _USUAL_BITS * len(codes) and 4 * others < len(codes) else None


class RareWeights(Structure):
    """Where the tour has another code than the usual; and a wavelet of those codes, and then of the usual one."""

    _saved_fields = ("_places", "_codes")

    def __init__(self, tour: AnyArray, usual: int, sigma: int) -> None:
        places = np.flatnonzero(tour != usual)
        self._places = EliasFano(np.append(places, len(tour)))
        self._codes = Wavelet(np.append(tour[places], tour.dtype.type(usual)), sigma, "compact")
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> RareWeights:
        places = checked_part(state["_places"], EliasFano)
        require(len(checked_part(state["_codes"], Wavelet, len(places))), "there is no usual weight")
        return cls._assemble(**state)

    def _bind(self, core: Core) -> None:
        _weighted_tree.bind_rare(core, self._places, self._codes)

    @property
    def wavelet(self) -> Wavelet:
        return self._codes

    def in_preorder(self, size: int) -> IntArray:
        places, codes = self._places.to_numpy(), self._codes.codes()
        every = np.full(size, codes[-1])
        every[places[places < size]] = codes[places < size]
        return every
