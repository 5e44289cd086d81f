"""The labels of a function's elements, of which some may be missing."""

from typing import Any

import numpy as np

from ..arrays.inputs import label_vector
from ..columns.alphabet import Alphabet, with_default
from ..core.types import AnyArray, IntArray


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


def encode_labels(labels: Any, size: int) -> tuple[Alphabet, IntArray]:
    mask = getattr(labels, "mask", None) if hasattr(labels, "_mask") else None
    if not isinstance(mask, np.ndarray) or not mask.any() or labels.dtype.kind == "f":
        return Alphabet.of(label_vector(labels, "labels", size))
    values = label_vector(labels.data, "labels", size)
    if mask.all():
        return Alphabet.of(np.full(size, np.nan))
    alphabet, present = GappedAlphabet.of(values[~mask])
    codes = np.full(size, len(alphabet))
    codes[~mask] = present
    return alphabet, codes
