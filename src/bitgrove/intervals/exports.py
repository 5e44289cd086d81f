"""The edges of an interval or circular-arc graph, for other libraries."""

from typing import Any

import numpy as np

from ..core.memory import ensure_room

# About what NetworkX allocates for an edge.
_NETWORKX_EDGE_BYTES = 200


def to_scipy(graph: Any) -> Any:
    from scipy.sparse import csr_array

    lists = graph.neighbors(np.arange(len(graph)))
    # Some of SciPy's graph routines take only 32-bit indexes.
    narrow = np.int32 if max(len(graph), len(lists.values)) < 2**31 else np.int64
    arrays = np.ones(len(lists.values), bool), lists.values.astype(narrow), lists.offsets.astype(narrow)
    matrix = csr_array(arrays, shape=(len(graph), len(graph)))
    matrix.sort_indices()
    return matrix


def to_networkx(graph: Any) -> Any:
    import networkx

    vertices = np.arange(len(graph))
    degrees = graph.degree(vertices)
    ensure_room(int(degrees.sum(dtype=np.float64)) // 2 * _NETWORKX_EDGE_BYTES, "the NetworkX graph")
    sources, targets = np.repeat(vertices, degrees), graph.neighbors(vertices).values
    once = sources < targets
    exported = networkx.empty_graph(len(graph))
    exported.add_edges_from(zip(sources[once].tolist(), targets[once].tolist(), strict=True))
    if graph.has_names:
        networkx.set_node_attributes(exported, dict(enumerate(graph.name(vertices).tolist())), "name")
    return exported
