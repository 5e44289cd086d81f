from ..batch._query import Query
from ..bits.packed import PackedArray
from ..core._core import Core
from .covers import Checkpoints
from .hops import HopForest
from .reach import ReachTable
from .small_numbers import SmallNumbers

to_natural: Query
to_callers: Query
adjacent: Query
degree: Query
neighbors: Query
component: Query
connected: Query
distance: Query
shortest_path: Query
interval: Query
proper_interval: Query

def bind(
    core: Core,
    reaches: ReachTable,
    forest: HopForest,
    first_tree: int,
    components: int,
    checkpoints: Checkpoints | None,
    doubles: SmallNumbers | None,
    numbering: PackedArray | None,
) -> None: ...
