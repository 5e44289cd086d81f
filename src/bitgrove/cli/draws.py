"""The elements that questions are about. They are the same on every run."""

import numpy as np

from ..core.types import IntArray

_BATCH = 2**18
#: The part of a batch from which a telling example is chosen.
FEW = slice(2000)


def draw(stop: int) -> IntArray:
    """Two rows of random numbers below `stop`, each a batch of arguments."""
    return np.random.default_rng(1).integers(0, stop, (2, _BATCH))
