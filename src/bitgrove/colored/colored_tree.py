"""The nearest node of a color, when the colors do not change."""

from __future__ import annotations

from collections.abc import Sized
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..batch.query import Lists, query
from ..batch.ragged import Ragged
from ..bits.directory import zero_words
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..columns._alphabet import ask_by_number
from ..columns.alphabet import Alphabet
from ..core._core import Core
from ..core.printable import counted
from ..core.progress import shows_progress
from ..core.sorting import gathered, interruptibly
from ..core.types import NONE, AnyArray, Bools, Ids, IntArray, Values
from ..parentheses.range_minimum import RangeMinimum
from ..storage.checks import checked_part, require
from ..storage.indexes import index
from ..storage.structure import Structure
from ..trees.forest import parents_in_preorder
from ..trees.preorder import Preorder
from ..trees.tree import Tree
from . import _cells, _colored_tree, _neighbors
from .colors import (
    ColoredNodes,
    Nearest,
    Neighbors,
    check_tree,
    checked_pairs,
    new_record,
    pairs_of_column,
    sorted_keys,
)
from .nesting import Nesting
from .ruler import Ruler
from .tries import Tries

# One color, asked of at least this share of the nodes, is answered by a pass over the tree if the cells are not built.
_SHARE_FOR_A_SWEEP = 0.5
_FEW_FOR_A_SWEEP = 2**10


def _is_most_of(v: Any, size: int) -> bool:
    count = v.size if isinstance(v, np.ndarray) else len(v) if isinstance(v, Sized) else 1
    return count >= max(_SHARE_FOR_A_SWEEP * size, _FEW_FOR_A_SWEEP)


