from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import IntArray

__pyx_capi__: dict[str, object]

def place_checkpoints(
    reaches_array: IntArray, lap: int, ratio: int, slack: int
) -> tuple[IntArray, IntArray, IntArray]: ...
def count_doubles(reaches_array: IntArray, bases_array: IntArray, counts_array: IntArray) -> None: ...
def bind(core: Core, places: EliasFano, offsets: PackedArray, members: PackedArray) -> None: ...
