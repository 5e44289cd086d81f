"""What the static and the dynamic colored tree share: their input and their queries."""

from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import integer_vector, label_vector, plain_values
from ..batch._query import Query
from ..batch.query import Lists, NodeLists, query
from ..columns.alphabet import Alphabet
from ..core.pickles import pickled_by_name
from ..core.sorting import interruptibly
from ..core.types import AnyArray, Bools, Floats, Ids, IntArray, Nodes, Values
from ..storage.structure import Structure
from ..trees import _shape
from ..trees.named import Named
from ..trees.tree import Tree
from . import _neighbors

_MOST_KEYS = 2**62

# Makes a named tuple without entering Python.
_record: Any = tuple.__new__


@pickled_by_name
class Nearest(NamedTuple):
    """A node and the distance to it, or arrays of them. If there is no such node, NONE and infinity."""

    node: Nodes
    distance: Floats


@pickled_by_name
class Neighbors(NamedTuple):
    """Lists of nodes, nearest first, and of the distances to them."""

    node: NodeLists
    distance: Lists


def check_tree(tree: Tree) -> None:
    if not isinstance(tree, Tree):
        raise TypeError(f"tree must be a Tree, not {type(tree).__name__}")
    # The edge above the root lies on no path.
    lengths = tree._lengths_in_preorder()
    if lengths is not None and (negative := lengths[1:] < 0).any():
        v = _shape.from_preorder(tree._core, int(negative.argmax()) + 1)
        name = f" ({tree.name(v)!r})" if tree.name(v) != "" else ""
        raise ValueError(
            f"node {v}{name} has the negative length {tree.length(v)}, and nearest nodes need lengths of 0 or more: "
            "use tree.with_lengths(np.maximum(tree.length(np.arange(len(tree))), 0))"
        )


def checked_pairs(tree: Tree, nodes: ArrayLike, colors: ArrayLike) -> tuple[IntArray, Alphabet, IntArray]:
    """The nodes as a vector, the alphabet of the colors, and a new array of their codes."""
    vector, given = integer_vector(nodes, "nodes"), plain_values(colors, "colors")
    if (outside := (vector < 0) | (vector >= len(tree))).any():
        i = int(outside.argmax())
        raise IndexError(f"nodes[{i}] is {vector[i]}, outside 0 to {len(tree) - 1}")
    column = label_vector(given if given.ndim else np.repeat(given, len(vector)), "colors", len(vector))
    return vector, *Alphabet.of(column)


def sorted_keys(codes: IntArray, places: IntArray, size: int) -> IntArray:
    """The distinct `code * size + place`, ascending. It takes over the codes."""
    if (int(codes.max(initial=0)) + 1) * size >= _MOST_KEYS:
        raise ValueError("the number of nodes times the number of colors must be below 2**62")
    codes *= size
    codes += places
    interruptibly(np.ndarray.sort, codes)
    is_new = np.ones(len(codes), bool)
    np.not_equal(codes[1:], codes[:-1], out=is_new[1:])
    return codes if is_new.all() else codes[is_new]


class ColorQueries(Structure, Named):
    """The base of both colored trees. Distances follow the tree's lengths, or count edges if it has none."""

    _fields: ClassVar[tuple[str, ...]] = ("_tree",)
    _tree: Tree

    def _ask(self, name: str, v: Ids, c: Values) -> Any:
        raise NotImplementedError

    def _list(self, listing: Query, v: Ids, c: Values, limit: Any) -> Any:
        raise NotImplementedError

    def _distinct(self) -> AnyArray:
        raise NotImplementedError

    def _listed(self) -> tuple[IntArray, IntArray, AnyArray]:
        """The node of each pair, the rank of its color, and the distinct colors."""
        raise NotImplementedError

    @property
    def tree(self) -> Tree:
        """The tree whose nodes are colored."""
        return self._tree

    @property
    def distinct_colors(self) -> AnyArray:
        """Each color that some node has, once, in ascending order. Colors of no common type are objects."""
        return self._distinct()

    def to_pairs(self) -> tuple[IntArray, AnyArray]:
        """The nodes and the colors that `from_pairs` would need, by color and then by node.

        >>> ColoredTree.from_pairs(Tree.from_parents([-1, 0, 0]), [2, 0, 1, 2], [7, 7, 5, 7]).to_pairs()
        (array([1, 0, 2]), array([5, 7, 7]))
        """
        nodes, ranks, colors = self._listed()
        ranks, nodes = np.divmod(sorted_keys(ranks, nodes, len(self)), len(self))
        return nodes, colors[ranks]

    @query
    def has_color(self, v: Ids, c: Values) -> Bools:
        """Whether `c` is one of the colors of `v`. O(log n)."""
        return self._ask("has_color", v, c)

    @query
    def nearest(self, v: Ids, c: Values) -> Nearest:
        """The node of color `c` nearest to `v`, which is `v` if it has that color. Ties go any way. O(log n).

        >>> tree = Tree.from_parents([-1, 0, 1, 1, 0], lengths=[0, 1, 1, 9, 1])
        >>> ColoredTree.from_pairs(tree, [3, 4], "red").nearest([2, 3], "red")
        Nearest(node=array([4, 3]), distance=array([3., 0.]))
        """
        return _record(Nearest, self._ask("nearest", v, c))

    @query
    def nearest_ancestor(self, v: Ids, c: Values) -> Nearest:
        """The first node of color `c` on the way from `v` to the root, `v` included. O(log n)."""
        return _record(Nearest, self._ask("nearest_ancestor", v, c))

    @query
    def nearest_descendant(self, v: Ids, c: Values) -> Nearest:
        """The nearest node of color `c` in the subtree of `v`, `v` included. O(log n)."""
        return _record(Nearest, self._ask("nearest_descendant", v, c))

    @query
    def k_nearest(self, v: Ids, c: Values, k: Ids) -> Neighbors:
        """Up to `k` nodes of color `c`, nearest to `v` first. O(log n) steps for each, however far away it is.

        >>> tree = Tree.from_parents([-1, 0, 1, 1, 0], lengths=[0, 1, 1, 9, 1])
        >>> ColoredTree.from_pairs(tree, [2, 3, 4], "red").k_nearest(2, "red", 2)
        Neighbors(node=array([2, 4]), distance=array([0., 3.]))
        """
        return Neighbors(*self._list(_neighbors.k_nearest, v, c, k))

    @query
    def within(self, v: Ids, c: Values, radius: Values) -> Neighbors:
        """The nodes of color `c` at a distance of at most `radius` from `v`, nearest first. As `k_nearest`."""
        return Neighbors(*self._list(_neighbors.within, v, c, radius))

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws the tree with the colors of each node. The arguments are those of `Tree.plot`."""
        from ..plots.trees import plot_colored

        return plot_colored(self, highlight, path, ax)

    def __len__(self) -> int:
        return len(self._tree)
