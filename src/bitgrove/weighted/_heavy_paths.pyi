from ..bits.directory import Directory
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import IntArray
from ..parentheses.parentheses import Parentheses

__pyx_capi__: dict[str, object]

def place_nodes(parents_array: IntArray) -> tuple[IntArray, int]: ...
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
