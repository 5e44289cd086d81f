"""The two shapes of a wavelet, each built as a table of nodes over one sequence of digits or bits.

A node owns a stretch of that sequence. Its row is its `step`, its children, and an offset for each digit.
A code's digit there is `code // step`, and what it leaves of the code goes on to the child, at position
`offset + rank`. A whole level of a matrix is one node, so that trees and matrices share their kernels.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeAlias

import numpy as np

from ..bits.bitvector import BitVector
from ..core.memory import CACHE_LINE, aligned_zeros
from ..core.types import NONE, AnyArray, IntArray
from . import _digits, _shapes
from .digits import Digits

Windows: TypeAlias = Iterable[tuple[AnyArray, int]]

_NODE_BITS = 256
# A node must also save this share of a bit an element, which bounds the work of `alphabetic_depths`.
_LEAST_SAVING = 2**-12
_PIECE_BITS = 14


def _row(step: int, children: tuple[int, int], offsets: list[int]) -> list[int]:
    """Children are row numbers, or NONE for leaves. Even digits go to the first and odd to the second."""
    even, odd = (NONE if child == NONE else child * (2 + len(offsets)) for child in children)
    return [step, odd << 32 | even & 0xFFFFFFFF, *offsets]


def four_way_levels(sigma: int) -> int:
    return (max(sigma - 1, 1).bit_length() + 1) // 2


def four_way_matrix(codes: AnyArray, sigma: int) -> tuple[IntArray, Digits, int]:
    """The nodes, digits and depth of a balanced matrix. It overwrites `codes`."""
    return matrix_of_windows([(codes, four_way_levels(sigma))], len(codes), sigma)


def _stages(windows: Windows) -> Iterator[tuple[AnyArray, int, AnyArray | None]]:
    """For each level, the codes in its order, the shift to its digits, and where the next order goes."""
    for codes, held in windows:
        spare = np.empty_like(codes)
        for shift in reversed(range(0, 2 * held, 2)):
            yield codes, shift, spare if shift else None
            codes, spare = spare, codes
        del codes, spare


def matrix_of_windows(windows: Windows, size: int, sigma: int) -> tuple[IntArray, Digits, int]:
    """The same matrix from a few digits of each code at a time, for codes that are too many to hold whole.

    A window is an array, which is overwritten, and how many digits its items hold. They come in the order of
    the first of these levels: sorted stably by each earlier digit in turn.
    """
    levels, lines_each = four_way_levels(sigma), size // _digits.DIGITS_PER_LINE + 1
    lines = aligned_zeros(levels * lines_each * CACHE_LINE, np.uint8)
    stages, counts = _stages(windows), []
    for its_lines in lines.reshape(levels, -1):
        codes, place, spare = next(stages)
        counts.append(_digits.write(codes, place, its_lines, spare))
        del codes, spare
    nodes, totals = matrix_nodes(counts, size)
    return nodes, Digits(lines, totals), levels


def matrix_nodes(counts: Sequence[Sequence[int]], size: int) -> tuple[IntArray, tuple[int, ...]]:
    """From how often each level has each digit. It also gives their totals, in which padding counts as zeros."""
    span, seen, rows = (size // _digits.DIGITS_PER_LINE + 1) * _digits.DIGITS_PER_LINE, [0, 0, 0, 0], []
    for level, sizes in enumerate(counts):
        shift = 2 * (len(counts) - 1 - level)
        child, base = (level + 1, (level + 1) * span) if shift else (NONE, 0)
        starts = accumulate(sizes[:3], initial=base)
        offsets = [start - before for start, before in zip(starts, seen, strict=True)]
        rows.append(_row(1 << shift, (child, child), offsets))
        seen = [before + size for before, size in zip(seen, sizes, strict=True)]
        seen[0] += span - size
    return np.array(rows, np.int64).reshape(-1), tuple(seen)


class Buckets(NamedTuple):
    """The alphabet, cut into aligned runs of 2^k codes. An element costs the entropy of its run, and k bits more."""

    firsts: IntArray  # each run's first code
    widths: IntArray  # its k
    weights: IntArray  # how many elements have one of its codes


def buckets_of(counts: AnyArray) -> Buckets:
    """Cuts as finely as pays for the nodes above the runs: each run is compared with the best cuts of its halves."""
    n = max(int(counts.sum()), 1)
    penalty, height = max(_NODE_BITS, n * _LEAST_SAVING), (len(counts) - 1).bit_length()
    # For each k, which of the runs of 2^k codes are best left whole.
    is_whole = [np.ones(-(-len(counts) >> k), bool) for k in range(height + 1)]

    def as_one_run(weights: AnyArray, k: int) -> AnyArray:
        return weights * (np.log2(n / np.maximum(weights, 1)) + k) + penalty

    def join(weights: AnyArray, least: AnyArray, first: int, ks: range) -> tuple[AnyArray, AnyArray]:
        """From the weights and the least costs of the runs from the code `first` on, those of ever longer runs."""
        for k in ks:
            pairs = np.arange(0, len(weights), 2)
            weights, halves = np.add.reduceat(weights, pairs), np.add.reduceat(least, pairs)
            whole = as_one_run(weights, k)
            least = np.minimum(whole, halves)
            is_whole[k][first >> k :][: len(whole)] = whole < halves
        return weights, least

    # A piece of the alphabet at a time, since the costs of all its codes would take more memory than the elements.
    low, pieces = min(height, _PIECE_BITS), []
    for first in range(0, len(counts), 1 << low):
        weights = counts[first : first + (1 << low)].astype(np.int64)
        pieces.append(join(weights, as_one_run(weights, 0), first, range(1, low + 1)))
    weights, least = map(np.concatenate, zip(*pieces, strict=True))
    join(weights, least, 0, range(low + 1, height + 1))
    runs: AnyArray = np.zeros(1, np.int64)
    firsts, widths = [], []
    for k, chosen in reversed(list(enumerate(is_whole))):
        runs = runs[runs < len(chosen)]
        firsts.append(runs[chosen[runs]] << k)
        widths.append(np.full(len(firsts[-1]), k))
        runs = (2 * runs[~chosen[runs], None] + [0, 1]).reshape(-1)
    order = np.argsort(np.concatenate(firsts))
    starts = np.concatenate(firsts)[order]
    weights = np.add.reduceat(counts, starts, dtype=counts.dtype).astype(np.int64)
    return Buckets(starts, np.concatenate(widths)[order], weights)


class _TwoWayBuilder:
    """An optimal alphabetic tree over buckets of codes, whose leaves feed one matrix at the level they need."""

    def __init__(self, codes: AnyArray, buckets: Buckets) -> None:
        firsts, widths, weights = buckets
        depths = np.empty(len(weights), np.int64)
        _shapes.alphabetic_depths(weights + 1, depths)
        self.codes, self.spare = codes, np.empty_like(codes)
        self.firsts, self.widths, self.depths = firsts.tolist(), widths.tolist(), depths.tolist()
        self.starts = [0, *np.cumsum(weights).tolist()]
        # Wide buckets come first, so that each level of the matrix holds a prefix of the one below it.
        self.by_width = np.argsort(-widths, kind="stable")
        self.places = np.empty_like(weights)
        self.places[self.by_width] = np.cumsum(weights[self.by_width]) - weights[self.by_width]
        self.level_sizes = {k: int(weights[widths >= k].sum()) for k in range(max(self.widths), 0, -1)}
        # Where each level of the matrix begins: its row, and its first bit. Level 0 is the leaves.
        self.entries, self.length = {0: (NONE, 0)}, int(weights @ depths)
        for row, (k, size) in enumerate(self.level_sizes.items(), len(weights) - 1):
            self.entries[k], self.length = (row, self.length), self.length + size
        self.words = np.zeros(self.length // 64 + 1, np.uint64)
        self.rows: list[list[int]] = []
        self.seen = [0, 0]

    def add_node(self, start: int, stop: int, step: int, targets: list[tuple[int, int]], is_level: bool) -> None:
        """`targets` holds each side's row and first position. In a level, the ones follow the zeros."""
        zeros = _shapes.split(self.codes[start:stop], self.spare, step, self.words, sum(self.seen))
        (left, left_start), (right, right_start) = targets
        offsets = [left_start - self.seen[0], right_start + zeros * is_level - self.seen[1]]
        self.rows.append(_row(step, (left, right), offsets))
        self.seen = [self.seen[0] + zeros, self.seen[1] + stop - start - zeros]

    def add_tree(self) -> None:
        height = max(self.depths)
        kraft = list(accumulate((1 << (height - depth) for depth in self.depths), initial=0))
        queue = [(0, len(self.depths))] if height else []
        next_base = len(self.codes)
        for first, stop in queue:
            cut = bisect_left(kraft, (kraft[first] + kraft[stop]) // 2)
            targets = []
            for low, high in ((first, cut), (cut, stop)):
                if high - low == 1:
                    row, base = self.entries[self.widths[low]]
                    targets.append((row, base + int(self.places[low])))
                else:
                    targets.append((len(queue), next_base))
                    queue.append((low, high))
                    next_base += self.starts[high] - self.starts[low]
            step = self.firsts[cut] - self.firsts[first]
            self.add_node(self.starts[first], self.starts[stop], step, targets, False)

    def add_matrix(self) -> None:
        np.concatenate([self.codes[self.starts[b] : self.starts[b + 1]] for b in self.by_width], out=self.spare)
        self.codes, self.spare = self.spare, self.codes
        for k, size in self.level_sizes.items():
            self.add_node(0, size, 1 << (k - 1), [self.entries[k - 1]] * 2, True)


def two_way_tree(codes: AnyArray, buckets: Buckets) -> tuple[IntArray, BitVector, int]:
    """The nodes, bits and depth of an entropy-shaped wavelet that keeps order. It overwrites `codes`."""
    builder = _TwoWayBuilder(codes, buckets)
    builder.add_tree()
    builder.add_matrix()
    del builder.codes, builder.spare
    depth = max(map(sum, zip(builder.depths, builder.widths, strict=True)))
    bits = BitVector.from_packed(builder.words, builder.length).prepare()
    return np.array(builder.rows, np.int64).reshape(-1), bits, depth
