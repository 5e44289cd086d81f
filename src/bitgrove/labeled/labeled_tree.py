"""A tree with a label on each node, whose queries see one label at a time."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.door import as_masked
from ..arrays.inputs import check_layout, label_vector
from ..batch.query import NodeLists, query, value_query
from ..bits.bitvector import BitVector
from ..bits.permutation import Permutation, inverted
from ..columns.alphabet import Alphabet
from ..core._core import Core
from ..core.printable import counted
from ..core.progress import shows_progress
from ..core.types import NONE, Ids, IntArray, Ints, Layout, Nodes, Values
from ..sequences.wavelet import Wavelet
from ..storage.checks import checked_part, require
from ..storage.structure import Structure, index
from ..trees.dfuds_order import DfudsOrder
from ..trees.named import Named
from ..trees.orders import check_order
from ..trees.reorderings import depths_in_preorder, listing
from ..trees.tree import Tree
from . import _labeled_tree
from .label_children import CHILD_INDEX_BITS, LabelChildren
from .label_forest import LabelForests, is_small_alphabet
from .lineages import read_lineages
from .ranks import MOST_RANKS, spellings, warn_of_spelling

LabeledOrder: TypeAlias = Literal["pre", "post"]
_ORDERS: tuple[str, ...] = get_args(LabeledOrder)
_CHILD_QUERIES = ("degree", "child", "child_rank")


class LabeledTree(Structure, Named):
    """A tree whose nodes have labels: numbers or strings, sigma distinct ones, with entropy H0.

    Each query sees only the nodes labeled `a`, and takes O(log n) plus a few passes through a wavelet of the
    labels. Tree included, `layout="fast"` takes about 2.3 lg sigma + 7 bits a node, and `"compact"` about
    1.05 H0 + 5.3.

    >>> tree = Tree.from_parents([-1, 0, 1, 2, 2, 0])
    >>> ranks = LabeledTree(tree, ["clade", "clade", "genus", "species", "species", "genus"])
    >>> ranks.ancestor([3, 5, 1], "genus"), ranks.depth(4, "clade")
    (array([ 2,  5, -1]), 2)
    """

    _fields = ("_layout", "_tree", "_values", "_by_frequency", "_forests")
    _variants: ClassVar[Mapping[str, tuple[str, ...]]] = {"rank": _ORDERS, "select": _ORDERS}
    _by_frequency: Permutation | None

    @shows_progress
    def __init__(self, tree: Tree, labels: ArrayLike, layout: Layout = "fast") -> None:
        if not isinstance(tree, Tree):
            raise TypeError(f"tree must be a Tree, not {type(tree).__name__}")
        layout = check_layout(layout)
        alphabet, codes = Alphabet.of(label_vector(labels, "labels", len(tree)), layout)
        codes = tree._in_preorder(codes)
        self._build(tree, alphabet, codes, layout)

    @classmethod
    @shows_progress
    def from_lineages(
        cls, strings: Any, separator: str = ";", ranks: Sequence[str] | None = None, layout: Layout = "fast"
    ) -> tuple["LabeledTree", IntArray]:
        """A taxonomy from lineages as GTDB, QIIME and Greengenes write them, and the node at which each one ends.

        Names are the parts, less the blanks around them. Labels are the ranks of the prefixes `d__` to `s__`, or
        `ranks` by depth, or "no rank". The root is named and labeled "root". An empty part makes no node.

        >>> taxa, nodes = LabeledTree.from_lineages(["d__Bacteria; g__Vibrio; s__", "d__Bacteria"])
        >>> taxa.tree.name(nodes).tolist(), taxa.label(nodes).tolist()
        (['g__Vibrio', 'd__Bacteria'], ['genus', 'domain'])
        """
        read = read_lineages(strings, separator, ranks, check_layout(layout))
        return cls(read.tree, read.ranks, layout), read.nodes

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "LabeledTree":
        tree, alphabet = checked_part(state["_tree"], Tree), checked_part(state["_values"], Alphabet)
        codes = checked_part(state["_forests"], LabelForests).stored_codes(tree._parentheses)
        if state["_by_frequency"] is not None:
            codes = checked_part(state["_by_frequency"], Permutation).inverse(codes)
        require(type(alphabet) is Alphabet and codes.max() < len(alphabet) <= len(tree), "a code has no label")
        return cls._from_codes(tree, alphabet, codes, state["_layout"])

    @classmethod
    def _from_codes(cls, tree: Tree, alphabet: Alphabet, codes: ArrayLike, layout: Layout = "fast") -> "LabeledTree":
        """From the alphabet's codes in preorder, unchecked."""
        labeled = cls.__new__(cls)
        labeled._build(tree, alphabet, np.array(codes, np.int64), check_layout(layout))
        return labeled

    def _build(self, tree: Tree, alphabet: Alphabet, codes: IntArray, layout: Layout) -> None:
        """It overwrites the codes."""
        self._tree, self._values, self._layout, self._by_frequency = tree, alphabet, layout, None
        sigma = len(alphabet)
        if is_small_alphabet(sigma, len(tree)):
            # Over codes sorted by frequency, the best tree that keeps their order is a Huffman tree.
            places = inverted(np.argsort(-np.bincount(codes, minlength=sigma), kind="stable"))
            self._by_frequency, codes[:] = Permutation(places, 1), places[codes]
        self._forests = LabelForests(tree._parentheses, codes, sigma, layout)
        self._finish()

    def _bind(self, core: Core) -> None:
        optional = map(self._built.get, ("_dfuds_order", "_sibling_labels", "_label_children", "_leaf_marks"))
        _labeled_tree.bind(core, self._tree._ids, self._forests, self._by_frequency, *optional)

    @index(*_CHILD_QUERIES)
    def _label_children(self) -> LabelChildren | None:
        """The compact layout holds the labels a second time only if that is no larger."""
        is_smaller = 8 * self._forests._wavelet.nbytes > CHILD_INDEX_BITS * len(self) and self._layout == "compact"
        return LabelChildren(self._forests) if is_smaller and self._built.get("_sibling_labels") is None else None

    @index(*_CHILD_QUERIES)
    def _dfuds_order(self) -> DfudsOrder | None:
        return self._tree._dfuds_order if self._label_children is None else None

    @index(*_CHILD_QUERIES)
    def _sibling_labels(self) -> Wavelet | None:
        if self._label_children is not None:
            return None
        codes = self._forests.codes()[listing(self._tree._parentheses, "dfuds")]
        return Wavelet(codes, len(self._values), self._layout, overwrite=True)

    @index("leaf_*")
    def _leaf_marks(self) -> BitVector:
        is_leaf = np.diff(depths_in_preorder(self._tree._parentheses), append=0) <= 0
        return BitVector(is_leaf[self._forests.tree_nodes()]).prepare("select1")

    @index("lca")
    def _distant_pairs(self) -> None:
        self._tree._prepare_query("lca")

    @index("height")
    def _heights(self) -> None:
        self._forests._forest._need("maxima")

    @index("select.post")
    def _closings(self) -> None:
        self._forests._forest._need("closes")

    def _code(self, a: Values) -> Any:
        codes = self._values.encode(a, "a")
        if self._rank_spellings and (codes == NONE if type(codes) is int else (codes == NONE).any()):
            unknown = [a] if isinstance(a, str) else set(as_masked(a)[codes == NONE].tolist())
            warn_of_spelling(unknown, self._rank_spellings)
        return codes

    @cached_property
    def _rank_spellings(self) -> dict[str, str]:
        return spellings(self.distinct_labels.tolist()) if len(self._values) <= MOST_RANKS else {}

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
        """Each label once, in ascending order."""
        return self._values.values

    @value_query
    def label(self, v: Ids, default: Any = None) -> Any:
        """The label of `v`, exactly as it was given. NONE gives `default`, if there is one."""
        return self._values.decode(
            (_labeled_tree.label if default is None else _labeled_tree.label_or_none)(self._core, v), default
        )

    @query
    def depth(self, v: Ids, a: Values) -> Ints:
        """How many nodes labeled `a` lie on the way from the root to `v`, both included."""
        return _labeled_tree.depth(self._core, v, self._code(a))

    @query
    def ancestor(self, v: Ids, a: Values, k: Ids = 0) -> Nodes:
        """Node number `k` labeled `a` on the way up from `v`, which counts itself, or NONE.

        >>> LabeledTree(Tree.from_parents([-1, 0, 1, 2]), [7, 8, 7, 7]).ancestor(3, 7, [0, 1, 2, 3])
        array([ 3,  2,  0, -1])
        """
        return _labeled_tree.ancestor(self._core, v, self._code(a), k)

    @query
    def parent(self, v: Ids, a: Values) -> Nodes:
        """The nearest node labeled `a` strictly above `v`, or NONE."""
        return _labeled_tree.parent(self._core, v, self._code(a))

    @query
    def lca(self, u: Ids, v: Ids, a: Values) -> Nodes:
        """The lowest common ancestor of `u` and `v` that is labeled `a`, or NONE."""
        return _labeled_tree.lca(self._core, u, v, self._code(a))

    @query
    def degree(self, v: Ids, a: Values) -> Ints:
        """How many children of `v` are labeled `a`."""
        return _labeled_tree.degree(self._core, v, self._code(a))

    @query
    def child(self, v: Ids, a: Values, k: Ids) -> Nodes:
        """Number `k` of the children of `v` that are labeled `a`, or NONE. O(log² n) at worst.

        >>> LabeledTree(Tree.from_parents([-1, 0, 0, 0]), ["x", "y", "x", "y"]).child(0, "y", [0, 1, 2])
        array([ 1,  3, -1])
        """
        return _labeled_tree.child(self._core, v, self._code(a), k)

    @query
    def child_rank(self, v: Ids, a: Values) -> Ints:
        """How many siblings before `v` are labeled `a`."""
        return _labeled_tree.child_rank(self._core, v, self._code(a))

    @query
    def subtree_size(self, v: Ids, a: Values) -> Ints:
        """How many nodes in the subtree of `v`, which counts itself, are labeled `a`."""
        return _labeled_tree.subtree_size(self._core, v, self._code(a))

    @query
    def descendants(self, v: Ids, a: Values) -> NodeLists:
        """The nodes labeled `a` in the subtree of `v`, which counts itself, in preorder. O(log sigma) for each.

        >>> LabeledTree(Tree.from_parents([-1, 0, 1, 0]), [7, 8, 7, 7]).descendants([0, 1], 7)
        Ragged([[0, 2, 3], [2]])
        """
        return _labeled_tree.descendants(self._core, v, self._code(a))

    @query
    def height(self, v: Ids, a: Values) -> Ints:
        """The most nodes labeled `a` on one way down from `v`, which counts itself."""
        return _labeled_tree.height(self._core, v, self._code(a))

    @query
    def rank(self, v: Ids, a: Values, order: LabeledOrder = "pre") -> Ints:
        """How many nodes labeled `a` come before `v` in preorder, or in postorder with `order="post"`."""
        check_order(order, _ORDERS)
        return (_labeled_tree.pre_rank if order == "pre" else _labeled_tree.post_rank)(self._core, v, self._code(a))

    @query
    def select(self, k: Ids, a: Values, order: LabeledOrder = "pre") -> Nodes:
        """Number `k` of the nodes labeled `a`, in an order of `rank`, or NONE.

        >>> LabeledTree(Tree.from_parents([-1, 0, 1, 0]), [7, 8, 7, 7]).select([0, 1, 2, 3], 7, "post")
        array([ 2,  3,  0, -1])
        """
        check_order(order, _ORDERS)
        self._prepare_query(f"select.{order}")
        return (_labeled_tree.pre_select if order == "pre" else _labeled_tree.post_select)(self._core, k, self._code(a))

    @query
    def leaf_count(self, v: Ids, a: Values) -> Ints:
        """How many leaves in the subtree of `v` are labeled `a`."""
        return _labeled_tree.leaf_count(self._core, v, self._code(a))

    @query
    def leaf_rank(self, v: Ids, a: Values) -> Ints:
        """How many leaves labeled `a` come before `v` in preorder."""
        return _labeled_tree.leaf_rank(self._core, v, self._code(a))

    @query
    def leaf_select(self, k: Ids, a: Values) -> Nodes:
        """Number `k` of the leaves labeled `a`, in preorder, or NONE."""
        return _labeled_tree.leaf_select(self._core, k, self._code(a))

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws the tree with a color for each label. The arguments are those of `Tree.plot`."""
        from ..plots.trees import plot_labeled

        return plot_labeled(self, highlight, path, ax)

    def _describe(self) -> str:
        return f"{len(self):,} nodes, {counted(len(self._values), 'label')}"
