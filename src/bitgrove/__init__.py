"""Succinct trees, interval graphs and functions: a few bits an element, a million queries a call."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .core.cpu import cpu_features

if TYPE_CHECKING:
    from . import words
    from .bits.bitvector import BitVector
    from .bits.compressed import CompressedBitVector
    from .bits.eliasfano import EliasFano
    from .bits.packed import PackedArray
    from .bits.parentheses import Parentheses
    from .bits.permutation import Permutation
    from .bits.range_minimum import RangeMinimum
    from .core.errors import FormatError
    from .core.loading import load
    from .core.progress import show_progress
    from .core.ragged import Ragged
    from .core.structure import Structure
    from .core.threads import set_threads
    from .core.types import NONE
    from .functions.graph import FunctionalGraph, Meeting, Visit
    from .intervals.arc_graph import CircularArcGraph
    from .intervals.interval_graph import Interval, IntervalGraph
    from .io.bed import BedTable, read_bed
    from .io.grid import read_grid
    from .io.newick import iter_newick, read_newick
    from .io.taxonomy import read_taxonomy
    from .sequences.selection import Selection
    from .sequences.wavelet_matrix import WaveletMatrix
    from .trees.colored import ColoredTree
    from .trees.colors import Nearest
    from .trees.dynamic_colored import DynamicColoredTree
    from .trees.labeled import LabeledTree
    from .trees.tree import Tree
    from .trees.weighted import WeightedTree

__version__ = "0.1.0"

__all__ = [
    "NONE",
    "BedTable",
    "BitVector",
    "CircularArcGraph",
    "ColoredTree",
    "CompressedBitVector",
    "DynamicColoredTree",
    "EliasFano",
    "FormatError",
    "FunctionalGraph",
    "Interval",
    "IntervalGraph",
    "LabeledTree",
    "Meeting",
    "Nearest",
    "PackedArray",
    "Parentheses",
    "Permutation",
    "Ragged",
    "RangeMinimum",
    "Selection",
    "Structure",
    "Tree",
    "Visit",
    "WaveletMatrix",
    "WeightedTree",
    "cpu_features",
    "iter_newick",
    "load",
    "read_bed",
    "read_grid",
    "read_newick",
    "read_taxonomy",
    "set_threads",
    "show_progress",
    "words",
]

# A module is imported when one of its names is first used, so a program pays only for its own structures.
_MODULES = {
    "BitVector": "bits.bitvector",
    "CompressedBitVector": "bits.compressed",
    "EliasFano": "bits.eliasfano",
    "PackedArray": "bits.packed",
    "Parentheses": "bits.parentheses",
    "Permutation": "bits.permutation",
    "RangeMinimum": "bits.range_minimum",
    "words": "words",
    "FormatError": "core.errors",
    "load": "core.loading",
    "show_progress": "core.progress",
    "Ragged": "core.ragged",
    "Structure": "core.structure",
    "set_threads": "core.threads",
    "NONE": "core.types",
    "FunctionalGraph": "functions.graph",
    "Meeting": "functions.graph",
    "Visit": "functions.graph",
    "CircularArcGraph": "intervals.arc_graph",
    "Interval": "intervals.interval_graph",
    "IntervalGraph": "intervals.interval_graph",
    "BedTable": "io.bed",
    "read_bed": "io.bed",
    "read_grid": "io.grid",
    "iter_newick": "io.newick",
    "read_newick": "io.newick",
    "read_taxonomy": "io.taxonomy",
    "Selection": "sequences.selection",
    "WaveletMatrix": "sequences.wavelet_matrix",
    "ColoredTree": "trees.colored",
    "Nearest": "trees.colors",
    "DynamicColoredTree": "trees.dynamic_colored",
    "LabeledTree": "trees.labeled",
    "Tree": "trees.tree",
    "WeightedTree": "trees.weighted",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = import_module(f".{_MODULES[name]}", __name__)
        globals()[name] = module if name == "words" else getattr(module, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
