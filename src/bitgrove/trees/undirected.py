"""Hangs trees whose edges point either way from their roots: columns of edges, and NetworkX's graphs."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.errors import warn
from ..core.types import NONE, IntArray
from . import _undirected
from .conversions import Columns, checked_lengths


class LoopError(ValueError):
    """The edge in `row` joins nodes that earlier rows have joined already."""

    def __init__(self, row: int) -> None:
        super().__init__(row)
        self.row = row


def hang(firsts: IntArray, seconds: IntArray, size: int, root: int) -> tuple[IntArray, IntArray]:
    """Each node's parent, and the row of the edge to it; both are NONE at a root. `_undirected.hang` has the rules.

    Every node is in some row.
    """
    rows = np.zeros(size, np.int64)
    if (row := _undirected.hang(firsts, seconds, root, rows)) != NONE:
        raise LoopError(row)
    return np.where(rows == NONE, NONE, (firsts ^ seconds)[rows] ^ np.arange(size)), rows


def columns_of_graph(graph: Any, root: Any, weight: str | None) -> Columns:
    if not hasattr(graph, "adj"):
        raise TypeError(f"expected a NetworkX graph, not {type(graph).__name__}")
    if root not in graph:
        raise ValueError(f"the root, {root!r}, is not a node of the graph")
    nodes, edges = list(graph), list(graph.edges(data=True))
    ids = {node: v for v, node in enumerate(nodes)}
    # Each node has a row of its own too, as it may have no edge.
    tails = np.array([*(ids[tail] for tail, _, _ in edges), *range(len(nodes))], np.int64)
    heads = np.array([ids[head] for _, head, _ in edges] + [NONE] * len(nodes), np.int64)
    try:
        if (is_loop := tails == heads).any():
            raise LoopError(int(is_loop.argmax()))
        parents, rows = hang(tails, heads, len(nodes), ids[root])
    except LoopError as error:
        raise ValueError(f"the graph is not a tree: the edge {edges[error.row][:2]!r} closes a cycle") from None
    if apart := [v for v in np.flatnonzero(parents == NONE).tolist() if v != ids[root]]:
        raise ValueError(f"the graph is not a tree: {nodes[apart[0]]!r} is not connected to the root")
    if graph.is_directed():
        _warn_of_two_parents(nodes, tails[: len(edges)], heads[: len(edges)], parents)
    weights = [data.get(weight) for _, _, data in edges]
    lengths = [0 if row == NONE else 1 if weights[row] is None else weights[row] for row in rows.tolist()]
    names = [name for _, name in graph.nodes(data="name")]
    has_lengths, has_names = any(w is not None for w in weights), all(name is not None for name in names)
    return Columns(
        parents, checked_lengths(lengths, len(nodes)) if has_lengths else None, names if has_names else nodes
    )


def _warn_of_two_parents(nodes: list[Any], tails: IntArray, heads: IntArray, parents: IntArray) -> None:
    """Edges may all lead away from some node, or all towards the root."""
    entering = np.bincount(heads, minlength=1)
    if entering.max() > 1 and (parents[tails] != heads).any():
        v = int(entering.argmax())
        first, second = (nodes[u] for u in tails[heads == v][:2].tolist())
        warn(
            f"{nodes[v]!r} has two parents in this directed graph, {first!r} and {second!r}, so an edge is turned "
            "round: pass G.to_undirected() if directions do not matter"
        )
