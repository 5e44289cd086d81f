from ..core._core import Core
from ..core._query import Query
from ..core.types import IntArray, WordArray

__pyx_capi__: dict[str, object]
access: Query

def fill(values_array: IntArray, base: int, width: int, words_array: WordArray) -> None: ...
def bind(core: Core, words: WordArray, size: int, width: int, base: int) -> None: ...
