"""The class `Tree`. Its algorithms are in the other files of this folder."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import IO, TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..arrays.door import as_array
from ..arrays.inputs import check_layout, link_vector
from ..batch.query import Lists, operation, query, value_query
from ..batch.ragged import Ragged
from ..batch.records import Record
from ..bits.bit_sequence import BitSequence
from ..bits.directory import Directory, padded_words
from ..bits.eliasfano import EliasFano
from ..bits.permutation import inverted
from ..columns.decimals import Decimals
from ..columns.defaults import with_default
from ..columns.totals import Totals
from ..core._core import Core
from ..core.memory import ensure_room
from ..core.progress import shows_progress
from ..core.sorting import gathered
from ..core.types import (
    NONE,
    AnyArray,
    Bools,
    FilePath,
    FloatArray,
    Floats,
    Ids,
    IntArray,
    Ints,
    Layout,
    WordArray,
)
from ..naming import _lookup
from ..naming.named import Named
from ..parentheses import _parentheses
from ..parentheses.parentheses import Parentheses
from ..parentheses.parts import ANCESTORS, CLOSES, LEAVES, MAXIMA, RUNS, build_parts, from_words
from ..storage.checks import checked_array, checked_part, require
from ..storage.indexes import index
from ..storage.structure import Structure
from . import _farthest, _listings, _orders, _shape, derived, naming
from . import _lengths as _length_kernels  # as Tree has a field of that name
from .conversions import checked_lengths, columns_of_linkage, columns_of_objects
from .derived import Derived
from .dfuds_order import DfudsOrder
from .distance_matrix import distance_matrix
from .forest import lay_out, parentheses_of_depths, parents_in_preorder
from .ids import OrderIds, TreeIds, checked_ids, checked_tree, id_map
from .lengths import diameters, length_fields, root_distances
from .level_order import LevelOrder
from .members import one_set
from .orders import ORDERS, RANKS, SELECTS, Order, check_order, inorder_visits
from .passes import summed_by_id
from .preorder import Preorder
from .sets import common_ancestors, spanning_lengths
from .undirected import columns_of_graph

if TYPE_CHECKING:
    from ..columns.names import Names


class Farthest(Record, NamedTuple("Farthest", [("node", Ints), ("distance", Floats)]), ids=["node"]):
    """A node and the distance to it, or arrays of them."""


class Tree(Structure, Named):
    """A rooted, ordered tree or a forest of them, in about 2.35 bits a node, with optional names and edge lengths.

    Make one with a `from_` method or `read_newick`. A node is known by its id, from 0 to `len(tree) - 1`; `by_name`
    has the same queries on names. Each query takes one id or arrays of them, and gives NONE, which is -1, where there
    is no such node. In a forest the roots are each other's siblings.

    >>> tree = Tree.from_parents([-1, 0, 1, 1, 0], lengths=[0, 1, 2, 3, 4])
    >>> tree.lca(2, 3), tree.distance(2, [3, 4])
    (1, array([5., 7.]))
    """

    _saved_fields = ("_parentheses", "_ids", "_layout", "_lengths", "_negative_zeros", "_names")
    _parentheses: Parentheses
    _ids: TreeIds | None  # from the caller's ids to preorder
    _layout: Layout
    # In preorder. A compact tree keeps only its root distances, and which of their differences are -0.0.
    _lengths: Decimals | Totals | None
    _negative_zeros: EliasFano | None
    _names: Names | None  # in preorder

    # Constructors

    def __init__(self, *arguments: object) -> None:
        raise TypeError("make a Tree with Tree.from_parents, another from_ method, or read_newick")

    @classmethod
    @shows_progress
    def from_parents(
        cls,
        parents: ArrayLike,
        lengths: ArrayLike | None = None,
        names: Any = None,
        layout: Layout = "fast",
        *,
        forest: bool = False,
    ) -> Tree:
        """The tree in which node v has the parent `parents[v]`. Roots and children are ordered by id.

        Parameters
        ----------
        parents : array of int
            A root's parent is -1, a null or itself. Nodes that are numbered in preorder need no id map.
        lengths : array of float, optional
            `lengths[v]` is the length of the edge above v. A root's may be missing, and is then 0.
        names : sequence, optional
            A name for each node: text, integers, or other keys.
        layout : {"fast", "compact"}
            "compact" holds names, lengths and ids in less space, and reads them more slowly.
        forest : bool
            Whether there may be several roots.

        Examples
        --------
        >>> Tree.from_parents([-1, 0, -1, 2], forest=True).roots
        array([0, 2])
        """
        above, layout = link_vector(parents, "parents"), check_layout(layout)
        if not len(above):
            raise ValueError("a tree needs at least one node")

        def is_root(v: IntArray) -> Any:
            return (above[v] == NONE) | (above[v] == v)

        parentheses, preorder = lay_out(above)
        if not forest and parentheses.match(0) != len(parentheses) - 1:
            first, second = np.flatnonzero(is_root(np.arange(len(above))))[:2]
            raise ValueError(f"a tree has one root, but nodes {first} and {second} are both roots: pass forest=True")
        # One column is built at a time, and what it came from is let go, to keep the peak of memory low.
        order = None if preorder is None or (lengths is None and names is None) else inverted(preorder)
        named = edges = None
        if names is not None:  # They need the most, so they come first.
            del preorder
            named = naming.in_preorder(names, len(above), order, layout)
            preorder = None if order is None else inverted(order)
        ids = id_map(parentheses, preorder, layout)
        del preorder
        if lengths is not None:
            edges = checked_lengths(lengths, len(above), is_root)
            edges = edges if order is None else gathered(edges, order)
        del order
        of_lengths = length_fields(parentheses, edges, layout)
        return cls._assemble(_parentheses=parentheses, _ids=ids, _layout=layout, _names=named, **of_lengths)

    @classmethod
    @shows_progress
    def from_parentheses(
        cls,
        bits: ArrayLike | str | BitSequence | Parentheses,
        lengths: ArrayLike | None = None,
        names: Any = None,
        layout: Layout = "fast",
        *,
        forest: bool = False,
    ) -> Tree:
        """The tree with a node for each pair of parentheses, numbered in preorder.

        Parameters
        ----------
        bits : str, array of bool, bit vector or Parentheses
            A one opens a node, and a zero closes it.
        lengths, names, layout, forest
            As for `from_parents`.

        Examples
        --------
        >>> Tree.from_parentheses("(()(()))").to_parents()
        array([-1,  0,  0,  2])
        """
        parentheses = bits if isinstance(bits, Parentheses) else Parentheses(bits)
        size, layout = len(parentheses) // 2, check_layout(layout)
        if not size:
            raise ValueError("a tree needs at least one node")
        if not forest and (end := parentheses.match(0)) != 2 * size - 1:
            raise ValueError(f"a tree has one root, but a second opens at position {end + 1}: pass forest=True")
        edges = None if lengths is None else checked_lengths(lengths, size, lambda v: parentheses.select(v) == 2 * v)
        return cls._of(parentheses, None, edges, naming.in_preorder(names, size, None, layout), layout)

    @classmethod
    @shows_progress
    def from_edges(
        cls,
        children: Any,
        parents: Any,
        lengths: ArrayLike | None = None,
        layout: Layout = "fast",
        *,
        forest: bool = False,
        directed: bool = True,
        root: Any = None,
    ) -> Tree:
        """The tree of a table with a parent column. The keys become the names.

        Node i is `children[i]`, and parents that have no row follow in order of first appearance.

        Parameters
        ----------
        children : column of keys
            Text, integers or other hashable keys, each of them once, from NumPy, pandas, Polars, Arrow or a list.
        parents : column of keys
            A root's parent is missing or itself, or the root has no row. "" and -1 are missing too, unless a row has
            that key, or several rows have that parent and `forest` is false. A whole number matches its digits.
        lengths : column of float, optional
            The length of each row's edge. A root's may be missing, and is then 0.
        layout, forest
            As for `from_parents`.
        directed : bool
            If false, an edge may point either way, a key may be in any number of rows, and the ids are unspecified.
        root : key, optional
            The key from which its tree hangs. Without it, undirected edges hang from the key in their earliest row.

        Examples
        --------
        >>> tree = Tree.from_edges(["cat", "dog", "mammal"], ["mammal", "mammal", "animal"])
        >>> tree.by_name.lca("cat", "dog")
        'mammal'
        >>> Tree.from_edges([1, 1], [2, 3], directed=False, root=3).by_name.ancestors(2)
        array([2, 1, 3])
        """
        from . import tables

        return tables.from_edges(cls, children, parents, lengths, layout, forest, directed, root)

    @classmethod
    @shows_progress
    def from_paths(cls, paths: Any, separator: str = "/", layout: Layout = "fast", *, forest: bool = False) -> Tree:
        """The tree with a node for each distinct path and each prefix of one, numbered in preorder.

        A node's name is its whole path, without doubled or trailing separators, and `find` takes the paths as they
        were given. Absolute paths hang from a root whose name is the separator.

        Parameters
        ----------
        paths : column or iterable of str or pathlib.Path
            In any order, and a path may repeat. Children are ordered by first appearance.
        separator : str
            What stands between the parts of a path.
        layout, forest
            As for `from_parents`.

        Examples
        --------
        >>> files = Tree.from_paths(["/srv/web/a.html", "/srv/mail/"])
        >>> len(files), files.by_name.lca("/srv/web/a.html", "/srv/mail/")
        (5, '/srv')
        """
        from . import tables

        return tables.from_paths(cls, paths, separator, layout, forest)

    @classmethod
    @shows_progress
    def from_depths(
        cls, depths: ArrayLike | Iterable[ArrayLike], forest: bool = False, layout: Layout = "fast"
    ) -> Tree:
        """The tree whose nodes have these depths in preorder, as `find`, a parser or a search gives them.

        It reads them once and holds only the result, so the input may be far larger than memory.

        Parameters
        ----------
        depths : array of int, or iterable of such arrays
            A root has the depth 0, and any other node is at most one step below the node before it. A Dask array or
            a memory map is read piece by piece.
        forest, layout
            As for `from_parents`.

        Examples
        --------
        >>> Tree.from_depths(iter([[0, 1, 2], [2, 1]])).to_parents()
        array([-1,  0,  1,  1,  0])
        """
        layout = check_layout(layout)
        return cls.from_parentheses(parentheses_of_depths(depths, forest), layout=layout, forest=forest)

    @classmethod
    def from_linkage(cls, Z: ArrayLike, layout: Layout = "fast", *, order: Literal["id", "scipy"] = "id") -> Tree:
        """The dendrogram of a SciPy linkage matrix, with SciPy's cluster ids.

        Lengths are differences of heights, so two leaves are twice their cophenetic distance apart.

        Parameters
        ----------
        Z : array of shape (n - 1, 4)
            As `scipy.cluster.hierarchy.linkage` gives it.
        layout : {"fast", "compact"}
            As for `from_parents`.
        order : {"id", "scipy"}
            The order of children. SciPy puts `Z[i, 0]` first, which differs from the order of ids after
            `optimal_leaf_ordering`. With "scipy", `leaves` is its `leaves_list`.

        Examples
        --------
        >>> Tree.from_linkage([[0, 1, 0.5, 2], [2, 3, 2.0, 3]]).distance(0, [1, 2])
        array([1., 4.])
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
    ) -> tuple[Tree, list[Any]]:
        """The tree of any Python objects, numbered in preorder; and the objects, in that order.

        Parameters
        ----------
        root : object
            The topmost object. One that is its own ancestor is a ValueError.
        children : function
            Gives an object's children, or None.
        name : function, optional
            Gives an object's name. None is "" among text.
        length : function, optional
            Gives the length of the edge above an object. None is 0.
        layout : {"fast", "compact"}
            As for `from_parents`.

        Examples
        --------
        >>> tree, objects = Tree.from_objects([[], [[]]], children=iter)
        >>> tree.to_parents(), objects[2]
        (array([-1,  0,  0,  2]), [[]])
        """
        objects, columns = columns_of_objects(root, children, name, length)
        return cls.from_parents(*columns, layout), objects

    @classmethod
    def from_networkx(cls, G: Any, root: Any, weight: str | None = "weight", layout: Layout = "fast") -> Tree:
        """A NetworkX tree, hung from `root`. Node i is the graph's i-th.

        The names are the nodes, or their `name` attributes if all have one.

        Parameters
        ----------
        G : networkx.Graph or networkx.DiGraph
            A graph that is a tree. If a node has two parents in a directed one, an edge is turned round with a warning.
        root : node of G
            The node that becomes the root.
        weight : str or None
            If any edge has this attribute, it gives the lengths, with 1 where it is missing.
        layout : {"fast", "compact"}
            As for `from_parents`.
        """
        return cls.from_parents(*columns_of_graph(G, root, weight), layout)

    @classmethod
    def from_newick(cls, text: str, layout: Layout = "fast") -> Tree:
        """The one tree in Newick or NEXUS text, numbered in preorder. For a file, use `read_newick`.

        Parameters
        ----------
        text : str
            The tree, with any names and lengths.
        layout : {"fast", "compact"}
            As for `from_parents`.

        Examples
        --------
        >>> Tree.from_newick("((a:1,b:2)x:3,c:4);").by_name.distance("a", "c")
        8.0
        """
        from ..io.newick import parse_newick

        return parse_newick(text, layout)

    @classmethod
    def _of(
        cls,
        parentheses: Parentheses,
        preorder: IntArray | None,
        lengths: FloatArray | None,
        names: Names | None,
        layout: Layout,
    ) -> Tree:
        """Unchecked. Node v has the place `preorder[v]`, and the lengths and names are in preorder."""
        ids, of_lengths = id_map(parentheses, preorder, layout), length_fields(parentheses, lengths, layout)
        return cls._assemble(_parentheses=parentheses, _ids=ids, _layout=layout, _names=names, **of_lengths)

    @classmethod
    def _from_words(
        cls,
        words: WordArray,
        size: int,
        lengths: FloatArray | None = None,
        names: Names | None = None,
        layout: Layout = "fast",
    ) -> Tree:
        """Unchecked, and numbered in preorder."""
        return cls._of(from_words(padded_words(words, 2 * size), 2 * size), None, lengths, names, layout)

    # Files and kernels

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        state = super()._from_version_1(state)
        return state | {"_layout": "fast"} | length_fields(state["_parentheses"], state["_lengths"], "fast")

    @classmethod
    def _checked_version_1(cls, state: dict[str, Any]) -> Tree:
        if state["_lengths"] is not None:
            checked_array(state["_lengths"], np.float64)
        return super()._checked_version_1(state)

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> Tree:
        parentheses, layout = checked_tree(state["_parentheses"]), check_layout(state["_layout"])
        size, column, zeros = len(parentheses) // 2, state["_lengths"], state["_negative_zeros"]
        if state["_names"] is not None:
            from ..columns.names import Names

            checked_part(state["_names"], Names, size)
        state = state | {"_ids": checked_ids(state["_ids"], parentheses)}
        lengths = None
        if column is not None:
            require(isinstance(column, Decimals | Totals) and len(column) == size, "the lengths do not fit the tree")
            require(zeros is None or isinstance(zeros, EliasFano), "a part is no EliasFano")
            lengths = Preorder(cls._assemble(**state)).lengths()
            require(lengths is not None and not np.isnan(lengths).any(), "a length is NaN")
        return cls._assemble(**state | length_fields(parentheses, lengths, layout))

    def _bind(self, core: Core) -> None:
        ends = self._built.get("_diameters")
        ends = ends if isinstance(ends, EliasFano) else None
        self._is_forest = _shape.bind(core, self._parentheses, self._ids, self._built.get("_inorder_visits"), ends)
        if isinstance(self._lengths, Totals):
            _length_kernels.bind(core, None, self._negative_zeros, self._lengths)
        else:
            _length_kernels.bind(core, self._lengths, None, self._built.get("_root_distances"))

    def _describe(self) -> str:
        return f"{len(self):,} nodes" + (f" in {Preorder(self).root_count():,} trees" if self._is_forest else "")

    def _places(self, v: Ids, allow_none: bool = False) -> Any:
        return (_shape.to_preorder_or_none if allow_none else _shape.to_preorder)(self._core, v)

    def _name_positions(self, ids: Ids) -> Any:
        """Where `_names` holds the names of these nodes. NONE stays."""
        return self._places(ids, allow_none=True)

    # Optional indexes

    @index(made_from=["_parentheses"])
    def _child_counts(self) -> None:
        build_parts(self._parentheses, RUNS)

    @index(made_from=["_parentheses"])
    def _leaf_counts(self) -> None:
        build_parts(self._parentheses, LEAVES)

    @index(made_from=["_parentheses"])
    def _distant_pairs(self) -> None:
        build_parts(self._parentheses, ANCESTORS)

    @index(made_from=["_parentheses"])
    def _heights(self) -> None:
        build_parts(self._parentheses, MAXIMA)

    @index(made_from=["_parentheses"])
    def _closings(self) -> None:
        build_parts(self._parentheses, CLOSES)

    @index(made_from=["_parentheses"])
    def _inorder_visits(self) -> Directory | None:
        return inorder_visits(Preorder(self)) if self._is_forest else None

    @index(made_from=["_parentheses", "_ids"])
    def _level_order(self) -> LevelOrder:
        shared = self._ids.level_order() if isinstance(self._ids, OrderIds) else None
        return LevelOrder(self._parentheses, self._ids) if shared is None else shared

    @index(made_from=["_parentheses", "_ids"])
    def _dfuds_order(self) -> DfudsOrder:
        return DfudsOrder(self._parentheses, self._ids)

    @index(made_from=["_parentheses", "_lengths", "_layout"])
    def _root_distances(self) -> Totals | None:
        if isinstance(self._lengths, Decimals):
            return root_distances(self._parentheses, self._lengths.to_numpy(), self._layout)
        return self._lengths

    @index(made_from=["_parentheses", "_lengths"])
    def _diameters(self) -> EliasFano | int:
        return diameters(Preorder(self))

    @index(made_from=["_parentheses", "_names"])
    def _hidden_tips(self) -> tuple[IntArray, IntArray] | None:
        return naming.hidden_tips(Preorder(self))

    # It comes after `_hidden_tips`, so that it finds the table which that has left.
    @index(made_from=["_names"])
    def _name_search(self) -> None:
        if self._names is not None:
            self._names.prepare("find")

    @index(made_from=["_names"])
    def _name_repeats(self) -> None:
        if self._names is not None:
            self._names.prepare("find", "find_all")

    # Roots

    @property
    def root(self) -> int:
        """The id of the root. In a forest with several it is a ValueError."""
        if self._is_forest:
            raise ValueError("this forest has several roots: use roots, or root_of(v)")
        return _shape.from_preorder(self._core, 0)

    @property
    def roots(self) -> IntArray:
        """The ids of the roots, ascending. O(log n) for each."""
        return _shape.from_preorder(self._core, Preorder(self).roots())

    @query(kernel=_shape.root_of, ids=["v", "return"])
    def root_of(self, v: Ids) -> Ints:
        """The root of the tree that holds `v`. O(log n).

        >>> Tree.from_parents([-1, 0, -1, 2], forest=True).root_of([1, 2, 3])
        array([0, 2, 2])
        """
        return _shape.root_of(self._core, v)

    # Family

    @query(kernel=_shape.parent, ids=["v", "return"])
    def parent(self, v: Ids) -> Ints:
        """The parent of `v`, or NONE for a root. O(log n).

        >>> tree = Tree.from_parents([-1, 0, 1, 1, 0])
        >>> tree.parent(tree.parent([2, 4]))
        array([ 0, -1])
        """
        return _shape.parent(self._core, v)

    @query(kernel=_shape.degree, needs=[_child_counts], ids=["v"])
    def degree(self, v: Ids) -> Ints:
        """How many children `v` has. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).degree([0, 2])
        array([2, 0])
        """
        return _shape.degree(self._core, v)

    @query(kernel=_shape.children, needs=[_child_counts], ids=["v", "return"])
    def children(self, v: Ids) -> Lists:
        """The children of `v`, in order. A leaf's list is empty. O(log n) for each.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).children([0, 1, 2])
        Ragged([[1, 4], [2, 3], []])
        """
        return _shape.children(self._core, v)

    @query(kernel=_shape.child, needs=[_child_counts], ids=["v", "return"])
    def child(self, v: Ids, k: Ids) -> Ints:
        """Child number `k` of `v`, from 0, or NONE past the last. O(log² n) at worst, whatever the degree.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).child(0, [0, 1, 2])
        array([ 1,  4, -1])
        """
        return _shape.child(self._core, v, k)

    @query(kernel=_shape.child_rank, needs=[_child_counts], ids=["v"])
    def child_rank(self, v: Ids) -> Ints:
        """How many siblings come before `v`. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).child_rank([1, 4])
        array([0, 1])
        """
        return _shape.child_rank(self._core, v)

    @query(kernel=_shape.first_child, ids=["v", "return"])
    def first_child(self, v: Ids) -> Ints:
        """The first child of `v`, or NONE for a leaf. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).first_child([0, 2])
        array([ 1, -1])
        """
        return _shape.first_child(self._core, v)

    @query(kernel=_shape.last_child, ids=["v", "return"])
    def last_child(self, v: Ids) -> Ints:
        """The last child of `v`, or NONE for a leaf. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).last_child([0, 2])
        array([ 4, -1])
        """
        return _shape.last_child(self._core, v)

    @query(kernel=_shape.next_sibling, ids=["v", "return"])
    def next_sibling(self, v: Ids) -> Ints:
        """The sibling just after `v`, or NONE for the last. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).next_sibling([1, 4])
        array([ 4, -1])
        """
        return _shape.next_sibling(self._core, v)

    @query(kernel=_shape.previous_sibling, ids=["v", "return"])
    def previous_sibling(self, v: Ids) -> Ints:
        """The sibling just before `v`, or NONE for the first. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).previous_sibling([1, 4])
        array([-1,  1])
        """
        return _shape.previous_sibling(self._core, v)

    @query(kernel=_shape.is_leaf, ids=["v"])
    def is_leaf(self, v: Ids) -> Bools:
        """Whether `v` has no children. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).is_leaf([1, 2])
        array([False,  True])
        """
        return _shape.is_leaf(self._core, v)

    # Ancestry

    @query(kernel=_shape.depth, ids=["v"])
    def depth(self, v: Ids) -> Ints:
        """How many edges lie between `v` and its root. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).depth([0, 3])
        array([0, 2])
        """
        return _shape.depth(self._core, v)

    @query(kernel=_shape.ancestor, ids=["v", "return"])
    def ancestor(self, v: Ids, k: Ids) -> Ints:
        """The node reached by `k` steps toward the root, or NONE if there are not so many. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).ancestor(3, [0, 2, 3])
        array([ 3,  0, -1])
        """
        return _shape.ancestor(self._core, v, k)

    @query(kernel=_listings.ancestors, ids=["v", "return"])
    def ancestors(self, v: Ids) -> Lists:
        """`v`, its parent, and so on to its root. O(log n) for each.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).ancestors([3, 4])
        Ragged([[3, 1, 0], [4, 0]])
        """
        return _listings.ancestors(self._core, v)

    @query(kernel=_shape.is_ancestor, ids=["u", "v"])
    def is_ancestor(self, u: Ids, v: Ids) -> Bools:
        """Whether `u` is `v` or lies above it. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).is_ancestor(1, [1, 3, 4])
        array([ True,  True, False])
        """
        return _shape.is_ancestor(self._core, u, v)

    @query(kernel=_shape.lca, needs=[_distant_pairs], ids=["u", "v", "return"])
    def lca(self, u: Ids, v: Ids) -> Ints:
        """The lowest common ancestor of `u` and `v`, or NONE if they lie in different trees. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).lca(2, [1, 3, 4])
        array([1, 1, 0])
        """
        return _shape.lca(self._core, u, v)

    @query(kernel=_shape.hops, needs=[_distant_pairs], ids=["u", "v"])
    def hops(self, u: Ids, v: Ids) -> Ints:
        """How many edges lie between `u` and `v`, or NONE if they lie in different trees. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).hops(2, [3, 4])
        array([2, 3])
        """
        return _shape.hops(self._core, u, v)

    @query(kernel=_listings.path, needs=[_distant_pairs], ids=["u", "v", "return"])
    def path(self, u: Ids, v: Ids) -> Lists:
        """The nodes from `u` to `v`, both included. It is empty if they lie in different trees. O(log n) for each.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).path(3, 4)
        array([3, 1, 0, 4])
        """
        return _listings.path(self._core, u, v)

    @query(kernel=_shape.subtree_size, ids=["v"])
    def subtree_size(self, v: Ids) -> Ints:
        """How many nodes the subtree of `v` has, `v` included. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).subtree_size([0, 1, 2])
        array([5, 3, 1])
        """
        return _shape.subtree_size(self._core, v)

    @query(kernel=_listings.descendants, ids=["v", "return"])
    def descendants(self, v: Ids) -> Lists:
        """The subtree of `v` in preorder, `v` first. O(log n), and O(1) for each.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).descendants(1)
        array([1, 2, 3])
        """
        return _listings.descendants(self._core, v)

    @query(kernel=_shape.height, needs=[_heights], ids=["v"])
    def height(self, v: Ids) -> Ints:
        """How many edges lie between `v` and its deepest descendant: 0 for a leaf. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).height([0, 1, 2])
        array([2, 1, 0])
        """
        return _shape.height(self._core, v)

    # Leaves

    @query(kernel=_listings.leaves, needs=[_leaf_counts], ids=["v", "return"])
    def leaves(self, v: Ids) -> Lists:
        """The leaves of the subtree of `v`, in preorder. O(log n) for each at worst, and O(1) where they lie close.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).leaves(0)
        array([2, 3, 4])
        """
        return _listings.leaves(self._core, v)

    @query(kernel=_shape.leftmost_leaf, needs=[_leaf_counts], ids=["v", "return"])
    def leftmost_leaf(self, v: Ids) -> Ints:
        """The first leaf of the subtree of `v`, which for a leaf is itself. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).leftmost_leaf([0, 4])
        array([2, 4])
        """
        return _shape.leftmost_leaf(self._core, v)

    @query(kernel=_shape.rightmost_leaf, ids=["v", "return"])
    def rightmost_leaf(self, v: Ids) -> Ints:
        """The last leaf of the subtree of `v`, which for a leaf is itself. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).rightmost_leaf([0, 1])
        array([4, 3])
        """
        return _shape.rightmost_leaf(self._core, v)

    @query(kernel=_shape.leaf_count, needs=[_leaf_counts], ids=["v"])
    def leaf_count(self, v: Ids) -> Ints:
        """How many leaves the subtree of `v` has: 1 for a leaf. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).leaf_count([0, 1, 2])
        array([3, 2, 1])
        """
        return _shape.leaf_count(self._core, v)

    @query(kernel=_shape.leaf_rank, needs=[_leaf_counts], ids=["v"])
    def leaf_rank(self, v: Ids) -> Ints:
        """How many leaves come before `v` in preorder. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).leaf_rank([1, 3, 4])
        array([0, 1, 2])
        """
        return _shape.leaf_rank(self._core, v)

    @query(kernel=_shape.leaf_select, needs=[_leaf_counts], ids=["return"])
    def leaf_select(self, k: Ids) -> Ints:
        """Leaf number `k` in preorder, or NONE past the last. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).leaf_select([0, 1, 2, 3])
        array([ 2,  3,  4, -1])
        """
        return _shape.leaf_select(self._core, k)

    # Parentheses

    @query(kernel=_shape.opening, ids=["v"])
    def opening(self, v: Ids) -> Ints:
        """The position at which `v` opens among the tree's 2n parentheses. O(log n).

        >>> Tree.from_parentheses("(()())").opening([0, 1, 2])
        array([0, 1, 3])
        """
        return _shape.opening(self._core, v)

    @query(kernel=_shape.closing, ids=["v"])
    def closing(self, v: Ids) -> Ints:
        """The position at which `v` closes among the tree's 2n parentheses. O(log n).

        >>> Tree.from_parentheses("(()())").closing([0, 1, 2])
        array([5, 2, 4])
        """
        return _shape.closing(self._core, v)

    @query(ids=["return"])
    def node_at(self, position: Ids) -> Ints:
        """The node that opens or closes at a position of the tree's 2n parentheses. O(log n).

        >>> Tree.from_parentheses("(()())").node_at([0, 1, 2, 3, 4, 5])
        array([0, 1, 1, 2, 2, 0])
        """
        places = _parentheses.pair_at(self._parentheses._core, position)
        return places if self._ids is None else _shape.from_preorder(self._core, places)

    # Levels and orders

    @query(kernel=_orders.level_first, needs=[_heights], ids=["return"])
    def level_first(self, depth: Ids) -> Ints:
        """The leftmost node of a depth, or NONE below the deepest. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0, 4]).level_first([1, 2, 3])
        array([ 1,  2, -1])
        """
        return _orders.level_first(self._core, depth)

    @query(kernel=_orders.level_last, needs=[_heights], ids=["return"])
    def level_last(self, depth: Ids) -> Ints:
        """The rightmost node of a depth, or NONE below the deepest. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0, 4]).level_last([1, 2, 3])
        array([ 4,  5, -1])
        """
        return _orders.level_last(self._core, depth)

    @query(kernel=_orders.level_next, needs=[_heights], ids=["v", "return"])
    def level_next(self, v: Ids) -> Ints:
        """The nearest node of the same depth to the right of `v`, or NONE. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0, 4]).level_next([2, 3, 5])
        array([ 3,  5, -1])
        """
        return _orders.level_next(self._core, v)

    @query(kernel=_orders.level_previous, needs=[_heights], ids=["v", "return"])
    def level_previous(self, v: Ids) -> Ints:
        """The nearest node of the same depth to the left of `v`, or NONE. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0, 4]).level_previous([2, 3, 5])
        array([-1,  2,  3])
        """
        return _orders.level_previous(self._core, v)

    @query(kernel=_orders.next_internal, needs=[_heights], ids=["v", "return"])
    def next_internal(self, v: Ids) -> Ints:
        """The first node after `v` in level order that has children, or NONE. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0, 4]).next_internal([0, 1, 4])
        array([ 1,  4, -1])
        """
        return _orders.next_internal(self._core, v)

    @query(kernel=_orders.previous_internal, needs=[_heights], ids=["v", "return"])
    def previous_internal(self, v: Ids) -> Ints:
        """The last node before `v` in level order that has children, or NONE. O(log n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0, 4]).previous_internal([0, 4, 2])
        array([-1,  1,  4])
        """
        return _orders.previous_internal(self._core, v)

    @query(
        variants={
            "pre": [],
            "post": [],
            "level": [_level_order],
            "dfuds": [_dfuds_order],
            "in": [_leaf_counts, _inorder_visits],
        },
        ids=["v"],
    )
    def rank(self, v: Ids, order: Order = "pre") -> Ints:
        """How many nodes come before `v` in an order. O(log n); "level" is O(log² n) at worst.

        "pre" has a node before its subtrees, and "post" after them. "level" goes by depth, then from left to right.
        "dfuds" is the roots, then the children of each node in preorder. "in" visits a node between each two of its
        children and counts visits: the rank is that of the first, or NONE with fewer than two children.

        >>> tree = Tree.from_parents([-1, 0, 1, 1, 0, 4])
        >>> tree.rank(4, "post"), tree.rank(4, "level"), tree.rank([0, 1, 4], "in")
        (4, 2, array([ 1,  0, -1]))
        """
        core = self._core_for(Tree.rank, order)
        return RANKS[order](core, v)

    @query(
        variants={
            "pre": [],
            "post": [_closings],
            "level": [_level_order],
            "dfuds": [_dfuds_order],
            "in": [_leaf_counts, _inorder_visits],
        },
        ids=["return"],
    )
    def select(self, k: Ids, order: Order = "pre") -> Ints:
        """Node number `k` in an order of `rank`, or NONE past the last. O(log n); "level" and "dfuds" O(log² n).

        >>> Tree.from_parents([-1, 0, 1, 1, 0, 4]).select(np.arange(7), "level")
        array([ 0,  1,  4,  2,  3,  5, -1])
        """
        core = self._core_for(Tree.select, order)
        return SELECTS[order](core, k)

    def _core_for(self, asked: Any, order: Order) -> Core:
        check_order(order, ORDERS)
        self._prepare_variant(asked, order)
        if order == "level":
            return self._level_order._core
        return self._dfuds_order._core if order == "dfuds" else self._core

    # Lengths

    @property
    def has_lengths(self) -> bool:
        """Whether lengths were given. Without them every edge has the length 1."""
        return self._lengths is not None

    @query(kernel=_length_kernels.length, ids=["v"])
    def length(self, v: Ids, default: float | None = None) -> Floats:
        """The length of the edge above `v`. NONE gives `default`, if there is one. O(1), or O(log n) if compact.

        >>> Tree.from_parents([-1, 0, 0], lengths=[0, 1.5, 2]).length([1, NONE], default=0)
        array([1.5, 0. ])
        """
        if default is None:
            return _length_kernels.length(self._core, v)
        places = self._places(v, True)
        if isinstance(places, int):
            return default if places == NONE else _length_kernels.length_at_preorder(self._core, places)
        return with_default(
            _length_kernels.length_at_preorder(self._core, np.maximum(places, 0)), places == NONE, default
        )

    @query(kernel=_length_kernels.distance, needs=[_distant_pairs, _root_distances], ids=["u", "v"])
    def distance(self, u: Ids, v: Ids) -> Floats:
        """The total length of the edges between `u` and `v`, or infinity if they lie in different trees. O(log n).

        It is right to within one unit in the last place.

        >>> Tree.from_parents([-1, 0, 1, 1, 0], lengths=[0, 1, 2, 3, 4]).distance(2, [3, 4])
        array([5., 7.])
        """
        return _length_kernels.distance(self._core, u, v)

    @query(needs=[_distant_pairs, _root_distances, _diameters], ids=["v"])
    def farthest(self, v: Ids) -> Farthest:
        """A node of the same tree at the greatest `distance` from `v`, and that distance. O(log n).

        Asked again from that node, it gives a longest path. A negative length is a ValueError.

        >>> Tree.from_parents([-1, 0, 1, 1, 0], lengths=[0, 1, 2, 3, 5]).farthest(0)
        Farthest(node=4, distance=5.0)
        """
        if isinstance(self._diameters, int):
            node = _shape.from_preorder(self._core, self._diameters)
            raise ValueError(
                f"node {node} has the negative length {self.length(node)}, and farthest needs none to be: "
                "with_lengths gives the same tree with others"
            )
        return Farthest(*_farthest.farthest(self._core, v))

    def with_lengths(self, lengths: ArrayLike | None) -> Tree:
        """The same tree with other lengths, or with none. The two share all else. O(n).

        >>> tree = Tree.from_parents([-1, 0, 0], lengths=[0, -0.5, 2])
        >>> tree.with_lengths(np.maximum(tree.length(np.arange(3)), 0)).distance(1, 2)
        2.0
        """
        edges = None
        if lengths is not None:
            edges = Preorder(self).arranged(checked_lengths(lengths, len(self), lambda v: self.depth(v) == 0))
        return self._replace(**length_fields(self._parentheses, edges, self._layout))

    # Names

    @property
    def has_names(self) -> bool:
        """Whether names were given. Without them every name is empty."""
        return self._names is not None

    @value_query(kernel=_lookup.name_in_preorder, ids=["v"])
    def name(self, v: Ids, default: Any = None) -> Any:
        """The name of `v`. NONE gives `default`, if there is one. O(1) and the name's length; O(log n) if compact.

        >>> Tree.from_newick("(a,b)r;").name([1, NONE], default="?").tolist()
        ['a', '?']
        """
        places = self._places(v, default is not None)
        return naming.blank_names(places, default) if self._names is None else self._names.at(places, default)

    @value_query(ids=["v"])
    def scientific_name(self, v: Ids, default: Any = None) -> Any:
        """The scientific name of a taxon, in a tree that `read_taxonomy` read with a `names.dmp`. Else as `name`.

        >>> from io import StringIO
        >>> nodes, names = "1\\t|\\t1\\t|\\tno rank\\t|\\n", "1\\t|\\troot\\t|\\t\\t|\\tscientific name\\t|\\n"
        >>> read_taxonomy(StringIO(nodes), names=StringIO(names)).tree.scientific_name(0)
        'root'
        """
        if self._names is None or self._names.scientific is None:
            raise ValueError("this tree has no scientific names: read a taxonomy that has a names.dmp")
        return self._names.scientific.at(self._places(v, default is not None), default)

    @query(kernel=_lookup.find_in_preorder, needs=[_hidden_tips, _name_search], ids=["return"])
    def find(self, name: Any) -> Ints:
        """The first node in preorder with this name, or NONE. O(1) and the name's length; O(log n) if compact.

        A whole number and its digits find each other, and a tip comes before a support value of the same digits.

        >>> Tree.from_newick("(a,b)r;").find(["b", "z"])
        array([ 2, -1])
        """
        places = naming.first_blank(name) if self._names is None else self._names.find(name)
        if self._hidden_tips is not None:
            places = naming.preferring_tips(places, *self._hidden_tips)
        return places if self._ids is None else _shape.from_preorder(self._core, places)

    @query(needs=[_name_repeats], ids=["return"])
    def find_all(self, name: Any) -> Lists:
        """Every node with this name, in preorder. The list of an unknown name is empty. O(1) for each.

        >>> Tree.from_newick("((a,b)90,a);").find_all("a")
        array([2, 4])
        """
        places = naming.all_blanks(name, len(self)) if self._names is None else self._names.find_all(name)
        if isinstance(places, Ragged):
            return Ragged(_shape.from_preorder(self._core, places.values), places.offsets)
        return _shape.from_preorder(self._core, places)

    # Sets of nodes

    @operation(needs=[_distant_pairs], sets=["sets"], ids=["return"])
    def common_ancestor(self, sets: Any, share: float | Literal["majority"] = 1.0, *, skip_none: bool = False) -> Ints:
        """For each set, the deepest node with at least this share of the set in its subtree.

        It is NONE for an empty set, and where no tree of a forest holds so many. O(k + log n) for a set of k, and
        O(k log n) with a share.

        Parameters
        ----------
        sets : list of ids, list of lists, Ragged, or array with a set in each row
            Repeats count. A single set gives a scalar.
        share : float or "majority"
            Above 0.5. "majority" means more than half.
        skip_none : bool
            Whether NONE is left out of a set. Otherwise it is an IndexError.

        Examples
        --------
        >>> tree = Tree.from_parents([-1, 0, 1, 1, 0])
        >>> tree.common_ancestor([[2, 3], [2, 3, 4], []]), tree.common_ancestor([2, 3, 4], "majority")
        (array([ 1,  0, -1]), 1)
        """
        return common_ancestors(Preorder(self), sets, share, skip_none)

    @operation(needs=[_distant_pairs, _root_distances], sets=["sets"])
    def spanning_length(self, sets: Any, rooted: bool = True, *, skip_none: bool = False) -> Floats:
        """For each set, the total length of the edges that join it, and the root if `rooted`. O(k log n) for k nodes.

        This is Faith's phylogenetic diversity, and 0 for an empty set. A root's own length does not count, and each
        tree of a forest joins its own members. `sets` and `skip_none` are as for `common_ancestor`.

        >>> tree = Tree.from_parents([-1, 0, 1, 1, 0], lengths=[0, 1, 2, 3, 4])
        >>> tree.spanning_length([[2, 3], [4]]), tree.spanning_length([2, 3], rooted=False)
        (array([6., 4.]), 5.0)
        """
        return spanning_lengths(Preorder(self), sets, rooted, skip_none)

    @operation(sets=["nodes"])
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
        return distance_matrix(Preorder(self), self._places(ids), kind) if len(ids) else np.empty((0, 0), kind)

    # Passes

    def sum_subtrees(self, values: ArrayLike) -> AnyArray:
        """For each node, the total of `values` over its subtree, itself included. O(n), and builds no index.

        `values[v]` is a number, or an array of them: further axes are further columns. Integers are summed exactly,
        to int64 (uint64 for uint64) or an OverflowError. Floats are summed in float64, and a huge value, an infinity
        or a NaN reaches only the sums that hold it. A null or masked value adds nothing, and its own total is masked.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).sum_subtrees([0, 0, 5, 7, 1])
        array([13, 12,  5,  7,  1])
        """
        return summed_by_id(Preorder(self), values, downward=False)

    def sum_ancestors(self, values: ArrayLike) -> AnyArray:
        """For each node, the total of `values` on its way to the root, itself included. Otherwise as `sum_subtrees`.

        >>> Tree.from_parents([-1, 0, 1, 1, 0]).sum_ancestors([1, 10, 5, 7, 2])
        array([ 1, 11, 16, 18,  3])
        """
        return summed_by_id(Preorder(self), values, downward=True)

    # Derived trees

    @operation(sets=["nodes"])
    def induced(self, nodes: Any, *, skip_none: bool = False) -> Derived:
        """These nodes and their common ancestors, with the lengths between them summed: the tree sheared or pruned.

        Distances are kept, so a tree without lengths gives one whose lengths count edges. What lies above the nodes'
        common ancestor is dropped, unless the root is among them. Nodes of several trees give a forest. NONE among
        them is an IndexError, unless `skip_none`. O(k log n) for k nodes.

        >>> tree = Tree.from_newick("((a:1,b:2)x:3,(c:4,d:5)y:6)r;")
        >>> pruned, ids = tree.induced(tree.find(["a", "c", "d"]))
        >>> pruned.to_newick(), ids
        ('(a:4,(c:4,d:5)y:6)r;', array([0, 2, 4, 5, 6]))
        """
        return self._derive(derived.induced(Preorder(self), one_set(nodes, "nodes", len(self), bool(skip_none))))

    @operation(ids=["v"])
    def extract(self, v: int | np.integer) -> Derived:
        """The subtree of `v` as a tree of its own. O(log n), and O(1) for each of its nodes.

        >>> Tree.from_newick("((a,b)x,c)r;").extract(1).tree.to_newick()
        '(a,b)x;'
        """
        return self._derive(derived.extracted(Preorder(self), v))

    @operation(ids=["v"])
    def rerooted(self, v: int | np.integer, edge_names: bool | None = None) -> Derived:
        """The same edges, hung from `v`. On the way to the old root, a node's parent becomes its last child. O(n).

        Every node stays, even an old root that is left with one child, and so do the other trees of a forest.

        Parameters
        ----------
        v : int
            The new root.
        edge_names : bool, optional
            If true, the names of inner nodes, such as support values, stay with the edge that was above them, and a
            new root that is no tip takes the old root's name. If false, every name stays with its node. Left out,
            it is false, with a warning if a support value would come to describe another split.

        Examples
        --------
        >>> tree = Tree.from_newick("((a,b)95,c,d);")
        >>> tree.rerooted(1, edge_names=True).tree.to_newick(), tree.rerooted(1, edge_names=False).tree.to_newick()
        ('(a,b,(c,d)95);', '(a,b,(c,d))95;')
        """
        return self._derive(derived.rerooted(Preorder(self), v, edge_names))

    def _derive(self, plan: derived.Plan) -> Derived:
        tree = self._of(plan.parentheses, None, plan.lengths, None, self._layout)
        plan.lengths = None  # to leave room for the names
        if self._names is not None:
            tree = tree._replace(_names=self._names.take(plan.name_places))
        return Derived(tree, plan.places if self._ids is None else _shape.from_preorder(self._core, plan.places))

    # Other forms

    def to_parents(self) -> IntArray:
        """The parent of every node, with -1 at a root. O(n).

        >>> Tree.from_newick("((a,b),c);").to_parents()
        array([-1,  0,  1,  1,  0])
        """
        if self._ids is None:
            return parents_in_preorder(self._parentheses)
        preorder = self._ids.apply(np.arange(len(self)))
        return np.append(inverted(preorder), NONE)[parents_in_preorder(self._parentheses)[preorder]]

    def to_parentheses(self) -> Parentheses:
        """The tree's parentheses, which share its memory. `opening`, `closing` and `node_at` lead to them and back.

        >>> Tree.from_parents([-1, 0, 0]).to_parentheses().match(0)
        5
        """
        return self._parentheses

    @overload
    def to_newick(self, target: None = None, quote_underscores: bool = False) -> str: ...
    @overload
    def to_newick(self, target: FilePath | IO[Any], quote_underscores: bool = False) -> None: ...
    def to_newick(self, target: FilePath | IO[Any] | None = None, quote_underscores: bool = False) -> str | None:
        """The tree as Newick text, with its names and lengths. A forest has a line for each tree.

        Parameters
        ----------
        target : path or open file, optional
            Where to write the text, in bounded memory, instead of returning it.
        quote_underscores : bool
            Whether names with underscores get quotes. Without them, most other programs read an underscore as a blank.

        Examples
        --------
        >>> Tree.from_parents([-1, 0, 0], lengths=[0, 1.5, 2], names=["r", "a", "b"]).to_newick()
        '(a:1.5,b:2)r;'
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

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws the tree with Matplotlib, and gives the axes.

        Of more than 2,000 nodes it draws the part that joins the highlighted ones, or else a spread of the tips.

        Parameters
        ----------
        highlight : Selection or ids, optional
            The nodes to mark.
        path : pair of ids, optional
            Marks the path between the two.
        ax : matplotlib.axes.Axes, optional
            Where to draw, instead of a new figure.
        """
        from ..plots.trees import plot_tree

        return plot_tree(self, highlight, path, ax)
