# The one list of public names. Type checkers read it, and so does `__init__.py`: keep each on a line of its own.

from typing import Any

from . import words as words
from .batch.ragged import Ragged as Ragged
from .bits.bitvector import BitVector as BitVector
from .bits.compressed import CompressedBitVector as CompressedBitVector
from .bits.eliasfano import EliasFano as EliasFano
from .bits.packed import PackedArray as PackedArray
from .bits.permutation import Permutation as Permutation
from .colored.colored_tree import ColoredTree as ColoredTree
from .colored.colors import Nearest as Nearest
from .colored.colors import Neighbors as Neighbors
from .colored.dynamic_colored_tree import DynamicColoredTree as DynamicColoredTree
from .compiled.entry import entry_point as entry_point
from .compiled.entry import get_include as get_include
from .compiled.entry import raise_parallel_error as raise_parallel_error
from .core.cpu import cpu_features as cpu_features
from .core.errors import FormatError as FormatError
from .core.progress import show_progress as show_progress
from .core.threads import set_threads as set_threads
from .core.types import NONE as NONE
from .functions.functional_graph import FunctionalGraph as FunctionalGraph
from .functions.functional_graph import Meeting as Meeting
from .functions.functional_graph import RowColumn as RowColumn
from .functions.functional_graph import Visit as Visit
from .intervals.answers import Closest as Closest
from .intervals.answers import Gaps as Gaps
from .intervals.answers import Interval as Interval
from .intervals.answers import Profile as Profile
from .intervals.answers import Region as Region
from .intervals.arc_graph import CircularArcGraph as CircularArcGraph
from .intervals.interval_graph import IntervalGraph as IntervalGraph
from .io.bed import BedTable as BedTable
from .io.bed import read_bed as read_bed
from .io.grid import read_grid as read_grid
from .io.newick import iter_newick as iter_newick
from .io.newick import read_newick as read_newick
from .io.taxonomy import read_taxonomy as read_taxonomy
from .io.xml import read_xml as read_xml
from .labeled.labeled_tree import LabeledTree as LabeledTree
from .parentheses.parentheses import Parentheses as Parentheses
from .parentheses.range_minimum import RangeMinimum as RangeMinimum
from .sequences.selection import Selection as Selection
from .sequences.selection import ValueCounts as ValueCounts
from .sequences.wavelet_matrix import WaveletMatrix as WaveletMatrix
from .storage.loading import load as load
from .storage.structure import Structure as Structure
from .trees.derived import Derived as Derived
from .trees.tree import Farthest as Farthest
from .trees.tree import Tree as Tree
from .weighted.weighted_tree import WeightedTree as WeightedTree

__version__: str

def _blank(cls: str | type) -> Any: ...
def _plain(name: str, *arguments: Any) -> Any: ...
