"""The value between two neighbors in sorted order."""

import numpy as np
from numpy.typing import ArrayLike

from ..core.types import FloatArray


def interpolated(lower: ArrayLike, higher: ArrayLike, fraction: ArrayLike) -> FloatArray:
    """Measured from the nearer end, as NumPy does, so that it rises with the fraction and never passes an end."""
    a, b, t = (np.asarray(column, np.float64) for column in (lower, higher, fraction))
    with np.errstate(invalid="ignore", over="ignore"):
        gap = b - a
        between = np.where(t < 0.5, a + gap * t, b - gap * (1 - t))
        # An infinite gap would give NaN.
        return np.where(a == b, a, np.where(np.isfinite(gap), between, a * (1 - t) + b * t))
