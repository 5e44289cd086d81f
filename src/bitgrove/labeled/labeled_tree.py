"""A tree with a label on each node, whose queries see one label at a time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.door import as_masked
from ..arrays.inputs import check_layout
from ..batch.query import Lists, query, value_query
from ..bits.bitvector import BitVector
from ..bits.permutation import Permutation, inverted
from ..columns.alphabet import Alphabet
from ..core._core import Core
from ..core.printable import counted
from ..core.progress import shows_progress
from ..core.types import NONE, Ids, IntArray, Ints, Layout, Values
from ..naming.named import Named
from ..parentheses.parts import CLOSES, MAXIMA, build_parts
from ..sequences.wavelet import Wavelet
from ..storage.checks import checked_part, require
from ..storage.indexes import index
from ..storage.structure import Structure
from ..trees.dfuds_order import DfudsOrder
from ..trees.orders import check_order
from ..trees.preorder import Preorder
from ..trees.reorderings import depths_in_preorder, listing
from ..trees.tree import Tree
from . import _labeled_tree
from .label_children import CHILD_INDEX_BITS, LabelChildren
from .label_forest import LabelForests, is_small_alphabet
from .lineages import read_lineages
from .pieces import CLOSINGS, FAMILIES, HEIGHTS, LEAVES, PieceSums
from .ranks import MOST_RANKS, spellings, warn_of_spelling

LabeledOrder: TypeAlias = Literal["pre", "post"]
_ORDERS: tuple[str, ...] = get_args(LabeledOrder)
# Each frequent label keeps sums for every piece, so with more than a few the pieces are twice as large.
_PIECE_NODES, _FEW_LABELS = 256, 4


class LabeledTree(Structure, Named):
    """A tree or a forest with a label on each node. Each query sees only the nodes labeled `a`.

    With sigma distinct labels, a query takes O(log n) and a few passes through a wavelet, of O(log sigma) each. A label
    that no node has gives 0 or NONE.

    Parameters
    ----------
    tree
        It is shared, not copied.
    labels
        One for each node: numbers, strings or times. A node whose label is null or masked has none.
    layout
        With the tree, "fast" takes about 2.3 lg sigma + 7 bits a node. "compact" takes about 1.1 H0 + 3, where H0 is
        the entropy of the labels, and 2.4 more for a node whose label is on under 1/32 of all. It is slower.

    Examples
    --------
    >>> tree = Tree.from_parents([-1, 0, 1, 2, 2, 0])
    >>> ranks = LabeledTree(tree, ["clade", "clade", "genus", "species", "species", "genus"])
    >>> ranks.ancestor([3, 5, 1], "genus"), ranks.depth(4, "clade")
    (array([ 2,  5, -1]), 2)
    """

    _saved_fields = ("_layout", "_tree", "_values", "_by_frequency", "_forests", "_pieces")
    _derived = ("_pieces",)
    _new_in_version_3: ClassVar = {"_pieces": None}
    _by_frequency: Permutation | None
    _pieces: PieceSums | None  # for the frequent labels, if there are any

    @shows_progress
    def __init__(self, tree: Tree, labels: ArrayLike, layout: Layout = "fast") -> None:
        if not isinstance(tree, Tree):
            raise TypeError(f"tree must be a Tree, not {type(tree).__name__}")
        layout = check_layout(layout)
        alphabet, codes = Alphabet.of_labels(labels, "labels", len(tree), layout)
        codes = Preorder(tree).arranged(codes)
        self._build(tree, alphabet, codes, layout)

    @classmethod
    @shows_progress
    def from_lineages(
        cls, strings: Any, separator: str = ";", ranks: Sequence[str] | None = None, layout: Layout = "fast"
    ) -> tuple[LabeledTree, IntArray]:
        """A taxonomy from lineages as GTDB, QIIME and Greengenes write them, and the node at which each one ends.

        Names are the parts, less the blanks around them. An empty part makes no node. The root is named and labeled
        "root".

        Parameters
        ----------
        strings
            One lineage for each sequence, from the broadest taxon to the narrowest.
        separator
            What stands between two parts.
        ranks
            The label at each depth, for parts that have none of the prefixes `d__` to `s__`. The default is "no rank".
        layout
            As for the class, and for the tree too.

        Examples
        --------
        >>> taxa, nodes = LabeledTree.from_lineages(["d__Bacteria; g__Vibrio; s__", "d__Bacteria"])
        >>> taxa.tree.name(nodes).tolist(), taxa.label(nodes).tolist()
        (['g__Vibrio', 'd__Bacteria'], ['genus', 'domain'])
        """
        read = read_lineages(strings, separator, ranks, check_layout(layout))
        return cls(read.tree, read.ranks, layout), read.nodes

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> LabeledTree:
        tree, alphabet = checked_part(state["_tree"], Tree), checked_part(state["_values"], Alphabet)
        codes = checked_part(state["_forests"], LabelForests).stored_codes(Preorder(tree).parentheses)
        if state["_by_frequency"] is not None:
            codes = checked_part(state["_by_frequency"], Permutation).inverse(codes)
        require(type(alphabet) is Alphabet and codes.max() < len(alphabet) <= len(tree), "a code has no label")
        labeled = cls.__new__(cls)
        labeled._build(tree, alphabet, np.ascontiguousarray(codes, np.int64), check_layout(state["_layout"]))
        return labeled

    @classmethod
    def _from_codes(cls, tree: Tree, alphabet: Alphabet, codes: ArrayLike, layout: Layout = "fast") -> LabeledTree:
        """From the alphabet's codes in preorder, unchecked."""
        labeled = cls.__new__(cls)
        labeled._build(tree, alphabet, np.array(codes, np.int64), check_layout(layout))
        return labeled

    def _build(self, tree: Tree, alphabet: Alphabet, codes: IntArray, layout: Layout) -> None:
        """It overwrites the codes."""
        self._tree, self._values, self._layout, self._by_frequency, self._pieces = tree, alphabet, layout, None, None
        sigma, parentheses = len(alphabet), Preorder(tree).parentheses
        if is_small_alphabet(sigma, len(tree)):
            # Over codes sorted by frequency, the best tree that keeps their order is a Huffman tree.
            places = inverted(np.argsort(-np.bincount(codes, minlength=sigma), kind="stable"))
            self._by_frequency, codes[:] = Permutation(places, 1), places[codes]
        self._forests = LabelForests(parentheses, codes, sigma, layout)
        if (frequent := self._forests.frequent) is not None:
            self._pieces = PieceSums(parentheses, frequent, _PIECE_NODES << (len(frequent) > _FEW_LABELS))
        self._finish()

    def _bind(self, core: Core) -> None:
        optional = map(self._built.get, ("_dfuds_order", "_sibling_labels", "_label_children", "_leaf_marks"))
        id_map = Preorder(self._tree).id_map
        _labeled_tree.bind(core, id_map, self._forests, self._by_frequency, self._pieces, *optional)

    def _depths(self) -> IntArray:
        return depths_in_preorder(Preorder(self._tree).parentheses)

    @index
    def _label_children(self) -> LabelChildren | None:
        """The compact layout holds the labels a second time only if that is no larger, and no label is frequent."""
        if self._pieces is not None:
            self._pieces.build(FAMILIES)
            is_chosen = self._forests.forest is not None
        else:
            is_smaller = 8 * self._forests.wavelet.nbytes > CHILD_INDEX_BITS * len(self) and self._layout == "compact"
            is_chosen = is_smaller and self._built.get("_sibling_labels") is None
        if not is_chosen:
            return None
        nodes = self._forests.tree_nodes()
        depths = self._depths()[nodes]
        del nodes
        return LabelChildren(depths)

    def _holds_labels_twice(self) -> bool:
        return self._label_children is None and self._pieces is None

    @index
    def _dfuds_order(self) -> DfudsOrder | None:
        return Preorder(self._tree).dfuds_order() if self._holds_labels_twice() else None

    @index
    def _sibling_labels(self) -> Wavelet | None:
        if not self._holds_labels_twice():
            return None
        codes = self._forests.codes()[listing(Preorder(self._tree).parentheses, "dfuds")]
        return Wavelet(codes, len(self._values), self._layout, overwrite=True)

    _child_indexes = (_label_children, _dfuds_order, _sibling_labels)

    @index
    def _leaf_marks(self) -> BitVector | None:
        if self._pieces is not None:
            self._pieces.build(LEAVES)
        if self._forests.forest is None:
            return None
        is_leaf = np.diff(self._depths(), append=0) <= 0
        return BitVector(is_leaf[self._forests.tree_nodes()]).prepare("select1")

    @index(made_from=["_tree"])
    def _distant_pairs(self) -> None:
        self._tree.prepare("lca")

    @index
    def _heights(self) -> None:
        if self._pieces is not None:
            self._pieces.build(HEIGHTS)
        if self._forests.forest is not None:
            build_parts(self._forests.forest, MAXIMA)

    @index
    def _closings(self) -> None:
        if self._pieces is not None:
            self._pieces.build(CLOSINGS)
        if self._forests.forest is not None:
            build_parts(self._forests.forest, CLOSES)

    def _code(self, a: Values) -> Any:
        codes = self._values.encode(a, "a")
        if self._rank_spellings and (codes == NONE if type(codes) is int else (codes == NONE).any()):
            unknown = [a] if isinstance(a, str) else set(as_masked(a)[codes == NONE].tolist())
            warn_of_spelling(unknown, self._rank_spellings)
        return codes

    @cached_property
    def _rank_spellings(self) -> dict[str, str]:
        may_be_ranks = self._values.is_text and len(self._values) <= MOST_RANKS
        return spellings(self.distinct_labels.tolist()) if may_be_ranks else {}

    @property
    def tree(self) -> Tree:
        """The tree that the labels are on."""
        return self._tree

    @property
    def layout(self) -> Layout:
        """The layout that it was built with."""
        return self._layout

    @property
    def distinct_labels(self) -> Any:
        """Each label once, in ascending order. A missing label is none of them."""
        return self._values.values

    @value_query(ids=["v"])
    def label(self, v: Ids, default: Any = None) -> Any:
        """The label of `v`, exactly as it was given. O(log sigma).

        NONE gives `default`, if there is one. A missing label reads as "" among text, NaN among numbers and NaT among
        times.

        >>> LabeledTree(Tree.from_parents([-1, 0, 0]), ["x", None, "y"]).label([2, 1, -1], default="?").tolist()
        ['y', '', '?']
        """
        code = _labeled_tree.label if default is None else _labeled_tree.label_or_none
        return self._values.decode(code(self._core, v), default)

    @query(ids=["v"])
    def depth(self, v: Ids, a: Values) -> Ints:
        """How many nodes labeled `a` lie on the way from the root to `v`, both included. O(log n).

        >>> LabeledTree(Tree.from_parents([-1, 0, 1, 2]), [7, 8, 7, 7]).depth(3, [7, 8, 9])
        array([3, 1, 0])
        """
        return _labeled_tree.depth(self._core, v, self._code(a))

    @query(ids=["v", "return"])
    def ancestor(self, v: Ids, a: Values, k: Ids = 0) -> Ints:
        """Node number `k` labeled `a` on the way up from `v`, which counts itself, or NONE.

        O(log n), and O(log² n) at worst for a frequent label in the compact layout.

        >>> LabeledTree(Tree.from_parents([-1, 0, 1, 2]), [7, 8, 7, 7]).ancestor(3, 7, [0, 1, 2, 3])
        array([ 3,  2,  0, -1])
        """
        return _labeled_tree.ancestor(self._core, v, self._code(a), k)

    @query(ids=["v", "return"])
    def parent(self, v: Ids, a: Values) -> Ints:
        """The nearest node labeled `a` strictly above `v`, or NONE. It costs what `ancestor` does.

        >>> LabeledTree(Tree.from_parents([-1, 0, 1, 2]), [7, 8, 7, 7]).parent([0, 2, 3], 7)
        array([-1,  0,  2])
        """
        return _labeled_tree.parent(self._core, v, self._code(a))

    @query(needs=[_distant_pairs], ids=["u", "v", "return"])
    def lca(self, u: Ids, v: Ids, a: Values) -> Ints:
        """The lowest common ancestor of `u` and `v` that is labeled `a`, or NONE. It costs what `ancestor` does.

        >>> LabeledTree(Tree.from_parents([-1, 0, 1, 1]), [7, 8, 7, 7]).lca(2, 3, [7, 8, 9])
        array([ 0,  1, -1])
        """
        return _labeled_tree.lca(self._core, u, v, self._code(a))

    @query(needs=_child_indexes, ids=["v"])
    def degree(self, v: Ids, a: Values) -> Ints:
        """How many children of `v` are labeled `a`. O(log n), however many it has.

        >>> LabeledTree(Tree.from_parents([-1, 0, 0, 0]), ["x", "y", "x", "y"]).degree(0, ["x", "y"])
        array([1, 2])
        """
        return _labeled_tree.degree(self._core, v, self._code(a))

    @query(needs=_child_indexes, ids=["v", "return"])
    def child(self, v: Ids, a: Values, k: Ids) -> Ints:
        """Number `k` of the children of `v` that are labeled `a`, or NONE. O(log n), and O(log² n) at worst.

        >>> LabeledTree(Tree.from_parents([-1, 0, 0, 0]), ["x", "y", "x", "y"]).child(0, "y", [0, 1, 2])
        array([ 1,  3, -1])
        """
        return _labeled_tree.child(self._core, v, self._code(a), k)

    @query(needs=_child_indexes, ids=["v", "return"])
    def children(self, v: Ids, a: Values) -> Lists:
        """The children of `v` that are labeled `a`, in order; there may be none. One `child` for each of them.

        >>> LabeledTree(Tree.from_parents([-1, 0, 0, 0]), ["x", "y", "x", "y"]).children(0, ["y", "x", "z"])
        Ragged([[1, 3], [2], []])
        """
        return _labeled_tree.children(self._core, v, self._code(a))

    @query(needs=_child_indexes, ids=["v"])
    def child_rank(self, v: Ids, a: Values) -> Ints:
        """How many siblings before `v` are labeled `a`. The roots of a forest are siblings. O(log n).

        >>> LabeledTree(Tree.from_parents([-1, 0, 0, 0]), ["x", "y", "x", "y"]).child_rank([1, 2, 3], "y")
        array([0, 1, 1])
        """
        return _labeled_tree.child_rank(self._core, v, self._code(a))

    @query(ids=["v"])
    def subtree_size(self, v: Ids, a: Values) -> Ints:
        """How many nodes in the subtree of `v`, which counts itself, are labeled `a`. O(log n).

        >>> LabeledTree(Tree.from_parents([-1, 0, 1, 0]), [7, 8, 7, 7]).subtree_size([0, 1], 7)
        array([3, 1])
        """
        return _labeled_tree.subtree_size(self._core, v, self._code(a))

    @query(ids=["v", "return"])
    def descendants(self, v: Ids, a: Values) -> Lists:
        """The nodes labeled `a` in the subtree of `v`, which counts itself, in preorder. O(log sigma) for each.

        >>> LabeledTree(Tree.from_parents([-1, 0, 1, 0]), [7, 8, 7, 7]).descendants([0, 1, 1], [7, 7, 9])
        Ragged([[0, 2, 3], [2], []])
        """
        return _labeled_tree.descendants(self._core, v, self._code(a))

    @query(needs=[_heights], ids=["v"])
    def height(self, v: Ids, a: Values) -> Ints:
        """The most nodes labeled `a` on one way down from `v`, which counts itself. O(log n).

        >>> LabeledTree(Tree.from_parents([-1, 0, 1, 0]), [7, 8, 7, 7]).height([0, 1], 7)
        array([2, 1])
        """
        return _labeled_tree.height(self._core, v, self._code(a))

    @query(ids=["v"], variants={"pre": [], "post": []})
    def rank(self, v: Ids, a: Values, order: LabeledOrder = "pre") -> Ints:
        """How many nodes labeled `a` come before `v` in preorder, or in postorder with `order="post"`. O(log n).

        >>> labeled = LabeledTree(Tree.from_parents([-1, 0, 1, 0]), [7, 8, 7, 7])
        >>> labeled.rank(0, 7), labeled.rank(0, 7, "post")
        (0, 2)
        """
        check_order(order, _ORDERS)
        rank = _labeled_tree.pre_rank if order == "pre" else _labeled_tree.post_rank
        return rank(self._core, v, self._code(a))

    @query(ids=["return"], variants={"pre": [], "post": [_closings]})
    def select(self, k: Ids, a: Values, order: LabeledOrder = "pre") -> Ints:
        """Number `k` of the nodes labeled `a`, in an order of `rank`, or NONE. O(log n).

        >>> LabeledTree(Tree.from_parents([-1, 0, 1, 0]), [7, 8, 7, 7]).select([0, 1, 2, 3], 7, "post")
        array([ 2,  3,  0, -1])
        """
        check_order(order, _ORDERS)
        if order == "pre":
            return _labeled_tree.pre_select(self._core, k, self._code(a))
        self._prepare_variant(LabeledTree.select, order)
        return _labeled_tree.post_select(self._core, k, self._code(a))

    @query(needs=[_leaf_marks], ids=["v"])
    def leaf_count(self, v: Ids, a: Values) -> Ints:
        """How many leaves in the subtree of `v` are labeled `a`. O(log n).

        >>> LabeledTree(Tree.from_parents([-1, 0, 1, 0]), [7, 8, 7, 7]).leaf_count(0, [7, 8])
        array([2, 0])
        """
        return _labeled_tree.leaf_count(self._core, v, self._code(a))

    @query(needs=[_leaf_marks], ids=["v"])
    def leaf_rank(self, v: Ids, a: Values) -> Ints:
        """How many leaves labeled `a` come before `v` in preorder. O(log n).

        >>> LabeledTree(Tree.from_parents([-1, 0, 1, 0]), [7, 8, 7, 7]).leaf_rank([2, 3], 7)
        array([0, 1])
        """
        return _labeled_tree.leaf_rank(self._core, v, self._code(a))

    @query(needs=[_leaf_marks], ids=["return"])
    def leaf_select(self, k: Ids, a: Values) -> Ints:
        """Number `k` of the leaves labeled `a`, in preorder, or NONE. O(log n).

        >>> LabeledTree(Tree.from_parents([-1, 0, 1, 0]), [7, 8, 7, 7]).leaf_select([0, 1, 2], 7)
        array([ 2,  3, -1])
        """
        return _labeled_tree.leaf_select(self._core, k, self._code(a))

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws the tree with a color for each label. The arguments are those of `Tree.plot`."""
        from ..plots.trees import plot_labeled

        return plot_labeled(self, highlight, path, ax)

    def _describe(self) -> str:
        labels = len(self._values) - (self._values.missing_code != NONE)
        return f"{len(self):,} nodes, {counted(labels, 'label')}"
