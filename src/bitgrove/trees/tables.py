"""Builds trees from tables of keys: edges, with or without a direction, and paths."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays.inputs import check_layout
from ..bits.permutation import inverted
from ..columns.key_tables import id_of_key, number_keys, number_pairs
from ..columns.keys import Keys
from ..columns.names import Names
from ..columns.paths import distinct_prefixes, read_paths
from ..core.sorting import gathered
from ..core.types import NONE, BoolArray, FloatArray, IntArray, Layout
from .conversions import checked_lengths
from .forest import CycleError, lay_out
from .undirected import LoopError, hang

if TYPE_CHECKING:
    from .tree import Tree

_COLUMNS = ("children", "parents")
_KEYS_SHOWN = 6


def from_edges(
    cls: type[Tree], children: Any, parents: Any, lengths: Any, layout: Layout, forest: bool, directed: bool, root: Any
) -> Tree:
    check_layout(layout)
    read = _directed if directed else _undirected
    keys, above, edges = read(children, parents, lengths, forest, root)
    if not len(keys):
        raise ValueError("a tree needs at least one edge here, to name its root")
    try:
        parentheses, preorder = lay_out(above)
    except CycleError as error:
        raise _refuse_cycle(keys, above, error.node) from None
    del above
    order = None if preorder is None else inverted(preorder)
    if edges is not None and order is not None:
        edges = gathered(edges, order)
    unnamed = cls._of(parentheses, preorder, edges, None, layout)
    del preorder, edges
    return unnamed._replace(_names=Names.from_values(keys, order, layout))


def _directed(
    children: Any, parents: Any, lengths: Any, forest: bool, root: Any
) -> tuple[Keys, IntArray, FloatArray | None]:
    keys, above, rows = number_keys(children, parents, _COLUMNS, keep_shared_blank=not forest)
    is_root = (above == NONE) | (above == np.arange(len(above)))
    if not forest and np.count_nonzero(is_root) > 1:
        raise _refuse_roots(keys, above, rows, np.flatnonzero(is_root))
    if root is not None and not is_root[v := _id_of_root(keys, root)]:
        raise ValueError(
            f"the root, {root!r}, has the parent {keys.key(above[v])!r} in row {v}: "
            "pass directed=False to turn edges round"
        )
    if lengths is None:
        return keys, above, None
    edges = _lengths_of_rows(lengths, ~is_root[:rows], keys, np.arange(rows))
    return keys, above, np.append(edges, np.zeros(len(keys) - rows))


def _undirected(
    children: Any, parents: Any, lengths: Any, forest: bool, root: Any
) -> tuple[Keys, IntArray, FloatArray | None]:
    keys, firsts, seconds = number_pairs(children, parents, _COLUMNS, keep_shared_blank=not forest)
    try:
        above, rows = hang(firsts, seconds, len(keys), NONE if root is None else _id_of_root(keys, root))
    except LoopError as error:
        u, v = firsts[error.row], seconds[error.row]
        same = np.flatnonzero(((firsts == u) & (seconds == v)) | ((firsts == v) & (seconds == u)))
        fault = "closes a cycle" if same[0] == error.row else f"is also in row {same[0]}: give each edge once"
        raise ValueError(f"the edge between {keys.key(u)!r} and {keys.key(v)!r}, in row {error.row}, {fault}") from None
    if not forest and len(roots := np.flatnonzero(above == NONE)) > 1:
        first, second = (f"{keys.key(v)!r} (row {((firsts == v) | (seconds == v)).argmax()})" for v in roots[:2])
        raise ValueError(f"no way leads from {first} to {second}: pass forest=True to take all {len(roots):,} trees")
    if lengths is None:
        return keys, above, None
    edges = _lengths_of_rows(lengths, (seconds != NONE) & (seconds != firsts), keys, firsts)
    return keys, above, np.append(edges, 0.0)[rows]


def _id_of_root(keys: Keys, root: Any) -> int:
    if (v := id_of_key(keys, root, "root")) == NONE:
        raise ValueError(f"the root, {root!r}, is in no row")
    return v


def _lengths_of_rows(lengths: Any, is_edge: BoolArray, keys: Keys, children: IntArray) -> FloatArray:
    """A row that is no edge may lack its length, which is then 0."""

    def may_be_missing(rows: IntArray) -> BoolArray:
        if len(wrong := rows[is_edge[rows]]):
            key = keys.key(children[wrong[0]])
            raise ValueError(f"the length of {key!r}, in row {wrong[0]}, is missing or NaN, which only a root's may be")
        return ~is_edge[rows]

    return checked_lengths(lengths, len(is_edge), may_be_missing)


def _refuse_roots(keys: Keys, above: IntArray, rows: int, roots: IntArray) -> ValueError:
    def why(v: int) -> str:
        if v < rows:
            return f"row {v} gives {keys.key(v)!r} none"
        return f"{keys.key(v)!r} is the parent in row {(above == v).argmax()} and has no row of its own"

    # A parent without a row is the likelier mistake, so one is shown if there is any.
    first, second = roots[0], roots[1] if roots[1] >= rows or roots[-1] < rows else roots[roots >= rows][0]
    return ValueError(
        f"a tree has one root, but neither {keys.key(first)!r} nor {keys.key(second)!r} has a parent: "
        f"{why(first)}, and {why(second)}. Pass forest=True to take all {len(roots):,} roots"
    )


def _refuse_cycle(keys: Keys, above: IntArray, start: int) -> ValueError:
    """Nodes on a cycle all have rows."""
    way = [start, int(above[start])]
    while way[-1] != start and len(way) < _KEYS_SHOWN:
        way.append(int(above[way[-1]]))
    shown = " -> ".join(repr(keys.key(v)) for v in way) + ("" if way[-1] == start else " -> ...")
    return ValueError(f"{keys.key(start)!r}, in row {start}, is its own ancestor: the edges form a cycle, {shown}")


def from_paths(cls: type[Tree], given: Any, separator: str, layout: Layout, forest: bool) -> Tree:
    check_layout(layout)
    paths = read_paths(given, separator)
    prefixes, above = distinct_prefixes(paths, separator)
    if not forest and len(roots := np.flatnonzero(above == NONE)) > 1:
        shown = prefixes.at(roots[:2])
        (first, second), rows = shown.strings(), [(paths.starts == start).argmax() for start in shown.starts]
        raise ValueError(
            f"a tree has one root, but row {rows[0]} begins with {first!r} and row {rows[1]} with {second!r}: "
            f"pass forest=True to take all {len(roots):,} roots"
        )
    del paths
    parentheses, preorder = lay_out(above)
    prefixes = prefixes.picked(None if preorder is None else inverted(preorder))
    del above, preorder
    return cls._of(parentheses, None, None, Names.from_spans(prefixes, layout).as_paths(separator), layout)
