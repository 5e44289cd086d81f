"""The labels of a function's elements, of which some may be missing."""

from typing import Any

import numpy as np

from ..arrays.door import with_missing
from ..arrays.inputs import label_vector
from ..columns.alphabet import Alphabet
from ..columns.defaults import with_default
from ..core.types import AnyArray, IntArray, Layout


class GappedAlphabet(Alphabet):
    """For a masked array whose type has no NaN. The code after the last is a missing value, and reads as NaN."""

    def decode(self, codes: Any, default: Any = None) -> Any:
        if not isinstance(codes, np.ndarray):
            return np.nan if codes == len(self) else super().decode(codes, default)
        missing = codes == len(self)
        if not missing.any():
            return super().decode(codes, default)
        return with_default(super().decode(np.where(missing, 0, codes), default), missing, np.nan)


def code_count(alphabet: Alphabet) -> int:
    return len(alphabet) + isinstance(alphabet, GappedAlphabet)


def summands(alphabet: Alphabet, codes: AnyArray) -> AnyArray:
    """The values of these codes, with zero for a missing integer."""
    return np.append(alphabet.values, np.zeros(1, alphabet.dtype))[codes]


def encode_labels(labels: Any, size: int, layout: Layout) -> tuple[Alphabet, IntArray]:
    given, missing = with_missing(labels, "labels")
    if missing is None or given.shape != (size,):
        return Alphabet.of(label_vector(given, "labels", size), layout)
    values = np.full(0, np.nan) if missing.all() else label_vector(given[~missing], "labels")
    if values.dtype.kind == "f":
        floats = np.full(size, np.nan, values.dtype)
        floats[~missing] = values
        return Alphabet.of(floats, layout)
    alphabet, present = GappedAlphabet.of(values, layout)
    codes = np.full(size, len(alphabet))
    codes[~missing] = present
    return alphabet, codes
