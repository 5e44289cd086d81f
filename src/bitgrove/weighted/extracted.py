"""The forests that are extracted from a tree by ranges of weights, in the order of the wavelet of its tour."""

from __future__ import annotations

import numpy as np

from ..bits.bitvector import BitVector
from ..bits.directory import zero_words
from ..core.types import IntArray
from ..labeled._label_forest import fill_walk
from ..parentheses.parentheses import Parentheses
from ..parentheses.parts import from_words, words_of
from ..sequences.wavelet import Wavelet
from . import _lowest_ancestor, _weighted_tree


def leaf_forests(tree: Parentheses, tour: IntArray, wavelet: Wavelet) -> tuple[Parentheses, BitVector]:
    """The forest of each single weight, and which of the wavelet's leaf positions come from the tour's first half."""
    words, marks = zero_words(len(tree)), zero_words(len(tree))
    _weighted_tree.fill_forests(words_of(tree), tour, wavelet.leaf_starts(), words, marks)
    return from_words(words, len(tree)), BitVector.from_packed(marks, len(tree))


def upper_forests(tree: Parentheses, codes: IntArray, wavelet: Wavelet) -> Parentheses | None:
    """Those of the wavelet's inner nodes below the root, if any. It overwrites the codes, which are in preorder."""
    if not (length := (wavelet._depth - 1) * len(tree)):
        return None
    walk, words = np.empty(len(tree), np.int64), zero_words(length)
    fill_walk(words_of(tree), codes, walk)
    _lowest_ancestor.fill_upper_forests(wavelet._core, words_of(tree), walk, np.empty_like(walk), words)
    return from_words(words, length)
