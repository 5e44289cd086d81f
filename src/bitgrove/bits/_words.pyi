from ..batch._query import Query
from ..core._core import Core
from ..core.types import AnyArray, WordArray

__pyx_capi__: dict[str, object]
WORD: Core
count_ones: Query
rank: Query
select: Query

def copy_bits(octets_array: AnyArray, start: int, count: int, words_array: WordArray, to: int) -> None: ...
