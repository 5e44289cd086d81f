"""The wavelet over dense codes, on which sequences, labels and weights are all kept."""

from typing import Any

import numpy as np

from ..bits.bitvector import BitVector
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import AnyArray, IntArray, Layout
from ..storage.checks import checked_array, checked_integer, checked_part, require
from ..storage.indexes import index
from ..storage.structure import Structure
from . import _wavelet, shapes
from .checks import checked_depth, checked_levels
from .digits import BITS_PER_DIGIT, Digits

_SHARE_FOR_GROUPS = 0.02


def code_type(sigma: int) -> type[np.unsignedinteger]:
    """The narrowest type in which the builders take codes below `sigma`."""
    return np.uint16 if sigma <= 2**16 else np.uint32 if sigma <= 2**32 else np.uint64


def _is_near_uniform(counts: IntArray) -> bool:
    """Whether the balanced matrix, which is twice as fast, already keeps to the compact layout's bound."""
    shares = counts[counts > 0] / counts.sum()
    entropy = -float((shares * np.log2(shares)).sum())
    return BITS_PER_DIGIT * shapes.four_way_levels(len(counts)) <= 1.1 * entropy + 0.3


class Wavelet(Structure):
    """Codes in `range(sigma)`. Its queries are in `_wavelet.pxd`, and `shapes` tells how it is stored.

    Below the last level the elements lie grouped by code, each group in its first order: these are the
    leaf positions. They depend only on the layout and on how often each code occurs.
    """

    _fields = ("_size", "_sigma", "_depth", "_nodes", "_digits", "_bits")
    _size: int
    _sigma: int
    _depth: int
    _nodes: IntArray
    _digits: Digits | None
    _bits: BitVector | None

    def __init__(self, codes: AnyArray, sigma: int, layout: Layout = "fast", *, overwrite: bool = False) -> None:
        """With `overwrite`, codes of `code_type(sigma)` are used as working space and not copied."""
        self._size, self._sigma, self._digits, self._bits = len(codes), sigma, None, None
        counts = None
        if layout == "compact" and len(codes):
            counts = np.bincount(codes.astype(np.int64, copy=False), minlength=sigma)
        codes = codes.astype(code_type(sigma), order="C", copy=not overwrite)
        if counts is None or _is_near_uniform(counts):
            self._nodes, self._digits, self._depth = shapes.four_way_matrix(codes, sigma)
        else:
            self._nodes, self._bits, self._depth = shapes.two_way_tree(codes, counts)
        self._finish()

    @classmethod
    def of_windows(cls, windows: shapes.Windows, size: int, sigma: int) -> "Wavelet":
        """In the fast layout, from codes that come as `shapes.matrix_of_windows` takes them."""
        nodes, digits, depth = shapes.matrix_of_windows(windows, size, sigma)
        return cls._assemble(_size=size, _sigma=sigma, _depth=depth, _nodes=nodes, _digits=digits, _bits=None)

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Wavelet":
        size, sigma = checked_integer(state["_size"]), checked_integer(state["_sigma"])
        if state["_bits"] is None:
            counts = checked_levels(checked_part(state["_digits"], Digits)._lines, size, sigma)
            matrix = cls._assemble(**state | {"_depth": len(counts), "_nodes": shapes.matrix_nodes(counts, size)[0]})
            require(not size or _wavelet.largest_code(matrix._core) < sigma, "a code has no value")
            return matrix
        nodes, bits = checked_array(state["_nodes"], np.int64), checked_part(state["_bits"], BitVector).prepare()
        depth = checked_depth(nodes, bits, size, sigma)
        return cls._assemble(_size=size, _sigma=sigma, _depth=depth, _nodes=nodes, _digits=None, _bits=bits)

    def _bind(self, core: Core) -> None:
        groups = self._built.get("_groups")
        _wavelet.bind(core, self._size, self._sigma, self._depth, self._nodes, self._digits, self._bits, groups)

    @index
    def _groups(self) -> PackedArray | None:
        """Saves rank one descent and select two, where it costs little space."""
        if not 0 < self._sigma * self._size.bit_length() / 4 <= _SHARE_FOR_GROUPS * self.nbytes:
            return None
        edges = _wavelet.descend(self._core, np.arange(self._sigma)[:, None], [0, self._size])
        return PackedArray._of(edges.reshape(-1))

    def codes(self) -> IntArray:
        """All of them, in order."""
        if self._digits is None or self._sigma > 2**32:
            return _wavelet.access(self._core, np.arange(self._size))
        below, codes = np.zeros(self._size, np.uint32), np.empty(self._size, np.uint32)
        for level in reversed(range(self._depth)):
            _wavelet.read_upward(self._core, level, below, codes)
            below, codes = codes, below
        return below.astype(np.int64)

    def leaf_starts(self) -> IntArray:
        """The leaf position at which each code's group begins. The groups are not in the order of the codes."""
        return _wavelet.descend(self._core, np.arange(self._sigma), 0)
