from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import IntArray
from .excess import Minima

__pyx_capi__: dict[str, object]

def fill_earlier(minima_core: Core, earlier_array: IntArray) -> None: ...
def bind(core: Core, minima: Minima, earlier: PackedArray) -> None: ...
