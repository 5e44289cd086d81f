from ..batch._query import Query
from ..bits.packed import PackedArray
from ..core._core import Core
from ..parentheses.parentheses import Parentheses
from ..storage.structure import Structure

__pyx_capi__: dict[str, object]
REACHES: tuple[int, ...]
rank: Query
select: Query

def bind(
    core: Core,
    parentheses: Parentheses,
    ids: Structure | None,
    samples: PackedArray,
    slabs: PackedArray,
    stride: int,
    slab_shift: int,
) -> None: ...
