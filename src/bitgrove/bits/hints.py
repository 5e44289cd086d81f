"""Samples that narrow the search of an ascending sequence."""

import numpy as np

from ..core.types import IntArray
from .packed import PackedArray


def hints_for(terms: IntArray, limit: int, terms_each: int) -> tuple[PackedArray, int]:
    """The fields of the kernels' `Hints` for bounds below `limit`: at most one for `terms_each` terms."""
    shift = min((limit // (len(terms) // terms_each + 1)).bit_length(), 62)
    bounds = np.arange((limit >> shift) + 1) << shift
    return PackedArray._of(np.append(np.searchsorted(terms, bounds, "right"), len(terms)) - 1), shift
