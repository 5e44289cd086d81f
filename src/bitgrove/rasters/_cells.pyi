from ..batch._query import Query
from ..core._core import Core

row: Query
cell: Query
row_column: Query

def axis(extent: int, size: int | None = None) -> Core: ...