class ColoredTree(ColoredNodes):
    """A tree with colors on its nodes, which finds the node of a color nearest to any node.

    It takes O(n + pairs) space for any number of colors. Distances are those of `Tree.distance`, and in a forest no
    query leaves the tree of its node.

    Parameters
    ----------
    tree : Tree
        Its lengths, if it has any, must not be negative.
    colors : array of numbers, strings or times
        One for each node. A node whose color is null or masked has none.

    Examples
    --------
    >>> tree = Tree.from_parents([-1, 0, 1, 1, 0])
    >>> colored = ColoredTree(tree, ["red", "blue", "blue", "green", "green"])
    >>> colored.nearest(2, "green"), colored.nearest_descendant(1, "red")
    (Nearest(node=3, distance=2.0), Nearest(node=-1, distance=inf))
    """

    _saved_fields = ("_values", "_pairs")
    _values: Alphabet
    # A pair's key is `color * n + preorder`. One more key follows them all, so a search always finds one.
    _pairs: EliasFano

    @shows_progress
    def __init__(self, tree: Tree, colors: ArrayLike) -> None:
        self._build(tree, *pairs_of_column(tree, colors))

    @classmethod
    @shows_progress
    def from_pairs(cls, tree: Tree, nodes: ArrayLike, colors: ArrayLike) -> ColoredTree:
        """A tree in which a node may have many colors, or none.

        Parameters
        ----------
        tree : Tree
        nodes : array of ids
        colors : array, or one color for all
            `nodes[i]` gets `colors[i]`. A pair may repeat, and one whose color is missing is left out.
        """
        colored = cls.__new__(cls)
        colored._build(tree, *checked_pairs(tree, nodes, colors))
        return colored

    def _build(self, tree: Tree, nodes: IntArray, values: Alphabet, codes: IntArray) -> None:
        keys = sorted_keys(codes, Preorder(tree).places(nodes), len(tree))
        self._tree, self._values = tree, values
        self._pairs = EliasFano(np.append(keys, len(values) * len(tree)))
        self._finish()

    @classmethod
    def _from_version_2(cls, state: dict[str, Any]) -> dict[str, Any]:
        # These compared the lengths in binary, where the tree may add them as decimals.
        outdated = ("_tries", "_cells", "_highest") if state["_tree"].has_lengths else ("_tries",)
        return {name: part for name, part in super()._from_version_2(state).items() if name not in outdated}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> ColoredTree:
        tree, values = checked_part(state["_tree"], Tree), checked_part(state["_values"], Alphabet)
        check_tree(tree)
        keys = checked_part(state["_pairs"], EliasFano).to_numpy()
        require(keys[-1] == len(values) * len(tree) < 2**62 and (keys[1:] > keys[:-1]).all(), "the pairs are amiss")
        require(values.missing_code == NONE, "a color is missing")
        return cls._assemble(**state)

    def _bind(self, core: Core) -> None:
        tree, built = Preorder(self._tree), self._built
        cells, owners = built.get("_cells", (None, None))
        indexes = cells, owners, built.get("_subtrees"), built.get("_highest"), built.get("_by_node")
        distances = built.get("_root_distances")
        _colored_tree.bind(core, tree.parentheses, tree.id_map, distances, self._pairs, *indexes, len(self._values))

    def _keys(self) -> IntArray:
        return self._pairs.to_numpy()[:-1]

    def _ruler(self) -> Ruler:
        tree = Preorder(self._tree)
        return Ruler(tree, parents_in_preorder(tree.parentheses))

    @index(made_from=["_tree"])
    def _root_distances(self) -> Structure | None:
        return Preorder(self._tree.prepare(Tree.distance)).root_distances()

    @index
    def _cells(self) -> tuple[Nesting, PackedArray]:
        """The cells, and the site that owns each. See `_colored_tree.pyx`."""
        tree, ruler, owners = Preorder(self._tree), self._ruler(), self._keys()
        roots = np.empty_like(owners)
        _cells.find_cells(tree.parentheses._core, tree.is_forest, ruler._core, owners, roots)
        del ruler
        packed = PackedArray._of(gathered(owners, interruptibly(np.argsort, roots)))
        del owners
        return Nesting(tree.parentheses, roots), packed

    @index
    def _subtrees(self) -> Nesting:
        return Nesting(Preorder(self._tree).parentheses, self._keys())

    @index
    def _highest(self) -> RangeMinimum:
        ruler, nodes = self._ruler(), self._keys()
        nodes %= len(self)
        history = zero_words(2 * len(nodes))
        return RangeMinimum._of(history, _cells.order_by_height(ruler._core, nodes, np.empty_like(nodes), history))

    @index(on_request=True)
    def _by_node(self) -> EliasFano:
        codes, places = np.divmod(self._keys(), len(self))
        return EliasFano(sorted_keys(places, codes, len(self._values)))

    @index(on_request=True)
    def _tries(self) -> Tries:
        """Those of a dynamic colored tree, which are several times the size of all the rest."""
        tree, (codes, places) = Preorder(self._tree), np.divmod(self._keys(), len(self))
        return Tries.of(tree, tree.ids(places), self._values, codes, 2)

    @query(ids=["v"])
    def has_color(self, v: Ids, c: Values) -> Bools:
        """Whether `c` is one of the colors of `v`. O(log n).

        >>> ColoredTree(Tree.from_parents([-1, 0]), ["red", "blue"]).has_color(1, ["red", "blue", "green"])
        array([False,  True, False])
        """
        return _colored_tree.has_color(self._core, v, self._values.encode(c, "c"))

    @query(needs=[_by_node], ids=["v"])
    def colors(self, v: Ids) -> Lists:
        """The colors of `v`, ascending; an empty list if it has none. O(log n) for each.

        Its first call builds an index, which `prepare` builds only if it is named.

        >>> ColoredTree.from_pairs(Tree.from_parents([-1, 0]), [1, 1], [8, 5]).colors([0, 1]).tolist()
        [[], [5, 8]]
        """
        codes = _colored_tree.colors(self._core, v)
        if isinstance(codes, Ragged):
            return Ragged(self._values.decode(codes.values), codes.offsets)
        return self._values.decode(codes)

    @query(
        kernel=partial(ask_by_number, _colored_tree.nearest, Nearest),
        variants={"index": [_root_distances, _cells]},
        ids=["v"],
    )
    def nearest(self, v: Ids, c: Values) -> Nearest:
        """The node of color `c` nearest to `v`, and its distance; or NONE and infinity. O(log n).

        It is `v` itself if that has the color. Other ties go any way.

        >>> tree = Tree.from_parents([-1, 0, 1, 1, 0], lengths=[0, 1, 1, 9, 1])
        >>> ColoredTree.from_pairs(tree, [3, 4], "red").nearest([2, 3], "red")
        Nearest(node=array([4, 3]), distance=array([3., 0.]))
        """
        code = self._values.encode(c, "c")
        if not self._has_prepared(ColoredTree.nearest, "index"):
            if "_cells" not in self._built and type(code) is int and _is_most_of(v, len(self)):
                return self._swept(v, code)
            self._prepare_variant(ColoredTree.nearest, "index")
        return new_record(Nearest, _colored_tree.nearest(self._core, v, code))

    def _swept(self, v: Ids, code: int) -> Nearest:
        """What the cells would answer, in time that is linear in the batch, and without those of the other colors."""
        tree, size = Preorder(self._tree), len(self)
        asked, parents = tree.places(v, allow_none=True), parents_in_preorder(tree.parentheses)
        ruler = Ruler(tree, parents)
        sites = self._pairs._between(*self._pairs.rank([code * size, (code + 1) * size]).tolist()) - code * size
        # The last item answers for NONE.
        owners, distances = np.full(size + 1, NONE), np.full(size + 1, np.inf)
        owners[sites] = sites
        _cells.sweep(ruler._core, parents, owners, distances)
        return Nearest(tree.ids(owners[asked]), distances[asked])

    @query(
        kernel=partial(ask_by_number, _colored_tree.nearest_ancestor, Nearest),
        needs=[_root_distances, _subtrees],
        ids=["v"],
    )
    def nearest_ancestor(self, v: Ids, c: Values) -> Nearest:
        """The first node of color `c` from `v` up to its root, and its distance; or NONE and infinity. O(log n).

        >>> ColoredTree(Tree.from_parents([-1, 0, 1]), [7, 5, 5]).nearest_ancestor(2, 7)
        Nearest(node=0, distance=2.0)
        """
        return new_record(Nearest, _colored_tree.nearest_ancestor(self._core, v, self._values.encode(c, "c")))

    @query(
        kernel=partial(ask_by_number, _colored_tree.nearest_descendant, Nearest),
        needs=[_root_distances, _highest],
        ids=["v"],
    )
    def nearest_descendant(self, v: Ids, c: Values) -> Nearest:
        """The nearest node of color `c` in the subtree of `v`, and its distance; or NONE and infinity. O(log n).

        >>> ColoredTree(Tree.from_parents([-1, 0, 1]), [7, 5, 5]).nearest_descendant([0, 2], [5, 7])
        Nearest(node=array([ 1, -1]), distance=array([ 1., inf]))
        """
        return new_record(Nearest, _colored_tree.nearest_descendant(self._core, v, self._values.encode(c, "c")))

    @query(needs=[_tries], ids=["v"])
    def k_nearest(self, v: Ids, c: Values, k: Ids) -> Neighbors:
        """Up to `k` nodes of color `c`, nearest to `v` first, and their distances. O(log n) for each, however far.

        >>> tree = Tree.from_parents([-1, 0, 1, 1, 0], lengths=[0, 1, 1, 9, 1])
        >>> ColoredTree.from_pairs(tree, [2, 3, 4], "red").k_nearest(2, "red", 2)
        Neighbors(node=array([2, 4]), distance=array([0., 3.]))
        """
        return new_record(Neighbors, _neighbors.k_nearest(self._tries.core, v, self._values.encode(c, "c"), k))

    @query(needs=[_tries], ids=["v"])
    def within(self, v: Ids, c: Values, radius: Values) -> Neighbors:
        """The nodes of color `c` at most `radius` from `v`, nearest first, and their distances. O(log n) for each.

        >>> ColoredTree(Tree.from_parents([-1, 0, 1, 2]), [7, 5, 7, 7]).within(0, 7, 2)
        Neighbors(node=array([0, 2]), distance=array([0., 2.]))
        """
        return new_record(Neighbors, _neighbors.within(self._tries.core, v, self._values.encode(c, "c"), radius))

    def _distinct(self) -> AnyArray:
        return self._values.values

    def _listed(self) -> tuple[IntArray, IntArray, AnyArray]:
        codes, places = np.divmod(self._keys(), len(self))
        return Preorder(self._tree).ids(places), codes, self._distinct()

    def _describe(self) -> str:
        return f"{len(self):,} nodes and {len(self._pairs) - 1:,} pairs in {counted(len(self._values), 'color')}"
