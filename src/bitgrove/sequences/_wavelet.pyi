from ..batch._query import Query
from ..bits.bitvector import BitVector
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import IntArray
from .digits import Digits

__pyx_capi__: dict[str, object]
access: Query
descend: Query
rank: Query
select: Query

def bind(
    core: Core,
    size: int,
    sigma: int,
    depth: int,
    nodes: IntArray,
    digits: Digits | None,
    bits: BitVector | None,
    groups: PackedArray | None,
) -> None: ...
