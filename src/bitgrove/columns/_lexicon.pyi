from ..core._core import Core
from ..core.types import AnyArray, IntArray
from .strings import Strings

__pyx_capi__: dict[str, object]
LONGEST: int

def blank_numbers(blob: AnyArray, offsets_array: IntArray) -> None: ...
def number(numbers_array: IntArray, kinds_array: IntArray, stems_array: IntArray, ranges_array: IntArray) -> int: ...
def bind(core: Core, stems: Strings | None, ranges: IntArray, others: Strings) -> None: ...
