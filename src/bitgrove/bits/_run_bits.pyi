from typing import Literal

from ..batch._query import Query
from ..core._core import Core
from ..core.types import IntArray, WordArray
from .eliasfano import EliasFano
from .packed import PackedArray

access: Query
rank0: Query
rank1: Query
select0: Query
select1: Query

def find(
    words_array: WordArray,
    length: int,
    wanted: Literal["ones", "zeros", "edges"],
    positions_array: IntArray | None = ...,
) -> int: ...
def fill_runs(
    starts_array: IntArray, stops_array: IntArray, marked: int, words_array: WordArray, length: int
) -> None: ...
def bind(
    core: Core,
    starts: EliasFano,
    counts: EliasFano | None,
    gaps: tuple[PackedArray, int] | None,
    length: int,
    marked: int,
    total: int,
) -> None: ...
