"""A function's cycles and edges, written out."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..batch.ragged import Ragged
from ..core._core import Core
from ..core.types import NONE, AnyArray, IntArray
from . import _functional_graph
from .cut_forest import CutForest


def cycles_of(forest: CutForest, graph: Core) -> Ragged:
    """Each component's cycle, from its smallest id."""
    roots, totals = forest.bounds()
    roots, lengths = roots[:-1], np.diff(totals)
    lengths[forest.ending_trees()] = 0
    if forest.held < len(forest):
        numbers = forest.components(roots)
        roots[numbers], lengths[numbers] = roots.copy(), lengths.copy()
    offsets = np.append(0, lengths.cumsum())
    roots, starts, lengths = roots[lengths > 0], offsets[:-1][lengths > 0], lengths[lengths > 0]
    places = np.arange(offsets[-1])
    # A cycle's nodes run against the function.
    members = _functional_graph.ids_of_nodes(graph, np.repeat(roots + lengths - 1 + starts, lengths) - places)
    if len(members) > len(lengths):
        smallest = np.flatnonzero(members == np.repeat(np.minimum.reduceat(members, starts), lengths))
        places += np.repeat(smallest - starts, lengths)
        places -= np.repeat(lengths, lengths) * (places >= np.repeat(starts + lengths, lengths))
        members = members[places]
    return Ragged(members, offsets)


def networkx_graph(images: IntArray, attributes: dict[str, AnyArray]) -> Any:
    import networkx

    graph = networkx.DiGraph()
    graph.add_nodes_from(range(len(images)))
    for attribute, column in attributes.items():
        # NumPy would turn times of nanoseconds into integers.
        items = list(column) if column.dtype.kind in "Mm" else column.tolist()
        networkx.set_node_attributes(graph, dict(enumerate(items)), attribute)
    sources = np.flatnonzero(images != NONE)
    graph.add_edges_from(zip(sources.tolist(), images[sources].tolist(), strict=True))
    return graph
