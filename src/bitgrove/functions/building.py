"""Builds the fields of a FunctionalGraph: its forest, its ids and its labels."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias, get_args

import numpy as np

from ..arrays.inputs import check_layout, whole_number
from ..bits.permutation import Permutation, inverted
from ..core.sorting import gathered, stretches
from ..core.types import AnyArray, IntArray, Layout
from ..naming.named import names_of
from ..rasters.cell_ids import ListedCells, WalkedCells
from ..rasters.tour import Loops, tour_of
from ..sequences.wavelet import Wavelet, code_type
from .cut_forest import CutForest
from .ids import IdMap, all_elements, with_skipped
from .labels import Favor, Labels, encoded, wavelet_in_order

Fields: TypeAlias = dict[str, Any]

_USUAL_T = {"fast": 1, "compact": 8}
_T_WITHOUT_LABELS = {"fast": 1, "compact": 16}
# In the fast layout, skipping fewer cells than this would not pay for the bit that each cell then takes.
_LEAST_SKIPPED = {"fast": 0.1, "compact": 0.0}


class Options(NamedTuple):
    layout: Layout
    favor: Favor
    t: int | None  # None leaves it to the layout

    @classmethod
    def checked(cls, layout: Any, favor: Any, t: Any = None) -> Options:
        if not isinstance(favor, str) or favor not in get_args(Favor):
            raise ValueError(f'favor must be "forward" or "backward", not {favor!r}')
        return cls(check_layout(layout), favor, None if t is None else whole_number(t, "t", 1))  # type: ignore[arg-type]

    def wavelet(self, codes: AnyArray, sigma: int, forest: CutForest) -> Wavelet:
        return wavelet_in_order(codes, sigma, forest, self.layout, self.favor)

    def permutation(self, nodes: IntArray, drops_labels: bool = False) -> Permutation:
        return Permutation(nodes, self.t or (_T_WITHOUT_LABELS if drops_labels else _USUAL_T)[self.layout])

    def fields(self) -> Fields:
        """Its own, and those that most functions leave empty."""
        empty = dict.fromkeys(("_ids", "_labels", "_names", "_raster", "_placement", "_extremes"))
        return {"_layout": self.layout, "_favor": self.favor, "_t": self.t, **empty}


def fields_of_images(images: IntArray, labels: Labels, options: Options, drops_labels: bool = False) -> Fields:
    (forest, nodes), (alphabet, codes) = CutForest.of(images), labels
    fields = options.fields() | {"_forest": forest, "_values": alphabet}
    if not _ascends(nodes):
        if codes is None and options.layout == "compact" and options.t is None and not drops_labels:
            elements = inverted(nodes).astype(code_type(len(nodes)))
            del nodes
            return fields | {"_ids": options.wavelet(elements, len(elements), forest)}
        fields["_ids"] = options.permutation(nodes, drops_labels)
    if codes is not None:
        by_node = np.empty_like(codes)
        for some in stretches(len(nodes)):
            by_node[nodes[some]] = codes[some]
        del nodes
        fields["_labels"] = options.wavelet(by_node, len(alphabet), forest)
    return fields


def fields_of_table(sources: Any, targets: Any, labels: Any, options: Options) -> Fields:
    """From two columns of keys."""
    from ..columns.key_tables import number_keys

    keys, images, rows = number_keys(sources, targets, ("sources", "targets"))
    size = len(images)
    names = names_of(keys, size, options.layout)
    del keys
    return fields_of_images(images, encoded(labels, size, options.layout, size - rows), options) | {"_names": names}


def fields_of_moves(moves: AnyArray, labels: Labels, options: Options) -> tuple[Fields, Loops]:
    """Of a raster, whose moves it takes over."""
    tour, trees = tour_of(moves, options.layout == "fast", _LEAST_SKIPPED[options.layout])
    forest, rivers = CutForest.of_tour(tour, trees), int(np.count_nonzero(trees.sizes > 1))
    del trees
    ids: IdMap = None
    if tour.cells is None:
        ids = WalkedCells(tour, forest.held_parentheses)
    elif len(tour.runs):
        ids = ListedCells(tour)
    elif not _ascends(tour.cells):
        ids = Permutation._of_inverse(tour.cells)
    fields = options.fields() | {"_forest": forest, "_ids": ids, "_values": labels.alphabet}
    fields["_raster"] = (*moves.shape, rivers)
    if labels.codes is not None:
        cells = all_elements(ids, forest, options.favor) if tour.cells is None else with_skipped(tour.cells, moves.size)
        fields["_labels"] = options.wavelet(gathered(labels.codes, cells), len(labels.alphabet), forest)
    return fields, tour.loops


def fields_of_labels(labels: Labels, forest: CutForest, ids: IdMap, options: Options) -> Fields:
    """Those that change when a function gets other labels."""
    fields: Fields = {"_values": labels.alphabet, "_labels": None, "_extremes": None}
    if labels.codes is not None:
        elements = all_elements(ids, forest, options.favor)
        if isinstance(ids, Wavelet):
            fields["_ids"] = options.permutation(inverted(elements))
        fields["_labels"] = options.wavelet(gathered(labels.codes, elements), len(labels.alphabet), forest)
    return fields


def ids_without_labels(forest: CutForest, ids: IdMap, options: Options) -> IdMap:
    """They are then nearly all of the space, so the compact layout trades more time for it."""
    if options.layout == "compact" and options.t is None and isinstance(ids, Wavelet | Permutation):
        return options.permutation(inverted(all_elements(ids, forest, options.favor)), drops_labels=True)
    return ids


def _ascends(values: IntArray) -> bool:
    return bool((values[1:] > values[:-1]).all())
