"""The wavelet over dense codes, on which sequences, labels and weights are all kept."""

from typing import Any

import numpy as np

from ..bits.bitvector import BitVector
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.sorting import stretches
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


def _occurrences(codes: AnyArray, sigma: int) -> AnyArray:
    """`np.bincount`, in less memory."""
    counts = np.zeros(sigma, np.uint32 if len(codes) < 2**32 else np.uint64)
    for some in stretches(len(codes)):
        np.add.at(counts, codes[some], counts.dtype.type(1))
    return counts


def _is_near_uniform(counts: AnyArray) -> bool:
    """Whether the balanced matrix, which is twice as fast, already keeps to the compact layout's bound."""
    total, entropy = counts.sum(), 0.0
    for some in stretches(len(counts)):
        shares = counts[some][counts[some] > 0] / total
        entropy -= float((shares * np.log2(shares)).sum())
    return BITS_PER_DIGIT * shapes.four_way_levels(len(counts)) <= 1.1 * entropy + 0.3


def _shaped_buckets(codes: AnyArray, sigma: int) -> shapes.Buckets | None:
    counts = _occurrences(codes, sigma)
    return None if _is_near_uniform(counts) else shapes.buckets_of(counts)


class Wavelet(Structure):
    """Codes in `range(sigma)`. Its queries are in `_wavelet.pxd`, and `shapes` tells how it is stored.

    Below the last level the elements lie grouped by code, each group in its first order: these are the
    leaf positions. They depend only on the layout and on how often each code occurs.
    """

    _saved_fields = ("_size", "_sigma", "_depth", "_nodes", "_digits", "_bits")
    _size: int
    _sigma: int
    _depth: int
    _nodes: IntArray
    _digits: Digits | None
    _bits: BitVector | None

    def __init__(self, codes: AnyArray, sigma: int, layout: Layout = "fast", *, overwrite: bool = False) -> None:
        """With `overwrite`, codes of `code_type(sigma)` are used as working space and not copied."""
        self._size, self._sigma, self._digits, self._bits = len(codes), sigma, None, None
        codes = codes.astype(code_type(sigma), order="C", copy=not overwrite)
        buckets = _shaped_buckets(codes, sigma) if layout == "compact" and len(codes) else None
        if buckets is None:
            self._nodes, self._digits, self._depth = shapes.four_way_matrix(codes, sigma)
        else:
            self._nodes, self._bits, self._depth = shapes.two_way_tree(codes, buckets)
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
        return self.narrow_codes().astype(np.int64)

    def narrow_codes(self) -> AnyArray:
        """The same in an unsigned type, which takes half the memory or less."""
        if self._digits is None or self._sigma > 2**32:
            every = np.empty(self._size, code_type(self._sigma))
            for some in stretches(self._size):
                every[some] = _wavelet.access(self._core, np.arange(some.start, some.stop))
            return every
        below, codes = np.zeros(self._size, np.uint32), np.empty(self._size, np.uint32)
        for level in reversed(range(self._depth)):
            _wavelet.read_upward(self._core, level, below, codes)
            below, codes = codes, below
        return below

    def leaf_starts(self) -> IntArray:
        """The leaf position at which each code's group begins. The groups are not in the order of the codes."""
        return _wavelet.descend(self._core, np.arange(self._sigma), 0)
