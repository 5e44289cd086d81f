"""The fields of a FunctionalGraph from a file that is not trusted.

The forest is built anew from the images, since the kernels rely on the order of its children.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..bits.permutation import Permutation
from ..columns.alphabet import Alphabet
from ..core.memory import ensure_room, room_limited_to
from ..core.types import NONE, AnyArray, IntArray
from ..naming.named import checked_names
from ..parentheses.range_minimum import RangeMinimum
from ..rasters.cell_ids import ListedCells, WalkedCells
from ..rasters.placement import checked_placement
from ..rasters.tour import moves_of
from ..sequences.wavelet import Wavelet, code_type
from ..storage.checks import checked_integer, checked_part, require
from .building import Fields, Options, fields_of_images, fields_of_moves
from .cut_forest import CutForest
from .ids import IdMap, all_elements
from .labels import Labels, codes_by_node

_BYTES_AN_ELEMENT = 64


def checked_fields(state: Fields) -> Fields:
    options = Options.checked(state["_layout"], state["_favor"], state["_t"])
    forest, ids, raster = checked_part(state["_forest"], CutForest), state["_ids"], state["_raster"]
    size, labels, extremes = len(forest), state["_labels"], state["_extremes"]
    alphabet = Alphabet.identity(size) if labels is None else checked_part(state["_values"], Alphabet)
    if labels is not None:
        require(checked_part(labels, Wavelet)._sigma == len(alphabet), "a code has no label")
    if extremes is not None:
        minima, maxima = (checked_part(each, RangeMinimum, size) for each in extremes)
        require(labels is None, "labels are both kept and dropped")
        extremes = minima, maxima
    shape = None if raster is None else (checked_integer(raster[0]), checked_integer(raster[1]))
    if shape is None:
        fields = _of_function(forest, ids, alphabet, labels, options, extremes is not None)
    else:
        fields = _of_raster(shape, forest, ids, alphabet, labels, options)
    names, placement = checked_names(state["_names"], size), checked_placement(state["_placement"], shape)
    return fields | {"_extremes": extremes, "_names": names, "_placement": placement}


def _of_function(
    forest: CutForest, ids: Any, alphabet: Alphabet, labels: Wavelet | None, options: Options, drops_labels: bool
) -> Fields:
    size = len(forest)
    require(isinstance(ids, Wavelet | Permutation | None) and forest.held == size, "the ids are a raster's")
    ensure_room(_BYTES_AN_ELEMENT * size, "the function")
    elements = _checked_elements(ids, forest, options)
    codes = None
    if labels is not None:
        codes = np.empty(size, code_type(len(alphabet)))
        codes[elements] = codes_by_node(labels, forest, options.favor)
    images = forest.images_by_element(elements)
    del elements
    return fields_of_images(images, Labels(alphabet, codes), options, drops_labels)


def _checked_elements(ids: IdMap, forest: CutForest, options: Options) -> IntArray:
    size = len(forest)
    require(ids is None or len(ids) >= size, "the ids are another function's")
    elements = all_elements(ids, forest, options.favor)
    require(len(elements) == size and elements.min(initial=0) >= 0, "the ids are another function's")
    require(elements.max(initial=NONE) < size and np.bincount(elements).all(), "the ids are no permutation")
    return elements


def _of_raster(
    shape: tuple[int, int], forest: CutForest, ids: Any, alphabet: Alphabet, labels: Wavelet | None, options: Options
) -> Fields:
    size = len(forest)
    require(shape[0] * shape[1] == size and not forest.has_ends, "the grid is another function's")
    # A cell of the sea takes a sixty-fourth of a bit, so here the size is borne out by the ids and not by the file.
    if isinstance(ids, WalkedCells):
        require(ids.shape == shape, "the grid has another shape")
    elif isinstance(ids, ListedCells):
        require(len(ids) == size, "the grid has another size")
    else:
        require(isinstance(ids, Permutation | None) and forest.held == size, "the ids are no raster's")
    with room_limited_to(_BYTES_AN_ELEMENT * size):
        fields = fields_of_moves(_moves(shape, forest, ids, options), Labels(alphabet, None), options)[0]
        # The same moves give the same forest, so the labels stay with their nodes.
        if labels is not None and options.layout == "compact":
            fields["_labels"] = checked_part(labels, Wavelet, size)
        elif labels is not None:
            codes = codes_by_node(labels, fields["_forest"], options.favor).astype(code_type(len(alphabet)))
            fields["_labels"] = options.wavelet(codes, len(alphabet), fields["_forest"])
    return fields


def _moves(shape: tuple[int, int], forest: CutForest, ids: IdMap, options: Options) -> AnyArray:
    if isinstance(ids, WalkedCells):
        return ids.moves()
    cells = ids.cells() if isinstance(ids, ListedCells) else _checked_elements(ids, forest, options)
    require(len(cells) == forest.held, "the ids are another raster's")
    require(cells.min(initial=0) >= 0 and cells.max(initial=NONE) < len(forest), "a cell lies outside the grid")
    return moves_of(cells, forest.held_images(), shape)
