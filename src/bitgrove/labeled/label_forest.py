"""The forests that a tree's labels induce. `_label_forest.pxd` describes them."""

from __future__ import annotations

import math
from typing import Any, ClassVar

import numpy as np

from ..bits.directory import zero_words
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import NONE, IntArray, Layout
from ..parentheses.parentheses import Parentheses
from ..parentheses.parts import from_words, words_of
from ..sequences.wavelet import Wavelet
from ..storage.checks import checked_part, require
from ..storage.structure import Structure
from ..trees.reorderings import depths_in_preorder, grouped
from . import _label_forest
from .frequent_labels import FrequentLabels

# The tree and the forest, with their directories, in bits a node.
_BOTH_SHAPES = 4.8
# The most that the lists of rare labels may add.
_LIST_BITS = {"fast": 2.0, "compact": 0.25}
# A wavelet takes at least a bit a node. Up to this share, a list of the nodes without code 0 takes less.
_FEW_EXCEPTIONS = 0.06


def is_small_alphabet(sigma: int, size: int) -> bool:
    """Whether tables with a row for each label cost next to nothing."""
    return sigma <= max(size // 256, 16)


def _space_bound(counts: IntArray, layout: Layout) -> float:
    """The bits a node that each layout aims to stay within."""
    if layout == "fast":
        return 2.4 * math.log2(len(counts)) + 8
    shares = counts[counts > 0] / counts.sum()
    return 5.5 - 1.1 * float((shares * np.log2(shares)).sum())


class LabelForests(Structure):
    """Codes of a small alphabet must be in descending order of frequency."""

    _saved_fields = (
        *("_tree", "_forest", "_wavelet", "_exceptions", "_zeros_before"),
        *("_starts", "_shifts", "_listed", "_first_listed", "_frequent"),
    )
    _derived = ("_tree", "_forest", "_zeros_before", "_starts", "_shifts", "_listed", "_frequent")
    _new_in_version_3: ClassVar = {"_frequent": None}
    _forest: Parentheses | None = None
    _frequent: FrequentLabels | None = None
    _exceptions: EliasFano | None = None
    _zeros_before: EliasFano | None = None
    _starts: PackedArray | None = None
    _shifts: PackedArray | None = None
    _listed: PackedArray | None = None

    def __init__(self, tree: Parentheses, codes: IntArray, sigma: int, layout: Layout) -> None:
        """`codes` are in preorder."""
        self._tree, self._first_listed = tree, sigma
        has_closings = layout == "fast" and sigma > 1
        self._wavelet = Wavelet(self._walk(codes), sigma) if has_closings else self._compress(codes, sigma)
        starts, size = self._group_starts(), len(codes)
        cursors = 2 * starts
        if layout == "compact":
            counts = np.bincount(codes, minlength=sigma)
            self._frequent = FrequentLabels.of(self._wavelet, self._exceptions, counts, starts)
            if self._frequent is not None:
                size, cursors = size - counts[self._frequent.codes].sum(), 2 * self._frequent.forest_nodes(starts)
                cursors[self._frequent.codes] = NONE
        if size:
            words = zero_words(2 * size)
            _label_forest.fill_forest(words_of(tree), codes.copy(), cursors, words)
            self._forest = from_words(words, 2 * int(size))
        if is_small_alphabet(sigma, len(codes)):
            self._starts = PackedArray._of(starts)
            self._list_rare_nodes(codes, starts, layout)
        self._finish()

    def _walk(self, codes: IntArray) -> IntArray:
        """The code of each parenthesis."""
        walk = np.empty(len(self._tree), np.int64)
        _label_forest.fill_walk(words_of(self._tree), codes.copy(), walk)
        return walk

    def _compress(self, codes: IntArray, sigma: int) -> Wavelet:
        if not 0 < np.count_nonzero(codes) <= _FEW_EXCEPTIONS * len(codes):
            return Wavelet(codes, sigma, "compact")
        nodes = np.flatnonzero(codes)
        self._exceptions, self._zeros_before = EliasFano(nodes), EliasFano(nodes - np.arange(len(nodes)))
        return Wavelet(codes[nodes] - 1, sigma - 1, "compact")

    def _group_starts(self) -> IntArray:
        """The first place of each code."""
        starts = self._wavelet.leaf_starts() >> (len(self._wavelet) == len(self._tree))
        return starts if self._exceptions is None else np.append(len(self._exceptions), starts)

    def _list_rare_nodes(self, codes: IntArray, starts: IntArray, layout: Layout) -> None:
        """Spends spare bits on the nodes of the rarest labels, which then need no climb through the wavelet."""
        size, counts = len(codes), np.bincount(codes, minlength=len(starts))
        parts = self._wavelet, self._exceptions, self._zeros_before
        used = _BOTH_SHAPES + 8 * sum(part.nbytes for part in parts if part is not None) / size
        room = min(_space_bound(counts, layout) - used, _LIST_BITS[layout]) * size / size.bit_length()
        from_here = np.cumsum(counts[::-1])[::-1]
        self._first_listed = int((from_here > room).sum())
        nodes = np.flatnonzero(codes >= self._first_listed)
        self._listed = PackedArray._of(nodes[grouped(codes[nodes])])
        self._shifts = PackedArray._of(len(nodes) - from_here - starts)

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> LabelForests:
        """Only `stored_codes` may be asked."""
        exceptions = None if state["_exceptions"] is None else checked_part(state["_exceptions"], EliasFano)
        return cls._unbound(_wavelet=checked_part(state["_wavelet"], Wavelet), _exceptions=exceptions)

    def stored_codes(self, tree: Parentheses) -> IntArray:
        """As `codes`, from parts that need not agree."""
        size, wavelet = len(tree) // 2, self._wavelet
        if self._exceptions is not None:
            require(len(wavelet) == len(self._exceptions) <= size, "the exceptions do not fit the tree")
            codes = np.zeros(size, np.int64)
            codes[self._exceptions.to_numpy()] = wavelet.codes() + 1
            return codes
        require(len(wavelet) in (size, 2 * size), "the labels do not fit the tree")
        return wavelet.codes()[2 * np.arange(size) - depths_in_preorder(tree) if len(wavelet) > size else slice(None)]

    def _bind(self, core: Core) -> None:
        _label_forest.bind(core, *(getattr(self, name) for name in self._saved_fields))

    @property
    def forest(self) -> Parentheses | None:
        """The forests of the labels that are not frequent, if there are any."""
        return self._forest

    @property
    def frequent(self) -> FrequentLabels | None:
        return self._frequent

    @property
    def wavelet(self) -> Wavelet:
        return self._wavelet

    def codes(self) -> IntArray:
        """The code of each node, in preorder."""
        codes: IntArray = _label_forest.code(self._core, np.arange(len(self)))
        return codes

    def tree_nodes(self) -> IntArray:
        """The tree's node for each of the forest's."""
        codes = self.codes()
        if self._frequent is None:
            return grouped(self._group_starts()[codes])
        nodes = np.flatnonzero(self._frequent.are_rare(codes))
        return nodes[grouped(self._frequent.forest_nodes(self._group_starts())[codes[nodes]])]
