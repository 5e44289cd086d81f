"""Other forms of a tree, turned into arrays of parents, lengths and names."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ..arrays.door import as_array, is_integer, is_missing, with_missing
from ..arrays.inputs import number_vector
from ..core.memory import ensure_room
from ..core.sorting import interruptibly
from ..core.types import NONE, FloatArray, IntArray

# A walk that never ends stops when memory runs short.
_OBJECTS_BETWEEN_CHECKS, _BYTES_FOR_AN_OBJECT = 2**20, 200


class Columns(NamedTuple):
    parents: IntArray
    lengths: FloatArray | None
    names: Any


def checked_lengths(lengths: Any, size: int) -> FloatArray:
    """A new array of floats."""
    array = number_vector(lengths, "lengths", size).astype(np.float64)
    if (is_nan := np.isnan(array)).any():
        raise ValueError(f"the length of node {int(is_nan.argmax())} is NaN")
    return array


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


def columns_of_linkage(linkage: Any) -> Columns:
    table = as_array(linkage, "Z")
    if table.dtype.kind not in "iuf":
        raise TypeError(f"a linkage matrix holds numbers, not {table.dtype.name}")
    if table.ndim != 2 or table.shape[1] != 4:
        raise ValueError(f"a linkage matrix has four columns, but this one has the shape {table.shape}")
    leaves, merged = len(table) + 1, table[:, :2]
    clusters = leaves + np.arange(len(table))
    wrong = ~((merged >= 0) & (merged < clusters[:, None]) & (merged == np.floor(merged))).all(axis=1)
    if (wrong := wrong | ~np.isfinite(table[:, 2])).any():
        row = int(wrong.argmax())
        raise ValueError(f"row {row} of Z, {table[row].tolist()}, does not merge two earlier clusters at a height")
    merged = merged.astype(np.int64)
    if (uses := np.bincount(merged.ravel(), minlength=1)).max() > 1:
        raise ValueError(f"cluster {int(uses.argmax())} is merged more than once")
    parents = np.full(2 * leaves - 1, NONE)
    parents[merged] = clusters[:, None]
    heights = np.append(np.zeros(leaves), table[:, 2])
    return Columns(parents, heights[parents] - heights, None)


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


def columns_of_objects(
    root: Any,
    children: Callable[[Any], Iterable[Any] | None],
    name: Callable[[Any], Any] | None,
    length: Callable[[Any], Any] | None,
) -> tuple[list[Any], Columns]:
    """An object may occur more than once, as small integers do in JSON, but not below itself."""

    def below(node: Any) -> Any:
        found = children(node)
        return iter(() if found is None else found)

    objects, parents, way, above = [root], [NONE], [(0, below(root))], {id(root)}
    while way:
        parent, waiting = way[-1]
        for child in waiting:
            if id(child) in above:
                raise ValueError(f"node {len(objects)}, a {type(child).__name__}, is its own ancestor")
            above.add(id(child))
            way.append((len(objects), below(child)))
            objects.append(child)
            parents.append(parent)
            if len(objects) % _OBJECTS_BETWEEN_CHECKS == 0:
                ensure_room(_BYTES_FOR_AN_OBJECT * len(objects), "the tree")
            break
        else:
            above.remove(id(objects[way.pop()[0]]))
    names, lengths = (None if column is None else list(map(column, objects)) for column in (name, length))
    names, lengths = (None if c is None or all(x is None for x in c) else c for c in (names, lengths))
    edges = None if lengths is None else checked_lengths([0.0 if x is None else x for x in lengths], len(objects))
    return objects, Columns(np.array(parents, np.int64), edges, names)
