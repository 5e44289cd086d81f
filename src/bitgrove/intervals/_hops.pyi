from ..bits.bitvector import BitVector
from ..bits.directory import Directory
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import BoolArray, IntArray

def mark_levels(furthest_array: IntArray, marks_array: BoolArray) -> None: ...
def count_leaves_to_the_right(furthest_array: IntArray, counts_array: IntArray) -> None: ...
def bind(
    core: Core,
    starts: Directory,
    ends: Directory,
    dense_roots: BitVector | None,
    sparse_roots: EliasFano | None,
    sampled: EliasFano | None,
    stride: int,
    levels: BitVector,
    keys: PackedArray,
) -> None: ...
