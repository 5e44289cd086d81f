from collections.abc import Sequence

from ..batch._query import Query
from ..core._core import Core
from ..core.types import IntArray, WordArray
from .packed import PackedArray

access: Query
rank0: Query
rank1: Query
select0: Query
select1: Query

def encode(
    words_array: WordArray,
    length: int,
    headers_array: WordArray | None = ...,
    sections_array: IntArray | None = ...,
    stream_array: WordArray | None = ...,
) -> tuple[int, int]: ...
def bind(
    core: Core,
    headers: WordArray,
    sections: IntArray,
    stream: WordArray,
    hints: Sequence[tuple[PackedArray, int] | None],
    length: int,
    ones: int,
) -> None: ...
def checked_ones(core: Core, stream_words: int) -> int: ...
