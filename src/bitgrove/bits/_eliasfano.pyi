from ..batch._query import Query
from ..core._core import Core
from ..core.types import IntArray, WordArray
from .directory import Directory
from .packed import PackedArray

__pyx_capi__: dict[str, object]
access: Query
rank: Query
predecessor: Query
successor: Query

def append(
    values_array: IntArray,
    first: int,
    previous: int,
    top: int,
    width: int,
    highs_array: WordArray,
    lows_array: WordArray,
) -> int: ...
def tally_gaps(values_array: IntArray, previous: int, counts_array: IntArray, totals_array: IntArray) -> bool: ...
def read(core: Core, start: int, values_array: IntArray) -> None: ...
def bind(
    core: Core, ones: Directory, zeros: Directory, lows: PackedArray, last: int, pieces_array: IntArray | None
) -> None: ...
