"""A tree with a number on every node, which summarizes paths and subtrees."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import check_layout
from ..batch.query import query, value_query
from ..bits.bitvector import BitVector
from ..columns.alphabet import Alphabet
from ..columns.totals import Totals
from ..core._core import Core
from ..core.printable import counted
from ..core.progress import shows_progress
from ..core.types import NONE, AnyArray, Ids, IntArray, Ints, Layout, Values
from ..labeled.pieces import CLOSINGS, FAMILIES
from ..naming.named import Named
from ..parentheses.parentheses import Parentheses
from ..parentheses.parts import CLOSES, build_parts, words_of
from ..sequences import _selection
from ..sequences.selection import Need, Selectable, Selection, by_need
from ..sequences.wavelet import Wavelet, code_type
from ..storage.checks import checked_part, require
from ..storage.indexes import index
from ..trees.dfuds_order import DfudsOrder
from ..trees.orders import check_order
from ..trees.preorder import Preorder
from ..trees.reorderings import listing
from ..trees.tree import Tree
from . import _lowest_ancestor, _running_sums, _small_weights, _weighted_tree
from .extracted import leaf_forests, upper_forests
from .heavy_paths import Chains, HeavyPaths
from .rare_weights import RareWeights, usual_code
from .running_sums import ticks_reaching, total_words
from .small_weights import SmallWeights, are_small
from .tour_sums import added, first_reaching

_ORDERS = ("pre", "post")


class WeightedTree(Selectable, Named):
    """A tree or a forest with a weight on each node, which summarizes paths and subtrees without walking them.

    Parameters
    ----------
    tree
        It is shared, not copied.
    weights
        One for each node: integers, floats, booleans, dates, times or durations. A null or masked one is as NaN is.
    layout
        With sigma distinct weights, "fast" takes 2.23 lg sigma bits a node beside the tree, and answers for a path in
        O(log sigma) after one `lca`. "compact" takes about 1.1 H0 + 2.5 bits, where H0 is the entropy of the weights,
        and answers in O(log n log sigma). If nearly all weights are the same, it lists only the others.

    Examples
    --------
    >>> heights = WeightedTree(Tree.from_parents([-1, 0, 1, 1, 0]), [50, 20, 10, 40, 30])
    >>> heights.path(2, [3, 4]).median(), heights.subtree(1).sum()
    (array([20, 20]), 70)
    """

    _saved_fields = ("_layout", "_tree", "_values", "_wavelet", "_heavy_paths", "_rare")
    _derived = ("_heavy_paths",)
    _wavelet: Wavelet | None
    _heavy_paths: HeavyPaths | None
    _rare: RareWeights | None  # in place of those two

    @shows_progress
    def __init__(self, tree: Tree, weights: ArrayLike, layout: Layout = "fast") -> None:
        if not isinstance(tree, Tree):
            raise TypeError(f"tree must be a Tree, not {type(tree).__name__}")
        self._layout, self._tree = check_layout(layout), tree
        self._values, codes = Alphabet.of_values(weights, "weights", len(tree), self._layout)
        codes = Preorder(tree).arranged(codes.astype(code_type(len(self._values))))
        self._store(codes)

    @property
    def _parentheses(self) -> Parentheses:
        return Preorder(self._tree).parentheses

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
        chains = Chains(self._parentheses)
        heavy_paths, stored = HeavyPaths(self._parentheses, chains), chains.arranged(codes)
        del chains
        return heavy_paths, Wavelet(stored, len(self._values), "compact", overwrite=True)

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        return super()._from_version_1(state) | {"_rare": None}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> WeightedTree:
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
                heavy_paths = HeavyPaths(weighted._parentheses, Chains(weighted._parentheses))
                return cls._assemble(**state | {"_heavy_paths": heavy_paths})
            codes = wavelet.codes()[: len(tree)]
        require(codes.max() < len(values), "a code has no weight")
        weighted._store(codes.astype(code_type(len(values))))
        return weighted

    def _tour(self, column: AnyArray) -> AnyArray:
        """A column in preorder, followed by the same in postorder."""
        return np.concatenate([column, column.take(listing(self._parentheses, "post"))])

    def _codes(self) -> IntArray:
        return _weighted_tree.code_at_preorder(self._core, np.arange(len(self)))

    def _bind(self, core: Core) -> None:
        built, tree = self._built, Preorder(self._tree)
        heavy_paths, wavelet = built.get("_members") or (self._heavy_paths, self._wavelet)
        optional = *(built.get("_forests") or (None, None)), built.get("_upper_forests"), built.get("_dfuds_order")
        _weighted_tree.bind(core, tree.parentheses, tree.id_map, wavelet, heavy_paths, self._rare, *optional)

    @index(made_from=["_tree"])
    def _distant_pairs(self) -> None:
        self._tree.prepare("lca")

    @index
    def _members(self) -> tuple[HeavyPaths, Wavelet] | None:
        """A list of exceptions cannot name the nodes that have the usual weight."""
        return None if self._rare is None else self._along_heavy_paths(self._codes())

    @index
    def _forests(self) -> tuple[Parentheses, BitVector] | None:
        if self._layout == "compact" or self._wavelet is None:
            return None
        return leaf_forests(self._parentheses, self._tour(self._codes()), self._wavelet)

    @index
    def _upper_forests(self) -> Parentheses | None:
        if self._layout == "compact" or self._wavelet is None:
            return None
        return upper_forests(self._parentheses, self._codes(), self._wavelet)

    @index
    def _small_weights(self) -> SmallWeights | None:
        """It takes the place of both kinds of totals, unless an older file has brought some."""
        has_totals = any(self._built.get(name) is not None for name in ("_totals", "_child_totals"))
        if self._layout == "fast" or has_totals or not are_small(self._values):
            return None
        return SmallWeights.of(self._parentheses, self._values.values.astype(np.uint8)[self._codes()])

    @index
    def _totals(self) -> Totals | None:
        if self._small_weights is not None:
            return None
        return Totals.of(self._values, self._tour(self._codes().astype(code_type(len(self._values)))))

    @index
    def _closings(self) -> None:
        build_parts(self._parentheses, CLOSES)
        if self._small_weights is not None:
            self._small_weights.sums.build(CLOSINGS)

    @index
    def _dfuds_order(self) -> DfudsOrder | None:
        return Preorder(self._tree).dfuds_order() if self._small_weights is None else None

    @index
    def _child_totals(self) -> Totals | None:
        if self._small_weights is not None:
            self._small_weights.sums.build(FAMILIES)
            return None
        return Totals.of(self._values, _weighted_tree.code_at_preorder(self._core, listing(self._parentheses, "dfuds")))

    _for_sums = (_small_weights, _totals)
    _for_children = (_small_weights, _dfuds_order, _child_totals)
    _for_listing_paths = (_members, _forests)

    def _selector(self, name: str, need: Need) -> Core:
        if name in ("children", "left siblings"):
            if self._small_weights is not None:
                return _small_weights.family_selector(self._core, name == "children", self._small_weights)
            return _running_sums.selector(self._core, name, self._child_totals)
        totals: Any = (self._small_weights or self._totals) if need == "sum" else None
        if name == "tour":
            return _selection.range_selector(self._core, None, totals)
        if name in _ORDERS:
            return _running_sums.selector(self._core, name, totals)
        if self._rare is not None and need == "values":
            return _weighted_tree.rare_selector(self._core, self._rare.wavelet, name == "path")
        wavelet = None if need in ("size", "elements", "sum") else (self._members or (None, self._wavelet))[1]
        if name == "subtree":
            return _weighted_tree.subtree_selector(self._core, wavelet, totals)
        if need in ("members", "extremes"):
            self._prepare_variant(WeightedTree.path, "report")
        return _weighted_tree.path_selector(self._core, wavelet, totals, need in ("elements", "members", "extremes"))

    @property
    def tree(self) -> Tree:
        """The tree that carries the weights."""
        return self._tree

    @property
    def layout(self) -> Layout:
        """The layout that it was built with."""
        return self._layout

    @value_query(ids=["v"])
    def weight(self, v: Ids, default: Any = None) -> Any:
        """The weight of `v`, exactly as it was given. O(log sigma).

        NONE gives `default`, if there is one. A missing weight reads as NaN, or NaT among times.

        >>> WeightedTree(Tree.from_parents([-1, 0]), [50, 20]).weight([1, -1], default=0)
        array([20,  0])
        """
        code = _weighted_tree.code if default is None else _weighted_tree.code_or_none
        return self._values.decode(code(self._core, v), default)

    @query(
        needs=[_distant_pairs],
        variants=by_need({"sum": _for_sums, "members": _for_listing_paths, "extremes": _for_listing_paths}),
        ids=["u", "v"],
    )
    def path(self, u: Ids, v: Ids, include_top: bool = True) -> Selection:
        """The nodes from `u` to `v`, both included, or none across two trees. Four ranges, or O(log n) if compact.

        For weights on edges, give each node the weight of the edge above it and pass `include_top=False`,
        which leaves out the lowest common ancestor.

        >>> tolls = WeightedTree(Tree.from_parents([-1, 0, 1, 1]), [0, 9, 2, 3])
        >>> tolls.path(2, 3).max(), tolls.path(2, 3, include_top=False).max()
        (9, 3)
        """
        return Selection(self, "path", (*_weighted_tree.check_ends(self._core, u, v), 1 if include_top else 0))

    @query(variants=by_need({"sum": _for_sums, "members": [_members], "extremes": [_members]}), ids=["v"])
    def subtree(self, v: Ids, include_top: bool = True) -> Selection:
        """The descendants of `v`, and with `include_top` itself: one range, or two in the compact layout.

        >>> tolls = WeightedTree(Tree.from_parents([-1, 0, 1, 1]), [0, 9, 2, 3])
        >>> tolls.subtree(1).sum(), tolls.subtree(1, include_top=False).sum()
        (14, 5)
        """
        return Selection(self, "subtree", (_weighted_tree.check_node(self._core, v), 1 if include_top else 0))

    @query(needs=[*_for_listing_paths, _upper_forests], ids=["v", "return"])
    def lowest_ancestor(self, v: Ids, low: Values, high: Values) -> Ints:
        """The first node from `v` toward the root with a weight from `low` to `high`, or NONE.

        It takes one descent of the wavelet, with up to six searches of O(log n) on each of its levels. The compact
        layout takes a few counts on a path, and O(log n) of them at worst.

        >>> WeightedTree(Tree.from_parents([-1, 0, 1, 2]), [5, 6, 1, 9]).lowest_ancestor(3, [5, 9, 2], [7, 9, 4])
        array([ 1,  3, -1])
        """
        codes = self._values.code_range(low, high)
        if self._layout == "fast":
            return _lowest_ancestor.by_descent(self._core, v, *codes)
        return _lowest_ancestor.by_counts(self._selector_for("path", "members"), v, *codes)

    def _sum(self, name: str, v: Ids, skipna: bool) -> Any:
        return Selection(self, name, (_weighted_tree.check_node(self._core, v),)).sum(skipna)

    @value_query(needs=_for_children, ids=["v"])
    def children_sum(self, v: Ids, skipna: bool = False) -> Any:
        """The total weight of the children of `v`, 0 for none, as `Selection.sum` adds. O(log n), whatever the degree.

        >>> WeightedTree(Tree.from_parents([-1, 0, 0, 0]), [8, 1, 2, 4]).children_sum([0, 1])
        array([7, 0])
        """
        return self._sum("children", v, skipna)

    @value_query(needs=_for_children, ids=["v"])
    def left_siblings_sum(self, v: Ids, skipna: bool = False) -> Any:
        """The total weight of the siblings before `v`, 0 for none. The roots of a forest are siblings. O(log n).

        >>> WeightedTree(Tree.from_parents([-1, 0, 0, 0]), [8, 1, 2, 4]).left_siblings_sum([1, 2, 3])
        array([0, 1, 3])
        """
        return self._sum("left siblings", v, skipna)

    @value_query(needs=_for_sums, ids=["v"])
    def sum_before(self, v: Ids, order: Literal["pre", "post"] = "pre", skipna: bool = False) -> Any:
        """The total weight of the nodes before `v` in that order, 0 for none. O(log n).

        >>> weighted = WeightedTree(Tree.from_parents([-1, 0, 0, 0]), [8, 1, 2, 4])
        >>> weighted.sum_before(2), weighted.sum_before(2, "post")
        (9, 1)
        """
        check_order(order, _ORDERS)
        return self._sum(order, v, skipna)

    @cached_property
    def _why_sums_may_fall(self) -> str | None:
        values = self._values
        if values.ordered_size < len(values):
            return "one is NaN or missing"
        return f"one is {values.decode(0)}" if values.summands(np.zeros(1, np.int64))[0] < 0 else None

    def _check_sums_rise(self) -> None:
        if self._values.times is not None and not self._values.times.is_duration:
            raise TypeError("only numbers and durations have a sum, not dates or times of day")
        if self._why_sums_may_fall:
            raise ValueError(f"a search by running sum needs non-negative weights, but {self._why_sums_may_fall}")

    def _total_words(self, total: Values) -> tuple[Any, Any]:
        self._check_sums_rise()
        times = self._values.times
        return total_words(total if times is None else ticks_reaching(total, times), self._values.dtype.kind == "f")

    @query(needs=_for_sums, ids=["v", "return"])
    def weighted_ancestor(self, v: Ids, total: Values) -> Ints:
        """The first proper ancestor at which the weights, summed upward from the parent, reach `total`; or NONE.

        Like the other searches by a total, it needs non-negative weights, and takes O(log n) sums at worst.

        >>> WeightedTree(Tree.from_parents([-1, 0, 1, 2]), [4, 0, 3, 9]).weighted_ancestor(3, [3, 4, 8])
        array([ 2,  0, -1])
        """
        search = _running_sums.ancestor if self._small_weights is None else _small_weights.ancestor
        return search(self._selector_for("pre", "sum"), v, *self._total_words(total))

    @query(needs=_for_children, ids=["v", "return"])
    def weighted_child(self, v: Ids, total: Values) -> Ints:
        """The first child of `v` at which the children's running sum reaches `total`, or NONE. As `weighted_ancestor`.

        >>> WeightedTree(Tree.from_parents([-1, 0, 0, 0]), [8, 1, 2, 4]).weighted_child(0, [1, 3, 4, 8])
        array([ 1,  2,  3, -1])
        """
        search = _running_sums.child if self._small_weights is None else _small_weights.child
        return search(self._selector_for("children", "sum"), v, *self._total_words(total))

    @query(needs=[*_for_sums, _closings], ids=["return"])
    def weighted_select(self, total: Values, order: Literal["pre", "post"] = "pre") -> Ints:
        """The first node in that order at which the running sum reaches `total`, or NONE. As `weighted_ancestor`.

        With totals drawn evenly from above 0 up to the whole weight, it samples nodes by their weights.

        >>> WeightedTree(Tree.from_parents([-1, 0, 0, 0]), [8, 1, 2, 4]).weighted_select([8, 9, 15, 16])
        array([ 0,  1,  3, -1])
        """
        check_order(order, _ORDERS)
        search = _running_sums.select_pre
        if order == "post":
            search = _running_sums.select_post if self._small_weights is None else _small_weights.select_post
        return search(self._selector_for(order, "sum"), *self._total_words(total))

    def _check_closing(self, closing: Any) -> None:
        if closing is None:
            return
        if not isinstance(closing, WeightedTree):
            raise TypeError(f"closing must be a WeightedTree, not {type(closing).__name__}")
        ours, theirs = self._parentheses, closing._parentheses
        if theirs is not ours and not np.array_equal(words_of(theirs), words_of(ours)):
            raise ValueError("closing must be a WeightedTree on the same tree")
        if (self._values.times is None) != (closing._values.times is None):
            raise TypeError("the two trees must both have numbers as weights, or both durations")

    @value_query(needs=_for_sums)
    def tour_sum(self, stop: Ids, closing: WeightedTree | None = None, skipna: bool = False) -> Any:
        """The total over the first `stop` of the tree's 2n parentheses, 0 for none. O(log n).

        An opening one counts its node's weight, and a closing one its weight in `closing`, or nothing.

        >>> tree = Tree.from_parents([-1, 0, 0])
        >>> WeightedTree(tree, [1, 2, 4]).tour_sum(np.arange(7), WeightedTree(tree, [100, 10, 20]))
        array([  0,   1,   3,  13,  17,  37, 137])
        """
        self._check_closing(closing)
        opened, closed = _weighted_tree.split_tour(self._parentheses._core, stop)
        total = Selection(self, "tour", (0, opened)).sum(skipna)
        if closing is None:
            return total
        return added(total, Selection(closing, "tour", (len(self), len(self) + closed)).sum(skipna))

    @query(needs=_for_sums)
    def tour_select(self, total: Values, closing: WeightedTree | None = None) -> Ints:
        """The first parenthesis at which `tour_sum` reaches `total`, or NONE. As `weighted_ancestor`.

        >>> WeightedTree(Tree.from_parents([-1, 0, 0]), [1, 2, 4]).tour_select([1, 3, 4, 8])
        array([ 0,  1,  3, -1])
        """
        self._check_closing(closing)
        if closing is None:
            node = _running_sums.select_pre(self._selector_for("pre", "sum"), *self._total_words(total))
            return _weighted_tree.opening(self._core, node)
        for weighted in (self, closing):
            weighted._check_sums_rise()
        return first_reaching(total, self._values.times, lambda stops: self.tour_sum(stops, closing), 2 * len(self))

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws the tree, shaded by weight. The arguments are those of `Tree.plot`."""
        from ..plots.trees import plot_weighted

        return plot_weighted(self, highlight, path, ax)

    def _describe(self) -> str:
        weights = len(self._values) - (self._values.missing_code != NONE)
        return f"{len(self):,} nodes, {counted(weights, 'distinct weight')}"
