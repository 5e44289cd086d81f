"""The distances between all pairs of some nodes. Each row is a few runs that share a common ancestor."""

from typing import Any

import numpy as np

from ..columns.decimals import EXCEPTION, decimal_divisor, scaled
from ..core.threads import run_in_chunks
from ..core.types import NONE, AnyArray, FloatArray, IntArray
from . import _distance_matrix
from .joints import Joints, distinct
from .preorder import Preorder

# The first chunk, which is timed to size the others, has about this many entries.
_FIRST_ENTRIES = 2**17
# A distance is measured again if it is below this share of the way down to its top, or of all that negative edges on
# one such way take off.
_SHARE_OF_THE_WAY, _SHARE_OF_NEGATIVES = 2.0**-30, 2.0**-5


def _as_written(lengths: FloatArray) -> tuple[FloatArray, float] | None:
    """Lengths of a few digits as integers whose every sum is exact, and their divisor."""
    if not (divisor := decimal_divisor(lengths)):
        return None
    integers = scaled(lengths, divisor, 0, 2**52)
    if (integers == EXCEPTION).any() or integers.sum(dtype=np.float64) > 2**52:
        return None
    return integers.astype(np.float64), divisor


def _most_taken_off(parents: IntArray, lengths: FloatArray) -> float:
    """The most that negative lengths add up to on one way down."""
    if not (lengths < 0).any():
        return 0.0
    taken = np.maximum(-lengths, 0).tolist()
    for joint, parent in enumerate(parents.tolist()):
        taken[joint] += 0 if parent == NONE else taken[parent]
    return max(taken)


def distance_matrix(tree: Preorder, places: IntArray, dtype: np.dtype[Any]) -> AnyArray:
    columns = distinct(places)
    joints = Joints.of(tree, columns)
    chosen = joints.places.searchsorted(columns)
    order = None if dtype == np.float64 and np.array_equal(places, columns) else columns.searchsorted(places)
    tree, joints = joints.measurable(tree)
    lengths, divisor, doubts = joints.lengths(tree), 1.0, (0.0, 0.0)
    if exact := _as_written(lengths):
        lengths, divisor = exact
    else:
        doubts = _SHARE_OF_NEGATIVES * _most_taken_off(joints.parents, lengths), _SHARE_OF_THE_WAY
    described = _distance_matrix.describe_joints(*joints, lengths, chosen, *doubts)
    matrix, nodes = np.empty((len(places), len(places)), dtype), joints.places[chosen]

    def fill(start: int, stop: int) -> None:
        _distance_matrix.fill_rows(tree.core, *described, divisor, nodes, chosen, order, matrix, start, stop)

    run_in_chunks(fill, len(places), _FIRST_ENTRIES // len(places) + 1)
    return matrix
