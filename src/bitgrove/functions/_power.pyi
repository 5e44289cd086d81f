from ..batch._query import Query
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import IntArray

power: Query
phase_and_depth: Query

def of_scalars(graph: object, i: object, k: object, /) -> int | None: ...
def bind(core: Core, of_elements: PackedArray, cycle_nodes: IntArray, height: int) -> None: ...
