"""Distances from the root in a form that kernels can subtract and compare exactly. See `_ruler.pxd`."""

import numpy as np

from ..columns.planes import LOWEST_EXPONENT, Cut, cut_up, digits_of
from ..columns.totals import decimal_part
from ..core._core import Core
from ..core.memory import aligned_zeros
from ..core.sorting import stretches
from ..core.types import NONE, FloatArray, IntArray
from ..storage.structure import Structure
from ..trees import _forest
from ..trees.lengths import root_distances
from ..trees.preorder import Preorder
from . import _ruler

# A float holds 53 bits, and the sum of two rows needs one of them.
_EXACT_BITS = 52
_WHOLE_NUMBERS = Cut(-LOWEST_EXPONENT, 1)


def _divisor_of(tree: Preorder, lengths: FloatArray) -> float:
    """As `Tree.distance` has it. A tree that has not measured yet is not made to hold the index for that."""
    totals = tree.root_distances() if tree.is_ready_to_measure() else None
    return (totals or root_distances(tree.parentheses, lengths, tree.layout)).divisor


def _most_on_a_path(parents: IntArray, lengths: FloatArray) -> int:
    """How many lengths that are not 0 lie between a node and its root, at most."""
    counts = (lengths != 0).astype(np.int64)
    _forest.add_down(parents, counts)
    return int(counts.max())


class Ruler(Structure):
    """A row for each node, by its place in preorder, or else by its item in `numbers`."""

    _saved_fields = ("_rows", "_exponents", "_divisor", "_has_infinite")

    def __init__(self, tree: Preorder, parents: IntArray, numbers: IntArray | None = None) -> None:
        lengths, decimals, self._divisor = tree.lengths(), None, 0.0
        if lengths is None:
            lengths = np.ones(len(parents))
        elif _divisor_of(tree, lengths) and (part := decimal_part(lengths)):
            self._divisor, decimals, lengths = part
            decimals[parents == NONE] = 0
            del part
        lengths[parents == NONE] = 0  # the edge above a root lies on no path
        self._has_infinite = bool(lengths.max() == np.inf)
        cuts = cut_up(lengths, _EXACT_BITS - _most_on_a_path(parents, lengths).bit_length(), with_rare=False).cuts
        if not cuts and decimals is None:
            cuts = [_WHOLE_NUMBERS]
        self._exponents = tuple(cut.start + LOWEST_EXPONENT for cut in cuts)
        planes = len(cuts) + (decimals is not None) + self._has_infinite
        self._rows = aligned_zeros(len(parents) * planes, np.int64).reshape(-1, planes)

        def fill(plane: int, digits: IntArray) -> None:
            _forest.add_down(parents, digits)
            for some in stretches(len(digits)):
                self._rows[some if numbers is None else numbers[some], plane] = digits[some]

        if decimals is not None:
            fill(len(cuts), decimals)
            del decimals
        for plane, cut in enumerate(cuts):
            fill(plane, digits_of(lengths, cut))
        if self._has_infinite:
            fill(planes - 1, np.isinf(lengths).astype(np.int64))
        self._finish()

    def _bind(self, core: Core) -> None:
        _ruler.bind(core, self._rows, self._exponents, self._divisor, self._has_infinite)
