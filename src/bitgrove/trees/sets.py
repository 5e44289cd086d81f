"""Queries on sets of nodes."""

from typing import Any, Literal

import numpy as np
from numpy.typing import DTypeLike

from ..arrays.shares import as_shares
from ..core.memory import ensure_room
from ..core.threads import Failure, run_in_chunks
from ..core.types import NONE, AnyArray, Floats, Nodes
from ..storage.structure import index
from . import _sets
from .distance_matrix import distance_matrix
from .lengths import TreeLengths
from .members import as_sets, one_set

# The first chunk, which is timed to size the others, has about this many members.
_FIRST_MEMBERS = 2**13


def _share_above_half(share: Any) -> float:
    if isinstance(share, str):
        raise ValueError(f'share must be a number or "majority", not {share!r}')
    if np.ndim(fraction := as_shares(share, "share")):
        raise TypeError("share must be one number for all sets")
    if fraction <= 0.5:
        raise ValueError(f'share is {share}, but must be above 0.5, or two nodes might have it: try "majority"')
    return float(fraction)


class TreeSets(TreeLengths):
    """Sets are a Ragged, a list of lists, or an array with a set in each row. A single set gives a scalar."""

    @index("spanning_length")
    def _spanning_distances(self) -> None:
        self._prepare_query("distance")

    def _ask_sets(self, asked: Any, given: Any, skip_none: bool, dtype: type, share: float = 1.0) -> Any:
        sets = as_sets(given, "sets")
        count = len(sets.offsets) - 1
        answers: AnyArray = np.empty(count, dtype)

        def answer(start: int, stop: int) -> Failure | None:
            return _sets.answer(self._core, asked, share, sets.members, sets.offsets, skip_none, answers, start, stop)

        first_chunk = max(1, _FIRST_MEMBERS * count // (len(sets.members) + count + 1))
        if failure := run_in_chunks(answer, count, first_chunk):
            if failure[1] == NONE:
                raise MemoryError("there is no room to sort the largest set")
            raise sets.out_of_range(failure[0], len(self))
        return answers.reshape(sets.shape) if sets.shape else answers.item()

    def common_ancestor(self, sets: Any, share: float | Literal["majority"] = 1.0, *, skip_none: bool = False) -> Nodes:
        """For each set, the deepest node with at least this share of the set in its subtree. NONE for an empty set.

        `sets` is one list of ids, a list of lists, a Ragged, or an array with a set in each row. Repeats count.
        `share` is above 0.5, or "majority" for more than half. NONE in a set is an IndexError, unless `skip_none`.
        O(k + log n) for a set of k, and O(k log n) with a share.

        >>> tree = Tree.from_parents([-1, 0, 1, 1, 0])
        >>> tree.common_ancestor([[2, 3], [2, 3, 4], []]), tree.common_ancestor([2, 3, 4], "majority")
        (array([ 1,  0, -1]), 1)
        """
        self._prepare_query("common_ancestor")
        if isinstance(share, str) and share == "majority":
            return self._ask_sets("majority", sets, skip_none, np.int64)
        fraction = _share_above_half(share)
        return self._ask_sets("all" if fraction == 1 else "share", sets, skip_none, np.int64, fraction)

    def spanning_length(self, sets: Any, rooted: bool = True, *, skip_none: bool = False) -> Floats:
        """For each set, the total length of the edges that join it, and the root if `rooted`. O(k log n) for k nodes.

        This is Faith's phylogenetic diversity. The root's own length does not count. Sets are as for `common_ancestor`.

        >>> tree = Tree.from_parents([-1, 0, 1, 1, 0], lengths=[0, 1, 2, 3, 4])
        >>> tree.spanning_length([[2, 3], [4]]), tree.spanning_length([2, 3], rooted=False)
        (array([6., 4.]), 5.0)
        """
        self._prepare_query("spanning_length")
        return self._ask_sets("rooted" if rooted else "unrooted", sets, skip_none, np.float64)

    def distance_matrix(self, nodes: Any, dtype: DTypeLike = np.float64) -> AnyArray:
        """`distance` between all pairs of these nodes, as float64 or float32. O(k log n + k²) for k nodes.

        It is symmetric in every bit, and agrees with `distance` to at least 13 digits.

        >>> Tree.from_parents([-1, 0, 1, 1, 0], lengths=[0, 1, 2, 3, 4]).distance_matrix([2, 3, 4])
        array([[0., 5., 7.],
               [5., 0., 8.],
               [7., 8., 0.]])
        """
        if (kind := np.dtype(dtype)) not in (np.float64, np.float32):
            raise TypeError(f"dtype must be float64 or float32, not {kind}")
        ids = one_set(nodes, "nodes", len(self))
        ensure_room(len(ids) ** 2 * kind.itemsize, "the answer")
        return distance_matrix(self, self._places(ids), kind) if len(ids) else np.empty((0, 0), kind)
