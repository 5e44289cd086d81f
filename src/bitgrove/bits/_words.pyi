from ..core._core import Core
from ..core._query import Query

__pyx_capi__: dict[str, object]
WORD: Core
count_ones: Query
rank: Query
select: Query
