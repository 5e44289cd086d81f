"""The map between a function's elements and the nodes of its forest, in each of its forms."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from ..bits._permutation import use_ids
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation
from ..core._core import Core
from ..core.types import IntArray
from ..rasters.cell_ids import ListedCells, WalkedCells
from ..sequences.wavelet import Wavelet
from . import _functional_graph
from .cut_forest import CutForest
from .labels import Favor, codes_by_node

# A Permutation leads from ids to nodes. A Wavelet holds each node's id, which is then also its label. The next two are
# for rasters, and None means that every element is its own node.
IdMap: TypeAlias = Permutation | Wavelet | ListedCells | WalkedCells | None
# The element of each node that the forest holds, or None if that is the node.
Rows: TypeAlias = IntArray | PackedArray | None


def bind_ids(core: Core, ids: IdMap) -> None:
    if isinstance(ids, Wavelet):
        _functional_graph.use_stored_ids(core)
    elif isinstance(ids, ListedCells | WalkedCells):
        ids.serve(core)
    else:
        use_ids(core, ids)
    _functional_graph.note_ids(core)


def held_elements(ids: IdMap, forest: CutForest, favor: Favor) -> IntArray | None:
    """`Rows` as a plain array."""
    if isinstance(ids, Wavelet):
        return codes_by_node(ids, forest, favor).astype(np.int64)
    if isinstance(ids, Permutation):
        return ids._inverses()
    return None if ids is None else ids.cells()


def rows_of(ids: IdMap, forest: CutForest, favor: Favor) -> Rows:
    """Without a copy, where the map has them packed."""
    if isinstance(ids, ListedCells):
        return ids.packed_cells
    if isinstance(ids, Permutation) and ids.t == 1:
        return ids._shortcuts
    return held_elements(ids, forest, favor)


def all_elements(ids: IdMap, forest: CutForest, favor: Favor) -> IntArray:
    """The element of every node."""
    return with_skipped(held_elements(ids, forest, favor), len(forest))


def with_skipped(elements: IntArray | None, size: int) -> IntArray:
    """Skipped cells follow the nodes that the forest holds, in their own order."""
    if elements is None:
        return np.arange(size)
    if len(elements) == size:
        return elements
    is_skipped = np.ones(size, bool)
    is_skipped[elements] = False
    return np.append(elements, np.flatnonzero(is_skipped))
