from ..batch._query import Query
from ..bits.directory import Directory
from ..core._core import Core
from ..labeled.pieces import PieceSums
from .small_weights import SmallWeights, WeightBits

ancestor: Query
child: Query
select_post: Query

def family_selector(owner: Core, of_children: bool, weights: SmallWeights) -> Core: ...
def bind_planes(core: Core, planes: tuple[Directory, ...]) -> None: ...
def bind(core: Core, size: int, planes: WeightBits, sums: PieceSums) -> None: ...
