"""The ordered tree: its constructors, exports, names and lengths."""

from collections.abc import Callable, Iterable
from typing import IO, TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.door import as_array
from ..arrays.inputs import check_layout, integer_vector
from ..bits.bit_sequence import BitSequence
from ..bits.directory import padded_words
from ..bits.permutation import inverted
from ..core.progress import shows_progress
from ..core.sorting import gathered
from ..core.types import NONE, FilePath, FloatArray, IntArray, Layout, WordArray
from ..parentheses.parentheses import Parentheses
from ..storage.checks import checked_array, checked_part
from .conversions import checked_lengths, columns_of_linkage, columns_of_objects
from .derived import TreeDerivations
from .forest import CycleError, lay_out, parents_in_preorder
from .ids import checked_ids, checked_tree, id_map
from .lengths import length_fields
from .listings import TreeListings
from .named import Named
from .orders import check_order
from .passes import TreePasses
from .sets import TreeSets
from .tables import columns_of_edges, columns_of_graph

if TYPE_CHECKING:
    from ..columns.names import Names


def _names_in_order(names: Any, size: int, order: IntArray | None, layout: Layout) -> "Names | None":
    if names is None:
        return None
    if isinstance(names, str | bytes) or not hasattr(names, "__len__"):
        raise TypeError(f"names must be a sequence, not {type(names).__name__}")
    if len(names) != size:
        raise ValueError(f"names must have {size} entries, not {len(names)}")
    from ..columns.names import Names

    return Names.from_values(names, order, layout)


