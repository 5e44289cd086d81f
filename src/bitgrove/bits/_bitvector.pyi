from collections.abc import Sequence

from ..batch._query import Query
from ..core._core import Core
from ..core.types import AnyArray, IntArray, WordArray

__pyx_capi__: dict[str, object]
access: Query
rank0: Query
rank1: Query
select0: Query
select1: Query
predecessor: Query
successor: Query

def spread(octets: AnyArray, length: int, lines_array: WordArray) -> None: ...
def fill_counts(lines_array: WordArray, sections_array: IntArray) -> int: ...
def fill_samples(core: Core, bit: int, shift: int, samples_array: AnyArray) -> None: ...
def bind(
    core: Core,
    lines: WordArray,
    sections: IntArray,
    length: int,
    ones: int,
    samples: Sequence[tuple[AnyArray, int] | None],
) -> None: ...
