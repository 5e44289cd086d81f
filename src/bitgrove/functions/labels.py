"""The labels of a function's elements, and the one wavelet of them that is always held."""

from __future__ import annotations

from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np

from ..columns.alphabet import Alphabet
from ..core.sorting import gathered
from ..core.types import AnyArray, Layout
from ..sequences.wavelet import Wavelet, code_type
from ..storage.checks import require
from .cut_forest import CutForest
from .levels import interlaced

# Whether that wavelet is in preorder, or in the interlaced order of the levels.
Favor: TypeAlias = Literal["forward", "backward"]


class GappedAlphabet(Alphabet):
    """What format versions 1 and 2 call an alphabet with missing labels."""

    _new_in_version_3: ClassVar = {"_missing": "value"}


class Labels(NamedTuple):
    alphabet: Alphabet
    codes: AnyArray | None  # of each element, or None if that is its id


def encoded(labels: Any, size: int, layout: Layout, absent: int = 0) -> Labels:
    """The last `absent` of the elements have no entry, and so a missing label."""
    if labels is None:
        return Labels(Alphabet.identity(size), None)
    alphabet, codes = Alphabet.of_values(labels, "labels", size - absent, layout, text=True, absent=absent)
    return Labels(alphabet, codes.astype(code_type(len(alphabet))))


def wavelet_in_order(codes: AnyArray, sigma: int, forest: CutForest, layout: Layout, favor: Favor) -> Wavelet:
    """From the code of each node, which it may overwrite. `_forward.pxd` and `_levels.pxd` explain the orders."""
    if favor == "backward":
        codes = gathered(codes, interlaced(forest)[0])
    elif layout == "fast":
        codes = np.concatenate([codes, gathered(codes, forest.tails_in_postorder())])
    return Wavelet(codes, sigma, layout, overwrite=True)


def codes_by_node(wavelet: Wavelet, forest: CutForest, favor: Favor) -> AnyArray:
    """What `wavelet_in_order` was given, in some unsigned type."""
    require(len(forest) <= len(wavelet) <= 2 * len(forest), "a wavelet does not fit the forest")
    codes = wavelet.narrow_codes()[: len(forest)]
    if favor == "backward":
        codes[interlaced(forest)[0]] = codes.copy()
    return codes
