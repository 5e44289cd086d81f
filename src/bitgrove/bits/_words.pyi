from ..batch._query import Query
from ..core._core import Core

__pyx_capi__: dict[str, object]
WORD: Core
count_ones: Query
rank: Query
select: Query
