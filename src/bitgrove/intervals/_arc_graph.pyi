from ..batch._query import Query
from ..bits.packed import PackedArray
from ..core._core import Core
from .arc_graph import CircularArcGraph
from .checkpoints import Checkpoints
from .small_numbers import SmallNumbers

adjacent: Query
degree: Query
neighbors: Query
component: Query
connected: Query
distance: Query
shortest_path: Query

def bind(
    core: Core,
    graph: CircularArcGraph,
    checkpoints: Checkpoints | None,
    doubles: SmallNumbers | None,
    numbering: PackedArray | None,
) -> None: ...