class Tree(TreeDerivations, TreeSets, TreeListings, TreePasses, Named):
    """A rooted, ordered tree in about 2.35 bits a node, with optional names and edge lengths.

    Make one with a `from_` method or `read_newick`. Nodes numbered in preorder need no id map.
    Each takes `layout="compact"`, which holds names, lengths and ids in less space and reads them more slowly.

    >>> tree = Tree.from_parents([-1, 0, 1, 1, 0], lengths=[0, 1, 2, 3, 4])
    >>> tree.lca(2, 3), tree.distance(2, [3, 4])
    (1, array([5., 7.]))
    """

    def __init__(self, *arguments: object) -> None:
        raise TypeError("make a Tree with Tree.from_parents, another from_ method, or read_newick")

    @classmethod
    def _of(
        cls,
        parentheses: Parentheses,
        preorder: IntArray | None,
        lengths: FloatArray | None,
        names: "Names | None",
        layout: Layout,
    ) -> "Tree":
        """Unchecked. Node v has the place `preorder[v]`, and the lengths and names are in preorder."""
        ids, of_lengths = id_map(parentheses, preorder, layout), length_fields(parentheses, lengths, layout)
        return cls._assemble(_parentheses=parentheses, _ids=ids, _layout=layout, _names=names, **of_lengths)

    @classmethod
    def _from_words(
        cls,
        words: WordArray,
        size: int,
        lengths: FloatArray | None = None,
        names: "Names | None" = None,
        layout: Layout = "fast",
    ) -> "Tree":
        """Unchecked, and numbered in preorder."""
        return cls._of(Parentheses._of(padded_words(words, 2 * size), 2 * size), None, lengths, names, layout)

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Tree":
        parentheses, layout = checked_tree(state["_parentheses"]), check_layout(state["_layout"])
        size, names = len(parentheses) // 2, state["_names"]
        if names is not None:
            from ..columns.names import Names

            checked_part(names, Names, size)
        ids = checked_ids(state["_ids"], parentheses)
        bare = cls._assemble(**state | {"_ids": ids} | length_fields(parentheses, None, layout))
        return bare if state["_lengths"] is None else bare._with_checked(state["_lengths"], state["_negative_zeros"])

    @classmethod
    def _checked_version_1(cls, state: dict[str, Any]) -> "Tree":
        if state["_lengths"] is not None:
            checked_array(state["_lengths"], np.float64)
        return super()._checked_version_1(state)

    @classmethod
    @shows_progress
    def from_parents(
        cls, parents: ArrayLike, lengths: ArrayLike | None = None, names: Any = None, layout: Layout = "fast"
    ) -> "Tree":
        """The tree in which node v has the parent `parents[v]`, and `lengths[v]` is the edge above it.

        The root's parent is -1 or itself. Children are ordered by id.
        """
        above, layout = integer_vector(parents, "parents"), check_layout(layout)
        size = len(above)
        if not size:
            raise ValueError("a tree needs at least one node")
        edges = None if lengths is None else checked_lengths(lengths, size)
        parentheses, preorder = lay_out(above)
        if parentheses.match(0) != 2 * size - 1:
            roots = np.flatnonzero((above == NONE) | (above == np.arange(size)))
            raise ValueError(f"a tree has one root, but nodes {roots[0]} and {roots[1]} are both roots")
        has_columns = edges is not None or names is not None
        order = inverted(preorder) if preorder is not None and has_columns else None
        if edges is not None and order is not None:
            edges = gathered(edges, order)
        return cls._of(parentheses, preorder, edges, _names_in_order(names, size, order, layout), layout)

    @classmethod
    @shows_progress
    def from_parentheses(
        cls,
        bits: ArrayLike | str | BitSequence | Parentheses,
        lengths: ArrayLike | None = None,
        names: Any = None,
        layout: Layout = "fast",
    ) -> "Tree":
        """The tree with these parentheses, numbered in preorder.

        >>> Tree.from_parentheses("(()(()))").to_parents()
        array([-1,  0,  0,  2])
        """
        parentheses = bits if isinstance(bits, Parentheses) else Parentheses(bits)
        size, layout = len(parentheses) // 2, check_layout(layout)
        if not size:
            raise ValueError("a tree needs at least one node")
        if (end := parentheses.match(0)) != 2 * size - 1:
            raise ValueError(f"a tree has one root, but a second opens at position {end + 1}")
        edges = None if lengths is None else checked_lengths(lengths, size)
        return cls._of(parentheses, None, edges, _names_in_order(names, size, None, layout), layout)

    @classmethod
    @shows_progress
    def from_edges(
        cls, children: Any, parents: Any, lengths: ArrayLike | None = None, layout: Layout = "fast"
    ) -> "Tree":
        """The tree with an edge from each parent to its child. The keys become the names.

        Node i is `children[i]`. The root may have a row, whose parent is itself, None or NaN. If it has
        none, it is the last node.

        >>> tree = Tree.from_edges(["cat", "dog", "mammal"], ["mammal", "mammal", "animal"])
        >>> tree.name(tree.lca(tree.find("cat"), tree.find("dog")))
        'mammal'
        """
        columns = columns_of_edges(children, parents, lengths)
        try:
            return cls.from_parents(*columns, layout)
        except CycleError as cycle:
            raise ValueError(f"{columns.names[cycle.node]} is its own ancestor: the edges form a cycle") from None

    @classmethod
    def from_linkage(cls, Z: ArrayLike, layout: Layout = "fast", *, order: Literal["id", "scipy"] = "id") -> "Tree":
        """The dendrogram of a SciPy linkage matrix, with SciPy's cluster ids.

        Lengths are differences of heights, so two leaves are twice their cophenetic distance apart.
        Children are ordered by id. SciPy puts `Z[i, 0]` first, which differs after `optimal_leaf_ordering`:
        with `order="scipy"`, `leaves` is its `leaves_list`.
        """
        check_order(order, ("id", "scipy"))
        parents, lengths, _ = columns_of_linkage(Z)
        if order == "id" or lengths is None:
            return cls.from_parents(parents, lengths, None, layout)
        # Numbered as they stand in Z, the children are in its order.
        clusters = np.append(as_array(Z, "Z")[:, :2].astype(np.int64), len(parents) - 1)
        numbers = inverted(clusters)
        parentheses, places = lay_out(np.append(numbers, NONE)[parents[clusters]])
        preorder = numbers if places is None else places[numbers]
        return cls._of(parentheses, preorder, lengths[inverted(preorder)], None, check_layout(layout))

    @classmethod
    @shows_progress
    def from_objects(
        cls,
        root: Any,
        children: Callable[[Any], Iterable[Any] | None],
        name: Callable[[Any], Any] | None = None,
        length: Callable[[Any], float | None] | None = None,
        layout: Layout = "fast",
    ) -> tuple["Tree", list[Any]]:
        """The tree of any Python objects, given functions of a node; and the objects, in preorder.

        A name of None is "" among text, and a length of None is 0. An object that is its own ancestor is a ValueError.

        >>> tree, objects = Tree.from_objects([[], [[]]], children=iter)
        >>> tree.to_parents(), objects[2]
        (array([-1,  0,  0,  2]), [[]])
        """
        objects, columns = columns_of_objects(root, children, name, length)
        return cls.from_parents(*columns, layout), objects

    @classmethod
    def from_networkx(cls, G: Any, root: Any, weight: str | None = "weight", layout: Layout = "fast") -> "Tree":
        """A NetworkX tree, directed or not, hung from `root`. Node i is the graph's i-th.

        The names are the nodes, or their `name` attributes if all have one. If any edge has the attribute
        `weight`, it gives the lengths, with 1 where it is missing.
        """
        return cls.from_parents(*columns_of_graph(G, root, weight), layout)

    @classmethod
    def from_newick(cls, text: str, layout: Layout = "fast") -> "Tree":
        """The one tree in Newick or NEXUS text. For a file, use `read_newick`."""
        from ..io.newick import parse_newick

        return parse_newick(text, layout)

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws the tree with Matplotlib, on `ax` or a new figure, and gives the axes.

        Of more than 2,000 nodes it draws the part that joins the highlighted ones, or else a spread of the tips.
        `highlight` is a Selection or some ids. `path` is a pair of nodes, and highlights the path between them.
        """
        from ..plots.trees import plot_tree

        return plot_tree(self, highlight, path, ax)

    def to_parents(self) -> IntArray:
        """The parent of every node, with -1 at the root."""
        if self._ids is None:
            return parents_in_preorder(self._parentheses)
        preorder = self._ids.apply(np.arange(len(self)))
        return np.append(inverted(preorder), NONE)[parents_in_preorder(self._parentheses)[preorder]]

    @overload
    def to_newick(self, target: None = None, quote_underscores: bool = False) -> str: ...
    @overload
    def to_newick(self, target: FilePath | IO[Any], quote_underscores: bool = False) -> None: ...
    def to_newick(self, target: FilePath | IO[Any] | None = None, quote_underscores: bool = False) -> str | None:
        """The tree as Newick text, with its names and lengths; or written to a path or an open file, in bounded memory.

        Most other programs read an underscore as a blank, unless its name is in quotes: `quote_underscores` adds those.
        """
        from ..io.newick_writer import newick_pieces, write_newick

        if target is None:
            return "".join(newick_pieces(self, quote_underscores))
        write_newick(self, target, quote_underscores)
        return None

    def to_networkx(self) -> Any:
        """A NetworkX DiGraph of the ids, with edges from parents. Names are `name`, and lengths `weight`."""
        import networkx

        graph, nodes = networkx.DiGraph(), np.arange(len(self))
        graph.add_nodes_from(range(len(self)))
        if self.has_names:
            networkx.set_node_attributes(graph, dict(enumerate(self.name(nodes).tolist())), "name")
        edges = zip(self.to_parents().tolist(), range(len(self)), self.length(nodes).tolist(), strict=True)
        graph.add_edges_from(
            (parent, v, {"weight": length} if self.has_lengths else {}) for parent, v, length in edges if parent != NONE
        )
        return graph
