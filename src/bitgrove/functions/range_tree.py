"""Range trees, which turn a rectangle of positions by keys into O(log k) ranges of labels, for k keys.

The guide is a four-way wavelet matrix of the keys. Below each of its rows the labels are stored again, in the order
that the row leaves them in. All those copies go into one wavelet, so a Selection sees only ranges. Where only extremes
are asked for, a `RangeMinimum` takes that wavelet's place.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..bits.directory import zero_words
from ..bits.packed import PackedArray
from ..core.memory import ensure_room
from ..core.sorting import stretches
from ..core.types import AnyArray
from ..parentheses.range_minimum import RangeMinimum
from ..sequences.shapes import four_way_levels
from ..sequences.wavelet import Wavelet
from . import _copies

# Each tree is given as its guide, and the codes that go with its keys. All have the same codes in some order.
Trees = Sequence[tuple[Wavelet, AnyArray]]

_DIGITS_IN_A_BYTE = 4
_MOST_LABELS = 2**32


def guide_over(keys: AnyArray) -> Wavelet:
    return Wavelet(keys, int(keys.max(initial=0)) + 1, "fast")


def _tags(sigma: int, above: int, held: int) -> AnyArray:
    """For each code, its first `above` digits in reverse, and then a byte with the `held` digits after those."""
    codes, shift = np.arange(sigma, dtype=np.uint32), 2 * four_way_levels(sigma)
    tags = codes >> (shift - 2 * (above + held)) & (4**held - 1)
    for digit in range(above):
        tags |= (codes >> (shift - 2 * digit - 2) & 3) << (8 + 2 * digit)
    return tags


def _windows(trees: Trees, copies: int, sigma: int) -> Iterator[tuple[AnyArray, int]]:
    """The copies are made anew for each byte of the codes, since whole they would dwarf their wavelet."""
    digits, window = four_way_levels(sigma), np.empty(copies * len(trees[0][1]), np.uint8)
    for above in range(0, digits, _DIGITS_IN_A_BYTE):
        held = min(_DIGITS_IN_A_BYTE, digits - above)
        tags = _tags(sigma, above, held)
        counts = np.zeros((int(tags.max(initial=0)) >> 8) + 1, np.int64)
        for some in stretches(len(trees[0][1])):
            np.add.at(counts, tags[trees[0][1][some]] >> 8, copies)
        cursors = np.cumsum(counts) - counts
        for guide, codes in trees:
            _copies.deal(guide._core, tags[codes], np.empty(len(codes), np.uint32), cursors, window)
        del tags, counts, cursors
        yield window, held


def tree_labels(trees: Trees, sigma: int) -> Wavelet:
    """The labels of several trees, one after another."""
    if sigma > _MOST_LABELS:
        raise ValueError(f"backward over a range of distances takes at most 2**32 distinct labels, not {sigma}")
    copies = sum(guide._depth for guide, _ in trees)
    size = copies * len(trees[0][1])
    ensure_room(2 * size + size * four_way_levels(sigma) // 3, "the index of backward ranges")
    return Wavelet.of_windows(_windows(trees, copies, sigma), size, sigma)


def tree_minima(trees: Trees, largest: bool = False) -> RangeMinimum:
    """As `tree_labels`, but it keeps only where the least (or largest) of any range of them lies."""
    size, rows = len(trees[0][1]), sum(guide._depth for guide, _ in trees)
    if size > _MOST_LABELS:
        raise ValueError(f"this index takes at most 2**32 elements, not {size}")
    ensure_room(16 * size + rows * size // 2, "the index of backward ranges")
    words, done = zero_words(2 * size * rows), 0
    for guide, values in trees:
        items: AnyArray = values.astype(np.uint32)
        if largest:
            np.invert(items, out=items)
        _copies.write_histories(guide._core, items, np.empty_like(items), np.empty(size, np.int64), words, done * size)
        done += guide._depth
    return RangeMinimum._of(words, 2 * size * rows)


def low_row_of(guide: Wavelet) -> tuple[int, PackedArray]:
    """A row two thirds down, and for each position below it, that at the top."""
    row, positions = 2 * guide._depth // 3, np.arange(len(guide), dtype=np.uint32)
    spare = np.empty_like(positions)
    for above in range(row + 1):
        _copies.send_through(guide._core, above, positions, spare)
        positions, spare = spare, positions
    return row, PackedArray._of(positions.astype(np.int64))
