"""Succinct trees, interval graphs and functions: a few bits an element, a million queries a call."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .core.cpu import cpu_features
from .core.moved import find_moved_modules

if TYPE_CHECKING:
    from . import words
    from .batch.ragged import Ragged
    from .bits.bitvector import BitVector
    from .bits.compressed import CompressedBitVector
    from .bits.eliasfano import EliasFano
    from .bits.packed import PackedArray
    from .bits.permutation import Permutation
    from .colored.colored_tree import ColoredTree
    from .colored.colors import Nearest, Neighbors
    from .colored.dynamic_colored_tree import DynamicColoredTree
    from .compiled.entry import entry_point, get_include
    from .core.errors import FormatError
    from .core.progress import show_progress
    from .core.threads import set_threads
    from .core.types import NONE
    from .functions.functional_graph import FunctionalGraph, Meeting, RowColumn, Visit
    from .intervals.arc_graph import CircularArcGraph
    from .intervals.interval_graph import Closest, Interval, IntervalGraph, Region
    from .io.bed import BedTable, read_bed
    from .io.grid import read_grid
    from .io.newick import iter_newick, read_newick
    from .io.taxonomy import read_taxonomy
    from .io.xml import read_xml
    from .labeled.labeled_tree import LabeledTree
    from .parentheses.parentheses import Parentheses
    from .parentheses.range_minimum import RangeMinimum
    from .sequences.selection import Selection, ValueCounts
    from .sequences.wavelet_matrix import WaveletMatrix
    from .storage.loading import load
    from .storage.structure import Structure
    from .trees.derived import Derived
    from .trees.tree import Tree
    from .weighted.weighted_tree import WeightedTree

__version__ = "0.1.0"

__all__ = [
    "NONE",
    "BedTable",
    "BitVector",
    "CircularArcGraph",
    "Closest",
    "ColoredTree",
    "CompressedBitVector",
    "Derived",
    "DynamicColoredTree",
    "EliasFano",
    "FormatError",
    "FunctionalGraph",
    "Interval",
    "IntervalGraph",
    "LabeledTree",
    "Meeting",
    "Nearest",
    "Neighbors",
    "PackedArray",
    "Parentheses",
    "Permutation",
    "Ragged",
    "RangeMinimum",
    "Region",
    "RowColumn",
    "Selection",
    "Structure",
    "Tree",
    "ValueCounts",
    "Visit",
    "WaveletMatrix",
    "WeightedTree",
    "cpu_features",
    "entry_point",
    "get_include",
    "iter_newick",
    "load",
    "read_bed",
    "read_grid",
    "read_newick",
    "read_taxonomy",
    "read_xml",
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
    "Parentheses": "parentheses.parentheses",
    "Permutation": "bits.permutation",
    "RangeMinimum": "parentheses.range_minimum",
    "words": "words",
    "entry_point": "compiled.entry",
    "get_include": "compiled.entry",
    "FormatError": "core.errors",
    "load": "storage.loading",
    "show_progress": "core.progress",
    "Ragged": "batch.ragged",
    "Structure": "storage.structure",
    "set_threads": "core.threads",
    "NONE": "core.types",
    "FunctionalGraph": "functions.functional_graph",
    "Meeting": "functions.functional_graph",
    "RowColumn": "functions.functional_graph",
    "Derived": "trees.derived",
    "Visit": "functions.functional_graph",
    "CircularArcGraph": "intervals.arc_graph",
    "Closest": "intervals.interval_graph",
    "Region": "intervals.interval_graph",
    "Interval": "intervals.interval_graph",
    "IntervalGraph": "intervals.interval_graph",
    "BedTable": "io.bed",
    "read_bed": "io.bed",
    "read_grid": "io.grid",
    "iter_newick": "io.newick",
    "read_newick": "io.newick",
    "read_taxonomy": "io.taxonomy",
    "Selection": "sequences.selection",
    "ValueCounts": "sequences.selection",
    "WaveletMatrix": "sequences.wavelet_matrix",
    "ColoredTree": "colored.colored_tree",
    "Neighbors": "colored.colors",
    "read_xml": "io.xml",
    "Nearest": "colored.colors",
    "DynamicColoredTree": "colored.dynamic_colored_tree",
    "LabeledTree": "labeled.labeled_tree",
    "Tree": "trees.tree",
    "WeightedTree": "weighted.weighted_tree",
}

find_moved_modules()


def _blank(cls: str | type) -> Any:
    """An empty structure for a pickle to fill. Pickles name this function, so it stays here for good."""
    from .storage.stored import class_named

    found = class_named(cls) if isinstance(cls, str) else cls
    if found is None:
        raise ValueError(f"this pickle holds a {cls!r}, which this bitgrove lacks: upgrade bitgrove")
    return object.__new__(found)


def _plain(name: str, *arguments: Any) -> Any:
    """As `_blank`, for the classes that are not structures."""
    from .core.pickles import PLAIN_CLASSES, registered

    found: Any = registered(name, PLAIN_CLASSES)
    if found is None:
        raise ValueError(f"this pickle holds a {name!r}, which this bitgrove lacks: upgrade bitgrove")
    return found.__new__(found, *arguments)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = import_module(f".{_MODULES[name]}", __name__)
        globals()[name] = module if name == "words" else getattr(module, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
