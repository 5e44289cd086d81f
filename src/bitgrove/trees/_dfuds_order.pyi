from ..batch._query import Query
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation
from ..core._core import Core
from ..parentheses.parentheses import Parentheses

__pyx_capi__: dict[str, object]
rank: Query
select: Query

def bind(core: Core, parentheses: Parentheses, ids: Permutation | None, pending: PackedArray) -> None: ...
