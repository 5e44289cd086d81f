"""The tree that some nodes induce: they and their common ancestors. Nodes are numbered in preorder."""

from typing import NamedTuple

import numpy as np

from ..core.sorting import interruptibly
from ..core.types import NONE, FloatArray, IntArray
from . import _derived, _listings, _shape
from .forest import lay_out
from .lengths import TreeLengths

# Building the root distances of this many nodes takes as long as reading one edge and measuring it apart.
_NODES_FOR_AN_EDGE = 16
_SOON_BUILT = 2**16


def distinct(places: IntArray) -> IntArray:
    """In order. `np.unique` would hash them, which is slower."""
    ordered = interruptibly(np.sort, places)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])]


def _parents_among(tree: TreeLengths, closed: IntArray) -> IntArray:
    """Where ascending nodes hold all their common ancestors, each hangs from that of itself and the one before."""
    return np.append(NONE, closed.searchsorted(_derived.lca(tree._core, closed[:-1], closed[1:])))


class Joints(NamedTuple):
    places: IntArray  # ascending
    parents: IntArray  # as indexes of `places`

    @classmethod
    def of(cls, tree: TreeLengths, ascending: IntArray) -> "Joints":
        places = distinct(np.append(ascending, _derived.lca(tree._core, ascending[:-1], ascending[1:])))
        return cls(places, _parents_among(tree, places))

    def measurable(self, tree: TreeLengths) -> tuple[TreeLengths, "Joints"]:
        """A tree whose root distances are built, and the same joints in it.

        A few nodes are not worth that index on a large tree: the edges between them are copied instead.
        """
        is_missing = tree.has_lengths and tree._layout == "fast" and "_root_distances" not in tree._built
        if is_missing and len(tree) > max(_SOON_BUILT, _NODES_FOR_AN_EDGE * len(self.places)):
            ids = _shape.from_preorder(tree._core, self.places)
            ends = ids, ids[np.maximum(self.parents, 0)]
            if _NODES_FOR_AN_EDGE * _shape.hops(tree._core, *ends).sum(dtype=np.float64) < len(tree):
                between = distinct(tree._places(_listings.path(tree._core, *ends).values))
                parentheses, _ = lay_out(_parents_among(tree, between))
                part = tree._of(parentheses, None, tree._lengths_at(between), None, "fast")  # type: ignore[attr-defined]
                return part.prepare("distance"), self._replace(places=between.searchsorted(self.places))
        return tree.prepare("distance"), self

    def lengths(self, measurable: TreeLengths) -> FloatArray:
        """From each joint up to its parent, and 0 for the first."""
        return _derived.rise(measurable._core, self.places, self.places[np.maximum(self.parents, 0)])
