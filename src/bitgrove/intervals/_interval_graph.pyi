from ..batch._query import Query
from ..bits.packed import PackedArray
from ..core._core import Core
from .checkpoints import Checkpoints
from .hops import HopForest
from .reach import ReachTable

to_natural: Query
to_callers: Query
adjacent: Query
degree: Query
neighbors: Query
component: Query
connected: Query
distance: Query
eccentricity: Query
shortest_path: Query
interval: Query
proper_interval: Query

def bind(
    core: Core, reaches: ReachTable, forest: HopForest, checkpoints: Checkpoints | None, numbering: PackedArray | None
) -> None: ...
