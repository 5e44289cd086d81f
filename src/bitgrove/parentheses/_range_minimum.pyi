from ..batch._query import Query
from ..core._core import Core
from ..core.types import IntArray, WordArray
from .distant import DistantPairs
from .excess import Minima

__pyx_capi__: dict[str, object]
argmin: Query

def fill(keys_array: WordArray, stack_array: IntArray, words_array: WordArray) -> int: ...
def bind(core: Core, minima: Minima, distant: DistantPairs | None, size: int) -> None: ...
