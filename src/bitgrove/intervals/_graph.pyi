from ..bits.packed import PackedArray
from ..core._core import Core
from ..core._query import Query
from .covers import Checkpoints
from .hops import HopForest
from .numbers import SmallNumbers
from .reach import ReachTable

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
