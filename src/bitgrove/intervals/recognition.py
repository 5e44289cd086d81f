"""Intervals from edges.

A graph has intervals exactly when its maximal cliques can be put in a row with each vertex's cliques
together. The row is found as in Habib, McConnell, Paul and Viennot's algorithm. Strict nesting in such a
row always shows a claw, so the intervals are proper whenever any are.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from ..arrays.door import is_integer
from ..batch.ragged import Ragged
from ..bits.permutation import inverted
from ..core.types import NONE, IntArray
from . import _recognition
from .coordinates import first_row

# A pair of vertices is sorted as one 64-bit number.
_MOST_VERTICES = 2**31


def find_intervals(graph: Any) -> tuple[IntArray, IntArray]:
    """Closed intervals that make this NetworkX graph or adjacency matrix."""
    nodes, neighbors = _networkx_lists(graph) if hasattr(graph, "adjacency") else _matrix_lists(graph)
    if not nodes:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    # From here on a vertex goes by its turn in the search.
    turns = _recognition.search_lexicographically(neighbors)
    sources, targets = np.repeat(turns, neighbors.sizes), turns[neighbors.values]
    backward = targets < sources
    earlier = _lists(sources[backward], targets[backward], len(nodes))
    del neighbors, sources, targets, backward
    latest = np.where(earlier.sizes > 0, np.append(NONE, earlier.values)[earlier.offsets[1:]], NONE)
    if (turn := _first_without_chord(earlier, latest)) is not None:
        raise ValueError(
            "not an interval graph: it has a cycle of four or more nodes without a chord,"
            f" in the component of node {nodes[inverted(turns)[turn]]!r}"
        )

    parents, shared, cliques_of = _clique_tree(earlier, latest)
    places = _recognition.order_cliques(parents, shared, cliques_of)[cliques_of.values]
    firsts, lasts = (extreme.reduceat(places, cliques_of.offsets[:-1]) for extreme in (np.minimum, np.maximum))
    if (turn := first_row(lasts - firsts >= cliques_of.sizes)) is not None:
        raise ValueError(
            "not an interval graph: it has an asteroidal triple (three nodes, each two joined by a path that"
            f" avoids the third's neighbors) in the component of node {nodes[inverted(turns)[turn]]!r}"
        )
    return firsts[turns], lasts[turns]


def _lists(owners: IntArray, members: IntArray, size: int) -> Ragged:
    """For each owner, its members in order. All are below `size`."""
    pairs = owners * size + members
    pairs.sort()
    return Ragged(pairs % size, np.append(0, np.cumsum(np.bincount(owners, minlength=size))))


def _chosen_lists(lists: Ragged, chosen: Any) -> Ragged:
    return Ragged(lists.values[np.repeat(chosen, lists.sizes)], np.append(0, np.cumsum(lists.sizes[chosen])))


def _first_without_chord(earlier: Ragged, latest: IntArray) -> int | None:
    """In a chordal graph, a vertex's latest earlier neighbor meets all its other earlier neighbors."""
    size = len(earlier)
    owners = np.repeat(np.arange(size), earlier.sizes)
    edges, chords = owners * size + earlier.values, latest[owners] * size + earlier.values
    # A chord sorts before the edge that asks for it, so the search stays inside the array.
    lacking = first_row((edges[np.searchsorted(edges, chords)] != chords) & (earlier.values != latest[owners]))
    return None if lacking is None else int(owners[lacking])


def _clique_tree(earlier: Ragged, latest: IntArray) -> tuple[IntArray, Ragged, Ragged]:
    """Each maximal clique's parent, the vertices that the two share, and each vertex's cliques."""
    size, sizes = len(earlier), earlier.sizes
    # The search completes one clique before it begins the next.
    begins = np.append(True, (latest[1:] != np.arange(size - 1)) | (sizes[1:] != sizes[:-1] + 1))
    cliques = np.cumsum(begins) - 1
    parents = np.where(latest[begins] == NONE, NONE, cliques[latest[begins]])
    shared = _chosen_lists(earlier, begins)
    members = np.concatenate([np.arange(size), shared.values])
    holders = np.concatenate([cliques, np.repeat(np.arange(len(shared)), shared.sizes)])
    return parents, shared, _lists(members, holders, size)


def _networkx_lists(graph: Any) -> tuple[Sequence[Any], Ragged]:
    if graph.is_directed():
        raise ValueError("an interval graph is undirected: pass G.to_undirected()")
    nodes: Sequence[Any] = list(graph)
    if all(is_integer(node) and 0 <= node < len(nodes) for node in nodes):
        nodes = range(len(nodes))
    numbers, adjacency = {node: i for i, node in enumerate(nodes)}, dict(graph.adjacency())
    rows = [adjacency[node] for node in nodes]
    offsets = np.cumsum([0, *map(len, rows)], dtype=np.int64)
    return nodes, Ragged(np.fromiter(map(numbers.__getitem__, chain.from_iterable(rows)), np.int64), offsets)


def _matrix_lists(given: Any) -> tuple[Sequence[Any], Ragged]:
    matrix = given if hasattr(given, "tocoo") else np.asarray(given)
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"G must be a NetworkX graph or an adjacency matrix of numbers, not {type(given).__name__}")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    size = matrix.shape[0]
    if size > _MOST_VERTICES:
        raise ValueError(f"{size} vertices are more than from_graph takes, 2**31")
    rows, columns = (side.astype(np.int64) for side in matrix.nonzero())
    pairs, mirrored = _distinct(rows * size + columns), _distinct(columns * size + rows)
    if (i := first_row(pairs != mirrored)) is not None:
        u, v = divmod(pairs[i], size) if pairs[i] < mirrored[i] else divmod(mirrored[i], size)[::-1]
        raise ValueError(f"the adjacency matrix is not symmetric: it has ({u}, {v}) but not ({v}, {u}); pass G + G.T")
    return range(size), Ragged(pairs % max(size, 1), np.searchsorted(pairs, np.arange(size + 1) * size))


def _distinct(pairs: IntArray) -> IntArray:
    pairs.sort()
    return pairs[np.diff(pairs, prepend=NONE) > 0]
