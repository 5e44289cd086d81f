"""New trees from parts of a tree."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..arrays.door import as_array
from ..bits.directory import zero_words
from ..core.memory import ensure_room
from ..core.pickles import pickled_by_name
from ..core.types import FloatArray, IntArray, NodeArray
from ..parentheses.parentheses import Parentheses
from . import _derived, _listings, _shape
from .forest import lay_out
from .joints import Joints, distinct
from .lengths import TreeLengths
from .members import one_set
from .naming import TreeNames

if TYPE_CHECKING:
    from .tree import Tree


@pickled_by_name
class Derived(NamedTuple):
    """A new tree, numbered in preorder, and for each of its nodes the id that it had before.

    It has the layout, names, lengths and order of children of the tree that it came from. Its root's length is 0.
    """

    tree: "Tree"
    ids: NodeArray


def _ranges(starts: IntArray, stops: IntArray) -> IntArray:
    sizes = stops - starts
    joined = np.repeat(stops - sizes.cumsum(), sizes)
    joined += np.arange(len(joined))
    return joined


class TreeDerivations(TreeNames, TreeLengths):
    def _one_node(self, v: Any) -> int:
        node: Any = v if np.isscalar(v) else as_array(v, "v")
        if np.ndim(node):
            raise TypeError(f"v must be one id, not an array of shape {node.shape}")
        return _shape.from_preorder(self._core, self._places(node))

    def _copied(self, starts: IntArray, stops: IntArray, size: int) -> Parentheses:
        """These ranges of the parentheses, and then closing ones up to a tree of this size."""
        # Its ids, its nodes' places here, and the columns on their way.
        ensure_room(8 * size * (2 + 2 * self.has_lengths + 2 * self.has_names), "the answer")
        words = zero_words(2 * size)
        _derived.copy_bits(self._parentheses._words, starts, stops, words)
        return Parentheses._of(words, 2 * size)

    def _derive(self, parentheses: Parentheses, places: IntArray, lengths: FloatArray | None) -> Derived:
        if lengths is not None:
            lengths[0] = 0
        names = None if self._names is None else self._names.take(places)
        tree = self._of(parentheses, None, lengths, names, self._layout)  # type: ignore[attr-defined]
        return Derived(tree, places if self._ids is None else _shape.from_preorder(self._core, places))

    def induced(self, nodes: Any, *, skip_none: bool = False) -> Derived:
        """These nodes and their common ancestors, with the lengths between them summed: the tree sheared or pruned.

        Distances are kept, so a tree without lengths gives one whose lengths count edges. O(k log n) for k nodes.
        NONE among them is an IndexError, unless `skip_none`.

        >>> tree = Tree.from_newick("((a:1,b:2)x:3,(c:4,d:5)y:6)r;")
        >>> pruned, ids = tree.induced(tree.find(["a", "c", "d"]))
        >>> pruned.distance(1, 3), pruned.name([0, 1, 2, 3, 4]).tolist(), ids
        (14.0, ['r', 'a', 'y', 'c', 'd'], array([0, 2, 4, 5, 6]))
        """
        ids = one_set(nodes, "nodes", len(self), bool(skip_none))
        if not len(ids):
            raise ValueError("nodes holds no node, and a tree needs at least one")
        joints = Joints.of(self, distinct(self._places(ids)))
        ruler, in_ruler = joints.measurable(self)
        return self._derive(lay_out(joints.parents)[0], joints.places, in_ruler.lengths(ruler))

    def extract(self, v: int | np.integer) -> Derived:
        """The subtree of `v` as a tree of its own. O(log n), and O(1) for each of its nodes.

        >>> Tree.from_newick("((a,b)x,c)r;").extract(1).tree.to_newick()
        '(a,b)x;'
        """
        node = self._one_node(v)
        first, size = self._places(node), self.subtree_size(node)
        opening = np.array([2 * first - self.depth(node)])
        parentheses, places = self._copied(opening, opening + 2 * size, size), np.arange(first, first + size)
        return self._derive(parentheses, places, self._lengths_at(places) if self.has_lengths else None)

    def rerooted(self, v: int | np.integer) -> Derived:
        """The same edges, hung from `v`. On the way to the old root, a node's parent becomes its last child. O(n).

        Every node stays, with its name, even an old root that is left with one child.

        >>> Tree.from_newick("((a,b)x,c)r;").rerooted(1).tree.to_newick()
        '(a,b,(c)r)x;'
        """
        way = _listings.ancestors(self._core, self._one_node(v))
        firsts, sizes = self._places(way), self.subtree_size(way)
        openings = 2 * firsts - np.arange(len(way))[::-1]

        def around_the_way(starts: IntArray, stops: IntArray, gap: int) -> tuple[IntArray, IntArray]:
            """The whole range of `v`; then for each ancestor, what lies before and after that of its child."""
            begins, ends = np.empty((2, 2 * len(way) - 1), np.int64)
            begins[0], ends[::2] = starts[0], stops
            begins[1::2], ends[1::2], begins[2::2] = starts[1:], starts[:-1], stops[:-1] + gap
            return begins, ends

        # The nodes on the way are left open until the end.
        parentheses = self._copied(*around_the_way(openings, openings + 2 * sizes - 1, 1), len(self))
        places, lengths = _ranges(*around_the_way(firsts, firsts + sizes, 0)), None
        if self.has_lengths:
            lengths = self._lengths_at(places)
            lengths[sizes[:-1]] = self._lengths_at(firsts[:-1])
        return self._derive(parentheses, places, lengths)
