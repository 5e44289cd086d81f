from ..batch._query import Query
from ..core._core import Core
from ..core.types import AnyArray, IntArray

codes: Query

def fill(core: Core, nodes_array: IntArray, colors_array: IntArray) -> None: ...
def bind(core: Core, tops: AnyArray, cells: AnyArray, pool: IntArray) -> None: ...
