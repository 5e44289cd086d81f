"""Other forms of a tree, turned into arrays of parents, lengths and names."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ..arrays.door import as_array, with_missing
from ..arrays.inputs import number_vector
from ..core.memory import ensure_room
from ..core.types import NONE, FloatArray, IntArray

# A walk that never ends stops when memory runs short.
_OBJECTS_BETWEEN_CHECKS, _BYTES_FOR_AN_OBJECT = 2**20, 200


class Columns(NamedTuple):
    parents: IntArray
    lengths: FloatArray | None
    names: Any


def checked_lengths(lengths: Any, size: int, is_root: Callable[[IntArray], Any] | None = None) -> FloatArray:
    """A new array of floats. A root has no edge above it, so its length may be missing, and is then 0."""
    given, missing = with_missing(lengths, "lengths")
    if missing is not None:
        given = np.where(missing, np.zeros((), given.dtype), given)
    array = number_vector(given, "lengths", size).astype(np.float64)
    if len(absent := np.flatnonzero(np.isnan(array) if missing is None else np.isnan(array) | missing)):
        array[absent] = 0
        if len(edges := absent if is_root is None else absent[~is_root(absent)]):
            raise ValueError(f"the length of node {edges[0]} is NaN or missing, which only a root's may be")
    return array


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
