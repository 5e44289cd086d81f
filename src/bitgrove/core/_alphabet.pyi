from ._core import Core
from ._query import Query
from .types import AnyArray

def bind(core: Core, keys: AnyArray | None, size: int) -> None: ...

below: Query
