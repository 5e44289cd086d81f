from ..bits.directory import Directory
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import IntArray
from ..parentheses.parentheses import Parentheses

__pyx_capi__: dict[str, object]
LEAST_BIG: int

def place_chains(parents_array: IntArray, lengths_array: IntArray, sizes_array: IntArray) -> IntArray: ...
def bind(
    core: Core,
    parentheses: Parentheses,
    big: Directory,
    small: Directory,
    stretches: EliasFano,
    stretch_paths: PackedArray,
    starts: PackedArray,
    head_depths: PackedArray,
    parents: PackedArray,
    feet: PackedArray,
) -> None: ...
