from ..batch._query import Query
from ..bits.bitvector import BitVector
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import AnyArray, IntArray
from .digits import Digits

__pyx_capi__: dict[str, object]
access: Query
descend: Query
rank: Query
select: Query

def largest_code(core: Core) -> int: ...
def read_upward(core: Core, level: int, below_array: AnyArray, codes_array: AnyArray) -> None: ...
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
