"""The nearest node of a color, while colors come and go."""

from __future__ import annotations

import contextlib
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import whole_number
from ..batch._query import Query
from ..batch.query import Lists, operation, query
from ..batch.ragged import Ragged
from ..columns.alphabet import Alphabet
from ..core.memory import ensure_room
from ..core.printable import counted
from ..core.progress import shows_progress
from ..core.sorting import interruptibly
from ..core.types import NONE, AnyArray, Bools, FilePath, Ids, IntArray, Values
from ..storage.checks import checked_part
from ..storage.indexes import index
from ..trees.preorder import Preorder
from ..trees.tree import Tree
from . import _neighbors, _trie_search, _tries
from .colors import (
    ColoredNodes,
    Nearest,
    Neighbors,
    alphabet_of,
    check_tree,
    checked_pairs,
    new_record,
    pairs_of_column,
)
from .tries import NO_PAIRS, Pairs, Tries

_WIDEST = 32
_FEW = 256
_ADD, _REMOVE, _RECOLOR = _tries.CHANGES


def _columns(nodes: Any, codes: Any) -> Pairs:
    """The pairs of a batch, in two contiguous vectors."""
    if isinstance(codes, int):
        nodes = np.asarray(nodes, np.int64).reshape(-1)
        return nodes, np.full(len(nodes), codes)
    if np.shape(nodes) == codes.shape:
        return nodes.ravel(), codes.ravel()
    try:
        wide_nodes, wide_codes = np.broadcast_arrays(nodes, codes)
    except ValueError:
        raise ValueError(f"the arguments' shapes do not broadcast: v {np.shape(nodes)}, c {np.shape(codes)}") from None
    ensure_room(16 * wide_nodes.size, "the batch")
    return wide_nodes.ravel(), wide_codes.ravel()


def _last_of_each_node(nodes: IntArray, codes: IntArray) -> Pairs:
    if len(nodes) <= _FEW and len(set(nodes.tolist())) == len(nodes):
        return nodes, codes
    distinct, places = interruptibly(np.unique, nodes[::-1], return_index=True)
    return distinct, codes[::-1][places]


