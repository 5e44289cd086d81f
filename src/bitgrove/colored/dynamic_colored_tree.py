"""The nearest node of a color, while colors come and go."""

import contextlib
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import label_vector, plain_values, whole_number
from ..batch._query import Query
from ..columns.alphabet import Alphabet
from ..core.memory import ensure_room
from ..core.printable import counted
from ..core.progress import shows_progress
from ..core.types import NONE, AnyArray, FilePath, Ids, IntArray, Values
from ..storage.checks import checked_part
from ..trees.tree import Tree
from . import _trie_search
from .colors import ColorQueries, check_tree, checked_pairs
from .palette import Palette
from .tries import Tries

_WIDEST = 32


def _columns(nodes: Any, codes: Any) -> tuple[IntArray, IntArray]:
    """The pairs of a batch, in two contiguous vectors."""
    if isinstance(nodes, int) and isinstance(codes, int):
        return np.array([nodes], np.int64), np.array([codes], np.int64)
    try:
        wide_nodes, wide_codes = np.broadcast_arrays(nodes, codes)
    except ValueError:
        raise ValueError(f"the arguments' shapes do not broadcast: v {np.shape(nodes)}, c {np.shape(codes)}") from None
    ensure_room(16 * wide_nodes.size, "the batch")
    return wide_nodes.ravel(), wide_codes.ravel()


class DynamicColoredTree(ColorQueries):
    """A colored tree to which colors can be added, and from which removed, in O(n + pairs) space.

    A larger `fanout` buys faster queries with slower updates and more space. It is rounded down to a power
    of two, and to 32 at most. Threads may update and query at once: each call sees all of another or none.

    >>> colored = DynamicColoredTree(Tree.from_parents([-1, 0, 1, 1, 0]), ["plain"] * 5)
    >>> colored.add([3, 4], "red")
    >>> colored.nearest(2, "red")
    Nearest(node=3, distance=2.0)
    >>> colored.remove(3, "red")
    >>> colored.nearest(2, "red")
    Nearest(node=4, distance=3.0)
    """

    _is_mutable = True
    _fields = ("_tries",)
    _tries: Tries
    _is_mutable = True
    # The arrays may be a file's or a copy's, so the next update must copy them first.
    _is_shared = True

    @shows_progress
    def __init__(self, tree: Tree, colors: ArrayLike, fanout: int = 2) -> None:
        check_tree(tree)
        values, codes = Alphabet.of(label_vector(colors, "colors", len(tree)))
        self._build(tree, np.arange(len(tree)), values, codes, fanout)

    @classmethod
    @shows_progress
    def from_pairs(cls, tree: Tree, nodes: ArrayLike, colors: ArrayLike, fanout: int = 2) -> "DynamicColoredTree":
        """Gives `nodes[i]` the color `colors[i]`, or all of them one color. A node may have many, or none."""
        check_tree(tree)
        colored = cls.__new__(cls)
        colored._build(tree, *checked_pairs(tree, nodes, colors), fanout)
        return colored

    def _build(self, tree: Tree, nodes: IntArray, values: Alphabet | Palette, codes: IntArray, fanout: int) -> None:
        levels = min(whole_number(fanout, "fanout", 2), _WIDEST).bit_length() - 1
        self._tree, self._tries, self._is_shared = tree, Tries.of(tree, nodes, values, codes, 2**levels), False
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "DynamicColoredTree":
        tree, tries = checked_part(state["_tree"], Tree), checked_part(state["_tries"], Tries)
        check_tree(tree)
        colored, (nodes, codes) = cls.__new__(cls), tries.stored_pairs()
        colored._build(tree, nodes, tries._values, codes, tries._fanout)
        return colored

    @property
    def fanout(self) -> int:
        """The fanout in use."""
        return self._tries._fanout

    def _ask(self, name: str, v: Ids, c: Values) -> Any:
        with self._build_lock():
            return getattr(_trie_search, name)(self._tries._core, v, self._tries._values.encode(c))

    def _list(self, listing: Query, v: Ids, c: Values, limit: Any) -> Any:
        with self._build_lock():
            return listing(self._tries._core, v, self._tries._values.encode(c), limit)

    def _distinct(self) -> AnyArray:
        with self._build_lock():
            return self._tries.colors_in_use()[0]

    def _listed(self) -> tuple[IntArray, IntArray, AnyArray]:
        with self._build_lock():
            return self._tries.listed()

    def add(self, v: Ids, c: Values) -> None:
        """Gives `v` the color `c` too, which may be a new one. O(log n) a pair, amortized.

        The arguments broadcast. Pairs that are there already change nothing, and nor does a call that fails.
        """
        with self._build_lock():
            tries = self._tries
            nodes, codes = _trie_search.number(tries._core, v), tries._values.encode(c)
            is_new = codes == NONE
            if is_new if isinstance(is_new, bool) else is_new.any():
                tries = tries.with_palette(tries._values.extended(plain_values(c, "c")[is_new].reshape(-1)))
                codes = tries._values.encode(c)
            self._update(tries, True, *_columns(nodes, codes))

    def remove(self, v: Ids, c: Values) -> None:
        """Takes the color `c` from `v`, and gives memory back as it comes free. O(log n) a pair, amortized.

        The arguments broadcast. Pairs that are not there change nothing, and nor does a call that fails.
        """
        with self._build_lock():
            tries = self._tries
            self._update(tries, False, *_columns(_trie_search.number(tries._core, v), tries._values.encode(c)))

    def _update(self, tries: Tries, adds: bool, nodes: IntArray, codes: IntArray) -> None:
        if len(nodes) > tries.quick_count:
            # Ctrl-C must be able to stop this, so it works on a copy.
            self._tries, self._is_shared = tries.updated(adds, nodes, codes), False
            return
        room = len(nodes) if adds else 0
        self._tries, self._is_shared = tries.copied(room) if self._is_shared else tries.with_room(room), False
        self._tries.update(adds, nodes, codes)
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

    def _describe(self) -> str:
        return (
            f"{len(self):,} nodes and {self._tries.pair_count:,} pairs in {counted(self._tries.color_count, 'color')}"
        )
