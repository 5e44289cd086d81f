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
    first_block: int = ...,
    place: int = ...,
    rank: int = ...,
    arrays: tuple[WordArray, IntArray, WordArray] = ...,
) -> tuple[int, int]: ...
def decode(core: Core, first_block: int, blocks: int, words_array: WordArray) -> None: ...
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