class DynamicColoredTree(ColoredNodes):
    """A colored tree whose colors can be added, removed and replaced, in O(n + pairs) space.

    Distances are those of `Tree.distance`, and in a forest no query leaves the tree of its node. Threads may update and
    query at once: each call sees all of another or none.

    Parameters
    ----------
    tree : Tree
        Its lengths, if it has any, must not be negative.
    colors : array of numbers, strings or times
        One for each node. A node whose color is null or masked has none.
    fanout : int
        A larger one buys faster queries with slower updates and more space. It is rounded down to a power of two,
        and to 32 at most.

    Examples
    --------
    >>> colored = DynamicColoredTree(Tree.from_parents([-1, 0, 1, 1, 0]), ["plain"] * 5)
    >>> colored.add([3, 4], "red")
    >>> colored.nearest(2, "red")
    Nearest(node=3, distance=2.0)
    >>> colored.recolor(3, "blue")
    >>> colored.nearest(2, "red")
    Nearest(node=4, distance=3.0)
    """

    _saved_fields = ("_tries",)
    _tries: Tries
    _is_mutable = True
    # The arrays may be a file's or a copy's, so the next update must copy them first.
    _is_shared = True

    @shows_progress
    def __init__(self, tree: Tree, colors: ArrayLike, fanout: int = 2) -> None:
        self._build(tree, *pairs_of_column(tree, colors), fanout)

    @classmethod
    @shows_progress
    def from_pairs(cls, tree: Tree, nodes: ArrayLike, colors: ArrayLike, fanout: int = 2) -> DynamicColoredTree:
        """A tree in which a node may have many colors, or none.

        Parameters
        ----------
        tree : Tree
        nodes : array of ids
        colors : array, or one color for all
            `nodes[i]` gets `colors[i]`. A pair may repeat, and one whose color is missing is left out.
        fanout : int
            As for the constructor.
        """
        colored = cls.__new__(cls)
        colored._build(tree, *checked_pairs(tree, nodes, colors), fanout)
        return colored

    def _build(self, tree: Tree, nodes: IntArray, values: Alphabet, codes: IntArray, fanout: int) -> None:
        splits = min(whole_number(fanout, "fanout", 2), _WIDEST).bit_length() - 1
        self._tree, self._is_shared = tree, False
        self._tries = Tries.of(Preorder(tree), nodes, values, codes, 2**splits)
        self._finish()

    @classmethod
    def _from_version_2(cls, state: dict[str, Any]) -> dict[str, Any]:
        # Its tries compared the lengths in binary, where the tree may add them as decimals.
        return super()._from_version_2(state) | {"_tries": state["_tries"].built_anew(Preorder(state["_tree"]))}

    @classmethod
    def _checked_version_2(cls, state: dict[str, Any]) -> DynamicColoredTree:
        return cls._checked(state)

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> DynamicColoredTree:
        tree, tries = checked_part(state["_tree"], Tree), checked_part(state["_tries"], Tries)
        check_tree(tree)
        return cls._assemble(_tree=tree, _tries=tries.built_anew(Preorder(tree)))

    @index(on_request=True)
    def _by_node(self) -> None:
        """The tries hold it, as every update must then keep it right."""
        self._tries = self._tries.with_node_colors()

    @property
    def fanout(self) -> int:
        """The fanout in use."""
        return self._tries.fanout

    def _ask(self, kernel: Query, v: Ids, c: Values, *others: Any) -> Any:
        with self._build_lock():
            tries = self._tries
            return kernel(tries.core, v, tries.palette.encode(c), *others)

    @query(ids=["v"])
    def has_color(self, v: Ids, c: Values) -> Bools:
        """Whether `c` is one of the colors of `v`. O(log n).

        >>> DynamicColoredTree(Tree.from_parents([-1, 0]), ["red", "blue"]).has_color(1, ["red", "blue", "green"])
        array([False,  True, False])
        """
        return self._ask(_trie_search.has_color, v, c)

    @query(needs=[_by_node], ids=["v"])
    def colors(self, v: Ids) -> Lists:
        """The colors of `v`, ascending; an empty list if it has none. O(log n) for each.

        Its first call builds an index, which `prepare` builds only if it is named.

        >>> DynamicColoredTree.from_pairs(Tree.from_parents([-1, 0]), [1, 1], [8, 5]).colors([0, 1]).tolist()
        [[], [5, 8]]
        """
        with self._build_lock():
            tries = self._tries
            codes = tries.codes_of(tries.numbers(v))
        if isinstance(codes, Ragged):
            return Ragged(tries.palette.sorted_lists(codes.values, codes.offsets), codes.offsets)
        return tries.palette.sorted_lists(codes, None)

    @query(ids=["v"])
    def nearest(self, v: Ids, c: Values) -> Nearest:
        """The node of color `c` nearest to `v`, and its distance; or NONE and infinity. O(log n).

        It is `v` itself if that has the color. Other ties go any way.

        >>> tree = Tree.from_parents([-1, 0, 1, 1, 0], lengths=[0, 1, 1, 9, 1])
        >>> DynamicColoredTree.from_pairs(tree, [3, 4], "red").nearest([2, 3], "red")
        Nearest(node=array([4, 3]), distance=array([3., 0.]))
        """
        return new_record(Nearest, self._ask(_trie_search.nearest, v, c))

    @query(ids=["v"])
    def nearest_ancestor(self, v: Ids, c: Values) -> Nearest:
        """The first node of color `c` from `v` up to its root, and its distance; or NONE and infinity. O(log n).

        >>> DynamicColoredTree(Tree.from_parents([-1, 0, 1]), [7, 5, 5]).nearest_ancestor(2, 7)
        Nearest(node=0, distance=2.0)
        """
        return new_record(Nearest, self._ask(_trie_search.nearest_ancestor, v, c))

    @query(ids=["v"])
    def nearest_descendant(self, v: Ids, c: Values) -> Nearest:
        """The nearest node of color `c` in the subtree of `v`, and its distance; or NONE and infinity. O(log n).

        >>> DynamicColoredTree(Tree.from_parents([-1, 0, 1]), [7, 5, 5]).nearest_descendant([0, 2], [5, 7])
        Nearest(node=array([ 1, -1]), distance=array([ 1., inf]))
        """
        return new_record(Nearest, self._ask(_trie_search.nearest_descendant, v, c))

    @query(ids=["v"])
    def k_nearest(self, v: Ids, c: Values, k: Ids) -> Neighbors:
        """Up to `k` nodes of color `c`, nearest to `v` first, and their distances. O(log n) for each, however far.

        >>> tree = Tree.from_parents([-1, 0, 1, 1, 0], lengths=[0, 1, 1, 9, 1])
        >>> DynamicColoredTree.from_pairs(tree, [2, 3, 4], "red").k_nearest(2, "red", 2)
        Neighbors(node=array([2, 4]), distance=array([0., 3.]))
        """
        return new_record(Neighbors, self._ask(_neighbors.k_nearest, v, c, k))

    @query(ids=["v"])
    def within(self, v: Ids, c: Values, radius: Values) -> Neighbors:
        """The nodes of color `c` at most `radius` from `v`, nearest first, and their distances. O(log n) for each.

        >>> DynamicColoredTree(Tree.from_parents([-1, 0, 1, 2]), [7, 5, 7, 7]).within(0, 7, 2)
        Neighbors(node=array([0, 2]), distance=array([0., 2.]))
        """
        return new_record(Neighbors, self._ask(_neighbors.within, v, c, radius))

    @operation(ids=["v"])
    def add(self, v: Ids, c: Values) -> None:
        """Gives `v` the color `c` too, which may be a new one. O(log n) a pair, amortized.

        The arguments broadcast. Pairs that are there already change nothing, and nor does a call that fails.

        >>> colored = DynamicColoredTree(Tree.from_parents([-1, 0]), [5, 5])
        >>> colored.add(1, [7, 6])
        >>> colored.colors(1)
        array([5, 6, 7])
        """
        with self._build_lock():
            codes = self._tries.palette.encode(c)
            if self._is_shared or not _tries.change_one(self._tries.core, _ADD, v, codes):
                tries, pairs = self._pairs_to_add(v, c, codes)
                self._update(tries, NO_PAIRS, pairs)

    @operation(ids=["v"])
    def remove(self, v: Ids, c: Values) -> None:
        """Takes the color `c` from `v`, and gives memory back as it comes free. O(log n) a pair, amortized.

        The arguments broadcast. Pairs that are not there change nothing, and nor does a call that fails.

        >>> colored = DynamicColoredTree(Tree.from_parents([-1, 0]), [5, 5])
        >>> colored.remove(1, 5)
        >>> colored.nearest(1, 5)
        Nearest(node=0, distance=1.0)
        """
        with self._build_lock():
            tries, codes = self._tries, self._tries.palette.encode(c)
            if self._is_shared or not _tries.change_one(tries.core, _REMOVE, v, codes):
                self._update(tries, _columns(tries.numbers(v), codes), NO_PAIRS)

    @operation(needs=[_by_node], ids=["v"])
    def recolor(self, v: Ids, c: Values) -> None:
        """Gives `v` the color `c` and no other; or none at all, if `c` is missing. O(log n) a pair, amortized.

        The arguments broadcast, and the last color for a node wins. A call that fails changes nothing. The first call
        builds the index of `colors`.

        >>> colored = DynamicColoredTree(Tree.from_parents([-1, 0, 0]), ["red", "red", "red"])
        >>> colored.recolor([1, 1, 2], ["green", "blue", None])
        >>> colored.colors([0, 1, 2]).tolist()
        [['red'], ['blue'], []]
        """
        with self._build_lock():
            codes = self._tries.palette.encode(c)
            if self._is_shared or not _tries.change_one(self._tries.core, _RECOLOR, v, codes):
                tries, pairs = self._pairs_to_add(v, c, codes)
                nodes, codes = _last_of_each_node(*pairs)
                old = tries.codes_of(nodes)
                self._update(tries, (nodes.repeat(old.sizes), old.values), (nodes, codes))

    def _pairs_to_add(self, v: Ids, c: Values, codes: Any) -> tuple[Tries, Pairs]:
        """Tries whose palette has every color of `c`, and the pairs. `codes` are those in today's palette."""
        tries = self._tries
        nodes, is_new = tries.numbers(v), codes == NONE
        if (is_new if isinstance(is_new, bool) else is_new.any()) and len(new := alphabet_of(c, is_new)[0]):
            tries = tries.with_palette(tries.palette.extended(new))
            codes = tries.palette.encode(c)
        return tries, _columns(nodes, codes)

    def _update(self, tries: Tries, removed: Pairs, added: Pairs) -> None:
        room = len(added[0])
        if len(removed[0]) + room > tries.quick_count:
            # Ctrl-C must be able to stop this, so it works on a copy.
            self._tries, self._is_shared = tries.updated(removed, added), False
            return
        self._tries, self._is_shared = tries.copied(room) if self._is_shared else tries.with_room(room), False
        self._tries.update(removed, added)
        if self._tries.is_wasteful:
            with contextlib.suppress(MemoryError):  # the update is done, and this can wait for the next
                self._tries = self._tries.compacted()

    def save(self, path: FilePath | IO[bytes]) -> None:
        """Writes the structure for `load`, while updates wait. Updating a loaded tree leaves its file alone."""
        with self._build_lock():
            super().save(path)

    def __reduce__(self) -> tuple[Any, ...]:
        with self._build_lock():
            self._is_shared = True
            return super().__reduce__()

    def _distinct(self) -> AnyArray:
        with self._build_lock():
            return self._tries.colors_in_use()[0]

    def _listed(self) -> tuple[IntArray, IntArray, AnyArray]:
        with self._build_lock():
            return self._tries.listed()

    def _describe(self) -> str:
        pairs, colors = self._tries.pair_count, self._tries.color_count
        return f"{len(self):,} nodes and {pairs:,} pairs in {counted(colors, 'color')}"
