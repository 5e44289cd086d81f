"""Succinct trees, interval graphs and functions: a few bits an element, a million queries a call."""

from .bits import words
from .bits.bitvector import BitVector
from .bits.compressed import CompressedBitVector
from .bits.eliasfano import EliasFano
from .bits.packed import PackedArray
from .bits.parentheses import Parentheses
from .bits.permutation import Permutation
from .bits.range_minimum import RangeMinimum
from .core.cpu import cpu_features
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
