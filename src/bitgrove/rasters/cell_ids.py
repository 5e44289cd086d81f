"""The map between a raster's cells and the nodes of its forest."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..bits.bitvector import BitVector
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.memory import aligned_zeros, ensure_room
from ..core.sorting import stretches
from ..core.types import AnyArray, IntArray
from ..parentheses.parentheses import Parentheses
from ..storage.checks import checked_array, checked_integer, checked_part, require
from ..storage.structure import Structure
from . import _cell_ids, _tiles
from .tour import STAYS, Tour, tour_of

_TILE_WORDS = 5


class ListedCells(Structure):
    """Both directions of the map, packed, for the cells of the forest; a skipped cell takes one bit."""

    _saved_fields = ("_in_forest", "_nodes", "_cells")

    def __init__(self, tour: Tour) -> None:
        assert tour.cells is not None
        lengths = np.diff(tour.runs.reshape(-1), prepend=0, append=tour.state.size)
        self._in_forest = BitVector(np.repeat(np.arange(len(lengths)) % 2 == 0, lengths)).prepare("select0")
        nodes = np.empty(len(tour.cells), np.int64)
        nodes[self._in_forest.rank1(tour.cells)] = np.arange(len(nodes))
        self._nodes, self._cells = PackedArray._of(nodes), PackedArray._of(tour.cells)
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> ListedCells:
        """Only `cells` may be asked, and what it gives is unchecked."""
        size = checked_part(state["_in_forest"], BitVector)._ones
        for packed in (state["_nodes"], state["_cells"]):
            require(checked_part(packed, PackedArray, size)._item == np.int64, "the cells have the wrong type")
        return cls._assemble(**state)

    def _bind(self, core: Core) -> None:
        _cell_ids.bind_listed(core, self._in_forest, self._nodes, self._cells)

    def serve(self, core: Core) -> None:
        _cell_ids.use_cells(core, self, False)

    @property
    def packed_cells(self) -> PackedArray:
        return self._cells

    def cells(self) -> IntArray:
        """The cell of each node of the forest."""
        return self._cells._unpacked()


class Tiles(Structure):
    """The moves of a grid in 5.5 bits a cell, and next to none where all are skipped. See `_tiles.pxd`."""

    _saved_fields = ("_rows", "_columns", "_words", "_ranks", "_present", "_loops")
    _present: BitVector | None

    def __init__(self, tour: Tour) -> None:
        if len(tour.samples.cells) >= 2**32:
            raise ValueError("the raster has over 2**32 outlets and samples: use the fast layout")
        self._rows, self._columns = tour.state.shape
        present = np.empty(self._count, bool)
        _tiles.pack(tour.state, present, None, None)
        self._words = aligned_zeros(_TILE_WORDS * int(present.sum()), np.uint64)
        self._ranks = np.empty(len(self._words) // _TILE_WORDS, np.uint32)
        _tiles.pack(tour.state, present, self._words, self._ranks)
        self._present = None if present.all() else BitVector(present)
        # The root of a loop has no room for its direction.
        self._loops = tour.loops.roots.astype(np.int64)
        directions = tour.state.reshape(-1)[self._loops] % STAYS
        self._loops *= STAYS
        self._loops += directions
        self._finish()

    @property
    def shape(self) -> tuple[int, int]:
        return self._rows, self._columns

    @property
    def _count(self) -> int:
        return -(-self._rows // 8) * -(-self._columns // 8)

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> Tiles:
        """Only `moves` may be asked."""
        rows, columns = checked_integer(state["_rows"], 0, 2**40), checked_integer(state["_columns"], 0, 2**40)
        count = -(-rows // 8) * -(-columns // 8)
        count = count if state["_present"] is None else checked_part(state["_present"], BitVector, count)._ones
        checked_array(state["_words"], np.uint64, _TILE_WORDS * count)
        checked_array(state["_ranks"], np.uint32, count)
        require((checked_array(state["_loops"], np.int64) >= 0).all(), "a loop lies outside the grid")
        return cls._assemble(**state)

    def _bind(self, core: Core) -> None:
        _tiles.bind(core, self._words, self._ranks, self._present, self._rows, self._columns)

    def moves(self) -> AnyArray:
        ensure_room(len(self), "the grid")
        moves = np.empty((self._rows, self._columns), np.uint8)
        _tiles.unpack(self._core, moves)
        moves.reshape(-1)[self._loops // STAYS] = self._loops % STAYS
        return moves


class WalkedCells(Structure):
    """The grid of moves is itself the map. It keeps the node of a few cells, and walks to them from the others.

    One cell in about 50 is kept. A walk takes about ten steps, and at worst 40 on each of O(log n) chains of largest
    children, with a search between two.
    """

    _saved_fields = (
        "_tiles",
        "_parentheses",
        "_openings",
        "_sampled_nodes",
        "_sampled_cells",
        "_run_starts",
        "_run_totals",
    )

    def __init__(self, tour: Tour, parentheses: Parentheses) -> None:
        samples = tour.samples
        self._sampled_nodes, self._sampled_cells = EliasFano(samples.nodes), PackedArray._of(samples.cells)
        self._tiles, self._parentheses = Tiles(tour), parentheses
        openings = np.empty(len(samples.cells), np.int64)
        for some in stretches(len(openings)):
            numbers = samples.cells[some].astype(np.int64)
            _tiles.number_samples(self._tiles._core, numbers, numbers)
            openings[numbers] = samples.openings[some]
        self._openings = PackedArray._of(openings)
        self._run_starts = EliasFano(tour.runs[:, 0])
        self._run_totals = EliasFano(np.append(0, np.diff(tour.runs).cumsum()))
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> WalkedCells:
        """Only `moves` may be asked."""
        return cls._unbound(_tiles=checked_part(state["_tiles"], Tiles))

    def _bind(self, core: Core) -> None:
        _cell_ids.bind_walked(core, *(getattr(self, name) for name in self._saved_fields))

    def serve(self, core: Core) -> None:
        _cell_ids.use_cells(core, self, True)

    @property
    def shape(self) -> tuple[int, int]:
        return self._tiles.shape

    def moves(self) -> AnyArray:
        return self._tiles.moves()

    def cells(self) -> IntArray:
        """The cell of each node of the forest, from a new tour."""
        cells = tour_of(self.moves(), True)[0].cells
        assert cells is not None
        return cells
