from ..batch._query import Query
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation
from ..core._core import Core
from ..parentheses.parentheses import Parentheses

__pyx_capi__: dict[str, object]
REACHES: tuple[int, ...]
rank: Query
select: Query

def bind(
    core: Core,
    parentheses: Parentheses,
    ids: Permutation | None,
    samples: PackedArray,
    slabs: PackedArray,
    stride: int,
    slab_shift: int,
) -> None: ...
