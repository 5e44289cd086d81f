"""Tables of keys, turned into arrays of parents, lengths and names."""

from typing import Any

import numpy as np

from ..arrays.door import is_integer, is_missing, with_missing
from ..core.sorting import interruptibly
from ..core.types import NONE, IntArray
from .conversions import Columns, checked_lengths


def _keys(given: Any, name: str) -> Any:
    """An int64 array if they are all such integers, or else a list."""
    if isinstance(given, str | bytes) or not hasattr(given, "__len__"):
        raise TypeError(f"{name} must be a sequence of keys, not {type(given).__name__}")
    if isinstance(given, list | tuple):
        return list(given)
    array, missing = with_missing(given, name)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {array.shape}")
    if missing is not None:
        return [None if is_absent else key for key, is_absent in zip(array.tolist(), missing.tolist(), strict=True)]
    return array.astype(np.int64) if array.dtype.kind in "iu" and np.can_cast(array.dtype, np.int64) else array.tolist()


def _check_unrounded(children: Any, parents: Any) -> None:
    """A NaN for the root's parent makes pandas turn that whole column into floats."""
    coarse = next((key for key in parents if isinstance(key, float) and abs(key) >= 2.0**53), None)
    if coarse is not None and any(map(is_integer, children)):
        raise ValueError(
            f"the parent {coarse:.0f} is a float, and may have been rounded: "
            'read the column as integers, such as pandas\' "Int64"'
        )


def _rows_of_parents(children: Any, parents: Any) -> IntArray:
    """The row in which each parent is the child: NONE for a missing parent, `len` for one without a row."""
    size = len(children)
    if isinstance(children, np.ndarray) and isinstance(parents, np.ndarray):
        order = interruptibly(np.argsort, children, kind="stable")
        ascending = children[order]
        repeated = ascending[1:][ascending[1:] == ascending[:-1]].tolist()
        rows = order[np.minimum(interruptibly(np.searchsorted, ascending, parents), size - 1)]
        rows[children[rows] != parents] = size
    else:
        if (row := next((row for row, key in enumerate(children) if is_missing(key)), None)) is not None:
            raise ValueError(f"children has a masked or missing entry at index {row}: only a parent may be missing")
        children, parents = (keys.tolist() if isinstance(keys, np.ndarray) else keys for keys in (children, parents))
        _check_unrounded(children, parents)
        row_of = {key: row for row, key in enumerate(children)}
        repeated = [key for row, key in enumerate(children) if row_of[key] != row]
        rows = np.array([NONE if is_missing(key) else row_of.get(key, size) for key in parents], np.int64)
    if repeated:
        raise ValueError(f"{repeated[0]!r} is a child in more than one edge")
    return rows


def columns_of_edges(children: Any, parents: Any, lengths: Any) -> Columns:
    children, parents = _keys(children, "children"), _keys(parents, "parents")
    size = len(children)
    if len(parents) != size:
        raise ValueError(f"there are {size} children and {len(parents)} parents")
    if not size:
        raise ValueError("a tree needs at least one edge here, to name its root")
    edge_lengths = None if lengths is None else checked_lengths(lengths, size)
    rows = _rows_of_parents(children, parents)
    tops = list(dict.fromkeys(parents[row] for row in np.flatnonzero(rows == size).tolist()))
    roots = [children[row] for row in np.flatnonzero((rows == NONE) | (rows == np.arange(size)))[:2].tolist()]
    if len(roots := tops + roots) > 1:
        first, second = (key.item() if isinstance(key, np.generic) else key for key in roots[:2])
        raise ValueError(f"a tree has one root, but neither {first!r} nor {second!r} has a parent")
    if not tops:
        return Columns(rows, edge_lengths, children)
    both_arrays = isinstance(children, np.ndarray) and isinstance(parents, np.ndarray)
    names = np.append(children, tops) if both_arrays else [*children, *tops]
    return Columns(np.append(rows, NONE), None if edge_lengths is None else np.append(edge_lengths, 0.0), names)


def columns_of_graph(graph: Any, root: Any, weight: str | None) -> Columns:
    if not hasattr(graph, "adj"):
        raise TypeError(f"expected a NetworkX graph, not {type(graph).__name__}")
    if root not in graph:
        raise ValueError(f"the root, {root!r}, is not a node of the graph")
    ids = {node: v for v, node in enumerate(graph)}
    edges: list[list[tuple[int, Any]]] = [[] for _ in ids]
    for a, b, data in graph.edges(data=True):
        edges[ids[a]].append((ids[b], data.get(weight)))
        edges[ids[b]].append((ids[a], data.get(weight)))
    parents, lengths, reached = {ids[root]: NONE}, {}, [ids[root]]
    for v in reached:
        for neighbor, length in edges[v]:
            if neighbor not in parents:
                parents[neighbor] = v
                reached.append(neighbor)
                if length is not None:
                    lengths[neighbor] = length
    if len(reached) < len(ids):
        apart = next(node for node, v in ids.items() if v not in parents)
        raise ValueError(f"the graph is not a tree: {apart!r} is not connected to the root")
    if graph.number_of_edges() != len(ids) - 1:
        raise ValueError("the graph is not a tree: it has a cycle")
    given = [lengths.get(v, float(v != ids[root])) for v in range(len(ids))]
    names = [name for _, name in graph.nodes(data="name")]
    return Columns(
        np.array([parents[v] for v in range(len(ids))], np.int64),
        checked_lengths(given, len(ids)) if lengths else None,
        list(ids) if any(name is None for name in names) else names,
    )
