from ..batch._query import Query
from ..core._core import Core
from ..core.types import FloatArray, IntArray, WordArray

__pyx_capi__: dict[str, object]

access: Query

def count_exact(values_array: FloatArray) -> list[int]: ...
def scale(
    values_array: FloatArray, divisor: float, shift: int, low: int, high: int, integers_array: IntArray
) -> tuple[int, int, int]: ...
def bind(
    core: Core,
    words: WordArray,
    size: int,
    width: int,
    exceptions: FloatArray | None,
    divisor: float,
    base: int,
    shift: int,
    top: int,
) -> None: ...
