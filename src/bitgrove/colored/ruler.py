"""Distances from the root in a form that kernels can subtract without cancellation. See `_ruler.pxd`."""

import numpy as np

from ..columns.planes import LOWEST_EXPONENT, Cut, cut_up, digits_of
from ..core.memory import aligned_zeros
from ..core.types import FloatArray, IntArray
from ..trees import _forest

# Stands for an infinite length. It is more than any total of lengths up to `_LONGEST`.
INFINITE = 2.0**950
_LONGEST = 2.0**900
_SHRINK = 2.0**128
# A float holds 53 bits, and the sum of two rows needs one of them.
_EXACT_BITS = 52


def root_distance_rows(parents: IntArray, lengths: FloatArray | None) -> tuple[FloatArray, float]:
    """A row for each node, and the unit that the rows are in. Parents come before their children."""
    depths = np.ones(len(parents), np.int64)
    _forest.add_down(parents, depths)
    if lengths is None:
        return depths.astype(np.float64).reshape(-1, 1), 1.0
    width = _EXACT_BITS - int(depths.max()).bit_length()
    del depths
    unit = _SHRINK if lengths[1:].max(initial=0, where=np.isfinite(lengths[1:])) > _LONGEST else 1.0
    with np.errstate(under="ignore"):
        scaled = lengths / unit
    scaled[0] = 0
    np.minimum(scaled, INFINITE, out=scaled)
    cuts = cut_up(scaled, width, with_rare=False).cuts or [Cut(-LOWEST_EXPONENT, 1)]
    rows = aligned_zeros(len(parents) * len(cuts), np.float64).reshape(len(parents), -1)
    for plane, cut in enumerate(cuts):
        digits = digits_of(scaled, cut)
        _forest.add_down(parents, digits)
        with np.errstate(under="ignore"):
            np.multiply(digits, 2.0 ** (cut.start + LOWEST_EXPONENT), out=rows[:, plane])
    return rows, unit
