"""Checks the two shapes of a wavelet from a file that is not trusted, without decoding an element."""

import numpy as np

from ..bits.bitvector import BitVector
from ..core.memory import CACHE_LINE, ensure_room
from ..core.sorting import interruptibly
from ..core.types import NONE, AnyArray, IntArray
from ..storage.checks import require
from ._digits import DIGITS_PER_LINE, count_totals
from .digits import planes
from .shapes import four_way_levels

_ROW = 4
_MOST_LEVELS = 128
_WAYS_AT_ONCE = 2**12


def checked_levels(lines: AnyArray, size: int, sigma: int) -> list[tuple[int, ...]]:
    """How often each level of a four-way matrix has each digit. Any digits make a matrix, if zeros pad them."""
    counts = []
    for level in lines.reshape(four_way_levels(sigma), size // DIGITS_PER_LINE + 1, CACHE_LINE):
        padding = np.unpackbits(np.concatenate(planes(level[-1])), axis=1, bitorder="little")
        require(not padding[:, size % DIGITS_PER_LINE :].any(), "digits lie past the end")
        _, *others = count_totals(level.reshape(-1))
        counts.append((size - sum(others), *others))
    return counts


def checked_depth(nodes: IntArray, bits: BitVector, size: int, sigma: int) -> int:
    """Takes the whole sequence down a two-way tree, as one range for each way, and gives the longest way's length."""
    ensure_room(32 * sigma, "the table of values")
    rows, depth, ways = nodes.reshape(-1, _ROW), 0, 1
    # Some ways of one length, and for each its node, its range, and how many codes it stands for.
    stack = [(0, np.array([[0 if len(rows) else NONE], [0], [size], [sigma]]))]
    starts, stops = [np.array([size])], [np.array([0])]
    while stack:
        length, front = stack.pop()
        _, start, stop, codes = front[:, front[0] == NONE]
        require(((start >= 0) & (start <= stop) & (stop <= size)).all(), "a leaf lies outside the sequence")
        require((codes <= 1).all() and not (stop - start)[codes == 0].any(), "a leaf is not one code")
        starts.append(start[start < stop])
        stops.append(stop[start < stop])
        if (inner := front[:, front[0] != NONE]).size:
            depth, ways = max(depth, length + 1), ways + inner.shape[1]
            require(depth <= _MOST_LEVELS and ways <= 2 * sigma, "the nodes have more leaves than there are codes")
            sides = _branches(rows, bits, inner, sigma)
            is_wide = inner.shape[1] > _WAYS_AT_ONCE
            stack += [(length + 1, side) for side in (sides if is_wide else [np.concatenate(sides, axis=1)])]
    require(np.array_equal(_sorted(starts), _sorted(stops)), "the leaves overlap")
    return depth


def _branches(rows: IntArray, bits: BitVector, front: IntArray, sigma: int) -> list[IntArray]:
    """The ways one step further, to the left and to the right."""
    node, start, stop, codes = front
    require((node >= 0).all() and not (node % _ROW).any(), "a child is no node")
    step, children, left, right = rows[node // _ROW].T
    require(((step > 0) & (step <= 2 * sigma)).all(), "a node does not split its codes")
    before, through = bits.rank1(start), bits.rank1(stop)
    lower = children.astype(np.int32), left + start - before, left + stop - through, np.minimum(step, codes)
    upper = children >> 32, right + before, right + through, np.maximum(codes - step, 0)
    return [np.array(lower), np.array(upper)]


def _sorted(parts: list[IntArray]) -> IntArray:
    """It empties the list."""
    whole = np.concatenate(parts)
    parts.clear()
    interruptibly(np.ndarray.sort, whole)
    return whole
