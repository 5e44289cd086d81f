"""The nearest node of a color, when the colors do not change."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import label_vector
from ..batch._query import Query
from ..batch.query import with_stand_in
from ..bits.directory import zero_words
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..columns._alphabet import ask_by_number
from ..columns.alphabet import Alphabet
from ..core._core import Core
from ..core.printable import counted
from ..core.progress import shows_progress
from ..core.sorting import gathered, interruptibly
from ..core.types import AnyArray, FloatArray, Ids, IntArray, Values
from ..parentheses.parentheses import Parentheses
from ..parentheses.range_minimum import RangeMinimum
from ..storage.checks import checked_part, require
from ..storage.structure import Structure, index
from ..trees import _shape
from ..trees.forest import parents_in_preorder
from ..trees.tree import Tree
from . import _cells, _colored_tree
from .colors import ColorQueries, Nearest, check_tree, checked_pairs, sorted_keys
from .ruler import root_distance_rows
from .tries import Tries


class Nesting(Structure):
    """Subtrees as ranges of keys, numbered by their roots. It finds the innermost that holds a key."""

    _fields = ("_boundaries", "_parentheses")

    def __init__(self, forest: Parentheses, roots: IntArray) -> None:
        # The lowest bit tells an opening from a closing, and puts the closings at one key first.
        marks = np.empty(2 * len(roots), np.int64)
        _cells.mark_subtrees(forest._core, roots, marks)
        interruptibly(np.ndarray.sort, marks)
        self._parentheses = Parentheses((marks.astype(np.uint8) & 1).view(bool))
        marks >>= 1
        self._boundaries = EliasFano(marks)
        self._finish()

    def _bind(self, core: Core) -> None:
        _colored_tree.bind_nesting(core, self._boundaries, self._parentheses)


class ColoredTree(ColorQueries):
    """A tree with colors on its nodes, which finds the node of a color nearest to any node.

    It takes O(n + pairs) space for any number of colors, which may be numbers or strings.

    >>> tree = Tree.from_parents([-1, 0, 1, 1, 0])
    >>> colored = ColoredTree(tree, ["red", "blue", "blue", "green", "green"])
    >>> colored.nearest(2, "green"), colored.nearest_descendant(1, "red")
    (Nearest(node=3, distance=2.0), Nearest(node=-1, distance=inf))
    """

    _fields = ("_values", "_pairs")
    _values: Alphabet
    # A pair's key is `color * n + preorder`. One more key follows them all, so a search always finds one.
    _pairs: EliasFano

    @shows_progress
    def __init__(self, tree: Tree, colors: ArrayLike) -> None:
        check_tree(tree)
        values, codes = Alphabet.of(label_vector(colors, "colors", len(tree)))
        self._build(tree, np.arange(len(tree)), values, codes)

    @classmethod
    @shows_progress
    def from_pairs(cls, tree: Tree, nodes: ArrayLike, colors: ArrayLike) -> "ColoredTree":
        """Gives `nodes[i]` the color `colors[i]`, or all of them one color. A node may have many, or none."""
        check_tree(tree)
        colored = cls.__new__(cls)
        colored._build(tree, *checked_pairs(tree, nodes, colors))
        return colored

    def _build(self, tree: Tree, nodes: IntArray, values: Alphabet, codes: IntArray) -> None:
        keys = sorted_keys(codes, tree._places(nodes), len(tree))
        self._tree, self._values = tree, values
        self._pairs = EliasFano(np.append(keys, len(values) * len(tree)))
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "ColoredTree":
        tree, values = checked_part(state["_tree"], Tree), checked_part(state["_values"], Alphabet)
        check_tree(tree)
        keys = checked_part(state["_pairs"], EliasFano).to_numpy()
        require(keys[-1] == len(values) * len(tree) < 2**62 and (keys[1:] > keys[:-1]).all(), "the pairs are amiss")
        return cls._assemble(**state)

    def _bind(self, core: Core) -> None:
        tree, built = self._tree, self._built
        cells, owners = built.get("_cells", (None, None))
        _colored_tree.bind(
            core,
            *(tree._parentheses, tree._ids, built.get("_root_distances"), self._pairs),
            *(cells, owners, built.get("_subtrees"), built.get("_highest")),
        )

    def _keys(self) -> IntArray:
        return self._pairs.access(np.arange(len(self._pairs) - 1))

    def _ruler(self) -> FloatArray:
        return root_distance_rows(parents_in_preorder(self._tree._parentheses), self._tree._lengths_in_preorder())[0]

    @index("nearest*")
    def _root_distances(self) -> Structure | None:
        self._tree._prepare_query("lca")
        return self._tree._root_distances

    @index("nearest")
    def _cells(self) -> tuple[Nesting, PackedArray]:
        """The nodes nearest to one pair are connected, so they are a subtree less some others like it."""
        forest = self._tree._parentheses
        rows, owners = self._ruler(), self._keys()
        roots = np.empty_like(owners)
        _cells.find_cells(forest._core, rows, owners, roots)
        del rows
        packed = PackedArray._of(gathered(owners, interruptibly(np.argsort, roots)))
        del owners
        return Nesting(forest, roots), packed

    @index("nearest_ancestor")
    def _subtrees(self) -> Nesting:
        return Nesting(self._tree._parentheses, self._keys())

    @index("nearest_descendant")
    def _highest(self) -> RangeMinimum:
        rows, nodes = self._ruler(), self._keys()
        nodes %= len(self)
        history = zero_words(2 * len(nodes))
        return RangeMinimum._of(history, _cells.order_by_height(rows, nodes, np.empty_like(nodes), history))

    nearest = with_stand_in(ColorQueries.nearest, 2, ask_by_number, _colored_tree.nearest, Nearest)

    def _ask(self, name: str, v: Ids, c: Values) -> Any:
        return getattr(_colored_tree, name)(self._core, v, self._values.encode(c, "c"))

    @index("k_nearest", "within", on_request=True)
    def _tries(self) -> Tries:
        """Those of a dynamic colored tree, which are several times the size of all the rest."""
        codes, places = np.divmod(self._keys(), len(self))
        nodes = _shape.from_preorder(self._tree._core, places)
        return Tries.of(self._tree, nodes, self._values, codes, 2)

    def _list(self, listing: Query, v: Ids, c: Values, limit: Any) -> Any:
        return listing(self._tries._core, v, self._values.encode(c, "c"), limit)

    def _distinct(self) -> AnyArray:
        return self._values.values

    def _listed(self) -> tuple[IntArray, IntArray, AnyArray]:
        codes, places = np.divmod(self._keys(), len(self))
        return _shape.from_preorder(self._tree._core, places), codes, self._distinct()

    def _describe(self) -> str:
        return f"{len(self):,} nodes and {len(self._pairs) - 1:,} pairs in {counted(len(self._values), 'color')}"
