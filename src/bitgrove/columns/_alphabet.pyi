from ..batch._query import Query
from ..core._core import Core
from ..core.types import AnyArray

def bind(core: Core, keys: AnyArray | None, size: int) -> None: ...

below: Query
