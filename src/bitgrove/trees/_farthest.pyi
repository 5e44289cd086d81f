from ..batch._query import Query
from ..core._core import Core
from ..core.types import IntArray

farthest: Query

def find_diameters(core: Core, height: int, ends_array: IntArray) -> int: ...
