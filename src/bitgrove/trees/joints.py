"""The tree that some nodes induce: they and their common ancestors. Nodes are numbered in preorder."""

from typing import NamedTuple

import numpy as np

from ..core.sorting import interruptibly
from ..core.types import NONE, FloatArray, IntArray
from . import _derived, _listings, _shape
from .forest import lay_out
from .preorder import Preorder

# Building the root distances of this many nodes takes as long as reading one edge and measuring it apart.
_NODES_FOR_AN_EDGE = 16
_SOON_BUILT = 2**16


def distinct(places: IntArray) -> IntArray:
    """In order. `np.unique` would hash them, which is slower."""
    ordered = interruptibly(np.sort, places)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])]


def _parents_among(tree: Preorder, closed: IntArray) -> IntArray:
    """Where ascending nodes hold all their common ancestors, each hangs from that of itself and the one before."""
    tops = np.append(NONE, _derived.lca(tree.core, closed[:-1], closed[1:]))
    parents: IntArray = interruptibly(closed.searchsorted, tops, "right")
    parents -= 1
    return parents


class Joints(NamedTuple):
    places: IntArray  # ascending
    parents: IntArray  # as indexes of `places`, and NONE at a root

    @classmethod
    def of(cls, tree: Preorder, ascending: IntArray) -> "Joints":
        places = distinct(np.append(ascending, _derived.lca(tree.core, ascending[:-1], ascending[1:])))
        places = places[1:] if places[0] == NONE else places
        return cls(places, _parents_among(tree, places))

    def _above(self) -> IntArray:
        """The place of each joint's parent, or its own for a root."""
        return np.where(self.parents == NONE, self.places, self.places[self.parents])

    def measurable(self, tree: Preorder) -> tuple[Preorder, "Joints"]:
        """A tree whose root distances are built, and the same joints in it.

        A few nodes are not worth that index on a large tree: the edges between them are copied instead.
        """
        joints = self
        if not tree.is_ready_to_measure() and len(tree) > max(_SOON_BUILT, _NODES_FOR_AN_EDGE * len(self.places)):
            ends = tree.ids(self.places), tree.ids(self._above())
            if _NODES_FOR_AN_EDGE * _shape.hops(tree.core, *ends).sum(dtype=np.float64) < len(tree):
                between = distinct(tree.places(_listings.path(tree.core, *ends).values))
                parentheses, _ = lay_out(_parents_among(tree, between))
                tree = tree.another(parentheses, tree.lengths_at(between))
                joints = self._replace(places=between.searchsorted(self.places))
        tree.tree.prepare("distance")
        return tree, joints

    def lengths(self, measurable: Preorder) -> FloatArray:
        """From each joint up to its parent, and 0 for a root."""
        return _derived.rise(measurable.core, self.places, self._above())
