from ..batch._query import Query
from ..core._core import Core
from ..core.types import IntArray, WordArray

__pyx_capi__: dict[str, object]
access: Query

def fill(values_array: IntArray, base: int, width: int, words_array: WordArray) -> None: ...
def bind(core: Core, words: WordArray, size: int, width: int, base: int) -> None: ...
def unpack(core: Core, values_array: IntArray) -> None: ...
