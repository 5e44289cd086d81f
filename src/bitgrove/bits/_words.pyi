from ..core._core import Core
from ..core._query import Query

WORD: Core
count_ones: Query
rank: Query
select: Query
