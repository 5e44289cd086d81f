"""What the static and the dynamic colored tree share: their input, their answers, and the listing of their pairs."""

from __future__ import annotations

from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import integer_vector, typed_values
from ..batch.query import Lists
from ..batch.records import Record
from ..columns.alphabet import Alphabet
from ..core.sorting import interruptibly, stretches
from ..core.types import NONE, AnyArray, Floats, IntArray, Ints
from ..naming.named import Named
from ..storage.structure import Structure
from ..trees.preorder import Preorder
from ..trees.tree import Tree

_MOST_KEYS = 2**62

# Makes a named tuple without entering Python.
new_record: Any = tuple.__new__


class Nearest(Record, NamedTuple("Nearest", [("node", Ints), ("distance", Floats)]), ids=["node"]):
    """A node and the distance to it, or arrays of them. If there is no such node, NONE and infinity."""


class Neighbors(Record, NamedTuple("Neighbors", [("node", Lists), ("distance", Lists)]), ids=["node"]):
    """Lists of nodes, nearest first, and of the distances to them."""


def check_tree(tree: Tree) -> None:
    if not isinstance(tree, Tree):
        raise TypeError(f"tree must be a Tree, not {type(tree).__name__}")
    view = Preorder(tree)
    for some in stretches(len(tree) * tree.has_lengths):
        places = np.arange(some.start, some.stop)
        negative = view.ids(places[view.lengths_at(places) < 0])
        # The edge above a root lies on no path.
        for v in negative[tree.parent(negative) != NONE][:1].tolist() if len(negative) else ():
            name = f" ({tree.name(v)!r})" if tree.name(v) != "" else ""
            raise ValueError(
                f"node {v}{name} has the negative length {tree.length(v)}, and nearest nodes need lengths of 0 or "
                "more: use tree.with_lengths(np.maximum(tree.length(np.arange(len(tree))), 0))"
            )


def pairs_of_column(tree: Tree, colors: ArrayLike) -> tuple[IntArray, Alphabet, IntArray]:
    """As `checked_pairs`, for one color a node."""
    check_tree(tree)
    return _without_missing(np.arange(len(tree)), *Alphabet.of_labels(colors, "colors", len(tree)))


def checked_pairs(tree: Tree, nodes: ArrayLike, colors: ArrayLike) -> tuple[IntArray, Alphabet, IntArray]:
    """The nodes as a vector, the alphabet of the colors, and a new array of their codes. A missing color is no pair."""
    check_tree(tree)
    vector = integer_vector(nodes, "nodes")
    if (outside := (vector < 0) | (vector >= len(tree))).any():
        i = int(outside.argmax())
        raise IndexError(f"nodes[{i}] is {vector[i]}, outside 0 to {len(tree) - 1}")
    if not is_one_color(colors):
        return _without_missing(vector, *Alphabet.of_labels(colors, "colors", len(vector)))
    values, codes = alphabet_of(colors)
    if not len(vector) or codes[0] == NONE:
        return vector[:0], values.restricted(codes[:0]), codes[:0]
    return vector, values, np.zeros(len(vector), np.int64)


def is_one_color(colors: Any) -> bool:
    return isinstance(colors, str | bytes) or getattr(colors, "ndim", hasattr(colors, "__len__")) == 0


def alphabet_of(colors: Any, chosen: Any = True) -> tuple[Alphabet, IntArray]:
    """That of the chosen colors of an array of any shape, and their codes, which are NONE for missing ones."""
    values, missing, times = typed_values(colors, "colors", keep_nan=True)
    is_known = np.broadcast_to(chosen, values.shape) & (True if missing is None else ~missing)
    known = values[is_known].reshape(-1)
    alphabet, known_codes = Alphabet.of_labels(known if times is None else times.restore(known), "colors")
    codes = np.full(values.size, NONE)
    codes[is_known.reshape(-1)] = known_codes
    return alphabet, codes


def _without_missing(nodes: IntArray, values: Alphabet, codes: IntArray) -> tuple[IntArray, Alphabet, IntArray]:
    if values.missing_code == NONE:
        return nodes, values, codes
    known = codes != values.missing_code
    return nodes[known], values.without_missing(), codes[known]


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


class ColoredNodes(Named, Structure):
    """The base of both colored trees."""

    _saved_fields: ClassVar[tuple[str, ...]] = ("_tree",)
    _tree: Tree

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

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws the tree with the colors of each node. The arguments are those of `Tree.plot`."""
        from ..plots.trees import plot_colored

        return plot_colored(self, highlight, path, ax)

    def __len__(self) -> int:
        return len(self._tree)
