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

def fill_highs(values_array: IntArray, width: int, words_array: WordArray) -> int: ...
def read_all(core: Core, values_array: IntArray) -> None: ...
def bind(
    core: Core, ones: Directory, zeros: Directory, lows: PackedArray, last: int, pieces_array: IntArray | None
) -> None: ...
