"""The lengths of a tree's edges, and distances by them."""

from typing import Any

import numpy as np

from ..bits.eliasfano import EliasFano
from ..columns.decimals import Decimals
from ..columns.totals import Totals
from ..core.types import INT64_MIN, NONE, FloatArray, IntArray, Layout
from ..parentheses.parentheses import Parentheses
from ..parentheses.parts import words_of
from . import _farthest, _passes
from .preorder import Preorder
from .reorderings import depths_in_preorder

# Where negative lengths cancel decimals, a distance is summed edge by edge. Decimals are used only if such a
# walk is never longer than this, and if a typical query walks few edges. No sum on the way may overflow.
_LONGEST_WALK = 2**12
_TYPICAL_WALK = {"fast": 8, "compact": 64}
_LONGEST_EDGE = 2.0**1000


def _may_sum_decimals(tree: Parentheses, lengths: FloatArray, layout: Layout) -> bool:
    if not (lengths < 0).any():
        return True
    depths, finite = depths_in_preorder(tree), lengths[np.isfinite(lengths)]
    if 2 * depths.max() > _LONGEST_WALK or np.abs(finite).max(initial=0) > _LONGEST_EDGE / len(lengths):
        return False
    # A sum is in doubt if it and the sum of the magnitudes lie on either side of a power of two.
    negative, positive = -float(finite[finite < 0].sum()), float(finite[finite > 0].sum())
    return 3 * negative * 2 * float(depths.mean()) <= _TYPICAL_WALK[layout] * positive


def root_distances(tree: Parentheses, lengths: FloatArray, layout: Layout) -> Totals:
    """For each node, the total of its own and its ancestors' lengths. All is in preorder."""
    as_decimals = _may_sum_decimals(tree, lengths, layout)

    def accumulate(digits: IntArray) -> IntArray:
        _passes.add_small_integers(words_of(tree), digits, digits, True)  # Totals sees to it that they fit
        return digits

    return Totals(lengths, accumulate, as_decimals, in_frames=layout == "compact")


def length_fields(tree: Parentheses, lengths: FloatArray | None, layout: Layout) -> dict[str, Any]:
    """The fields of a tree with these lengths, in preorder."""
    if lengths is None:
        return {"_lengths": None, "_negative_zeros": None}
    if layout == "compact":
        distances, zeros = root_distances(tree, lengths, layout), np.flatnonzero(lengths.view(np.int64) == INT64_MIN)
        negative_zeros = EliasFano(zeros) if len(zeros) else None
        if distances.nbytes + (negative_zeros.nbytes if negative_zeros else 0) < lengths.nbytes:
            return {"_lengths": distances, "_negative_zeros": negative_zeros}
    return {"_lengths": Decimals(lengths), "_negative_zeros": None}


def diameters(tree: Preorder) -> EliasFano | int:
    """The places of the two ends of a longest path in each tree; or that of a node below a negative edge."""
    ends = np.empty(2 * tree.root_count(), np.int64)
    negative = _farthest.find_diameters(tree.core, _passes.height_bound(words_of(tree.parentheses), len(tree)), ends)
    return EliasFano(ends) if negative == NONE else negative
