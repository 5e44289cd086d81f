"""Every sum of small integer weights from one copy of them. `_small_weights.pyx` describes it."""

from __future__ import annotations

import numpy as np

from ..bits.directory import Directory, padded_words
from ..bits.gaps import sorted_bits
from ..columns.alphabet import Alphabet
from ..core._core import Core
from ..core.types import NONE, AnyArray
from ..labeled._piece_sums import WIDEST_WEIGHT
from ..labeled.pieces import PieceSums
from ..parentheses.parentheses import Parentheses
from ..parentheses.parts import CLOSES, build_parts
from ..storage.structure import Structure
from . import _small_weights

# On a smaller tree, the fixed tables of the pieces outweigh what they save.
LEAST_SIZE = 2**14
PIECE_NODES = 128
# In bits a node: a plane with its directory, and the pieces with all their sums.
_PLANE_BITS, _PIECE_BITS = 1.08, 1.2


def are_small(weights: Alphabet) -> bool:
    """Whether they are integers from 0 to 15."""
    is_integers = weights.dtype.kind in "biu" and weights.times is None and weights.missing_code == NONE
    return is_integers and weights.decode(0) >= 0 and weights.decode(len(weights) - 1) < 2**WIDEST_WEIGHT


class WeightBits(Structure):
    """Each bit of the weights, in preorder."""

    _saved_fields = ("_planes",)

    def __init__(self, weights: AnyArray, width: int) -> None:
        packed = (np.packbits(weights >> bit & 1, bitorder="little") for bit in range(width))
        self._planes = tuple(Directory(padded_words(bits, len(weights)), len(weights)) for bits in packed)
        self._finish()

    def _bind(self, core: Core) -> None:
        _small_weights.bind_planes(core, self._planes)


class SmallWeights(Structure):
    """It stands for a `Totals` of the tour, and for another of the children."""

    _saved_fields = ("_size", "_bits", "_sums")
    _size: int
    _bits: WeightBits
    _sums: PieceSums

    @classmethod
    def of(cls, tree: Parentheses, weights: AnyArray) -> SmallWeights | None:
        """From bytes in preorder. None if even the totals of the tour alone would be smaller."""
        size, width = len(weights), max(int(weights.max()).bit_length(), 1)
        rise = int(weights.sum(dtype=np.int64)) - size * int(weights.min())
        if size < LEAST_SIZE or (_PLANE_BITS * width + _PIECE_BITS) * size > sorted_bits(2 * size, 2 * rise):
            return None
        build_parts(tree, CLOSES)
        bits = WeightBits(weights, width)
        return cls._assemble(_size=size, _bits=bits, _sums=PieceSums(tree, bits, PIECE_NODES))

    def _bind(self, core: Core) -> None:
        _small_weights.bind(core, self._size, self._bits, self._sums)

    @property
    def sums(self) -> PieceSums:
        return self._sums
