"""A tree with a number on every node, which summarizes paths and subtrees."""

from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import check_layout, number_vector
from ..batch.query import query, value_query
from ..bits.bitvector import BitVector
from ..bits.directory import zero_words
from ..columns.alphabet import Alphabet
from ..columns.totals import Totals
from ..core._core import Core
from ..core.printable import counted
from ..core.progress import shows_progress
from ..core.types import AnyArray, Ids, IntArray, Ints, Layout, Nodes, Values
from ..parentheses.parentheses import Parentheses
from ..sequences import _selection
from ..sequences.selection import SUMMARIES, Need, Selectable, Selection, needing
from ..sequences.wavelet import Wavelet, code_type
from ..storage.checks import checked_part, require
from ..storage.structure import index
from ..trees.dfuds_order import DfudsOrder
from ..trees.named import Named
from ..trees.orders import check_order
from ..trees.reorderings import listing
from ..trees.tree import Tree
from . import _running_sums, _weighted_tree
from .heavy_paths import HeavyPaths
from .rare_weights import RareWeights, usual_code
from .running_sums import total_words
from .tour_sums import added, first_reaching

_ORDERS = ("pre", "post")
_CHILD_QUERIES = ("children_sum", "left_siblings_sum", "weighted_child")


class WeightedTree(Selectable, Named):
    """A tree with an integer, float or boolean on each node, of which sigma are distinct.

    Beside the tree, `layout="fast"` takes 2.23 lg sigma bits a node and answers for a path in O(log sigma), after
    one `lca`. `"compact"` takes about 1.1 H0 + 2.5 bits, where H0 is the entropy of the weights, and answers for
    a path in O(log n log sigma). If nearly all weights are the same, it lists only the others.

    >>> heights = WeightedTree(Tree.from_parents([-1, 0, 1, 1, 0]), [50, 20, 10, 40, 30])
    >>> heights.path(2, [3, 4]).median(), heights.subtree(1).sum()
    (array([20, 20]), 70)
    """

    _fields = ("_layout", "_tree", "_values", "_wavelet", "_heavy_paths", "_rare")
    _derived = ("_heavy_paths",)
    _variants: ClassVar = {"path": SUMMARIES, "subtree": SUMMARIES}
    _wavelet: Wavelet | None
    _heavy_paths: HeavyPaths | None
    _rare: RareWeights | None  # in place of those two

    @shows_progress
    def __init__(self, tree: Tree, weights: ArrayLike, layout: Layout = "fast") -> None:
        if not isinstance(tree, Tree):
            raise TypeError(f"tree must be a Tree, not {type(tree).__name__}")
        self._layout, self._tree = check_layout(layout), tree
        self._values, codes = Alphabet.of(number_vector(weights, "weights", len(tree)), self._layout)
        codes = tree._in_preorder(codes.astype(code_type(len(self._values))))
        self._store(codes)

    def _store(self, codes: AnyArray) -> None:
        """From codes in preorder."""
        sigma, self._wavelet, self._heavy_paths, self._rare = len(self._values), None, None, None
        if self._layout == "fast":
            self._wavelet = Wavelet(self._tour(codes), sigma, overwrite=True)
        elif (usual := usual_code(codes, sigma)) is not None:
            self._rare = RareWeights(self._tour(codes), usual, sigma)
        else:
            self._heavy_paths, self._wavelet = self._along_heavy_paths(codes)
        self._finish()

    def _along_heavy_paths(self, codes: AnyArray) -> tuple[HeavyPaths, Wavelet]:
        heavy_paths, positions = HeavyPaths.of(self._tree._parentheses)
        stored = np.empty_like(codes)
        stored[positions] = codes
        del positions
        return heavy_paths, Wavelet(stored, len(self._values), "compact", overwrite=True)

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        return super()._from_version_1(state) | {"_rare": None}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "WeightedTree":
        weighted, tree, values = cls.__new__(cls), checked_part(state["_tree"], Tree), state["_values"]
        weighted._layout, weighted._tree, weighted._values = check_layout(state["_layout"]), tree, values
        require(type(values) is Alphabet and not values.is_text and len(values) <= len(tree), "there are no weights")
        if state["_rare"] is not None:
            codes = checked_part(state["_rare"], RareWeights).in_preorder(len(tree))
        else:
            wavelet, is_fast = checked_part(state["_wavelet"], Wavelet), weighted._layout == "fast"
            require(len(wavelet) == (1 + is_fast) * len(tree), "the weights do not fit the tree")
            require(wavelet._sigma == len(values), "the codes do not fit the weights")
            if not is_fast:
                return cls._assemble(**state | {"_heavy_paths": HeavyPaths.of(tree._parentheses)[0]})
            codes = wavelet.codes()[: len(tree)]
        require(codes.max() < len(values), "a code has no weight")
        weighted._store(codes.astype(code_type(len(values))))
        return weighted

    def _tour(self, column: AnyArray) -> AnyArray:
        """A column in preorder, followed by the same in postorder."""
        return np.concatenate([column, column.take(listing(self._tree._parentheses, "post"))])

    def _codes(self) -> IntArray:
        return _weighted_tree.code_at_preorder(self._core, np.arange(len(self)))

    def _bind(self, core: Core) -> None:
        forests, marks = self._built.get("_forests") or (None, None)
        tree, dfuds = self._tree, self._built.get("_dfuds_order")
        heavy_paths, wavelet = self._built.get("_members") or (self._heavy_paths, self._wavelet)
        _weighted_tree.bind(core, tree._parentheses, tree._ids, wavelet, heavy_paths, self._rare, forests, marks, dfuds)

    @index("path.*")
    def _distant_pairs(self) -> None:
        self._tree._prepare_query("lca")

    @index("lowest_ancestor", *(name for each in ("path", "subtree") for name in needing(each, "members", "extremes")))
    def _members(self) -> tuple[HeavyPaths, Wavelet] | None:
        """A list of exceptions cannot name the nodes that have the usual weight."""
        return None if self._rare is None else self._along_heavy_paths(self._codes())

    @index("lowest_ancestor", *needing("path", "members", "extremes"))
    def _forests(self) -> tuple[Parentheses, BitVector] | None:
        if self._layout == "compact" or self._wavelet is None:
            return None
        length = 2 * len(self)
        words, marks = zero_words(length), zero_words(length)
        tour = self._tour(self._codes())
        _weighted_tree.fill_forests(self._tree._parentheses._words, tour, self._wavelet.leaf_starts(), words, marks)
        return Parentheses._of(words, length), BitVector.from_packed(marks, length)

    @index("path.sum", "subtree.sum", "sum_before", "weighted_select", "weighted_ancestor", "tour_*")
    def _totals(self) -> Totals:
        return Totals(self._tour(self._values.decode(self._codes())))

    @index("weighted_select")
    def _closings(self) -> None:
        self._tree._parentheses._need("closes")

    @index(*_CHILD_QUERIES)
    def _dfuds_order(self) -> DfudsOrder:
        return self._tree._dfuds_order

    @index(*_CHILD_QUERIES)
    def _child_totals(self) -> Totals:
        nodes = listing(self._tree._parentheses, "dfuds")
        return Totals(self._values.decode(_weighted_tree.code_at_preorder(self._core, nodes)))

    def _selector(self, name: str, need: Need) -> Core:
        if name == "tour":
            return _selection.range_selector(self._core, None, self._totals)
        if name not in ("path", "subtree"):
            return _running_sums.selector(self._core, name, self._totals if name in _ORDERS else self._child_totals)
        if name == "path":
            self._prepare_query("path.size")
        if self._rare is not None and need == "values":
            return _weighted_tree.rare_selector(self._core, self._rare._codes, name == "path")
        wavelet = None if need in ("size", "elements", "sum") else (self._members or (None, self._wavelet))[1]
        totals = self._totals if need == "sum" else None
        if name == "subtree":
            return _weighted_tree.subtree_selector(self._core, wavelet, totals)
        if need in ("members", "extremes"):
            self._prepare_query("path.report")
        return _weighted_tree.path_selector(self._core, wavelet, totals, need in ("elements", "members", "extremes"))

    @property
    def tree(self) -> Tree:
        """The tree that carries the weights."""
        return self._tree

    @property
    def layout(self) -> Layout:
        """The layout that it was built with."""
        return self._layout

    @value_query
    def weight(self, v: Ids, default: Any = None) -> Any:
        """The weight of `v`, exactly as it was given. NONE gives `default`, if there is one. O(log sigma)."""
        code = _weighted_tree.code if default is None else _weighted_tree.code_or_none
        return self._values.decode(code(self._core, v), default)

    @query
    def path(self, u: Ids, v: Ids, include_top: bool = True) -> Selection:
        """The nodes from `u` to `v`, both included: four ranges, or O(log n) in the compact layout.

        For weights on edges, give each node the weight of the edge above it and pass `include_top=False`,
        which leaves out the lowest common ancestor.

        >>> tolls = WeightedTree(Tree.from_parents([-1, 0, 1, 1]), [0, 9, 2, 3])
        >>> tolls.path(2, 3).max(), tolls.path(2, 3, include_top=False).max()
        (9, 3)
        """
        return Selection(self, "path", (*_weighted_tree.check_ends(self._core, u, v), int(bool(include_top))))

    @query
    def subtree(self, v: Ids, include_top: bool = True) -> Selection:
        """The descendants of `v`, and with `include_top` itself: one range, or two in the compact layout."""
        return Selection(self, "subtree", (_weighted_tree.check_node(self._core, v), int(bool(include_top))))

    @query
    def lowest_ancestor(self, v: Ids, low: Values, high: Values) -> Nodes:
        """The first node from `v` toward the root with a weight from `low` to `high`, or NONE.

        It takes a few counts on a path, and O(log n) of them at worst.

        >>> WeightedTree(Tree.from_parents([-1, 0, 1, 2]), [5, 6, 1, 9]).lowest_ancestor(3, [5, 9, 2], [7, 9, 4])
        array([ 1,  3, -1])
        """
        return _weighted_tree.lowest_ancestor(
            self._selector_for("path", "members"), v, *self._values.code_range(low, high)
        )

    def _sum(self, name: str, v: Ids) -> Any:
        return Selection(self, name, (_weighted_tree.check_node(self._core, v),)).sum()

    @value_query
    def children_sum(self, v: Ids) -> Any:
        """The total weight of the children of `v`, as exact as `Selection.sum`. O(log n), whatever the degree."""
        return self._sum("children", v)

    @value_query
    def left_siblings_sum(self, v: Ids) -> Any:
        """The total weight of the siblings before `v`. O(log n)."""
        return self._sum("left siblings", v)

    @value_query
    def sum_before(self, v: Ids, order: Literal["pre", "post"] = "pre") -> Any:
        """The total weight of the nodes before `v` in that order. O(log n)."""
        check_order(order, _ORDERS)
        return self._sum(order, v)

    def _check_non_negative(self) -> None:
        values = self._values
        if values.ordered_size < len(values) or values.decode(0) < 0:
            worst = values.decode(0) if values.decode(0) < 0 else "NaN"
            raise ValueError(f"a search by running sum needs non-negative weights, but one is {worst}")

    def _total_words(self, total: Values) -> tuple[Any, Any]:
        self._check_non_negative()
        return total_words(total, self._values.dtype.kind == "f")

    @query
    def weighted_ancestor(self, v: Ids, total: Values) -> Nodes:
        """The first proper ancestor at which the weights, summed upward from the parent, reach `total`; or NONE.

        Like the other two searches it needs non-negative weights, and takes O(log n) sums at worst.

        >>> WeightedTree(Tree.from_parents([-1, 0, 1, 2]), [4, 0, 3, 9]).weighted_ancestor(3, [3, 4, 8])
        array([ 2,  0, -1])
        """
        return _running_sums.ancestor(self._selector_for("pre", "sum"), v, *self._total_words(total))

    @query
    def weighted_child(self, v: Ids, total: Values) -> Nodes:
        """The first child of `v` at which the children's running sum reaches `total`, or NONE."""
        return _running_sums.child(self._selector_for("children", "sum"), v, *self._total_words(total))

    @query
    def weighted_select(self, total: Values, order: Literal["pre", "post"] = "pre") -> Nodes:
        """The first node in that order at which the running sum reaches `total`, or NONE.

        With totals drawn evenly from above 0 up to the whole weight, it samples nodes by their weights.
        """
        check_order(order, _ORDERS)
        select = _running_sums.select_pre if order == "pre" else _running_sums.select_post
        return select(self._selector_for(order, "sum"), *self._total_words(total))

    def _check_closing(self, closing: Any) -> None:
        if closing is not None and not isinstance(closing, WeightedTree):
            raise TypeError(f"closing must be a WeightedTree, not {type(closing).__name__}")
        ours, theirs = self._tree._parentheses, (self if closing is None else closing)._tree._parentheses
        if theirs is not ours and not np.array_equal(theirs._words, ours._words):
            raise ValueError("closing must be a WeightedTree on the same tree")

    @value_query
    def tour_sum(self, stop: Ids, closing: "WeightedTree | None" = None) -> Any:
        """The total over the first `stop` of the tree's 2n parentheses. O(1).

        An opening one counts its node's weight, and a closing one its weight in `closing`, or nothing.

        >>> tree = Tree.from_parents([-1, 0, 0])
        >>> WeightedTree(tree, [1, 2, 4]).tour_sum(np.arange(7), WeightedTree(tree, [100, 10, 20]))
        array([  0,   1,   3,  13,  17,  37, 137])
        """
        self._check_closing(closing)
        opened, closed = _weighted_tree.split_tour(self._tree._parentheses._core, stop)
        total = Selection(self, "tour", (0, opened)).sum()
        if closing is None:
            return total
        return added(total, Selection(closing, "tour", (len(self), len(self) + closed)).sum())

    @query
    def tour_select(self, total: Values, closing: "WeightedTree | None" = None) -> Ints:
        """The first parenthesis at which `tour_sum` reaches `total`, or NONE. No weight may be negative. O(log n)."""
        self._check_closing(closing)
        for weighted in (self, closing or self):
            weighted._check_non_negative()
        return first_reaching(total, lambda stops: self.tour_sum(stops, closing), 2 * len(self))

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws the tree, shaded by weight. The arguments are those of `Tree.plot`."""
        from ..plots.trees import plot_weighted

        return plot_weighted(self, highlight, path, ax)

    def _describe(self) -> str:
        return f"{len(self):,} nodes, {counted(len(self._values), 'distinct weight')}"
