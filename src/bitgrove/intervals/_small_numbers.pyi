from ..batch._query import Query
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from .ids import ShiftedIds
from .small_numbers import SmallNumbers

__pyx_capi__: dict[str, object]
access: Query

def use_shifted_ids(core: Core, ids: ShiftedIds) -> None: ...
def bind_shifted_ids(core: Core, forward: SmallNumbers, backward: SmallNumbers, moved: EliasFano | None) -> None: ...
def bind(core: Core, packed: PackedArray | None, sums: EliasFano | None, size: int) -> None: ...
