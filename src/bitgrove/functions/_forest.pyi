from ..bits.eliasfano import EliasFano
from ..bits.parentheses import Parentheses
from ..core._core import Core
from ..core._query import Query
from ..core.types import IntArray

__pyx_capi__: dict[str, object]
SIGNPOST_SPACING: int
power: Query
tail_length: Query
cycle_entry: Query
cycle_length: Query
component: Query
connected: Query
steps: Query
sync: Query
meet: Query

def bind(core: Core, parentheses: Parentheses, roots: EliasFano, cycles: EliasFano, signposts: IntArray) -> None: ...
