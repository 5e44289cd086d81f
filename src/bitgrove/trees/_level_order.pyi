from ..bits.packed import PackedArray
from ..bits.parentheses import Parentheses
from ..bits.permutation import Permutation
from ..core._core import Core
from ..core._query import Query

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
