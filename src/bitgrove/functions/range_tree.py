"""Range trees, which turn a rectangle of positions by keys into O(log k) ranges of labels, for k keys.

The guide is a four-way wavelet matrix of the keys. Below each of its levels the labels are stored again, in
the order that the level leaves them in. All those copies go into one wavelet, so a Selection sees only ranges.
"""

from collections.abc import Sequence

import numpy as np

from ..core.memory import ensure_room
from ..core.types import AnyArray, IntArray, Layout
from ..sequences import _wavelet
from ..sequences.wavelet import Wavelet, code_type


def guide_over(keys: AnyArray) -> Wavelet:
    return Wavelet(keys, int(keys.max(initial=0)) + 1, "fast")


def tree_labels(trees: Sequence[tuple[Wavelet, AnyArray]], sigma: int, layout: Layout) -> Wavelet:
    """The labels of several trees of one size, each given as its guide and the codes that go with its keys."""
    shape = sum(guide._depth for guide, _ in trees), len(trees[0][0])
    ensure_room(3 * shape[0] * shape[1] * np.dtype(code_type(sigma)).itemsize, "the index of backward ranges")
    copies = np.empty(shape, code_type(sigma))
    rows = iter(copies)
    for guide, codes in trees:
        keys = _wavelet.access(guide._core, np.arange(len(guide))).astype(code_type(guide._sigma))
        for level in reversed(range(guide._depth)):
            order: IntArray = np.argsort((keys >> 2 * level).astype(np.uint8) & 3, kind="stable")
            keys, codes = keys[order], np.take(codes, order, out=next(rows), mode="clip")
    return Wavelet(copies.reshape(-1), sigma, layout, overwrite=True)
