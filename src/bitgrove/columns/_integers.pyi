from ..batch._query import Query
from ..core._core import Core
from ..core.types import IntArray, WordArray

__pyx_capi__: dict[str, object]

ascending_at: Query
count_below: Query
integer_at: Query
word_at: Query

def split(integers_array: IntArray, low: int, span: int, words_array: WordArray, narrow_array: IntArray) -> int: ...
def bind_ascending(
    core: Core, packed: object, sparse: object, dense: object, size: int, first: int, step: int
) -> None: ...
def bind_integers(
    core: Core,
    is_wide: object,
    narrow: object,
    wide: object,
    rises: bool,
    frequent: object,
    rare: object,
    firsts: object,
    inverse: object,
) -> None: ...
