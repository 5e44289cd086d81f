from types import ModuleType

from ..batch._query import Query
from ..core._core import Core
from .compressed import Encoding

access: Query
rank0: Query
rank1: Query
select0: Query
select1: Query
predecessor: Query
successor: Query

def bind(core: Core, encoded: Encoding, kernels: ModuleType) -> None: ...
