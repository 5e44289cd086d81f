"""Queries on sets of nodes."""

from typing import Any, Literal

import numpy as np

from ..arrays.shares import as_shares
from ..core.threads import Failure, run_in_chunks
from ..core.types import AnyArray
from . import _sets
from .members import as_sets
from .preorder import Preorder

# The first chunk, which is timed to size the others, has about this many members.
_FIRST_MEMBERS = 2**13
# Only the calling thread hears Ctrl-C, so no other may take a set that keeps it long.
_MOST_FOR_A_THREAD = 2**22


def _share_above_half(share: Any) -> float:
    if isinstance(share, str):
        raise ValueError(f'share must be a number or "majority", not {share!r}')
    if np.ndim(fraction := as_shares(share, "share")):
        raise TypeError("share must be one number for all sets")
    if fraction <= 0.5:
        raise ValueError(f'share is {share}, but must be above 0.5, or two nodes might have it: try "majority"')
    return float(fraction)


def _ask(tree: Preorder, asked: Any, given: Any, skip_none: bool, dtype: type, share: float = 1.0) -> Any:
    sets = as_sets(given, "sets")
    count = len(sets.offsets) - 1
    answers: AnyArray = np.empty(count, dtype)

    def answer(start: int, stop: int) -> Failure | None:
        return _sets.answer(tree.core, asked, share, sets.members, sets.offsets, skip_none, answers, start, stop)

    has_huge = len(sets.members) > _MOST_FOR_A_THREAD and np.diff(sets.offsets).max() > _MOST_FOR_A_THREAD
    first_chunk = count if has_huge else max(1, _FIRST_MEMBERS * count // (len(sets.members) + count + 1))
    if failure := run_in_chunks(answer, count, first_chunk):
        raise sets.out_of_range(failure[0], len(tree))
    return answers.reshape(sets.shape) if sets.shape else answers.item()


def common_ancestors(tree: Preorder, sets: Any, share: float | Literal["majority"], skip_none: bool) -> Any:
    if isinstance(share, str) and share == "majority":
        return _ask(tree, "majority", sets, skip_none, np.int64)
    fraction = _share_above_half(share)
    return _ask(tree, "all" if fraction == 1 else "share", sets, skip_none, np.int64, fraction)


def spanning_lengths(tree: Preorder, sets: Any, rooted: bool, skip_none: bool) -> Any:
    return _ask(tree, "rooted" if rooted else "unrooted", sets, skip_none, np.float64)
