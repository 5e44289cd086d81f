from ..batch._query import Query
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import IntArray
from ..parentheses.parentheses import Parentheses

__pyx_capi__: dict[str, object]
SIGNPOST_SPACING: int
end: Query
in_degree: Query
tail_length: Query
cycle_entry: Query
cycle_length: Query
component: Query
connected: Query
steps: Query
sync: Query
meet: Query

def bind(
    core: Core,
    whole: Parentheses,
    held: Parentheses,
    roots: EliasFano,
    cycles: EliasFano,
    signposts: IntArray,
    skipped: EliasFano | None,
    ends: PackedArray | None,
    size: int,
) -> None: ...
